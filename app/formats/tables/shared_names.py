"""`traffic` writes feet and knots, and pyopensky metres and m/s, under the same column names.

So the values must tell the two apart.
"""

from collections.abc import Callable, Sequence
from functools import partial
from operator import lt

from app.formats.tables.columns import AVIATION, METRIC, bare
from models.units import METRES_PER_FOOT

# Columns of OpenSky's state vectors, which pyopensky keeps.
OPENSKY_COLUMNS = {"origincountry", "positionsource", "sensors"}
# Hardly anything flies so high in metres, or so fast in m/s.
BEYOND_METRIC = {"altitude_ft": 20_000, "speed_kt": 400, "vertical_rate_fpm": 100}
# Any share below this may be decoding errors, or a balloon.
TELLING_SHARE = 0.05
# Transponders give altitudes in steps, which show through a conversion.
STEP_FT = 25
STEP_TOLERANCE = 0.011


def units_shown(header: Sequence[str], values: dict[str, list[float]]) -> dict[str, str]:
    """Empty if they stay in doubt. `values` are those of the columns that name no unit."""
    beyond = any(
        _share(values.get(field, []), partial(lt, most)) >= TELLING_SHARE
        for field, most in BEYOND_METRIC.items()
    )
    altitudes = values.get("altitude_ft", [])
    if _share(altitudes, _is_step_in_metres) > 0.5:
        return {} if beyond else METRIC
    # Round metres are steps of 25 too, so the steps alone do not overrule OpenSky's columns.
    from_opensky = OPENSKY_COLUMNS.intersection(map(bare, header))
    in_feet = not from_opensky and _share(altitudes, _is_step_in_feet) > 0.5
    return AVIATION if beyond or in_feet else {}


def _share(values: list[float], test: Callable[[float], bool]) -> float:
    """Zero is zero in any unit."""
    sizes = [abs(value) for value in values if value]
    return sum(map(test, sizes)) / len(sizes) if sizes else 0.0


def _is_step_in_feet(altitude: float) -> bool:
    return _is_multiple(altitude, STEP_FT)


def _is_step_in_metres(altitude: float) -> bool:
    return _is_multiple(altitude, STEP_FT * METRES_PER_FOOT) and not _is_step_in_feet(altitude)


def _is_multiple(value: float, step: float) -> bool:
    return (value + STEP_TOLERANCE) % step <= 2 * STEP_TOLERANCE
