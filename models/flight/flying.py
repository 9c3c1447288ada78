"""The kernels behind `fly`. Each lays trajectories one after another in arrays with room enough."""

import math

from models.arrays import Floats, Ints
from models.compiled.jit import Record, Records, inlined, kernel
from models.compiled.plane import length, unit
from models.flight import lateral, slabs, vertical
from models.flight.air import ground_speed, in_wind, wind_on
from models.flight.lateness import lay_variants
from models.flight.layout import Agility, Arrays
from models.flight.motion import heading_of, point_of
from models.flight.steering import PLANNED, copy_legs, follow_route, planned_legs, resume, steer
from models.geometry.surface import left_of, offset_to, turned

# The most legs that one waypoint takes: a wait, a turn, a change of speed and a straight.
LEGS_A_WAYPOINT = 4
LEGS_AN_INSTRUCTION = 8


@inlined
def _begin(out: Arrays, number: int) -> Record:
    span, before = out.spans[number], out.spans[max(number - 1, 0)]
    span.first_leg = span.last_leg = before.last_leg + before.late_legs + 1 if number else 0
    span.first_climb = span.last_climb = before.last_climb + 1 if number else 0
    span.start_s, span.arrival_s, span.changed_s = 0.0, math.inf, 0.0
    span.resume_s, span.resume_speed_kt, span.resume_turn_deg = math.inf, math.nan, 0.0
    span.resume_waypoint = -1
    span.position_nm = span.pace_error = span.gap_nm = span.wavers_s = 0.0
    span.variants = span.late_legs = span.has_slabs = 0
    return span


@inlined
def _own(agility: Agility, intent: Record) -> Agility:
    return in_wind(agility, complex(intent.wind_east, intent.wind_north))


def fly_intents(intents: Records, waypoints: Records, shared: Agility, out: Arrays) -> None:
    """What aircraft do if left alone. It also notes when each waypoint is due."""
    for number in range(len(intents)):
        intent, span = intents[number], _begin(out, number)
        leg, climb, agility = (
            out.legs[span.first_leg],
            out.climbs[span.first_climb],
            _own(shared, intent),
        )
        lateral.place(leg, point_of(intent), heading_of(intent))
        lateral.make_steady(leg)
        leg.start_s, leg.speed, leg.waypoint, leg.on_route = 0.0, intent.speed, 0, intent.has_route
        climb.start_s, climb.altitude_ft, climb.rate_ft_s = 0.0, intent.altitude_ft, 0.0
        slabs.clear(climb)
        vertical.climb_to(out.climbs, span, 0.0, intent.cleared_ft, intent.rate_ft_s)
        route = waypoints[intent.first_waypoint : intent.end_waypoint]
        if intent.has_route:
            follow_route(out, span, route, (PLANNED, PLANNED), (out.legs[:0], 0.0), agility)
            vertical.meet_altitudes(out, span, route, 0.0)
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


def allow_for_errors(intents: Records, waypoints: Records, arrays: Arrays) -> None:
    """Give each aircraft's trajectory the errors of its intent, from time 0 on."""
    for number in range(len(intents)):
        intent, span, has_gradients = intents[number], arrays.spans[number], False
        for waypoint in waypoints[intent.first_waypoint : intent.end_waypoint]:
            has_gradients |= not math.isnan(waypoint.altitude_ft)
        leeway = slabs.Leeway(intent.rate_error, intent.pace_error * has_gradients, 0.0)
        span.position_nm, span.pace_error = intent.position_nm, intent.pace_error
        span.has_slabs = leeway.rate_error + leeway.pace_error + intent.lateness_s > 0
        if span.has_slabs:
            slabs.widen_from_now(arrays.climbs, span, leeway, arrays.geographic)


def room_for(aircraft: Records, spans: Records, plan: Records) -> tuple[int, int]:
    """The most legs and climbs that flying these instructions takes, without their variants."""
    legs = climbs = 0
    for row in range(len(plan)):
        intent, span = aircraft[plan[row].aircraft], spans[plan[row].aircraft]
        legs += span.last_leg - span.first_leg + LEGS_AN_INSTRUCTION
        # A route may be laid twice: at a given speed, and then again from where that ends.
        legs += 2 * LEGS_A_WAYPOINT * (intent.end_waypoint - intent.first_waypoint)
        climbs += span.last_climb - span.first_climb
    return legs, climbs + 2 * legs


