"""Whether two candidates come too close. This is the planner's test, and not the verifier's.

It reports a clash only where there certainly is one, so a search that is built on it never rules
out a plan that is safe. What it lets through by a hair, the verifier catches. Of the errors that
aircraft may make it tries those that close the gap most, and not those that take a pair out of a
band or an exempt volume. With errors it can therefore miss more than a hair near their edges.
"""

import math
from typing import NamedTuple

import numpy as np

from models.airspace.volumes import NO_CYLINDERS, Cylinders
from models.arrays import Floats, Ints
from models.compiled.clock import is_late
from models.compiled.jit import inlined, kernel
from models.flight.layout import Arrays, Leg, Span
from models.flight.motion import bend, end_of, index_at, is_steady, point_of, point_on, state_on
from models.flight.slabs import Slab, highest_in, slab_of
from models.flight.variants import latest_end_s, next_variant, path_end_s
from models.geometry.surface import Vector, inner, minus, norm, plus, scaled

# Nearer to the minimum than this, two curves count as clear.
RESOLUTION_NM = 5e-8
# Stands in for "for ever". Rounding error cannot move two aircraft together in less time.
FOR_EVER_S = 1e14
WITH_ERRORS_S = 1e8
MOST_PACES = 12
# Near an exempt volume a pass is looked at this often, for at most so long.
LOW_STEP_S = 0.5
LOW_STEPS = 5000

Times = tuple[float, float]


class Minima(NamedTuple):
    """Where the minima are not the usual ones."""

    # Bands and exempt volumes ask for less, and all lie below this.
    low_top_ft: float
    # From the highest. Columns: the altitude that both are below, and how much less they need.
    bands: Floats
    exempt: Cylinders
    # So many more feet are needed while either aircraft is at or above this altitude.
    high_from_ft: float
    high_extra_ft: float


EXAMPLE_MINIMA = Minima(-math.inf, np.zeros((0, 2)), NO_CYLINDERS, math.inf, 0.0)


class Effort(NamedTuple):
    """The work that has been done, and the watch that says when to give up."""

    work: Ints
    watch: Floats


class Flight(NamedTuple):
    """One way in which a candidate may really be flown."""

    first_leg: int
    last_leg: int
    pace: float


@kernel
def clashes(
    arrays: Arrays,
    pair: tuple[int, int],
    times_s: Times,
    needed: Times,
    minima: Minima,
    effort: Effort,
) -> bool:
    """Whether two candidates clash. `needed` is in NM along the chord, and in feet.

    Once the watch has run out it says that they do.
    """
    climbs = arrays.climbs
    a = arrays.spans[pair[0]]
    b = arrays.spans[pair[1]]
    until_s = min(times_s[1], latest_end_s(arrays, a), latest_end_s(arrays, b), FOR_EVER_S)
    # Windows that touch are tried as one, unless the altitudes in each are needed too.
    waiting_s = (0.0, 0.0)
    was_low = False
    slabs = slab_of(climbs, a.first_climb, a, True), slab_of(climbs, b.first_climb, b, True)
    for i in range(a.first_climb, a.last_climb + 1):
        own = slab_of(climbs, i, a, True)
        if own.last_s <= times_s[0] or own.first_s >= until_s:
            continue
        effort.work[0] += 10 * (b.last_climb - b.first_climb + 1)
        for j in range(b.first_climb, b.last_climb + 1):
            its = slab_of(climbs, j, b, True)
            both_s = max(times_s[0], own.first_s, its.first_s), min(until_s, own.last_s, its.last_s)
            if both_s[0] >= both_s[1]:
                continue
            if is_late(effort.watch):
                return True
            # The usual minimum, and then the larger one while each in turn is high.
            for part in range(3):
                window = both_s
                needed_ft = needed[1]
                if part:
                    window = _while_high(own if part == 1 else its, both_s, minima.high_from_ft)
                    needed_ft += minima.high_extra_ft
                if window[0] >= window[1]:
                    continue
                from_s, to_s = _within(its, own, _within(own, its, window, needed_ft), needed_ft)
                if from_s >= to_s:
                    continue
                is_low = needed[1] < math.inf and _may_be_low(own, its, (from_s, to_s), minima)
                if not (is_low or was_low) and from_s <= waiting_s[1] and to_s >= waiting_s[0]:
                    waiting_s = min(waiting_s[0], from_s), max(waiting_s[1], to_s)
                    continue
                if _clash_in(arrays, (a, b), slabs, waiting_s, needed[0], minima, was_low, effort):
                    return True
                was_low = is_low
                slabs = (own, its)
                waiting_s = (from_s, to_s)
    return _clash_in(arrays, (a, b), slabs, waiting_s, needed[0], minima, was_low, effort)


