"""The altitudes that a flight may be at, if it climbs faster or slower and acts late.

Each climb has a slab: a span of time, and in it the altitudes between two lines, a floor and a
ceiling. Slabs overlap, and together they hold every altitude that the flight can reach.
"""

import math
from typing import NamedTuple

from models.compiled.jit import inlined, kernel
from models.flight.layout import Climb, Climbs, Span
from models.flight.motion import altitude_on, end_of, index_at

# Stands in for infinity, which a record may not hold.
NEVER = 1e18


class Slab(NamedTuple):
    """The altitudes that a flight may be at between two times.

    They lie between a low line and a high line, and between a floor and a ceiling.
    """

    first_s: float
    last_s: float
    # The two lines, by their values at time 0 and their rates.
    low_ft: float
    low_rate: float
    high_ft: float
    high_rate: float
    floor_ft: float
    ceiling_ft: float


class Leeway(NamedTuple):
    """The errors by which slabs are widened: in the vertical rate, and in when climbs begin."""

    rate_error: float
    # The error in when a route's gradients begin: a share either way, and seconds either way.
    pace_error: float
    shift_s: float


@inlined
def slab_of(climbs: Climbs, index: int, span: Span, errs: bool) -> Slab:
    """The slab of one climb. With no errors it is the climb itself."""
    climb = climbs[index]
    if errs and span.has_slabs:
        lines = climb.low_ft, climb.low_rate, climb.high_ft, climb.high_rate
        last_s = climb.last_s if climb.last_s < NEVER else math.inf
        return Slab(climb.first_s, last_s, *lines, climb.floor_ft, climb.ceiling_ft)
    feet = altitude_on(climb, 0.0)
    rate = climb.rate_ft_s
    first_s = climb.start_s if index > span.first_climb else -math.inf
    return Slab(
        first_s, end_of(climbs, index, span.last_climb), feet, rate, feet, rate, -NEVER, NEVER
    )


@inlined
def lowest_in(slab: Slab, from_s: float, to_s: float) -> float:
    """The lowest altitude in a slab between two times."""
    time_s = from_s if slab.low_rate >= 0 else min(to_s, NEVER)
    return max(slab.low_ft + slab.low_rate * time_s, slab.floor_ft)


@inlined
def highest_in(slab: Slab, from_s: float, to_s: float) -> float:
    """The highest altitude in a slab between two times."""
    time_s = from_s if slab.high_rate <= 0 else min(to_s, NEVER)
    return min(slab.high_ft + slab.high_rate * time_s, slab.ceiling_ft)


@kernel
def altitudes_between(
    climbs: Climbs, span: Span, from_s: float, to_s: float
) -> tuple[float, float]:
    """The lowest and the highest altitude that a flight may have between two times."""
    lowest_ft = math.inf
    highest_ft = -math.inf
    first = span.first_climb
    last = span.last_climb
    if not span.has_slabs:
        first, last = index_at(climbs, first, last, from_s), index_at(climbs, first, last, to_s)
    for index in range(first, last + 1):
        slab = slab_of(climbs, index, span, True)
        start_s, end_s = max(slab.first_s, from_s), min(slab.last_s, to_s)
        if start_s <= end_s:
            lowest_ft = min(lowest_ft, lowest_in(slab, start_s, end_s))
            highest_ft = max(highest_ft, highest_in(slab, start_s, end_s))
    return lowest_ft, highest_ft


@inlined
def _write(climb: Climb, slab: Slab) -> None:
    climb.first_s, climb.last_s = slab.first_s, min(slab.last_s, NEVER)
    climb.low_ft = slab.low_ft
    climb.low_rate = slab.low_rate
    climb.high_ft = slab.high_ft
    climb.high_rate = slab.high_rate
    climb.floor_ft, climb.ceiling_ft = slab.floor_ft, slab.ceiling_ft


@inlined
def _box(first_s: float, last_s: float, floor_ft: float, ceiling_ft: float) -> Slab:
    return Slab(first_s, last_s, floor_ft, 0.0, ceiling_ft, 0.0, floor_ft, ceiling_ft)


@inlined
def clear(climb: Climb) -> None:
    """Give a climb an empty slab."""
    _write(climb, _box(0.0, -1.0, 0.0, 0.0))


@kernel
def widen_from_now(climbs: Climbs, span: Span, leeway: Leeway, geographic: bool) -> None:
    """Give slabs to a flight's climbs from time 0 on, when its altitude is known exactly."""
    first = index_at(climbs, span.first_climb, span.last_climb, 0.0)
    for index in range(span.first_climb, first):
        clear(climbs[index])
    now_ft = altitude_on(climbs[first], 0.0)
    _widen(climbs, span, first, _box(0.0, 0.0, now_ft, now_ft), leeway, geographic)


@kernel
def bridge(climbs: Climbs, span: Span, time_s: float, early_s: float, late_s: float) -> int:
    """Get ready to lay the profile anew from a time that is really between two others.

    It adds a climb of no length, whose slab holds the old profile meanwhile. Returns its index.
    """
    last = index_at(climbs, span.first_climb, span.last_climb, time_s)
    from_s = early_s
    for index in range(last + 1, span.last_climb + 1):
        from_s = min(from_s, climbs[index].first_s)
    floor_ft, ceiling_ft = altitudes_between(climbs, span, from_s, late_s)
    old = slab_of(climbs, last, span, True)
    low_ft = math.inf
    high_ft = -math.inf
    for index in range(span.first_climb, span.last_climb + 1):
        slab = slab_of(climbs, index, span, True)
        start_s, end_s = max(slab.first_s, from_s), min(slab.last_s, late_s)
        if start_s <= end_s:
            low_ft = min(low_ft, _under(slab, old.low_rate, start_s, end_s))
            high_ft = max(high_ft, _over(slab, old.high_rate, start_s, end_s))
        climbs[index].last_s = min(climbs[index].last_s, from_s)
    if floor_ft > ceiling_ft:  # it has landed
        floor_ft = ceiling_ft = low_ft = high_ft = 0.0
    feet = altitude_on(climbs[last], time_s)
    rate = climbs[last].rate_ft_s
    for index in (last + 1, last + 2):
        climbs[index].start_s = time_s
        climbs[index].altitude_ft = feet
        climbs[index].rate_ft_s = rate
    lines = low_ft, old.low_rate, high_ft, old.high_rate
    _write(climbs[last + 1], Slab(from_s, late_s, *lines, floor_ft, ceiling_ft))
    span.last_climb = last + 2
    return last + 1


