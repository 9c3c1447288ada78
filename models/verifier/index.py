"""Find the pairs that may come near, by sweeping envelopes along one axis."""

import math

from models.arrays import Bools, Floats, Ints
from models.compiled.jit import inlined, kernel
from models.compiled.records import Float, Int, Record, Records
from models.flight.layout import Arrays, PointFields, Span
from models.flight.motion import bend, end_of, heading_of, index_at, point_of, point_on
from models.flight.slabs import altitudes_between
from models.flight.variants import latest_end_s, next_variant, top_speed
from models.geometry.surface import Vector, minus, norm, plus, scaled
from models.verifier.approach import nearest_share
from models.verifier.pairs import begin_pass, measure
from models.verifier.rule import PassRecords, SeparationRule
from models.verifier.scratch import is_late


class EnvelopeFields(PointFields):
    """The fields of `Envelope` and `Envelopes`."""

    aircraft = Int()
    # It stays within `reach_nm` of `key` along the axis by which envelopes are sorted.
    key = Float()
    reach_nm = Float()
    lowest_ft = Float()
    highest_ft = Float()
    start_s = Float()
    end_s = Float()
    # It stays within `stray_nm` of steady flight at this velocity, from its point at time 0.
    vx = Float()
    vy = Float()
    vz = Float()
    stray_nm = Float()


class Envelope(EnvelopeFields, Record):
    """Simple bounds on where a trajectory is, from `start_s` to `end_s`."""


class Envelopes(EnvelopeFields, Records[Envelope], of=Envelope):
    """One envelope for each trajectory."""


def enclose(arrays: Arrays, envelopes: Envelopes, rows: Ints, until_s: float, axis: int) -> float:
    """Work out these rows' envelopes up to a time. Returns their greatest reach."""
    reach_nm = 0.0
    for row in rows:
        envelope = envelopes[row]
        span = arrays.spans[envelope.aircraft]
        envelope.start_s = max(span.start_s, 0.0)
        envelope.end_s = min(latest_end_s(arrays, span), until_s)
        _enclose_legs(arrays, span, envelope)
        altitudes_ft = altitudes_between(arrays.climbs, span, envelope.start_s, envelope.end_s)
        envelope.lowest_ft, envelope.highest_ft = altitudes_ft
        envelope.reach_nm = math.inf
        if envelope.end_s < math.inf:
            start, end = _steady(envelope, envelope.start_s), _steady(envelope, envelope.end_s)
            farthest_nm = max(abs(start[axis] - envelope.key), abs(end[axis] - envelope.key))
            envelope.reach_nm = farthest_nm + envelope.stray_nm
        reach_nm = max(reach_nm, envelope.reach_nm)
    return reach_nm


@inlined
def _velocity(envelope: Envelope) -> Vector:
    return envelope.vx, envelope.vy, envelope.vz


@inlined
def _steady(envelope: Envelope, time_s: float) -> Vector:
    return plus(point_of(envelope), time_s, _velocity(envelope))


@inlined
def _enclose_legs(arrays: Arrays, span: Span, envelope: Envelope) -> None:
    legs = arrays.legs
    geographic = arrays.geographic
    time_s = envelope.start_s
    until_s = envelope.end_s
    index = index_at(legs, span.first_leg, span.last_leg, time_s)
    last = legs[index_at(legs, span.first_leg, span.last_leg, until_s)]
    point = point_on(legs[index], time_s, geographic)
    velocity = scaled(last.speed, heading_of(last))
    if until_s == math.inf:
        until_s = max(last.start_s, time_s)
    elif until_s > time_s:
        velocity = scaled(1 / (until_s - time_s), minus(point_on(last, until_s, geographic), point))
    envelope.x, envelope.y, envelope.z = plus(point, -time_s, velocity)
    envelope.vx, envelope.vy, envelope.vz = velocity
    run = (span.first_leg, span.last_leg)
    stray_nm = 0.0
    for variant in range(span.variants + 1):
        run = next_variant(legs, run[1]) if variant else run
        settled_s = max(until_s, legs[run[1]].start_s) if envelope.end_s == math.inf else until_s
        stray_nm = max(stray_nm, _stray_nm(arrays, run, envelope, settled_s))
    if span.pace_error > 0:
        stray_nm += span.pace_error * (top_speed(legs, span) + 1e-30) * envelope.end_s
    if span.variants and envelope.end_s == math.inf:  # its variants may end on other tracks
        stray_nm = math.inf
    envelope.stray_nm = stray_nm + span.position_nm + span.gap_nm + 1e-6


@kernel
def _stray_nm(arrays: Arrays, run: tuple[int, int], envelope: Envelope, until_s: float) -> float:
    legs = arrays.legs
    time_s = envelope.start_s
    stray_nm = 0.0
    before_nm = 0.0
    index = index_at(legs, run[0], run[1], time_s)
    while time_s < until_s:
        end_s = min(end_of(legs, index, run[1]), until_s)
        after = point_on(legs[index], end_s, arrays.geographic)
        after_nm = norm(minus(after, _steady(envelope, end_s)))
        bulge_nm = bend(legs[index], end_s, arrays.geographic) * (end_s - time_s) ** 2 / 8
        stray_nm = max(stray_nm, max(before_nm, after_nm) + bulge_nm)
        time_s = end_s
        index = index + 1
        before_nm = after_nm
    return stray_nm


