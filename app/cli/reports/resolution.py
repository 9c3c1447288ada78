"""The report of `resolve`."""

from collections.abc import Sequence

from app.cli.page import Line, Page, Section
from app.cli.reports.conflicts import least_separation
from app.cli.reports.outcomes import LAST, Outcomes
from app.cli.reports.steps import step_sections
from app.cli.reports.traffic import floor_hint, reader_notes, rules_lines
from models.schema.answers import Maneuver, Resolution
from models.schema.scenario import Scenario
from models.text import counted

STATUS_WORDS = {
    "optimal": ("all separated, proven best", "bold green"),
    "feasible": ("all separated, not proven best", "bold green"),
    "infeasible": ("no plan within the limits separates everyone", "bold red"),
    "unknown": ("no full plan found, and none ruled out", "bold red"),
}
STOPPED_WORDS: dict[str | None, str] = {"time_limit": ", stopped by the time limit"}
UNITS = {
    "deviation": "",
    "delay": " s",
    "total_turn": " degrees",
    "max_turn": " degrees",
    "total_speed_change": " kt",
    "fastest": " kt",
}
AVOIDED_SHOWN = 2


def resolution_page(scenario: Scenario, answer: Resolution, everything: bool) -> Page:
    outcomes = Outcomes(answer.conflicts, answer.zone_entries, answer.unresolved, answer.postponed)
    words, style = STATUS_WORDS[answer.status]
    verified = counted(len(answer.maneuvers), "manoeuvre")
    least = least_separation(answer.min_separation_nm, answer.nominal_separation_nm)
    lead = [
        *outcomes.counts(),
        Line(f"{answer.status}: {words}", style),
        *rules_lines(scenario),
        Line(f"verified: {verified}{least}"),
        _cost_line(answer),
        *floor_hint(scenario, answer.conflicts),
    ]
    ranks = outcomes.urgency_by_aircraft()
    maneuvers = sorted(answer.maneuvers, key=lambda maneuver: ranks.get(maneuver.id, LAST))
    sections = [*outcomes.sections(), _maneuvers(maneuvers, everything)]
    sections += step_sections(answer.stats)
    return Page(lead, sections, answer.warnings, reader_notes(scenario))


def _maneuvers(maneuvers: Sequence[Maneuver], everything: bool) -> Section:
    returns = any(maneuver.resume_s is not None for maneuver in maneuvers)
    # In a wind the changes are of heading and airspeed, so those stand beside them.
    in_wind = any(maneuver.true_heading_deg is not None for maneuver in maneuvers)
    columns = ["Aircraft", ">Turn deg", ">Track", ">Change kt", ">Speed"]
    if in_wind:
        columns = ["Aircraft", ">Turn deg", ">Heading", ">Change kt", ">TAS", ">Track", ">GS"]
    rows = []
    for m in maneuvers:
        turn = f"{abs(m.turn_deg):.3f}" + (" R" if m.turn_deg > 0 else " L" if m.turn_deg else "  ")
        heading_deg = m.track_deg if m.true_heading_deg is None else m.true_heading_deg
        airspeed_kt = m.true_airspeed_kt or m.speed_kt
        row = [
            m.id,
            turn,
            f"{heading_deg:07.3f}",
            f"{m.speed_change_kt:+.2f}",
            f"{airspeed_kt:.2f}",
        ]
        if in_wind:
            row += [f"{m.track_deg:05.1f}", f"{m.speed_kt:.0f}"]
        if returns:
            row += ["-" if s is None else f"{s:z.1f}" for s in (m.resume_s, m.delay_s)]
        rows.append([*row, some_of(m.avoids, everything)])
    return Section("Manoeuvres", [*columns, *[">Resume s", ">Delay s"] * returns, "Avoids"], rows)


def some_of(names: Sequence[str], everything: bool) -> str:
    named = names if everything else names[:AVOIDED_SHOWN]
    others = len(names) - len(named)
    return ", ".join(named) + (f" +{others}" if others else "")


def _cost_line(answer: Resolution) -> Line:
    objective, unit = answer.objective, UNITS[answer.objective.name]
    bound = "" if objective.bound is None else f" (bound {_cost(objective.bound, unit)})"
    timing = f"{answer.solver} in {duration(answer.solve_time_s)}"
    cost = f"{objective.name} {_cost(objective.value, unit)}{bound}"
    return Line(f"{cost}, {timing}{STOPPED_WORDS.get(answer.stopped, '')}")


def _cost(value: float, unit: str) -> str:
    return f"{value:z.3f}{unit}" if unit else f"{value:.7g}"


def duration(seconds: float) -> str:
    return f"{seconds * 1000:.1f} ms" if seconds < 1 else f"{seconds:.2f} s"
