"""Lay the variants of a flight: the same instruction, carried out later and later."""

import math

from models.compiled.jit import inlined, kernel
from models.flight.layout import Arrays, Span
from models.flight.steering import Instructed, copy_legs, resume, resumptions_s, steer
from models.flight.variants import WIDEST_GAP_NM, gap_between

# A gap this many times the next widest is a jump.
JUMP = 4


@kernel
def lay_variants(
    base: Arrays,
    before: Span,
    out: Arrays,
    span: Span,
    flight: Instructed,
    most: int,
    late: Span,
) -> None:
    """Lay a flight's variants: as many as bring their gaps down to what can be had."""
    _lay(base, before, out, span, flight, 1, late)
    count = min(math.ceil(span.gap_nm / WIDEST_GAP_NM), most)
    if count <= 1:
        return
    second_nm, total_nm = _lay(base, before, out, span, flight, count, late)
    # A flight can jump, as when it is too late to turn for a waypoint and loops round to it. Then
    # close variants only cost time, and fewer stand for them all.
    if span.gap_nm > JUMP * max(second_nm, WIDEST_GAP_NM):
        merged = int(span.gap_nm / max(second_nm, WIDEST_GAP_NM))
        gap_nm = min(span.gap_nm + (merged + 1) * second_nm, total_nm)
        _lay(base, before, out, span, flight, math.ceil(count / merged), late)
        span.gap_nm = max(span.gap_nm, gap_nm)


@kernel
def _lay(
    base: Arrays,
    before: Span,
    out: Arrays,
    span: Span,
    flight: Instructed,
    count: int,
    late: Span,
) -> tuple[float, float]:
    """Lay so many variants. Each resumes as much later as it starts, to the same waypoint.

    Returns the second widest gap, and the sum of all.
    """
    earlier = (span.first_leg, span.last_leg)
    span.variants = count
    span.gap_nm = 0.0
    second_nm = 0.0
    total_nm = 0.0
    for variant in range(1, count + 1):
        late_s = flight.intent.lateness_s * variant / count
        late.first_leg = late.last_leg = earlier[1] + 1
        late.changed_s = flight.told.start_s + flight.agility.delay_s + late_s
        copy_legs(base, before, out, late)
        if late.changed_s < late.arrival_s:
            _fly_late(out, span, late, flight, late_s)
        own = (late.first_leg, late.last_leg)
        until_s = min(span.arrival_s, late.arrival_s)
        out.legs[own[0]].run = own[1] - own[0] + 1
        gap_nm = gap_between(out, earlier, own, until_s)
        earlier = own
        second_nm = max(second_nm, min(gap_nm, span.gap_nm))
        total_nm = total_nm + gap_nm
        span.gap_nm = max(span.gap_nm, gap_nm)
    span.late_legs = earlier[1] - span.last_leg
    return second_nm, total_nm


@inlined
def _fly_late(out: Arrays, on_time: Span, late: Span, flight: Instructed, late_s: float) -> None:
    cleared_speed = steer(out, late, flight, late_s)
    due_s = resumptions_s(late, flight, late_s)
    first_s = min(due_s)
    last_s = max(due_s)
    for number in range(1 + (first_s < last_s)):
        time_s = last_s if number else first_s
        if time_s < late.arrival_s and on_time.resume_s < math.inf:
            late.resume_waypoint = on_time.resume_waypoint
            late.resume_speed_kt = on_time.resume_speed_kt
            resume(out, late, flight, time_s, due_s, cleared_speed, True)
