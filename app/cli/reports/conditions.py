"""What a report says of the wind and the errors in force."""

from app.cli.page import Line
from models.schema.conditions import Uncertainty
from models.schema.scenario import Scenario
from models.schema.simulation import SimulationRequest


def has_wind(scenario: Scenario) -> bool:
    return bool(scenario.wind) or any(plane.wind for plane in scenario.aircraft)


def condition_lines(scenario: Scenario) -> list[Line]:
    lines = [Line(f"wind: {_winds(scenario)}")] if has_wind(scenario) else []
    if scenario.has_uncertainty:
        parts = [_errors(scenario.uncertainty)] if scenario.uncertainty else []
        if own := sum(plane.uncertainty is not None for plane in scenario.aircraft):
            parts.append(f"own errors for {own} aircraft")
        lines.append(Line(f"uncertainty: {'; '.join(parts)}"))
    return lines


def flown_lines(request: SimulationRequest) -> list[Line]:
    if (errors := request.errors) is None:
        return []
    if errors.within:
        words = _errors(errors.within)
    else:
        words = (
            "within the uncertainty" if request.has_uncertainty else "none (see --errors-within)"
        )
    words += f"; {errors.wind_kt:g} kt of unknown wind" if errors.wind_kt else ""
    return [Line(f"errors flown, seed {errors.seed}: {words}")]


def _winds(scenario: Scenario) -> str:
    winds = [plane.wind or scenario.wind for plane in scenario.aircraft] or [scenario.wind]
    speeds_kt = [wind.speed_kt if wind else 0 for wind in winds]
    if (wind := winds[0]) and all(other == wind for other in winds):
        return f"from {wind.from_deg % 360:03.0f} at {wind.speed_kt:.4g} kt"
    return f"differs by aircraft, {min(speeds_kt):.0f} to {max(speeds_kt):.0f} kt"


def _errors(errors: Uncertainty) -> str:
    sizes = (
        ("position", errors.position_nm, " NM"),
        ("speed", 100 * errors.speed_ratio, "%"),
        ("vertical rate", 100 * errors.vertical_rate_ratio, "%"),
        ("delay", errors.delay_s, " s"),
    )
    return ", ".join(f"{name} {size:g}{unit}" for name, size, unit in sizes if size) or "none"
