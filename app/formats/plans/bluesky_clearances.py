"""Where a clearance hands an aircraft to BlueSky's own navigation, and takes it back."""

import math
from typing import NamedTuple

from app.formats.plans.cleared import Cleared
from app.formats.plans.plan import Plan


class Navigation(NamedTuple):
    """Headings are given from one time to another. The second is that of the DIRECT."""

    from_s: float = 0.0
    direct_s: float = math.inf
    waypoint: int = 0


def navigation(plan: Plan, index: int, clearance: Cleared, known: bool) -> Navigation:
    """A `known` aircraft has its route in BlueSky already, and follows it until it is turned."""
    route = plan.scenario.aircraft[index].route or []
    named = [k for k, point in enumerate(route) if plan.fleet.waypoint_name(index, k) == point.name]
    stays_on_route = bool(route) and clearance.kind in ("speed", "level")
    if known and not named:
        return Navigation()
    if stays_on_route:
        return Navigation(math.inf if known else 0.0)
    from_s = clearance.acting_s if known else 0.0
    if clearance.resume_s == math.inf:
        return Navigation(from_s)
    rejoins = int(clearance.flown.spans.resume_waypoint[0])
    if not known or rejoins in named:
        return Navigation(from_s, clearance.resume_s, rejoins)
    # The reader added this point, so BlueSky does not know it. Headings lead on to one it knows.
    if (later := next((k for k in named if k > rejoins), None)) is None:
        return Navigation(from_s)
    span, legs = clearance.flown.spans[0], clearance.flown.arrays.legs
    legs = legs[span.first_leg : span.last_leg + 1]
    leading = legs[(legs.waypoint == later) & (legs.start_s >= clearance.resume_s)]
    return Navigation(from_s, float(leading.start_s.min(initial=math.inf)), later)
