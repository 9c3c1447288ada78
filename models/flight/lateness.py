"""Fly an instruction again and again, each time later."""

from models.compiled.jit import Record, Records, kernel
from models.flight.layout import Agility, Arrays
from models.flight.steering import copy_legs, planned_legs, resume, steer
from models.flight.variants import gap_between


@kernel
def lay_variants(
    base: Arrays,
    before: Record,
    out: Arrays,
    span: Record,
    flight: tuple[Record, Records, Record, Agility],
    count: int,
    late: Record,
) -> None:
    """Each resumes as much later as it starts, to the same waypoint and at the same speed."""
    (intent, route, told, agility), earlier = flight, (span.first_leg, span.last_leg)
    span.variants, span.gap_nm = count, 0.0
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
        span.gap_nm, earlier = max(span.gap_nm, gap_between(out, earlier, own, until_s)), own
    span.late_legs = earlier[1] - span.last_leg