@inlined
def _may_be_low(own: Slab, its: Slab, times_s: Times, minima: Minima) -> bool:
    """Whether a band or an exempt volume may apply: neither slab stays above them all."""
    if minima.low_top_ft == -math.inf:
        return False
    return (
        _while_high(own, times_s, minima.low_top_ft) != times_s
        and _while_high(its, times_s, minima.low_top_ft) != times_s
    )


@inlined
def _while_high(slab: Slab, times_s: Times, altitude_ft: float) -> Times:
    """The part of some times in which the top of a slab is at or above an altitude."""
    from_s, to_s = times_s
    to_go_ft = altitude_ft - slab.high_ft
    if slab.ceiling_ft < altitude_ft or (slab.high_rate == 0 and to_go_ft > 0):
        return from_s, from_s
    if slab.high_rate > 0:
        from_s = max(from_s, to_go_ft / slab.high_rate)
    elif slab.high_rate < 0:
        to_s = min(to_s, to_go_ft / slab.high_rate)
    return from_s, to_s


@inlined
def _within(one: Slab, other: Slab, times_s: Times, needed_ft: float) -> Times:
    """The times in which the bottom of one slab is less than the minimum above another."""
    from_s, to_s = times_s
    for low_ft, low_rate in ((one.low_ft, one.low_rate), (one.floor_ft, 0.0)):
        for high_ft, high_rate in ((other.high_ft, other.high_rate), (other.ceiling_ft, 0.0)):
            spare_ft = needed_ft + high_ft - low_ft
            rising = low_rate - high_rate
            if rising > 0:
                to_s = min(to_s, spare_ft / rising)
            elif rising < 0:
                from_s = max(from_s, spare_ft / rising)
            elif spare_ft <= 0:
                to_s = from_s
    return from_s, to_s


@inlined
def _flight(arrays: Arrays, span: Span, is_late: bool, share: float) -> Flight:
    first = span.first_leg
    last = span.last_leg
    for _ in range(span.variants * is_late):
        first, last = next_variant(arrays.legs, last)
    return Flight(first, last, 1 + share * span.pace_error)


@kernel
def _clash_in(
    arrays: Arrays,
    spans: tuple[Span, Span],
    slabs: tuple[Slab, Slab],
    times_s: Times,
    needed_nm: float,
    minima: Minima,
    is_low: bool,
    effort: Effort,
) -> bool:
    """Whether two clash in a window: with no errors, the worst errors, or a share of those."""
    a, b = spans
    from_s, to_s = times_s
    cases = 1
    if from_s >= to_s:
        return False
    own = _flight(arrays, a, False, 0.0)
    its = _flight(arrays, b, False, 0.0)
    own_way = (0.0, False)
    its_way = (0.0, False)
    lagging_nm = 0.0
    if a.pace_error + b.pace_error + a.variants + b.variants > 0:
        to_s = min(to_s, WITH_ERRORS_S)
        time_s, offset = _nearest(arrays, (own, its), (from_s, to_s), effort)
        own_way, own_nm = _towards(arrays, a, time_s, offset)
        its_way, its_nm = _towards(arrays, b, time_s, scaled(-1.0, offset))
        lagging_nm = own_nm + its_nm
        cases = 2 + int(min(lagging_nm / needed_nm, MOST_PACES))
    for case in range(cases):
        share = (cases - case) / max(cases - 1, 1) * (case > 0)
        own = _flight(arrays, a, own_way[1] and case > 0, own_way[0] * share)
        its = _flight(arrays, b, its_way[1] and case > 0, its_way[0] * share)
        window = (
            from_s,
            min(to_s, path_end_s(arrays, a) / own.pace, path_end_s(arrays, b) / its.pace),
        )
        if _flights_clash(arrays, (own, its), window, needed_nm, effort) and (
            not is_low
            or _clash_when_low(minima, arrays, (own, its), slabs, window, needed_nm, effort)
        ):
            return True
    return False


