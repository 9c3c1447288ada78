"""Whether two candidates come too close. This is the planner's test, and not the verifier's.

It reports a clash only where there certainly is one, so a search that is built on it never rules
out a plan that is safe. What it lets through by a hair, the verifier catches. Of the errors that
aircraft may make it tries the extremes, and enough between them that none can step over a clash.
"""

import math
from typing import NamedTuple

import numpy as np

from models.arrays import Floats
from models.compiled.jit import Record, inlined, kernel
from models.flight.layout import Arrays
from models.flight.motion import bend, end_of, index_at, is_steady, point_on
from models.flight.slabs import Slab, highest_in, slab_of
from models.flight.variants import latest_end_s, next_variant, path_end_s
from models.geometry.surface import Vector, inner, minus, norm, plus

# Nearer to the minimum than this, two curves count as clear.
RESOLUTION_NM = 5e-8
# Stands in for "for ever". Rounding error cannot move two aircraft together in less time.
FOR_EVER_S, WITH_ERRORS_S = 1e14, 1e8
MOST_PACES = 12
# Near the ground a pass is looked at this often, for at most so long.
LOW_STEP_S, LOW_STEPS = 0.5, 5000

Times = tuple[float, float]


class Relief(NamedTuple):
    """Where less is needed. Nothing changes at or above `top_ft`."""

    top_ft: float
    bands: Floats  # columns: the altitude that both are below, and how much less they need
    exempt: Floats  # columns: three coordinates, the radius and the top


EXAMPLE_RELIEF = Relief(-math.inf, np.zeros((0, 2)), np.zeros((0, 5)))


class Flight(NamedTuple):
    """One way in which a candidate may really be flown."""

    first_leg: int
    last_leg: int
    pace: float


@kernel
def clashes(
    arrays: Arrays, one: int, other: int, times_s: Times, needed: Times, relief: Relief
) -> bool:
    """`needed` is in NM along the chord, and in feet."""
    climbs, a, b = arrays.climbs, arrays.spans[one], arrays.spans[other]
    until_s = min(times_s[1], latest_end_s(arrays, a), latest_end_s(arrays, b), FOR_EVER_S)
    for i in range(a.first_climb, a.last_climb + 1):
        own = slab_of(climbs, i, a, True)
        if own.last_s <= times_s[0] or own.first_s >= until_s:
            continue
        for j in range(b.first_climb, b.last_climb + 1):
            its = slab_of(climbs, j, b, True)
            both_s = max(times_s[0], own.first_s, its.first_s), min(until_s, own.last_s, its.last_s)
            if both_s[0] >= both_s[1]:
                continue
            level_s = _within(its, own, _within(own, its, both_s, needed[1]), needed[1])
            if level_s[0] < level_s[1] and _any_flights_clash(
                arrays, (a, b), (own, its), level_s, needed, relief
            ):
                return True
    return False


@inlined
def _within(one: Slab, other: Slab, times_s: Times, needed_ft: float) -> Times:
    """While the bottom of one slab is less than the minimum above the top of another."""
    from_s, to_s = times_s
    for low_ft, low_rate in ((one.low_ft, one.low_rate), (one.floor_ft, 0.0)):
        for high_ft, high_rate in ((other.high_ft, other.high_rate), (other.ceiling_ft, 0.0)):
            spare_ft, rising = needed_ft + high_ft - low_ft, low_rate - high_rate
            if rising > 0:
                to_s = min(to_s, spare_ft / rising)
            elif rising < 0:
                from_s = max(from_s, spare_ft / rising)
            elif spare_ft <= 0:
                to_s = from_s
    return from_s, to_s


@inlined
def _flight(arrays: Arrays, span: Record, is_late: int, share: float) -> Flight:
    first, last = span.first_leg, span.last_leg
    for _ in range(span.variants * is_late):
        first, last = next_variant(arrays.legs, last)
    return Flight(first, last, 1 + share * span.pace_error)


@kernel
def _any_flights_clash(
    arrays: Arrays,
    spans: tuple[Record, Record],
    slabs: tuple[Slab, Slab],
    times_s: Times,
    needed: Times,
    relief: Relief,
) -> bool:
    (a, b), (from_s, to_s), paces = spans, times_s, 1
    if a.pace_error + b.pace_error > 0:
        to_s = min(to_s, WITH_ERRORS_S)
        lagging = (
            a.pace_error * arrays.legs[a.first_leg].speed
            + b.pace_error * arrays.legs[b.first_leg].speed
        )
        paces = 4 + int(min(1.5 * lagging * min(to_s, 7200.0) / needed[0], MOST_PACES))
    is_low = relief.top_ft > -math.inf and needed[1] < math.inf
    for number in range(paces):
        # One fast and one slow, the other way round, both fast, both slow; then those between.
        share = 1 - 2 * (number % 2) if number < 4 else 2 * (number - 3) / (paces - 3) - 1
        for own_late in range(1 + (a.variants > 0)):
            for its_late in range(1 + (b.variants > 0)):
                own = _flight(arrays, a, own_late, share)
                its = _flight(arrays, b, its_late, share if 2 <= number < 4 else -share)
                end_s = min(
                    to_s, path_end_s(arrays, a) / own.pace, path_end_s(arrays, b) / its.pace
                )
                if _flights_clash(arrays, (own, its), (from_s, end_s), needed[0]) and (
                    not is_low
                    or _clash_despite(relief, arrays, (own, its), slabs, (from_s, end_s), needed[0])
                ):
                    return True
    return False


