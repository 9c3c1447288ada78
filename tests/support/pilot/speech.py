"""The words of a clearance or a manoeuvre, read as timed orders. Unknown words are an error."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

DESTINATION = "destination"
NUMBER = r"(\d+(?:\.\d+)?)"
TIME = rf"{NUMBER} (second|minute)s?"
TO_LEVEL = "(?:climb|descend|maintain|stop climb at|stop descent at)"


@dataclass(frozen=True)
class Order:
    """What an aircraft is told for one time. A part that is None or false does not change."""

    time_s: float = 0.0
    is_resumption: bool = False
    turn_deg: float | None = None
    heading_deg: float | None = None
    direct_to: str | None = None
    speed_change_kt: float | None = None
    airspeed_kt: float | None = None
    resumes_speed: bool = False
    level_ft: float | None = None
    resumes_levels: bool = False

    @property
    def steers(self) -> bool:
        """Whether it has a lateral part or a speed part."""
        parts = (self.turn_deg, self.heading_deg, self.direct_to, self.speed_change_kt)
        return self.resumes_speed or any(part is not None for part in (*parts, self.airspeed_kt))


# Each phrase, and the fields of `Order` that it sets.
PHRASES: dict[str, Callable[..., dict[str, Any]]] = {
    rf"turn right {NUMBER} degrees?": lambda size: {"turn_deg": float(size)},
    rf"turn left {NUMBER} degrees?": lambda size: {"turn_deg": -float(size)},
    rf"(?:maintain )?(?:track|heading) {NUMBER}": lambda deg: {"heading_deg": float(deg)},
    r"continue on route": dict,
    r"(?:proceed|own navigation) direct (.+)": lambda name: {"direct_to": name},
    rf"increase speed by {NUMBER} knots?(?: true airspeed)?": lambda kt: {
        "speed_change_kt": float(kt)
    },
    rf"reduce speed by {NUMBER} knots?(?: true airspeed)?": lambda kt: {
        "speed_change_kt": -float(kt)
    },
    rf"speed {NUMBER} knots(?: true airspeed)?": lambda kt: {"airspeed_kt": float(kt)},
    rf"true airspeed {NUMBER} knots": lambda kt: {"airspeed_kt": float(kt)},
    r"normal speed": lambda: {"resumes_speed": True},
    rf"{TO_LEVEL} flight level (\d\d\d)": lambda level: {"level_ft": 100.0 * int(level)},
    rf"{TO_LEVEL} altitude {NUMBER} feet": lambda feet: {"level_ft": float(feet)},
    r"the levels of the route": lambda: {"resumes_levels": True},
}
CLEARANCE = re.compile(rf"(?:in {TIME} )?(.+)")
RESUMPTION = re.compile(rf"after (?:a further )?{TIME} resume (.+)")
RECOVERY = re.compile(
    rf"(.+), resume route after {NUMBER} s(?: direct (.+))? at {NUMBER} knots(?: true airspeed)?"
)


def understood(instruction: str) -> list[Order]:
    """The orders in an `instruction`, earliest first. Its first word is the aircraft's id."""
    _, words = instruction.split(" ", 1)
    if recovery := RECOVERY.fullmatch(words):
        return _maneuver_and_recovery(*recovery.groups())
    clearance, *resumptions = words.split("; ")
    amount, unit, changes = _groups(CLEARANCE, clearance)
    start_s = _seconds(amount, unit) if amount else 0.0
    orders = [_with_phrases(Order(start_s), changes.split(", "))]
    for resumption in resumptions:
        amount, unit, resumed = _groups(RESUMPTION, resumption)
        order = Order(start_s + _seconds(amount, unit), is_resumption=True)
        orders.append(_with_phrases(order, resumed.split(" and ")))
    return orders


def _maneuver_and_recovery(changes: str, time_s: str, name: str | None, kt: str) -> list[Order]:
    recovery = Order(
        float(time_s), is_resumption=True, direct_to=name or DESTINATION, airspeed_kt=float(kt)
    )
    return [_with_phrases(Order(), changes.split(", ")), recovery]


def _with_phrases(order: Order, phrases: list[str]) -> Order:
    for phrase in phrases:
        order = replace(order, **_meaning(phrase))
    return order


def _meaning(phrase: str) -> dict[str, Any]:
    for pattern, fields in PHRASES.items():
        if match := re.fullmatch(pattern, phrase):
            return fields(*match.groups())
    raise ValueError(f"the pilot does not understand {phrase!r}")


def _groups(pattern: re.Pattern[str], words: str) -> tuple[str, ...]:
    match = pattern.fullmatch(words)
    if not match:
        raise ValueError(f"the pilot does not understand {words!r}")
    return match.groups()


def _seconds(amount: str, unit: str) -> float:
    return float(amount) * (60 if unit == "minute" else 1)
