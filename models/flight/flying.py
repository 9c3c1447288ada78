"""The kernels behind `fly`. Each lays trajectories one after another in arrays with room enough."""

import math

from models.arrays import Floats, Ints
from models.compiled.jit import inlined, kernel
from models.compiled.plane import length, unit
from models.flight import lateral, levels, slabs, vertical
from models.flight.air import ground_speed, in_wind, wind_on
from models.flight.lateness import lay_variants
from models.flight.layout import Agility, Arrays, Climb, Intent, IntentRecords, Route, Span, Spans
from models.flight.motion import heading_of, point_of
from models.flight.plan import Plan, Vertical
from models.flight.steering import (
    Instructed,
    copy_legs,
    follow_route,
    leg_at,
    resume,
    resumptions_s,
    steer,
)
from models.geometry.surface import left_of, offset_to, turned

# The most legs that one waypoint takes: a wait, a turn, a change of speed and a straight.
LEGS_A_WAYPOINT = 4
# The most legs that a change and its two resumptions take.
LEGS_AN_INSTRUCTION = 16


@inlined
def _begin(out: Arrays, number: int) -> Span:
    """Start a trajectory after the one before it, with no instruction and no errors."""
    span = out.spans[number]
    before = out.spans[max(number - 1, 0)]
    span.first_leg = span.last_leg = before.last_leg + before.late_legs + 1 if number else 0
    span.first_climb = span.last_climb = before.last_climb + 1 if number else 0
    span.start_s = span.changed_s = 0.0
    span.arrival_s = span.resume_s = math.inf
    span.level_held_until_s = -math.inf
    span.resume_speed_kt = span.resume_turn_deg = 0.0
    span.position_nm = span.pace_error = span.gap_nm = span.wavers_s = 0.0
    span.resume_waypoint = span.variants = span.late_legs = 0
    span.has_slabs = span.is_as_planned = False
    return span


@inlined
def _own(agility: Agility, intent: Intent) -> Agility:
    return in_wind(agility, complex(intent.wind_east, intent.wind_north))


def fly_intents(intents: IntentRecords, waypoints: Route, shared: Agility, out: Arrays) -> None:
    """Lay what aircraft do if left alone. It also notes when each waypoint is due."""
    for number in range(len(intents)):
        intent = intents[number]
        span = _begin(out, number)
        agility = _own(shared, intent)
        leg = out.legs[span.first_leg]
        lateral.place(leg, point_of(intent), heading_of(intent))
        lateral.make_steady(leg)
        leg.start_s = 0.0
        leg.speed = intent.speed
        leg.waypoint = 0
        leg.on_route = intent.has_route
        _climb_as_intended(out, span, intent)
        route = waypoints[intent.first_waypoint : intent.end_waypoint]
        if intent.has_route:
            nothing = lateral.Planned(out.legs[:0], 0.0)
            follow_route(out, span, route, lateral.HeldSpeed(0.0, 0), nothing, agility)
            span.is_as_planned = True
            if intent.has_cleared_level and levels.has_altitudes(route):
                span.level_held_until_s = math.inf
            else:
                vertical.meet_altitudes(out, span, route, 0, 0.0)
            index = span.first_leg
            for k in range(len(route)):
                while index <= span.last_leg and out.legs[index].waypoint <= k:
                    index += 1
                route[k].due_s = lateral.passing_s(out.legs, span, index)
        elif len(route):
            offset = lateral.offset_of(leg, route[0], out.geographic)
            wind = wind_on(leg, agility, out.geographic) * unit(offset).conjugate()
            route[0].due_s = length(offset) / ground_speed(route[0].speed, wind)
        vertical.set_end(out, span)