@kernel
def _nearest(
    arrays: Arrays, flights: tuple[Flight, Flight], times_s: Times, effort: Effort
) -> tuple[float, Vector]:
    """The time and offset of the closest approach, roughly: each pair of legs is one chord."""
    legs = arrays.legs
    a, b = flights
    from_s, until_s = times_s
    best_s = from_s
    best = (math.inf, 0.0, 0.0)
    start = (math.inf, 0.0, 0.0)
    while from_s < until_s:
        own = index_at(legs, a.first_leg, a.last_leg, from_s)
        its = index_at(legs, b.first_leg, b.last_leg, from_s)
        to_s = min(end_of(legs, own, a.last_leg), end_of(legs, its, b.last_leg), until_s)
        both = (legs[own], legs[its])
        start = (
            start if from_s > times_s[0] else _offset(both, (1.0, 1.0), from_s, arrays.geographic)
        )
        end = _offset(both, (1.0, 1.0), to_s, arrays.geographic)
        move = minus(end, start)
        share = min(max(-inner(start, move) / max(inner(move, move), 1e-300), 0.0), 1.0)
        if norm(plus(start, share, move)) < norm(best):
            best_s = from_s + share * (to_s - from_s)
            best = plus(start, share, move)
        from_s = to_s
        start = end
        effort.work[0] += 400 if arrays.geographic else 30
    return best_s, best


@kernel
def _towards(
    arrays: Arrays, span: Span, time_s: float, way: Vector
) -> tuple[tuple[float, bool], float]:
    """To go one way: fast (1) or slow (−1), and whether late. Also how far its pace moves it."""
    leg = arrays.legs[index_at(arrays.legs, span.first_leg, span.last_leg, time_s)]
    point, heading = state_on(leg, time_s, arrays.geographic)
    late = _place(arrays, _flight(arrays, span, True, 0.0), time_s)[0] if span.variants else point
    is_late = inner(minus(late, point), way) > 0
    return (math.copysign(1.0, inner(heading, way)), is_late), span.pace_error * leg.speed * time_s


@kernel
def _flights_clash(
    arrays: Arrays, flights: tuple[Flight, Flight], times_s: Times, needed_nm: float, effort: Effort
) -> bool:
    legs = arrays.legs
    a, b = flights
    from_s, until_s = times_s
    own = index_at(legs, a.first_leg, a.last_leg, from_s * a.pace)
    its = index_at(legs, b.first_leg, b.last_leg, from_s * b.pace)
    while from_s < until_s:
        own_s = end_of(legs, own, a.last_leg) / a.pace
        its_s = end_of(legs, its, b.last_leg) / b.pace
        to_s = min(own_s, its_s, until_s)
        both = (legs[own], legs[its])
        if from_s < to_s and _legs_clash(
            both, (a.pace, b.pace), from_s, to_s, needed_nm, arrays.geographic, effort
        ):
            return True
        effort.work[0] += 800 if arrays.geographic else 50
        from_s = to_s
        own = own + (own_s <= to_s)
        its = its + (its_s <= to_s)
    return False


@inlined
def _offset(legs: tuple[Leg, Leg], paces: Times, time_s: float, geographic: bool) -> Vector:
    here = point_on(legs[0], paces[0] * time_s, geographic)
    return minus(point_on(legs[1], paces[1] * time_s, geographic), here)


