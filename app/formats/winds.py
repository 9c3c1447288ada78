"""A file's wind as a scenario's."""

from collections.abc import Iterable

from app.formats.read_report import ReadReport
from app.formats.snapshot import State
from models.schema.aircraft import DEFAULT_LIMITS
from models.schema.scenario import STRONGEST_WIND
from models.units import direction, track_of

TOO_SLOW = "{count} might not make headway against the wind, and so are fixed: {names}."
DIGITS = 6


def wind_field(wind_kt: complex) -> dict[str, float]:
    """From the air's velocity, east + i north."""
    from_deg = round(float(track_of(-wind_kt)), DIGITS) % 360
    return {"from_deg": from_deg, "speed_kt": round(abs(wind_kt), DIGITS)}


def airspeed_kt(track_deg: float, speed_kt: float, wind_kt: complex) -> float:
    return abs(speed_kt * complex(direction(track_deg)) - wind_kt) if wind_kt else speed_kt


def fix_if_too_slow(
    state: State, airspeeds_kt: Iterable[float], wind_kt: complex, read_report: ReadReport
) -> bool:
    """One such aircraft would otherwise have the whole file refused. True if it is too slow."""
    least_kt, _ = DEFAULT_LIMITS.speed_range_kt(min(airspeeds_kt))
    if is_too_slow := least_kt <= abs(wind_kt) * STRONGEST_WIND:
        state["fixed"] = True
        read_report.remark(TOO_SLOW, state["id"])
    return is_too_slow