@inlined
def _climb_as_intended(out: Arrays, span: Span, intent: Intent) -> None:
    climb = out.climbs[span.first_climb]
    climb.start_s = climb.rate_ft_s = 0.0
    climb.altitude_ft = intent.altitude_ft
    slabs.clear(climb)
    level_ft = math.copysign(math.inf, intent.rate_ft_s)
    if intent.has_cleared_level:
        level_ft = intent.cleared_ft
    vertical.climb_to(out.climbs, span, 0.0, level_ft, intent.rate_ft_s)


def allow_for_errors(intents: IntentRecords, waypoints: Route, arrays: Arrays) -> None:
    """Give each aircraft's trajectory the errors of its intent, from time 0 on."""
    for number in range(len(intents)):
        intent = intents[number]
        span = arrays.spans[number]
        has_gradients = levels.has_altitudes(waypoints[intent.first_waypoint : intent.end_waypoint])
        leeway = slabs.Leeway(intent.rate_error, intent.pace_error * has_gradients, 0.0)
        span.position_nm = intent.position_nm
        span.pace_error = intent.pace_error
        span.has_slabs = leeway.rate_error + leeway.pace_error + intent.lateness_s > 0
        if span.has_slabs:
            slabs.widen_from_now(arrays.climbs, span, leeway, arrays.geographic)


def room_for(intents: IntentRecords, spans: Spans, plan: Plan) -> tuple[int, int]:
    """The most legs and climbs that flying these instructions takes, without their variants."""
    legs = climbs = 0
    for row in range(len(plan)):
        intent = intents[plan[row].aircraft]
        span = spans[plan[row].aircraft]
        legs += span.last_leg - span.first_leg + LEGS_AN_INSTRUCTION
        # What is flown of the old legs may be followed by the whole of the route.
        legs += LEGS_A_WAYPOINT * (intent.end_waypoint - intent.first_waypoint)
        climbs += span.last_climb - span.first_climb
    return legs, climbs + 2 * legs


def fly_instructions(
    intents: IntentRecords,
    waypoints: Route,
    base: Arrays,
    plan: Plan,
    shared: Agility,
    most_variants: int,
    scratch: Spans,
    out: Arrays,
) -> None:
    """Each aircraft flies its `base` trajectory until it carries out its instruction."""
    for number in range(len(plan)):
        told = plan[number]
        intent = intents[told.aircraft]
        before = base.spans[told.aircraft]
        span = _begin(out, number)
        _copy(base, before, out, span)
        acting_s = span.changed_s = told.start_s + shared.delay_s
        if acting_s < before.end_s:
            route = waypoints[intent.first_waypoint : intent.end_waypoint]
            known = base.legs[before.first_leg : (before.last_leg + 1) * before.is_as_planned]
            planned = lateral.Planned(known, before.arrival_s)
            flight = Instructed(intent, route, told, _own(shared, intent), planned)
            steers = _carry_out(out, span, flight, base.climbs[before.last_climb])
            if steers and intent.lateness_s > 0 and most_variants:
                lay_variants(base, before, out, span, flight, most_variants, scratch[0])
                is_plain = shared.turning == math.inf and not intent.has_route
                span.wavers_s = min(resumptions_s(span, flight, 0.0)) if is_plain else acting_s
        vertical.set_end(out, span)


@inlined
def _copy(base: Arrays, before: Span, out: Arrays, span: Span) -> None:
    copy_legs(base, before, out, span)
    span.last_climb += before.last_climb - before.first_climb
    for k in range(span.last_climb - span.first_climb + 1):
        out.climbs[span.first_climb + k] = base.climbs[before.first_climb + k]
    span.level_held_until_s = before.level_held_until_s
    span.position_nm = before.position_nm
    span.pace_error = before.pace_error
    span.has_slabs = before.has_slabs