@kernel
def _flights_clash(
    arrays: Arrays, flights: tuple[Flight, Flight], times_s: Times, needed_nm: float
) -> bool:
    legs, (a, b), (from_s, until_s) = arrays.legs, flights, times_s
    own = index_at(legs, a.first_leg, a.last_leg, from_s * a.pace)
    its = index_at(legs, b.first_leg, b.last_leg, from_s * b.pace)
    while from_s < until_s:
        own_s, its_s = (
            end_of(legs, own, a.last_leg) / a.pace,
            end_of(legs, its, b.last_leg) / b.pace,
        )
        to_s, both = min(own_s, its_s, until_s), (legs[own], legs[its])
        if from_s < to_s and _legs_clash(
            both, (a.pace, b.pace), from_s, to_s, needed_nm, arrays.geographic
        ):
            return True
        from_s, own, its = to_s, own + (own_s <= to_s), its + (its_s <= to_s)
    return False


@inlined
def _offset(legs: tuple[Record, Record], paces: Times, time_s: float, geographic: bool) -> Vector:
    here = point_on(legs[0], paces[0] * time_s, geographic)
    return minus(point_on(legs[1], paces[1] * time_s, geographic), here)


@inlined
def _legs_clash(
    legs: tuple[Record, Record],
    paces: Times,
    time_s: float,
    end_s: float,
    needed_nm: float,
    geographic: bool,
) -> bool:
    """Step along chords, with short steps only where a longer one would leave the answer open."""
    (a, b), offset = legs, _offset(legs, paces, time_s, geographic)
    if not geographic and is_steady(a) and is_steady(b):
        own, its = paces[0] * a.speed, paces[1] * b.speed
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
        move = minus(onward, offset)
        share = min(max(-inner(offset, move) / max(inner(move, move), 1e-300), 0.0), 1.0)
        spare_nm = norm(plus(offset, share, move)) - needed_nm
        doubt_nm = acceleration * (to_s - time_s) ** 2 / 8
        if spare_nm < -doubt_nm:
            return True
        if spare_nm >= doubt_nm or not doubt_nm > RESOLUTION_NM:
            step_s, time_s, offset = 3 * (to_s - time_s), to_s, onward
        else:
            step_s = (to_s - time_s) * max(min(math.sqrt(abs(spare_nm) / doubt_nm) / 2, 0.5), 0.1)
    return False


@inlined
def _place(arrays: Arrays, flight: Flight, time_s: float) -> tuple[Vector, float]:
    """And the speed."""
    leg = arrays.legs[
        index_at(arrays.legs, flight.first_leg, flight.last_leg, time_s * flight.pace)
    ]
    return point_on(leg, time_s * flight.pace, arrays.geographic), leg.speed


@kernel
def _clash_despite(
    relief: Relief,
    arrays: Arrays,
    flights: tuple[Flight, Flight],
    slabs: tuple[Slab, Slab],
    times_s: Times,
    needed_nm: float,
) -> bool:
    """For two flights that would clash if there were no bands and no exempt volumes."""
    time_s, until_s = times_s
    lowest_ft = max(
        min(highest_in(slabs[0], time_s, time_s), highest_in(slabs[0], until_s, until_s)),
        min(highest_in(slabs[1], time_s, time_s), highest_in(slabs[1], until_s, until_s)),
    )
    if lowest_ft >= relief.top_ft:
        return True
    for _ in range(LOW_STEPS):
        (here, own), (there, its) = (
            _place(arrays, flights[0], time_s),
            _place(arrays, flights[1], time_s),
        )
        own_ft, its_ft = highest_in(slabs[0], time_s, time_s), highest_in(slabs[1], time_s, time_s)
        spare_nm, credit_nm = norm(minus(there, here)) - needed_nm, 0.0
        for band in relief.bands:
            credit_nm = max(credit_nm, band[1] * (max(own_ft, its_ft) < band[0]))
        if spare_nm + credit_nm < 0 and not (
            _is_exempt(relief, here, own_ft) and _is_exempt(relief, there, its_ft)
        ):
            return True
        if time_s >= until_s:
            break
        time_s = min(time_s + max(spare_nm / (1.5 * (own + its) + 1e-30), LOW_STEP_S), until_s)
    return False


@inlined
def _is_exempt(relief: Relief, point: Vector, altitude_ft: float) -> bool:
    for volume in relief.exempt:
        if (
            altitude_ft < volume[4]
            and norm(minus(point, (volume[0], volume[1], volume[2]))) < volume[3]
        ):
            return True
    return False