@inlined
def _may_meet(a: Envelope, b: Envelope, rule: SeparationRule, within_nm: float) -> bool:
    is_high = max(a.highest_ft, b.highest_ft) >= rule.high_from_ft
    vertical_ft = rule.high_vertical_ft if is_high else rule.vertical_ft
    if a.lowest_ft - b.highest_ft >= vertical_ft or b.lowest_ft - a.highest_ft >= vertical_ft:
        return False
    start_s, end_s = max(a.start_s, b.start_s), min(a.end_s, b.end_s)
    offset = minus(_steady(b, start_s), _steady(a, start_s))
    velocity = minus(_velocity(b), _velocity(a))
    x, y, z = plus(offset, nearest_share(offset, velocity, end_s - start_s), velocity)
    return bool(
        start_s < end_s and x * x + y * y + z * z <= (within_nm + a.stray_nm + b.stray_nm) ** 2
    )


def sweep(
    arrays: Arrays,
    envelopes: Envelopes,
    rows: Ints,
    is_listed: Bools,
    rule: SeparationRule,
    limits: tuple[float, float, float, float],
    out: PassRecords,
    stack: Floats,
) -> tuple[int, float]:
    """Write the passes of the listed rows with anyone.

    Returns their number and the least distance.

    The limits: the look-ahead, the greatest reach, the distance within which passes are wanted,
    and that within which the least is. It stops when `out` is full.
    """
    until_s, reach_nm, within_nm, least_within_nm = limits
    count = 0
    least_nm = math.inf
    for row in rows:
        if is_late(stack):
            break
        own = envelopes[row]
        # Two listed rows are measured once, from the earlier.
        for step in (1, -1):
            other = row + step
            while 0 <= other < len(envelopes) and (step > 0 or len(rows) < len(envelopes)):
                wanted_nm = max(within_nm, min(least_nm, least_within_nm))
                its = envelopes[other]
                if abs(its.key - own.key) > own.reach_nm + reach_nm + wanted_nm:
                    break
                if (step > 0 or not is_listed[other]) and _may_meet(own, its, rule, wanted_nm):
                    found = out[count]
                    begin_pass(
                        found, min(own.aircraft, its.aircraft), max(own.aircraft, its.aircraft)
                    )
                    measure(arrays, found, (0.0, until_s), rule, wanted_nm, stack)
                    least_nm = min(least_nm, found.distance_nm)
                    count += found.distance_nm <= within_nm
                    if count == len(out) or is_late(stack):
                        return count, least_nm
                other += step
    return count, least_nm


def probe(
    arrays: Arrays,
    envelopes: Envelopes,
    trials: Envelopes,
    owners: Ints,
    groups: Ints,
    rule: SeparationRule,
    limits: tuple[float, float, float],
    out: PassRecords,
    stack: Floats,
) -> int:
    """Write the passes of trial trajectories with everyone but their owners. Returns their number.

    The limits: the look-ahead, the greatest reach, and the distance within which passes are wanted.
    Of trials with the same group, from 0, only the first that has no loss is wanted: it is written
    as a pass with itself. It stops when `out` is full.
    """
    until_s, reach_nm, within_nm = limits
    count = 0
    blocker = 0
    done = -1
    for number in range(len(trials)):
        if is_late(stack):
            break
        own = trials[number]
        group = groups[number]
        is_clear = True
        if group >= 0 and group == done:
            continue
        span_nm = own.reach_nm + reach_nm + within_nm
        first = _first_from(envelopes, own.key - span_nm)
        end = _first_from(envelopes, own.key + span_nm)
        # Whoever was in the way of the last trial is likely to be in this one's.
        for step in range(first - (group >= 0), end):
            row = step if step >= first else blocker
            its = envelopes[row]
            found = out[count]
            if its.aircraft == owners[number] or not _may_meet(own, its, rule, within_nm):
                continue
            begin_pass(found, own.aircraft, its.aircraft)
            measure(arrays, found, (0.0, until_s), rule, within_nm, stack)
            if group >= 0 and found.start_s < math.inf:
                is_clear = False
                blocker = row
                break
            count += group < 0 and found.distance_nm <= within_nm
            if count == len(out):
                return len(out)
        if group >= 0 and is_clear:
            begin_pass(out[count], own.aircraft, own.aircraft)
            count = count + 1
            done = group
            if count == len(out):
                return count
    return count


@inlined
def _first_from(envelopes: Envelopes, key: float) -> int:
    low, high = 0, len(envelopes)
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if envelopes[middle].key < key else (low, middle)
    return int(low)
