"""How near pairs of trajectories come while they are not vertically separated."""

import math

import numpy as np

from models.arrays import Bools, Floats, Ints
from models.compiled.jit import Record, Records, inlined, kernel
from models.flight.layout import Arrays, fields
from models.flight.motion import altitude_on, bend, end_of, heading_of, index_at, point_of, point_on
from models.geometry.surface import Vector, minus, norm, plus, scaled
from models.verifier.approach import closest_on_legs, loss_on_legs, nearest_share
from models.verifier.rule import ROUNDING_NM, SeparationRule

# From `start_s` to `end_s` a trajectory stays within `stray_nm` of steady flight in space, between
# two altitudes, and within `reach_nm` of `key` along the axis by which envelopes are sorted.
ENVELOPE = np.dtype(
    fields("f8", "key", "reach_nm", "lowest_ft", "highest_ft", "start_s", "end_s")
    + fields("f8", "x", "y", "z", "vx", "vy", "vz", "stray_nm")
    + fields("i8", "aircraft"),
    align=True,
)


@inlined
def begin_pass(found: Record, first: int, second: int) -> None:
    found.first, found.second, found.at_once = first, second, False
    found.distance_nm = found.closest_s = found.start_s = math.inf
    found.end_s = -math.inf


@kernel
def note_legs(
    found: Record,
    legs: tuple[Record, Record],
    times_s: tuple[float, float],
    geographic: bool,
    distances_nm: tuple[float, float],
    stack: Floats,
) -> None:
    """Add two legs' part to a pass. The distances: what is needed, and what is of interest."""
    (a, b), (start_s, end_s), (needed_nm, within_nm) = legs, times_s, distances_nm
    within_nm = max(needed_nm, min(within_nm, found.distance_nm))
    time_s, nm = closest_on_legs(a, b, start_s, end_s, geographic, within_nm, stack)
    if nm < found.distance_nm:
        found.closest_s, found.distance_nm = time_s, nm
    if nm < needed_nm - ROUNDING_NM:
        from_s, to_s = loss_on_legs(a, b, start_s, time_s, end_s, geographic, needed_nm)
        found.start_s, found.end_s = min(found.start_s, from_s), max(found.end_s, to_s)
        if start_s == 0:
            now_nm = closest_on_legs(a, b, 0.0, 0.0, geographic, needed_nm, stack)[1]
            found.at_once = now_nm < needed_nm - ROUNDING_NM


@kernel
def measure(
    arrays: Arrays,
    found: Record,
    times_s: tuple[float, float],
    rule: SeparationRule,
    within_nm: float,
    stack: Floats,
) -> None:
    """Fill in a pass that has been begun. Beyond `within_nm` its distance may stay infinite."""
    legs, climbs = arrays.legs, arrays.climbs
    own, other = arrays.spans[found.first], arrays.spans[found.second]
    time_s = max(times_s[0], own.start_s, other.start_s)
    until_s = min(times_s[1], own.end_s, other.end_s)
    while time_s < until_s:
        i = index_at(climbs, own.first_climb, own.last_climb, time_s)
        j = index_at(climbs, other.first_climb, other.last_climb, time_s)
        next_s = min(
            end_of(climbs, i, own.last_climb), end_of(climbs, j, other.last_climb), until_s
        )
        from_s, to_s = _vertical_window(climbs[i], climbs[j], time_s, next_s, rule.vertical_ft)
        while from_s < to_s:
            i = index_at(legs, own.first_leg, own.last_leg, from_s)
            j = index_at(legs, other.first_leg, other.last_leg, from_s)
            end_s = min(end_of(legs, i, own.last_leg), end_of(legs, j, other.last_leg), to_s)
            distances_nm = (rule.horizontal_nm, within_nm)
            both = (legs[i], legs[j])
            note_legs(found, both, (from_s, end_s), arrays.geographic, distances_nm, stack)
            from_s = end_s
        time_s = next_s