@inlined
def _legs_clash(
    legs: tuple[Leg, Leg],
    paces: Times,
    time_s: float,
    end_s: float,
    needed_nm: float,
    geographic: bool,
    effort: Effort,
) -> bool:
    """Whether two legs clash. It steps along chords, shorter where the answer would be open."""
    a, b = legs
    offset = _offset(legs, paces, time_s, geographic)
    if not geographic and is_steady(a) and is_steady(b):
        own = paces[0] * a.speed
        its = paces[1] * b.speed
        velocity = (its * b.hx - own * a.hx, its * b.hy - own * a.hy, 0.0)
        squared = inner(velocity, velocity)
        wait_s = (
            min(max(-inner(offset, velocity) / squared, 0.0), end_s - time_s)
            if squared > 1e-28
            else 0.0
        )
        return norm(plus(offset, wait_s, velocity)) < needed_nm
    acceleration = paces[0] ** 2 * bend(a, paces[0] * end_s, geographic)
    acceleration += paces[1] ** 2 * bend(b, paces[1] * end_s, geographic)
    step_s = end_s - time_s
    while time_s < end_s:
        to_s = min(time_s + step_s, end_s)
        onward = _offset(legs, paces, to_s, geographic)
        effort.work[0] += 400 if geographic else 60
        move = minus(onward, offset)
        share = min(max(-inner(offset, move) / max(inner(move, move), 1e-300), 0.0), 1.0)
        spare_nm = norm(plus(offset, share, move)) - needed_nm
        doubt_nm = acceleration * (to_s - time_s) ** 2 / 8
        if spare_nm < -doubt_nm or is_late(effort.watch):
            return True
        if spare_nm >= doubt_nm or not doubt_nm > RESOLUTION_NM:
            step_s = 3 * (to_s - time_s)
            time_s = to_s
            offset = onward
        else:
            step_s = (to_s - time_s) * max(min(math.sqrt(abs(spare_nm) / doubt_nm) / 2, 0.5), 0.1)
    return False


@inlined
def _place(arrays: Arrays, flight: Flight, time_s: float) -> tuple[Vector, float]:
    """Where a flight is at a time, and its speed."""
    leg = arrays.legs[
        index_at(arrays.legs, flight.first_leg, flight.last_leg, time_s * flight.pace)
    ]
    return point_on(leg, time_s * flight.pace, arrays.geographic), leg.speed


@kernel
def _clash_when_low(
    minima: Minima,
    arrays: Arrays,
    flights: tuple[Flight, Flight],
    slabs: tuple[Slab, Slab],
    times_s: Times,
    needed_nm: float,
    effort: Effort,
) -> bool:
    """Whether two flights that clash by the usual minimum still do with bands and exemptions.

    Each minimum counts for as long as either aircraft is above the next band down.
    """
    credit_nm = 0.0
    for band in range(len(minima.bands) + 1):
        floor_ft = minima.bands[band, 0] if band < len(minima.bands) else -math.inf
        for slab in slabs:
            window = _while_high(slab, times_s, floor_ft)
            nm = needed_nm - credit_nm
            is_near = window[0] < window[1] and _flights_clash(arrays, flights, window, nm, effort)
            if is_near and _clash_outside_volumes(
                minima, arrays, flights, slabs, window, nm, effort
            ):
                return True
            if window == times_s:
                return False
        credit_nm = minima.bands[band, 1]
    return False


@kernel
def _clash_outside_volumes(
    minima: Minima,
    arrays: Arrays,
    flights: tuple[Flight, Flight],
    slabs: tuple[Slab, Slab],
    times_s: Times,
    needed_nm: float,
    effort: Effort,
) -> bool:
    """Whether two flights that clash do so while one of them is in no exempt volume."""
    if not len(minima.exempt):
        return True
    time_s, until_s = times_s
    for _ in range(LOW_STEPS):
        effort.work[0] += 400 if arrays.geographic else 40
        here, own = _place(arrays, flights[0], time_s)
        there, its = _place(arrays, flights[1], time_s)
        spare_nm = norm(minus(there, here)) - needed_nm
        own_ft = highest_in(slabs[0], time_s, time_s)
        its_ft = highest_in(slabs[1], time_s, time_s)
        if spare_nm < 0 and not (
            _is_exempt(minima, here, own_ft) and _is_exempt(minima, there, its_ft)
        ):
            return True
        if is_late(effort.watch):
            return True
        if time_s >= until_s:
            break
        time_s = min(time_s + max(spare_nm / (1.5 * (own + its) + 1e-30), LOW_STEP_S), until_s)
    return False


@inlined
def _is_exempt(minima: Minima, point: Vector, altitude_ft: float) -> bool:
    for volume in minima.exempt:
        if altitude_ft < volume.top_ft and norm(minus(point, point_of(volume))) < volume.chord_nm:
            return True
    return False
