"""Fly an instruction again and again, each time later."""

import math

from models.compiled.jit import Record, Records, kernel
from models.flight.layout import Agility, Arrays
from models.flight.steering import copy_legs, planned_legs, resume, steer
from models.flight.variants import WIDEST_GAP_NM, gap_between

# A gap this many times the next widest is a jump.
JUMP = 4


@kernel
def lay_variants(
    base: Arrays,
    before: Record,
    out: Arrays,
    span: Record,
    flight: tuple[Record, Records, Record, Agility],
    most: int,
    late: Record,
) -> None:
    """As many as bring their gaps down to what can be had."""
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
    before: Record,
    out: Arrays,
    span: Record,
    flight: tuple[Record, Records, Record, Agility],
    count: int,
    late: Record,
) -> tuple[float, float]:
    """Each resumes as much later as it starts, to the same waypoint and at the same speed.

    Returns the second widest gap, and the sum of all.
    """
    (intent, route, told, agility), earlier = flight, (span.first_leg, span.last_leg)
    span.variants, span.gap_nm, second_nm, total_nm = count, 0.0, 0.0, 0.0
    for variant in range(1, count + 1):
        late_s = intent.lateness_s * variant / count
        late.first_leg = late.last_leg = earlier[1] + 1
        late.changed_s = told.start_s + agility.delay_s + late_s
        copy_legs(base, before, out, late)
        if late.changed_s < late.arrival_s:
            steer(out, late, intent, route, told, late_s, agility)
            if max(span.resume_s + late_s, late.changed_s) < late.arrival_s:
                way_back = (span.resume_s + late_s, span.resume_waypoint, span.resume_speed_kt)
                resume(out, late, intent, route, way_back, planned_legs(base, before), agility)
        own, until_s = (late.first_leg, late.last_leg), min(span.arrival_s, late.arrival_s)
        out.legs[own[0]].run = own[1] - own[0] + 1
        gap_nm, earlier = gap_between(out, earlier, own, until_s), own
        second_nm, total_nm = max(second_nm, min(gap_nm, span.gap_nm)), total_nm + gap_nm
        span.gap_nm = max(span.gap_nm, gap_nm)
    span.late_legs = earlier[1] - span.last_leg
    return second_nm, total_nm
