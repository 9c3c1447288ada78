"""The AMPL data files of acrp-lib (Rey, Hijazi and Dias).

Lengths are in 100 NM, speeds in 100 kt, and `cap` is in radians anticlockwise from east.
"""

import math
import re
from typing import Any

from models.errors import InputError

PARAMETER = re.compile(r"\s*param\s+(\w+)\s*:=(.*)", re.DOTALL | re.IGNORECASE)
OWN_PARAMETER = re.compile(r"^[ \t]*param[ \t]+(?:v0|cap|radius)[ \t]*:=", re.M | re.I)
SCALARS = ("d", "n", "radius", "nf")
COLUMNS = ("v0", "cap", "x0", "y0", "l0")
UNIT = 100
# The flight-level sets number their levels from 1, and give them no height.
LOWEST_LEVEL_FT = 30_000
LEVEL_STEP_FT = 1000
MOST_LEVELS = 100
LEVEL_SETS_TURN_DEG = 15


def is_acrp(text: str) -> bool:
    return OWN_PARAMETER.search(text) is not None


def read_acrp(text: str) -> dict[str, Any]:
    given = _parameters(text)
    count = _scalar(given, "n")
    speed, heading = _column(given, "v0", count), _column(given, "cap", count)
    if "x0" in given or "y0" in given:
        x, y = _column(given, "x0", count), _column(given, "y0", count)
    else:
        radius = _scalar(given, "radius")
        x = [radius * math.cos(math.tau * k / count) for k in range(len(speed))]
        y = [radius * math.sin(math.tau * k / count) for k in range(len(speed))]
    aircraft = [
        {
            "id": str(k + 1),
            "x_nm": _scaled(x[k]),
            "y_nm": _scaled(y[k]),
            "track_deg": (90 - math.degrees(heading[k])) % 360,
            "speed_kt": _scaled(speed[k]),
        }
        for k in range(len(speed))
    ]
    document = {"aircraft": aircraft, "separation": {"horizontal_nm": _scaled(_scalar(given, "d"))}}
    if "nf" in given or "l0" in given:
        return document | _on_levels(aircraft, _scalar(given, "nf"), _column(given, "l0", count))
    return document


def _on_levels(aircraft: list[dict[str, Any]], count: float, levels: list[float]) -> dict[str, Any]:
    """Give each aircraft its altitude. Returns the fields that the scenario gains."""
    if count not in range(1, MOST_LEVELS + 1):
        raise InputError(f"acrp file: param nf must be a whole number from 1 to {MOST_LEVELS}")
    for plane, level in zip(aircraft, levels, strict=True):
        if not (level.is_integer() and 1 <= level <= count):
            raise InputError(
                f"acrp file: param l0 puts aircraft {plane['id']} on level {level:g}, "
                f"which is not one of 1 to {count:g}"
            )
        plane["altitude_ft"] = _level_ft(level)
    limits: dict[str, float] = dict.fromkeys(("max_left_deg", "max_right_deg"), LEVEL_SETS_TURN_DEG)
    limits |= {"min_altitude_ft": _level_ft(1), "max_altitude_ft": _level_ft(count)}
    note = (
        f"The set's {count:g} levels were put from {_level_ft(1):,.0f} to {_level_ft(count):,.0f} "
        f"ft, and aircraft keep to them. Turns are limited to {LEVEL_SETS_TURN_DEG} degrees."
    )
    return {"limits": limits, "source": {"format": "acrp", "notes": [note]}}


def _level_ft(level: float) -> float:
    return LOWEST_LEVEL_FT + LEVEL_STEP_FT * (level - 1)


def _scaled(value: float) -> float:
    return round(value * UNIT, 10) + 0.0


def _parameters(text: str) -> dict[str, list[float]]:
    given: dict[str, list[float]] = {}
    uncommented = " ".join(line.partition("#")[0] for line in text.splitlines())
    for statement in filter(str.strip, uncommented.split(";")):
        match = PARAMETER.fullmatch(statement)
        if match is None:
            raise InputError(f"acrp file: expected 'param NAME :=' at {statement.strip()[:30]!r}")
        name = match[1].lower()
        if name not in SCALARS + COLUMNS:
            raise InputError(
                f"acrp file: param {name} is not one of {', '.join(SCALARS + COLUMNS)}"
            )
        if name in given:
            raise InputError(f"acrp file: param {name} is given twice")
        given[name] = [_number(name, word) for word in match[2].split()]
    return given


def _number(name: str, word: str) -> float:
    try:
        value = float(word)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise InputError(f"acrp file: param {name} holds {word[:30]!r}, which is not a number")
    return value


def _scalar(given: dict[str, list[float]], name: str) -> float:
    if len(given.get(name, ())) != 1:
        raise InputError(f"acrp file: param {name} must be given, as one number")
    return given[name][0]


def _column(given: dict[str, list[float]], name: str, count: float) -> list[float]:
    words = given.get(name, [])
    if len(words) != 2 * count or sorted(words[::2]) != list(range(1, len(words) // 2 + 1)):
        raise InputError(f"acrp file: param {name} must give one value for each of 1 to {count:g}")
    return [value for _, value in sorted(zip(words[::2], words[1::2], strict=True))]