@inlined
def _vertical_window(
    a: Record, b: Record, start_s: float, end_s: float, needed_ft: float
) -> tuple[float, float]:
    """When two steady climbs are too near. Empty unless the start is before the end."""
    gap_ft, rate = altitude_on(b, start_s) - altitude_on(a, start_s), b.rate_ft_s - a.rate_ft_s
    if rate == 0:
        return start_s, end_s if abs(gap_ft) < needed_ft else start_s
    level_s, half_s = start_s - gap_ft / rate, needed_ft / abs(rate)
    return max(level_s - half_s, start_s), min(level_s + half_s, end_s)


def measure_listed(
    arrays: Arrays,
    out: Records,
    from_s: Floats,
    until_s: Floats,
    rule: SeparationRule,
    within_nm: float,
    stack: Floats,
) -> None:
    """The pairs are those that `out` names."""
    for row in range(len(out)):
        begin_pass(out[row], out[row].first, out[row].second)
        measure(arrays, out[row], (from_s[row], until_s[row]), rule, within_nm, stack)


def enclose(arrays: Arrays, envelopes: Records, rows: Ints, until_s: float, axis: int) -> float:
    """Work out these rows' envelopes up to a time. Returns their greatest reach."""
    reach_nm = 0.0
    for row in rows:
        envelope = envelopes[row]
        span = arrays.spans[envelope.aircraft]
        envelope.start_s, envelope.end_s = max(span.start_s, 0.0), min(span.end_s, until_s)
        _enclose_legs(arrays, span, envelope)
        _enclose_climbs(arrays.climbs, span, envelope)
        envelope.reach_nm = math.inf
        if envelope.end_s < math.inf:
            start, end = _steady(envelope, envelope.start_s), _steady(envelope, envelope.end_s)
            farthest_nm = max(abs(start[axis] - envelope.key), abs(end[axis] - envelope.key))
            envelope.reach_nm = farthest_nm + envelope.stray_nm
        reach_nm = max(reach_nm, envelope.reach_nm)
    return reach_nm


@inlined
def _velocity(envelope: Record) -> Vector:
    return envelope.vx, envelope.vy, envelope.vz


@inlined
def _steady(envelope: Record, time_s: float) -> Vector:
    return plus(point_of(envelope), time_s, _velocity(envelope))


@inlined
def _enclose_legs(arrays: Arrays, span: Record, envelope: Record) -> None:
    legs, geographic, time_s, until_s = (
        arrays.legs,
        arrays.geographic,
        envelope.start_s,
        envelope.end_s,
    )
    index = index_at(legs, span.first_leg, span.last_leg, time_s)
    last = legs[index_at(legs, span.first_leg, span.last_leg, until_s)]
    point, velocity = (
        point_on(legs[index], time_s, geographic),
        scaled(last.speed, heading_of(last)),
    )
    if until_s == math.inf:
        until_s = max(last.start_s, time_s)
    elif until_s > time_s:
        velocity = scaled(1 / (until_s - time_s), minus(point_on(last, until_s, geographic), point))
    envelope.x, envelope.y, envelope.z = plus(point, -time_s, velocity)
    envelope.vx, envelope.vy, envelope.vz = velocity
    stray_nm = before_nm = 0.0
    while time_s < until_s:
        end_s = min(end_of(legs, index, span.last_leg), until_s)
        after_nm = norm(minus(point_on(legs[index], end_s, geographic), _steady(envelope, end_s)))
        bulge_nm = bend(legs[index], end_s, geographic) * (end_s - time_s) ** 2 / 8
        stray_nm = max(stray_nm, max(before_nm, after_nm) + bulge_nm)
        time_s, index, before_nm = end_s, index + 1, after_nm
    envelope.stray_nm = stray_nm + 1e-6


@inlined
def _enclose_climbs(climbs: Records, span: Record, envelope: Record) -> None:
    time_s = envelope.start_s
    index = index_at(climbs, span.first_climb, span.last_climb, time_s)
    envelope.lowest_ft = envelope.highest_ft = altitude_on(climbs[index], time_s)
    while time_s < envelope.end_s:
        time_s = min(end_of(climbs, index, span.last_climb), envelope.end_s)
        envelope.lowest_ft = min(envelope.lowest_ft, altitude_on(climbs[index], time_s))
        envelope.highest_ft = max(envelope.highest_ft, altitude_on(climbs[index], time_s))
        index += 1


