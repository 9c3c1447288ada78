"""The units that a DAIDALUS file may give its columns, by the names of NASA's `Units` class."""

import math
from typing import NamedTuple

from app.formats.tables.columns import UNITS, bare, spelt
from models.units import METRES_PER_FOOT, METRES_PER_NM, SECONDS_PER_HOUR

KNOT_M_S = METRES_PER_NM / SECONDS_PER_HOUR
# Each unit, without punctuation, in radians, metres, seconds or metres a second.
RADIANS = spelt(("rad radian radians", 1), ("deg degree degrees", math.radians(1)))
METRES = spelt(
    ("m meter metre", 1),
    ("mm millimeter", 0.001),
    ("km kilometer kilometre", 1000),
    ("in inch", METRES_PER_FOOT / 12),
    ("ft foot feet", METRES_PER_FOOT),
    ("yard", 3 * METRES_PER_FOOT),
    ("mi mile", 5280 * METRES_PER_FOOT),
    ("nm nmi nauticalmile", METRES_PER_NM),
)
PER_SECONDS = spelt(("s sec second", 1), ("min minute minutes", 60), ("h hr hour", 3600))
SECONDS = PER_SECONDS | spelt(("ns", 1e-9), ("ms", 0.001), ("d day", 86_400))
SPEEDS = {
    **{
        f"{length}{per}{time}": metres / seconds
        for length, metres in METRES.items()
        for time, seconds in PER_SECONDS.items()
        for per in ("", "per")
    },
    **{name: knots * KNOT_M_S for name, knots in UNITS["speed"].items()},
    "fpm": METRES_PER_FOOT / 60,
    "fps": METRES_PER_FOOT,
}
# DAIDALUS converts such a column by a factor of 1, which leaves it in its own SI units.
AS_SI = ("none", "unitless", "internal", "-")
AS_DEFAULT = ("", "unspecified")


class Measure(NamedTuple):
    units: dict[str, float]
    default: str  # the scenario's unit too


MEASURES = {
    **dict.fromkeys(("lat", "lon", "trk", "heading"), Measure(RADIANS, "deg")),
    **dict.fromkeys(("sx", "sy"), Measure(METRES, "nmi")),
    **dict.fromkeys(("gs", "vx", "vy", "airspeed"), Measure(SPEEDS, "kt")),
    "alt": Measure(METRES, "ft"),
    "vs": Measure(SPEEDS, "fpm"),
    "time": Measure(SECONDS, "s"),
}


def is_unit(cell: str) -> bool:
    """Whether the cell is in brackets, or names the unit of some column."""
    named = any(bare(cell) in units for units in (RADIANS, METRES, SECONDS, SPEEDS))
    return named or cell.startswith("[") or cell.lower() in (*AS_SI, *AS_DEFAULT)


def means_si(cell: str) -> bool:
    return cell == "-" or bare(cell) in AS_SI


def factor(column: str, cell: str) -> float | None:
    """From the unit in the cell to the scenario's. None if it is no unit of that column."""
    units, default = MEASURES[column]
    if means_si(cell):
        return 1 / units[default]
    unit = default if bare(cell) in AS_DEFAULT else bare(cell)
    return units[unit] / units[default] if unit in units else None
