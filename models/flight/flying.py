"""The kernels behind `fly`. Each lays trajectories one after another in arrays with room enough."""

import math

from models.arrays import Floats, Ints
from models.compiled.jit import Record, Records, inlined, kernel
from models.compiled.plane import length, unit
from models.flight import lateral, vertical
from models.flight.layout import ON_TIME, Agility, Arrays
from models.flight.motion import heading_of, index_at, point_of, state_on
from models.geometry.surface import inner, left_of, offset_to, turned
from models.units import SECONDS_PER_HOUR

PLANNED = math.nan


@inlined
def _begin(out: Arrays, number: int) -> Record:
    span = out.spans[number]
    span.first_leg = span.last_leg = out.spans[number - 1].last_leg + 1 if number else 0
    span.first_climb = span.last_climb = out.spans[number - 1].last_climb + 1 if number else 0
    span.start_s, span.arrival_s, span.changed_s = 0.0, math.inf, 0.0
    span.resume_s, span.resume_speed_kt, span.resume_turn_deg = math.inf, math.nan, 0.0
    span.resume_waypoint = -1
    return span


@kernel
def _follow(
    out: Arrays, span: Record, route: Records, speeds: tuple[float, float], agility: Agility
) -> None:
    end = lateral.follow(out.legs, span.last_leg, route, speeds, agility, out.geographic)
    span.arrival_s, span.last_leg = out.legs[end].start_s, max(end - 1, span.first_leg)


def fly_intents(intents: Records, waypoints: Records, agility: Agility, out: Arrays) -> None:
    """What aircraft do if left alone. It also notes when each waypoint is due."""
    for number in range(len(intents)):
        intent, span = intents[number], _begin(out, number)
        leg, climb = out.legs[span.first_leg], out.climbs[span.first_climb]
        lateral.place(leg, point_of(intent), heading_of(intent))
        leg.start_s, leg.speed, leg.turn_rate, leg.acceleration = 0.0, intent.speed, 0.0, 0.0
        leg.waypoint, leg.on_route = 0, intent.has_route
        climb.start_s, climb.altitude_ft, climb.rate_ft_s = 0.0, intent.altitude_ft, 0.0
        vertical.climb_to(out.climbs, span, 0.0, intent.cleared_ft, intent.rate_ft_s)
        route = waypoints[intent.first_waypoint : intent.end_waypoint]
        if intent.has_route:
            _follow(out, span, route, (PLANNED, PLANNED), agility)
            vertical.meet_altitudes(out, span, route, 0.0)
            index = span.first_leg
            for k in range(len(route)):
                while index <= span.last_leg and out.legs[index].waypoint <= k:
                    index += 1
                route[k].due_s = lateral.passing_s(out.legs, span, index)
        elif len(route):
            route[0].due_s = length(lateral.offset_of(leg, route[0], out.geographic)) / leg.speed
        vertical.set_end(out, span)


def fly_instructions(
    intents: Records, waypoints: Records, base: Arrays, plan: Records, agility: Agility, out: Arrays
) -> None:
    """Each aircraft flies its `base` trajectory until it carries out its instruction."""
    for number in range(len(plan)):
        told, span = plan[number], _begin(out, number)
        intent, before = intents[told.aircraft], base.spans[told.aircraft]
        route = waypoints[intent.first_waypoint : intent.end_waypoint]
        acting_s = told.start_s + agility.delay_s
        _copy(base, before, out, span)
        span.changed_s = acting_s
        if acting_s < before.end_s:
            _steer(out, span, intent, route, told, agility)
            if not math.isnan(told.cleared_altitude_ft):
                cleared_ft, rate = told.cleared_altitude_ft, intent.level_change_ft_s
                vertical.change_level(out.climbs, span, acting_s, cleared_ft, rate)
            elif out.legs[span.last_leg].on_route and told.speed_change_kt != 0:
                vertical.meet_altitudes(out, span, route, acting_s)
            if len(route) and max(told.resume_s, span.changed_s) < span.arrival_s:
                _resume(out, span, intent, route, told, agility)
                vertical.meet_altitudes(out, span, route, span.resume_s)
        vertical.set_end(out, span)


