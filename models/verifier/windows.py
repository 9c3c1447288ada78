"""When two aircraft need horizontal separation: they are near in altitude, and not exempt."""

import math

from models.airspace.volumes import Cylinders
from models.arrays import Floats
from models.compiled.jit import inlined, kernel
from models.flight.layout import Arrays, Span
from models.flight.motion import index_at, point_of, point_on
from models.flight.slabs import Slab
from models.flight.variants import top_speed
from models.geometry.surface import minus, norm
from models.verifier.scratch import is_late

Window = tuple[float, float]

# The edge of an exempt volume is found to within this time, which is judged.
LEAST_STEP_S = 0.02
MOST_STEPS = 20_000


@inlined
def _while_negative(window: Window, value: float, rate: float) -> Window:
    """The part of a window in which value + rate × t is below 0."""
    if rate == 0:
        return window if value < 0 else (math.inf, -math.inf)
    if rate > 0:
        return window[0], min(window[1], -value / rate)
    return max(window[0], -value / rate), window[1]


@inlined
def _while_not_above(window: Window, upper: Slab, lower: Slab, needed_ft: float) -> Window:
    """The part of a window in which the one may be less than the minimum above the other."""
    window = _while_negative(
        window, upper.low_ft - lower.high_ft - needed_ft, upper.low_rate - lower.high_rate
    )
    window = _while_negative(window, upper.low_ft - lower.ceiling_ft - needed_ft, upper.low_rate)
    window = _while_negative(window, upper.floor_ft - lower.high_ft - needed_ft, -lower.high_rate)
    return _while_negative(window, upper.floor_ft - lower.ceiling_ft - needed_ft, 0.0)


@inlined
def vertical_window(a: Slab, b: Slab, window: Window, needed_ft: float) -> Window:
    """The part of a window in which two slabs may be less than a minimum apart.

    The part is empty unless its start is before its end.
    """
    window = max(window[0], a.first_s, b.first_s), min(window[1], a.last_s, b.last_s)
    return _while_not_above(_while_not_above(window, a, b, needed_ft), b, a, needed_ft)


@inlined
def while_as_high(slab: Slab, window: Window, altitude_ft: float) -> Window:
    """The part of a window in which a slab may be at or above an altitude."""
    if slab.ceiling_ft < altitude_ft:
        return math.inf, -math.inf
    return _while_negative(window, altitude_ft - slab.high_ft - 1e-9, -slab.high_rate)


@kernel
def judged_part(
    arrays: Arrays,
    spans: tuple[Span, Span],
    slabs: tuple[Slab, Slab],
    window: Window,
    volumes: Cylinders,
    errs: bool,
    stack: Floats,
) -> Window:
    """The first part of a window in which the two are not both certain to be in exempt volumes."""
    time_s, until_s = window
    start_s = math.inf
    speeds = top_speed(arrays.legs, spans[0]), top_speed(arrays.legs, spans[1])
    for _ in range(MOST_STEPS):
        if time_s >= min(until_s, 1e14) or is_late(stack):
            break
        inside_s = min(
            _inside_for_s(arrays, spans[0], slabs[0], speeds[0], time_s, volumes, errs),
            _inside_for_s(arrays, spans[1], slabs[1], speeds[1], time_s, volumes, errs),
        )
        if inside_s < min(LEAST_STEP_S, until_s - time_s):
            start_s = min(start_s, time_s)
        elif start_s < time_s:
            return start_s, time_s
        time_s += max(abs(inside_s), LEAST_STEP_S)
    return min(start_s, time_s), until_s


@kernel
def _inside_for_s(
    arrays: Arrays,
    span: Span,
    slab: Slab,
    speed: float,
    time_s: float,
    volumes: Cylinders,
    errs: bool,
) -> float:
    """How long an aircraft is certain to stay in some volume or, if negative, out of all."""
    leg = arrays.legs[index_at(arrays.legs, span.first_leg, span.last_leg, time_s)]
    point = point_on(leg, time_s, arrays.geographic)
    best_s = -math.inf
    doubt_nm = errs * (
        span.position_nm + span.gap_nm * span.variants + span.pace_error * speed * time_s
    )
    speed = speed * (1 + span.pace_error) + 1e-30
    highest_ft = min(slab.high_ft + slab.high_rate * time_s, slab.ceiling_ft)
    for volume in volumes:
        depth_nm = volume.chord_nm - norm(minus(point, point_of(volume))) - doubt_nm
        under_ft = volume.top_ft - highest_ft - 1e-9
        # Only an aircraft that moves towards the top can cross it.
        rate = max(slab.high_rate if under_ft > 0 else -slab.high_rate, 1e-30)
        best_s = max(best_s, min(depth_nm / speed, under_ft / rate))
    return best_s