def fly_instructions(
    intents: Records,
    waypoints: Records,
    base: Arrays,
    plan: Records,
    shared: Agility,
    most_variants: int,
    scratch: Records,
    out: Arrays,
) -> None:
    """Each aircraft flies its `base` trajectory until it carries out its instruction."""
    for number in range(len(plan)):
        told, span = plan[number], _begin(out, number)
        intent, before = intents[told.aircraft], base.spans[told.aircraft]
        route, agility = (
            waypoints[intent.first_waypoint : intent.end_waypoint],
            _own(shared, intent),
        )
        acting_s = told.start_s + agility.delay_s
        copy_legs(base, before, out, span)
        span.last_climb += before.last_climb - before.first_climb
        for k in range(span.last_climb - span.first_climb + 1):
            out.climbs[span.first_climb + k] = base.climbs[before.first_climb + k]
        span.position_nm, span.pace_error = before.position_nm, before.pace_error
        span.has_slabs, span.changed_s = before.has_slabs, acting_s
        if acting_s < before.end_s:
            steer(out, span, intent, route, told, 0.0, agility)
            if not math.isnan(told.cleared_altitude_ft):
                _change_level(out, span, intent, acting_s, told.cleared_altitude_ft)
            elif out.legs[span.last_leg].on_route and told.speed_change_kt != 0:
                _meet_altitudes(out, span, intent, route, acting_s)
            if len(route) and max(told.resume_s, span.changed_s) < span.arrival_s:
                way_back = (told.resume_s, told.waypoint, told.resume_speed_kt)
                resume(out, span, intent, route, way_back, planned_legs(base, before), agility)
                _meet_altitudes(out, span, intent, route, span.resume_s)
            steers = told.turn_deg != 0 or told.speed_change_kt != 0 or span.resume_s < math.inf
            if steers and intent.lateness_s > 0 and most_variants:
                flight = (intent, route, told, agility)
                lay_variants(base, before, out, span, flight, most_variants, scratch[0])
                is_plain = agility.turning == math.inf and not intent.has_route
                span.wavers_s = span.resume_s if is_plain else acting_s
        vertical.set_end(out, span)


@kernel
def _change_level(
    out: Arrays, span: Record, intent: Record, time_s: float, level_ft: float
) -> None:
    bridge = (
        slabs.bridge(out.climbs, span, time_s, time_s, time_s + intent.lateness_s)
        if span.has_slabs
        else 0
    )
    vertical.change_level(out.climbs, span, time_s, level_ft, intent.level_change_ft_s)
    if span.has_slabs:
        leeway = slabs.Leeway(intent.rate_error, 0.0, 0.0)
        slabs.widen_after(
            out.climbs, span, bridge, leeway, intent.level_change_ft_s, out.geographic
        )


@kernel
def _meet_altitudes(
    out: Arrays, span: Record, intent: Record, route: Records, time_s: float
) -> None:
    if not vertical.has_altitudes_ahead(out, span, route, time_s):
        return
    early_s, late_s = (
        time_s / (1 + intent.pace_error),
        (time_s + intent.lateness_s) / (1 - intent.pace_error),
    )
    bridge = slabs.bridge(out.climbs, span, time_s, early_s, late_s) if span.has_slabs else 0
    vertical.meet_altitudes(out, span, route, time_s)
    if span.has_slabs:
        leeway = slabs.Leeway(intent.rate_error, intent.pace_error, intent.lateness_s)
        slabs.widen_after(
            out.climbs, span, bridge, leeway, intent.level_change_ft_s, out.geographic
        )


def join_points(starts: Ints, points: Floats, out: Arrays) -> None:
    """Straight flight through timed points. Their columns: time, three coordinates, altitude."""
    for number in range(len(starts) - 1):
        span, first, last = _begin(out, number), starts[number], starts[number + 1] - 1
        span.last_leg, span.last_climb = (
            span.first_leg + last - first - 1,
            span.first_climb + last - first - 1,
        )
        span.start_s, span.end_s = points[first, 0], points[last, 0]
        span.arrival_s = span.end_s
        for k in range(first, last):
            leg, climb = (
                out.legs[span.first_leg + k - first],
                out.climbs[span.first_climb + k - first],
            )
            here = (points[k, 1], points[k, 2], points[k, 3])
            there = (points[k + 1, 1], points[k + 1, 2], points[k + 1, 3])
            # Any heading will do to measure from, so long as it is not straight up.
            axis = (0.0, 0.0, 1.0) if abs(here[2]) < abs(here[0]) else (1.0, 0.0, 0.0)
            heading = left_of(here, axis, True) if out.geographic else (1.0, 0.0, 0.0)
            offset = offset_to(here, heading, there, out.geographic)
            duration_s = points[k + 1, 0] - points[k, 0]
            lateral.place(leg, here, turned(here, heading, unit(offset), out.geographic))
            leg.start_s, leg.speed = points[k, 0], length(offset) / duration_s
            lateral.make_steady(leg)
            slabs.clear(climb)
            leg.waypoint = leg.on_route = 0
            climb.start_s, climb.altitude_ft = points[k, 0], points[k, 4]
            climb.rate_ft_s = (points[k + 1, 4] - points[k, 4]) / duration_s