@inlined
def _copy(base: Arrays, before: Record, out: Arrays, span: Record) -> None:
    span.last_leg += before.last_leg - before.first_leg
    for k in range(span.last_leg - span.first_leg + 1):
        out.legs[span.first_leg + k] = base.legs[before.first_leg + k]
    span.last_climb += before.last_climb - before.first_climb
    for k in range(span.last_climb - span.first_climb + 1):
        out.climbs[span.first_climb + k] = base.climbs[before.first_climb + k]
    span.start_s, span.arrival_s = before.start_s, before.arrival_s


@inlined
def _interrupt(out: Arrays, span: Record, time_s: float) -> Record:
    """Forget the legs after a time, and open one there."""
    last = index_at(out.legs, span.first_leg, span.last_leg, time_s)
    span.last_leg, span.arrival_s = lateral.hold(out.legs, last, time_s, out.geographic), math.inf
    return out.legs[span.last_leg]


@inlined
def _steer(
    out: Arrays, span: Record, intent: Record, route: Records, told: Record, agility: Agility
) -> None:
    """A turn leaves the route. A change of speed alone keeps to it."""
    if told.turn_deg == 0 and told.speed_change_kt == 0:
        return
    # The changes count from the state in which the aircraft is told them.
    given = out.legs[index_at(out.legs, span.first_leg, span.last_leg, told.start_s)]
    point, heading = state_on(given, told.start_s, out.geographic)
    speed = given.speed + given.acceleration * (told.start_s - given.start_s)
    if told.start_s == 0:
        heading, speed = heading_of(intent), intent.speed
    speed += told.speed_change_kt / SECONDS_PER_HOUR
    leg = _interrupt(out, span, told.start_s + agility.delay_s)
    if leg.on_route and told.turn_deg == 0:
        span.changed_s += abs(speed - leg.speed) / agility.acceleration
        _follow(out, span, route, (speed, speed), agility)
        return
    left = left_of(point, heading, out.geographic)
    made = math.atan2(inner(heading_of(leg), left), inner(heading_of(leg), heading))
    leg.on_route = 0
    left_rad = -math.radians(told.turn_deg) - (made if abs(made) > 1e-12 else 0.0)
    span.last_leg = lateral.change(
        out.legs, span.last_leg, left_rad, speed, agility, out.geographic
    )
    span.changed_s = out.legs[span.last_leg].start_s


@inlined
def _resume(
    out: Arrays, span: Record, intent: Record, route: Records, told: Record, agility: Agility
) -> None:
    span.resume_s = max(told.resume_s, span.changed_s)
    leg = _interrupt(out, span, span.resume_s)
    span.resume_waypoint = lateral.rejoining_at(leg, route, told.waypoint, out.geographic)
    leg.waypoint, leg.on_route = span.resume_waypoint, 1
    waypoint = route[span.resume_waypoint]
    span.last_leg, turn = lateral.face(out.legs, span.last_leg, waypoint, agility, out.geographic)
    speed = told.resume_speed_kt / SECONDS_PER_HOUR
    if told.resume_speed_kt == ON_TIME:
        speed = lateral.speed_to_arrive(out.legs[span.last_leg], waypoint, agility, out.geographic)
    elif math.isnan(speed):
        speed = waypoint.speed
    speed = min(max(speed, intent.least_pace * waypoint.speed), intent.most_pace * waypoint.speed)
    span.resume_speed_kt, span.resume_turn_deg = speed * SECONDS_PER_HOUR, math.degrees(turn)
    _follow(out, span, route, (speed, PLANNED), agility)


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
            leg.turn_rate = leg.acceleration = 0.0
            leg.waypoint = leg.on_route = 0
            climb.start_s, climb.altitude_ft = points[k, 0], points[k, 4]
            climb.rate_ft_s = (points[k + 1, 4] - points[k, 4]) / duration_s