@inlined
def _may_meet(a: Record, b: Record, vertical_ft: float, within_nm: float) -> bool:
    if a.lowest_ft - b.highest_ft >= vertical_ft or b.lowest_ft - a.highest_ft >= vertical_ft:
        return False
    start_s, end_s = max(a.start_s, b.start_s), min(a.end_s, b.end_s)
    offset, velocity = (
        minus(_steady(b, start_s), _steady(a, start_s)),
        minus(_velocity(b), _velocity(a)),
    )
    x, y, z = plus(offset, nearest_share(offset, velocity, end_s - start_s), velocity)
    return bool(
        start_s < end_s and x * x + y * y + z * z <= (within_nm + a.stray_nm + b.stray_nm) ** 2
    )


def sweep(
    arrays: Arrays,
    envelopes: Records,
    rows: Ints,
    is_listed: Bools,
    rule: SeparationRule,
    limits: tuple[float, float, float, float],
    out: Records,
    stack: Floats,
) -> tuple[int, float]:
    """Write the passes of the listed rows with anyone. Returns their number and the least distance.

    The limits: the look-ahead, the greatest reach, the distance within which passes are wanted,
    and that within which the least is. It stops when `out` is full.
    """
    until_s, reach_nm, within_nm, least_within_nm = limits
    count, least_nm = 0, math.inf
    for row in rows:
        own = envelopes[row]
        # Two listed rows are measured once, from the earlier.
        for step in (1, -1):
            other = row + step
            while 0 <= other < len(envelopes) and (step > 0 or len(rows) < len(envelopes)):
                wanted_nm, its = max(within_nm, min(least_nm, least_within_nm)), envelopes[other]
                if abs(its.key - own.key) > own.reach_nm + reach_nm + wanted_nm:
                    break
                if (step > 0 or not is_listed[other]) and _may_meet(
                    own, its, rule.vertical_ft, wanted_nm
                ):
                    found = out[count]
                    begin_pass(
                        found, min(own.aircraft, its.aircraft), max(own.aircraft, its.aircraft)
                    )
                    measure(arrays, found, (0.0, until_s), rule, wanted_nm, stack)
                    least_nm = min(least_nm, found.distance_nm)
                    count += found.distance_nm <= within_nm
                    if count == len(out):
                        return count, least_nm
                other += step
    return count, least_nm


def probe(
    arrays: Arrays,
    envelopes: Records,
    trials: Records,
    owners: Ints,
    groups: Ints,
    rule: SeparationRule,
    limits: tuple[float, float, float],
    out: Records,
    stack: Floats,
) -> int:
    """Write the passes of trial trajectories with everyone but their owners. Returns their number.

    The limits: the look-ahead, the greatest reach, and the distance within which passes are wanted.
    Of trials with the same group, from 0, only the first that has no loss is wanted: it is written
    as a pass with itself. It stops when `out` is full.
    """
    (until_s, reach_nm, within_nm), count, blocker, done = limits, 0, 0, -1
    for number in range(len(trials)):
        own, group, is_clear = trials[number], groups[number], True
        if group >= 0 and group == done:
            continue
        span_nm = own.reach_nm + reach_nm + within_nm
        first, end = (
            _first_from(envelopes, own.key - span_nm),
            _first_from(envelopes, own.key + span_nm),
        )
        # Whoever was in the way of the last trial is likely to be in this one's.
        for step in range(first - (group >= 0), end):
            row = step if step >= first else blocker
            its, found = envelopes[row], out[count]
            if its.aircraft == owners[number] or not _may_meet(
                own, its, rule.vertical_ft, within_nm
            ):
                continue
            begin_pass(found, own.aircraft, its.aircraft)
            measure(arrays, found, (0.0, until_s), rule, within_nm, stack)
            if group >= 0 and found.start_s < math.inf:
                is_clear, blocker = False, row
                break
            count += group < 0 and found.distance_nm <= within_nm
            if count == len(out):
                return count
        if group >= 0 and is_clear:
            begin_pass(out[count], own.aircraft, own.aircraft)
            count, done = count + 1, group
            if count == len(out):
                return count
    return count


@inlined
def _first_from(envelopes: Records, key: float) -> int:
    low, high = 0, len(envelopes)
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if envelopes[middle].key < key else (low, middle)
    return low
