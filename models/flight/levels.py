"""The vertical part of an instruction, and how a route's altitudes go on after a resumption.

Each function lays the climbs anew from a time, and keeps the slabs of a flight that may err.
"""

import math

from models.compiled.jit import inlined, kernel
from models.flight import slabs, vertical
from models.flight.layout import Arrays, Climb, Intent, Route, Span
from models.flight.motion import index_at


@inlined
def _bridged(out: Arrays, span: Span, intent: Intent, time_s: float, pace_error: float) -> int:
    """Cover the time in which an erring flight may or may not have acted. Returns that climb."""
    if not span.has_slabs:
        return 0
    early_s = time_s / (1 + pace_error)
    late_s = (time_s + intent.lateness_s) / (1 - pace_error)
    return slabs.bridge(out.climbs, span, time_s, early_s, late_s)


@inlined
def _widen(out: Arrays, span: Span, intent: Intent, bridge: int, leeway: slabs.Leeway) -> None:
    if span.has_slabs:
        slabs.widen_after(
            out.climbs, span, bridge, leeway, intent.level_change_ft_s, out.geographic
        )


@kernel
def change_level(out: Arrays, span: Span, intent: Intent, time_s: float, level_ft: float) -> None:
    """Climb or descend to a level, and hold it."""
    bridge = _bridged(out, span, intent, time_s, 0.0)
    vertical.change_level(out.climbs, span, time_s, level_ft, intent.level_change_ft_s)
    _widen(out, span, intent, bridge, slabs.Leeway(intent.rate_error, 0.0, 0.0))


@kernel
def meet_altitudes(
    out: Arrays, span: Span, intent: Intent, route: Route, waypoint: int, time_s: float
) -> bool:
    """Take new gradients to the altitudes from a waypoint on. False if there are none."""
    if not has_altitudes(route[waypoint:]):
        return False
    bridge = _bridged(out, span, intent, time_s, intent.pace_error)
    vertical.meet_altitudes(out, span, route, waypoint, time_s)
    leeway = slabs.Leeway(intent.rate_error, intent.pace_error, intent.lateness_s)
    _widen(out, span, intent, bridge, leeway)
    return True


@kernel
def level_off(out: Arrays, span: Span, intent: Intent, time_s: float) -> None:
    """Stop climbing or descending. A flight that errs stays wherever it then is."""
    if index_at(out.climbs, span.first_climb, span.last_climb, time_s) == span.last_climb:
        return  # a route's last climb is level
    bridge = _bridged(out, span, intent, time_s, intent.pace_error)
    vertical.set_rate(out.climbs, span, time_s, 0.0)
    if span.has_slabs:
        slabs.hold_after(out.climbs, bridge)


@kernel
def return_to_last_level(
    out: Arrays, span: Span, intent: Intent, route: Route, last: Climb, time_s: float
) -> None:
    """Give up a cleared level when no altitude of the route is ahead.

    The aircraft goes to the route's last altitude or, without one, ends as its `last` climb did.
    """
    level_ft = last.altitude_ft
    if last.rate_ft_s != 0:
        level_ft = math.copysign(math.inf, last.rate_ft_s)
    for waypoint in route:
        if waypoint.has_altitude:
            level_ft = waypoint.altitude_ft
    change_level(out, span, intent, time_s, level_ft)


@inlined
def has_altitudes(route: Route) -> bool:
    """Whether any of these waypoints gives an altitude."""
    given = 0
    for waypoint in route:
        given += waypoint.has_altitude
    return given > 0
