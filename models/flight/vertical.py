"""Lay a trajectory's climbs. The last one that has been laid is always open."""

import math

from models.compiled.jit import inlined, kernel
from models.flight.lateral import passing_s
from models.flight.layout import Arrays, Climbs, Legs, Route, Span
from models.flight.motion import altitude_on, distance_on, end_of, index_at
from models.flight.slabs import clear

# An altitude that is due at once, as at the end of a leg with no length, is reached in this time.
STEP_S = 0.01
SAME_ALTITUDE_FT = 1e-6
# A steeper climb than this is such a step: no scenario may give such a rate.
STEEPEST_FT_S = 1000.0


@kernel
def set_rate(climbs: Climbs, span: Span, time_s: float, rate_ft_s: float) -> None:
    """Forget what was to come after a time, and go on from there at this rate."""
    last = index_at(climbs, span.first_climb, span.last_climb, time_s)
    altitude_ft = altitude_on(climbs[last], time_s)
    if climbs[last].rate_ft_s != rate_ft_s:
        last += climbs[last].start_s < time_s
        climb = climbs[last]
        climb.start_s = time_s
        climb.altitude_ft = altitude_ft
        climb.rate_ft_s = rate_ft_s
        clear(climb)
    span.last_climb = last


@inlined
def _level_off(climbs: Climbs, span: Span, time_s: float, altitude_ft: float) -> None:
    set_rate(climbs, span, time_s, 0.0)
    climbs[span.last_climb].altitude_ft = altitude_ft  # exactly, whatever the rounding


@kernel
def climb_to(climbs: Climbs, span: Span, time_s: float, cleared_ft: float, rate: float) -> None:
    """Climb or descend at a rate. If that leads away from the altitude, it never levels off."""
    set_rate(climbs, span, time_s, rate)
    to_go_s = (cleared_ft - altitude_on(climbs[span.last_climb], time_s)) / rate
    if rate != 0 and 0 <= to_go_s < math.inf:
        _level_off(climbs, span, time_s + to_go_s, cleared_ft)


@kernel
def change_level(climbs: Climbs, span: Span, time_s: float, cleared_ft: float, rate: float) -> None:
    """Go to a level at a rate. An aircraft that is on its way there keeps its own rate."""
    climb = climbs[index_at(climbs, span.first_climb, span.last_climb, time_s)]
    to_go_ft = cleared_ft - altitude_on(climb, time_s)
    on_its_way = to_go_ft * climb.rate_ft_s > 0 and abs(climb.rate_ft_s) <= STEEPEST_FT_S
    rate = climb.rate_ft_s if on_its_way else math.copysign(rate, to_go_ft)
    climb_to(climbs, span, time_s, cleared_ft, rate)


@kernel
def meet_altitudes(arrays: Arrays, span: Span, route: Route, first: int, from_s: float) -> None:
    """From a time on, steady gradients to the altitudes of waypoint `first` and those after it."""
    legs = arrays.legs
    climbs = arrays.climbs
    index = index_at(legs, span.first_leg, span.last_leg, from_s)
    for number in range(first, len(route)):
        target_ft = route[number].altitude_ft
        if not route[number].has_altitude:
            continue
        while index <= span.last_leg and legs[index].waypoint <= number:
            index += 1
        until_s = passing_s(legs, span, index)
        now = climbs[index_at(climbs, span.first_climb, span.last_climb, from_s)]
        to_go_ft = target_ft - altitude_on(now, from_s)
        if until_s <= from_s:
            # No distance is left to climb in, but every level on the way is still passed.
            until_s = from_s + STEP_S * (abs(to_go_ft) > SAME_ALTITUDE_FT)
            span.arrival_s = max(span.arrival_s, until_s)
        gradient = to_go_ft / _flown_between(legs, span, from_s, until_s)
        while from_s < until_s:
            leg = index_at(legs, span.first_leg, span.last_leg, from_s)
            to_s = min(end_of(legs, leg, span.last_leg), until_s)
            flown_nm = distance_on(legs[leg], from_s, to_s)
            set_rate(climbs, span, from_s, gradient * flown_nm / (to_s - from_s))
            from_s = to_s
        _level_off(climbs, span, until_s, target_ft)


@inlined
def _flown_between(legs: Legs, span: Span, from_s: float, until_s: float) -> float:
    nm = 0.0
    index = index_at(legs, span.first_leg, span.last_leg, from_s)
    while from_s < until_s:
        to_s = min(end_of(legs, index, span.last_leg), until_s)
        nm += distance_on(legs[index], from_s, to_s)
        from_s = to_s
        index = index + 1
    return nm


@inlined
def set_end(arrays: Arrays, span: Span) -> None:
    """End the flight at its goal or, for a geographic descent that never levels off, at 0 ft."""
    span.end_s = span.arrival_s
    climb = arrays.climbs[span.last_climb]
    if arrays.geographic and climb.rate_ft_s < 0:
        span.end_s = min(span.end_s, climb.start_s - climb.altitude_ft / climb.rate_ft_s)
