"""Seeded test traffic, after the four families of Rey and Hijazi's benchmark instances."""

import math
import random
from collections.abc import Callable
from typing import Any, Literal

from models.errors import InputError
from models.units import track_of

Kind = Literal["circle", "random-circle", "flow", "grid"]
# Position in NM, heading in radians anticlockwise from east, speed in knots.
State = tuple[complex, float, float]

RADIUS_NM = 200.0
SPEED_KT = 500.0
IN_TRAIL_NM = 15.0
# Keeps neighbours on a crowded circle apart at the start.
LEAST_ARC_NM = 10.0
MAX_AIRCRAFT = 10_000


def generate(
    kind: Kind, count: int, seed: int = 0, radius_nm: float | None = None
) -> dict[str, Any]:
    """Make a scenario document of one family.

    The seed turns a circle, and shifts the streams of a flow or a grid.
    """
    if not 0 <= count <= MAX_AIRCRAFT:
        raise InputError(f"the number of aircraft must be 0 to {MAX_AIRCRAFT}, not {count}")
    if radius_nm is not None and not 0 < radius_nm <= 10_000:
        raise InputError(f"the radius must be above 0 and at most 10000 NM, not {radius_nm}")
    radius_nm = radius_nm or max(RADIUS_NM, count * LEAST_ARC_NM / math.tau)
    states = FAMILIES[kind](count, radius_nm, random.Random(seed))
    aircraft = [
        {
            "id": f"AC{number}",
            "x_nm": _rounded(position.real),
            "y_nm": _rounded(position.imag),
            "track_deg": _rounded(float(track_of(_unit(heading)))) % 360,
            "speed_kt": _rounded(speed),
        }
        for number, (position, heading, speed) in enumerate(states, 1)
    ]
    return {"aircraft": aircraft}


def _rounded(value: float) -> float:
    return round(value, 9) + 0.0


def _unit(angle: float) -> complex:
    return complex(math.cos(angle), math.sin(angle))


def _circle(count: int, radius_nm: float, chance: random.Random) -> list[State]:
    first = chance.uniform(0, math.tau)
    angles = [first + math.tau * k / count for k in range(count)]
    return [(radius_nm * _unit(angle), angle + math.pi, SPEED_KT) for angle in angles]


def _random_circle(count: int, radius_nm: float, chance: random.Random) -> list[State]:
    return [
        (position, heading + math.radians(chance.uniform(-30, 30)), chance.uniform(486, 594))
        for position, heading, _ in _circle(count, radius_nm, chance)
    ]


def _streams(lines: list[tuple[complex, float]], count: int, chance: random.Random) -> list[State]:
    """Aircraft in trail, shared out over lines (start, heading) that grow backwards if need be."""
    states = []
    for number, (start, heading) in enumerate(lines):
        length = len(range(number, count, len(lines)))
        shift_nm = chance.uniform(-1, 1)
        # No stream reaches more than 60% of the way to the middle.
        shift_nm -= max((length - 1) * IN_TRAIL_NM - 0.6 * abs(start), 0)
        places = [shift_nm + k * IN_TRAIL_NM for k in range(length)]
        states += [(start + place * _unit(heading), heading, SPEED_KT) for place in places]
    return states


def _flow(count: int, radius_nm: float, chance: random.Random) -> list[State]:
    lines = [(radius_nm * _unit(angle), angle + math.pi) for angle in (0, math.pi / 6)]
    return _streams(lines, count, chance)


def _grid(count: int, radius_nm: float, chance: random.Random) -> list[State]:
    lines = [(radius_nm * _unit(angle), angle + math.pi) for angle in (0, math.pi / 2)]
    beside = [(start + complex(20, 20), heading) for start, heading in lines]
    return _streams(lines + beside, count, chance)


FAMILIES: dict[Kind, Callable[[int, float, random.Random], list[State]]] = {
    "circle": _circle,
    "random-circle": _random_circle,
    "flow": _flow,
    "grid": _grid,
}