@kernel
def _carry_out(out: Arrays, span: Span, flight: Instructed, last_climb: Climb) -> bool:
    """Fly an instruction on time: its changes, and then its resumptions in order.

    Returns whether it has changed the legs. `last_climb` is how the flight would have ended.
    """
    intent, route, told, _, _ = flight
    time_s = span.changed_s
    ahead = leg_at(out, span, time_s).waypoint
    cleared_speed = steer(out, span, flight, 0.0)
    due_s = resumptions_s(span, flight, 0.0)
    steers = told.turn_deg != 0 or told.speed_change_kt != 0
    if told.vertical == Vertical.LEVEL:
        levels.change_level(out, span, intent, time_s, told.level_ft)
        span.level_held_until_s = max(told.level_resume_s, time_s)
    elif not steers and min(due_s) == math.inf:
        return False
    is_held = told.vertical == Vertical.LEVEL or span.level_held_until_s > time_s
    if steers and not is_held and out.legs[span.last_leg].on_route:
        levels.meet_altitudes(out, span, intent, route, ahead, time_s)
    time_s = -math.inf
    while True:
        level_s = span.level_held_until_s if is_held else math.inf
        time_s = _next_after(time_s, (due_s[0], due_s[1], level_s))
        if time_s >= span.arrival_s:
            return steers
        left_at = leg_at(out, span, time_s).waypoint
        if time_s == due_s[0] or time_s == due_s[1]:
            resume(out, span, flight, time_s, due_s, cleared_speed, False)
            steers = True
        elif span.resume_s == math.inf and told.vertical == Vertical.LEVEL:
            span.resume_s = time_s
            span.resume_waypoint = left_at
        leg = leg_at(out, span, time_s)
        ahead = max(span.resume_waypoint, left_at) if time_s == due_s[0] else left_at
        # The route's altitudes wait for a cleared level to end, and for the aircraft to head back.
        if time_s < span.level_held_until_s or (intent.has_route and not leg.on_route):
            continue
        if not levels.meet_altitudes(out, span, intent, route, ahead, time_s):
            if is_held:
                levels.return_to_last_level(out, span, intent, route, last_climb, time_s)
            elif levels.has_altitudes(route[left_at:ahead]):
                levels.level_off(out, span, intent, time_s)
        is_held = False


@inlined
def _next_after(time_s: float, times_s: tuple[float, float, float]) -> float:
    next_s = math.inf
    for each_s in times_s:
        if each_s > time_s:
            next_s = min(next_s, each_s)
    return next_s


def join_points(starts: Ints, points: Floats, out: Arrays) -> None:
    """Straight flight through timed points. Their columns: time, three coordinates, altitude."""
    for number in range(len(starts) - 1):
        span = _begin(out, number)
        first = starts[number]
        last = starts[number + 1] - 1
        span.last_leg = span.first_leg + last - first - 1
        span.last_climb = span.first_climb + last - first - 1
        span.start_s, span.end_s = points[first, 0], points[last, 0]
        span.arrival_s = span.end_s
        for k in range(first, last):
            leg = out.legs[span.first_leg + k - first]
            climb = out.climbs[span.first_climb + k - first]
            here = (points[k, 1], points[k, 2], points[k, 3])
            there = (points[k + 1, 1], points[k + 1, 2], points[k + 1, 3])
            # Any heading will do to measure from, so long as it is not straight up.
            axis = (0.0, 0.0, 1.0) if abs(here[2]) < abs(here[0]) else (1.0, 0.0, 0.0)
            heading = left_of(here, axis, True) if out.geographic else (1.0, 0.0, 0.0)
            offset = offset_to(here, heading, there, out.geographic)
            duration_s = points[k + 1, 0] - points[k, 0]
            lateral.place(leg, here, turned(here, heading, unit(offset), out.geographic))
            leg.start_s = points[k, 0]
            leg.speed = length(offset) / duration_s
            lateral.make_steady(leg)
            slabs.clear(climb)
            leg.waypoint = leg.on_route = 0
            climb.start_s = points[k, 0]
            climb.altitude_ft = points[k, 4]
            climb.rate_ft_s = (points[k + 1, 4] - points[k, 4]) / duration_s