@inlined
def _over(slab: Slab, rate: float, from_s: float, to_s: float) -> float:
    """The value at time 0 of a line at this rate that stays above the slab."""
    gain = slab.high_rate - rate
    flat_ft = slab.ceiling_ft - min(rate * from_s, rate * to_s)
    return min(slab.high_ft + max(gain * from_s, gain * to_s), flat_ft)


@inlined
def _under(slab: Slab, rate: float, from_s: float, to_s: float) -> float:
    gain = slab.low_rate - rate
    flat_ft = slab.floor_ft - max(rate * from_s, rate * to_s)
    return max(slab.low_ft + min(gain * from_s, gain * to_s), flat_ft)


@kernel
def widen_after(
    climbs: Climbs, span: Span, index: int, leeway: Leeway, rate_back: float, geographic: bool
) -> None:
    """Give slabs to the climbs that were laid after a bridge."""
    start = slab_of(climbs, index, span, True)
    rate = climbs[index + 1].rate_ft_s
    end = index + 1
    while end < span.last_climb and climbs[end].rate_ft_s * rate > 0:
        end += 1
    # One that is past its level by the time that it acts has to come back to it.
    level_ft = climbs[end].altitude_ft
    past_ft = max(
        (start.ceiling_ft - level_ft) * (rate >= 0), (level_ft - start.floor_ft) * (rate <= 0)
    )
    if past_ft > 1e-6:
        back_s = start.last_s + past_ft / (rate_back * _slowest(leeway))
        _write(climbs[index], _box(start.first_s, back_s, start.floor_ft, start.ceiling_ft))
    _widen(climbs, span, index + 1, start, leeway, geographic)


@inlined
def hold_after(climbs: Climbs, index: int) -> None:
    """Give the level flight after a bridge every altitude that the bridge holds."""
    start = climbs[index]
    _write(climbs[index + 1], _box(start.first_s, NEVER, start.floor_ft, start.ceiling_ft))


@inlined
def _slowest(leeway: Leeway) -> float:
    return (1 - leeway.rate_error) * (1 - leeway.pace_error)


@kernel
def _widen(
    climbs: Climbs, span: Span, first: int, start: Slab, leeway: Leeway, geographic: bool
) -> None:
    """Follow two flights from a start: the one that leads in each climb, and the one that lags."""
    faster, slower = (1 + leeway.rate_error) * (1 + leeway.pace_error), _slowest(leeway)
    lead_s = start.first_s
    lag_s = start.last_s
    rate = climbs[first].rate_ft_s
    lead_ft = lag_ft = altitude_on(climbs[first], max(climbs[first].start_s, 0.0))
    if rate > 0:
        lead_ft = _over(start, rate * faster, lead_s, lag_s) + rate * faster * lead_s
        lag_ft = _under(start, rate * slower, lead_s, lag_s) + rate * slower * lag_s
    elif rate < 0:
        lead_ft = _under(start, rate * faster, lead_s, lag_s) + rate * faster * lead_s
        lag_ft = _over(start, rate * slower, lead_s, lag_s) + rate * slower * lag_s
    behind_ft = start.floor_ft if rate > 0 else start.ceiling_ft
    for index in range(first, span.last_climb + 1):
        climb = climbs[index]
        is_last = index == span.last_climb
        rate = climb.rate_ft_s
        first_s = lead_s
        if rate == 0:
            next_s = end_of(climbs, index, span.last_climb)
            lead_ft = climb.altitude_ft
            lead_s = max(lead_s, (next_s - leeway.shift_s) / (1 + leeway.pace_error))
            lag_s = max(lag_s, (next_s + leeway.shift_s) / (1 - leeway.pace_error))
            behind_ft = lag_ft = lead_ft
            _write(climb, _box(first_s, lag_s, lead_ft, lead_ft))
            continue
        fast, slow = rate * faster, rate * slower
        lead_line, lag_line = lead_ft - fast * lead_s, lag_ft - slow * lag_s
        end_ft = 0.0 if geographic and rate < 0 else math.copysign(NEVER, rate)
        end_ft = end_ft if is_last else climbs[index + 1].altitude_ft
        lead_s = lead_s + max((end_ft - lead_ft) / fast, 0.0)
        lag_s = lag_s + max((end_ft - lag_ft) / slow, 0.0)
        if rate > 0:
            _write(climb, Slab(first_s, lag_s, lag_line, slow, lead_line, fast, behind_ft, end_ft))
            lead_ft, lag_ft = max(lead_ft, end_ft), max(lag_ft, end_ft)
        else:
            _write(climb, Slab(first_s, lag_s, lead_line, fast, lag_line, slow, end_ft, behind_ft))
            lead_ft, lag_ft = min(lead_ft, end_ft), min(lag_ft, end_ft)
        behind_ft = end_ft
        if not is_last and climbs[index + 1].rate_ft_s * rate < 0:
            lead_ft = lag_ft = end_ft
