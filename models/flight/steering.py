"""Take a trajectory off its route and back: the lateral and speed parts of an instruction."""

import math
from typing import NamedTuple

from models.compiled.jit import inlined, kernel
from models.compiled.plane import length, unit
from models.flight import lateral
from models.flight.air import airspeed, wind_at, wind_on
from models.flight.layout import Agility, Arrays, Intent, Leg, Route, Span
from models.flight.motion import heading_of, index_at, is_steady, point_of, speed_on, state_on
from models.flight.plan import Instruction, Lateral, ResumeSpeed
from models.geometry.surface import Vector, inner, left_of, turned
from models.units import SECONDS_PER_HOUR

# Speeds that differ by less than this share are the same.
SAME_SPEED = 1e-9


class Instructed(NamedTuple):
    """One aircraft and what it is told."""

    intent: Intent
    route: Route
    told: Instruction
    agility: Agility
    planned: lateral.Planned


@kernel
def follow_route(
    out: Arrays,
    span: Span,
    route: Route,
    held: lateral.HeldSpeed,
    planned: lateral.Planned,
    agility: Agility,
) -> None:
    """Lay the rest of the route from the open leg, and note the arrival."""
    end = lateral.follow(out.legs, span.last_leg, route, held, planned, agility, out.geographic)
    span.arrival_s = out.legs[end].start_s
    span.last_leg = max(end - 1, span.first_leg)


@inlined
def copy_legs(base: Arrays, before: Span, out: Arrays, span: Span) -> None:
    """Begin a trajectory as a copy of the legs of another."""
    span.last_leg += before.last_leg - before.first_leg
    for k in range(span.last_leg - span.first_leg + 1):
        out.legs[span.first_leg + k] = base.legs[before.first_leg + k]
    span.start_s = before.start_s
    span.arrival_s = before.arrival_s
    span.is_as_planned = before.is_as_planned


@inlined
def leg_at(out: Arrays, span: Span, time_s: float) -> Leg:
    """The leg that a trajectory is on at a time."""
    return out.legs[index_at(out.legs, span.first_leg, span.last_leg, time_s)]


@inlined
def _interrupt(out: Arrays, span: Span, time_s: float) -> Leg:
    """Forget the legs after a time, and open one there."""
    last = index_at(out.legs, span.first_leg, span.last_leg, time_s)
    span.last_leg = lateral.hold(out.legs, last, time_s, out.geographic)
    span.arrival_s = math.inf
    span.is_as_planned = False
    return out.legs[span.last_leg]


@kernel
def _through_air(
    point: Vector, track: Vector, speed: float, agility: Agility, geographic: bool
) -> tuple[Vector, float]:
    """The heading and the airspeed that go with a track and a ground speed."""
    if agility.wind == 0:
        return track, speed
    air = speed - wind_at(point, track, agility.wind, geographic)
    return turned(point, track, unit(air), geographic), length(air)


@kernel
def steer(out: Arrays, span: Span, flight: Instructed, late_s: float) -> float:
    """Make the turn and the change of speed. A change of speed alone keeps to the route.

    Returns the airspeed that it is to hold, or 0 if it is told neither.
    """
    told = flight.told
    agility = flight.agility
    if told.turn_deg == 0 and told.speed_change_kt == 0:
        return 0.0
    # The changes count from the state in which the aircraft is told them.
    given = leg_at(out, span, told.start_s)
    point, track = state_on(given, told.start_s, out.geographic)
    speed = speed_on(given, told.start_s)
    if told.start_s == 0:
        track = heading_of(flight.intent)
        speed = flight.intent.speed
    heading, speed = _through_air(point, track, speed, agility, out.geographic)
    speed += told.speed_change_kt / SECONDS_PER_HOUR
    leg = _interrupt(out, span, told.start_s + agility.delay_s + late_s)
    if leg.on_route and told.turn_deg == 0:
        before = airspeed(leg.speed, wind_on(leg, agility, out.geographic))
        span.changed_s += abs(speed - before) / agility.acceleration
        held = lateral.HeldSpeed(speed, len(flight.route))
        follow_route(out, span, flight.route, held, flight.planned, agility)
        return speed
    now = _through_air(point_of(leg), heading_of(leg), leg.speed, agility, out.geographic)[0]
    made = math.atan2(inner(now, left_of(point, heading, out.geographic)), inner(now, heading))
    leg.on_route = 0
    left_rad = -math.radians(told.turn_deg) - (made if abs(made) > 1e-12 else 0.0)
    span.last_leg = lateral.change(
        out.legs, span.last_leg, left_rad, speed, agility, out.geographic
    )
    span.changed_s = out.legs[span.last_leg].start_s
    return speed


@inlined
def resumptions_s(span: Span, flight: Instructed, late_s: float) -> tuple[float, float]:
    """When the aircraft heads for its route, and when it resumes its speed.

    Neither comes before its change is complete.
    """
    told = flight.told
    if not len(flight.route):
        return math.inf, math.inf
    rejoin_s = max(told.rejoin_s + late_s, span.changed_s)
    if told.lateral == Lateral.DIRECT:
        # A direct is a change itself, so it does not wait for the change of speed.
        rejoin_s = told.start_s + flight.agility.delay_s + late_s
    return rejoin_s, max(told.speed_resume_s + late_s, span.changed_s)


@kernel
def resume(
    out: Arrays,
    span: Span,
    flight: Instructed,
    time_s: float,
    due_s: tuple[float, float],
    cleared_speed: float,
    is_late: bool,
) -> None:
    """Carry out those of the two resumptions that are due at a time.

    `cleared_speed` is what `steer` returned.
    A late flight keeps the waypoint and the speed that its span holds: those of the one on time.
    """
    intent, route, told, agility, planned = flight
    rejoin_s, speed_s = due_s
    speed = _airspeed_at(leg_at(out, span, time_s), time_s, agility, out.geographic)
    leg = _interrupt(out, span, time_s)
    span.resume_s = time_s
    if rejoin_s == time_s:
        if not is_late:
            span.resume_waypoint = lateral.rejoining_at(leg, route, told, out.geographic)
        leg.waypoint = max(span.resume_waypoint, leg.waypoint)
        leg.on_route = 1
        span.last_leg, turn = lateral.face(
            out.legs, span.last_leg, route[leg.waypoint], agility, out.geographic
        )
        span.resume_turn_deg = math.degrees(turn)
        leg = out.legs[span.last_leg]
    elif rejoin_s == math.inf:
        span.resume_waypoint = leg.waypoint
    elif rejoin_s < time_s and leg.waypoint == span.resume_waypoint:
        # It was sent direct to this waypoint, so it must not fly by it as too near to turn for.
        span.last_leg, _ = lateral.face(
            out.legs, span.last_leg, route[leg.waypoint], agility, out.geographic
        )
        leg = out.legs[span.last_leg]
    target = route[leg.waypoint]
    held_until = leg.waypoint + 1
    if told.speed_change_kt != 0 and speed_s > time_s:
        speed = cleared_speed
        held_until = len(route)
    elif speed_s != time_s:
        held_until = _next_speed_at(route, leg.waypoint, speed)
    elif told.resume_speed == ResumeSpeed.ROUTE:
        speed = target.speed
    elif is_late:
        speed = span.resume_speed_kt / SECONDS_PER_HOUR
    else:
        speed = told.resume_speed_kt / SECONDS_PER_HOUR
        if told.resume_speed == ResumeSpeed.ON_TIME:
            speed = lateral.speed_to_arrive(leg, target, agility, out.geographic)
        speed = min(max(speed, intent.least_pace * target.speed), intent.most_pace * target.speed)
    if speed_s == time_s or speed_s == math.inf:
        span.resume_speed_kt = speed * SECONDS_PER_HOUR
    if leg.on_route:
        follow_route(out, span, route, lateral.HeldSpeed(speed, held_until), planned, agility)
    else:
        span.last_leg = lateral.change(out.legs, span.last_leg, 0.0, speed, agility, out.geographic)


@inlined
def _airspeed_at(leg: Leg, time_s: float, agility: Agility, geographic: bool) -> float:
    if is_steady(leg):
        return airspeed(leg.speed, wind_on(leg, agility, geographic))
    at_start = airspeed(leg.speed, complex(leg.wind_ahead, leg.wind_left))
    if leg.wind_ahead == 0 and leg.wind_left == 0:  # it changes its ground speed, on a held track
        return airspeed(speed_on(leg, time_s), wind_on(leg, agility, geographic))
    return at_start + leg.acceleration * (time_s - leg.start_s)


@inlined
def _next_speed_at(route: Route, waypoint: int, speed: float) -> int:
    """The first waypoint that an aircraft flies to at a planned speed, if it keeps its own now.

    The speeds of waypoints that it has skipped are dropped, so that is after the next one given.
    """
    number = waypoint + 1
    if abs(speed - route[waypoint].speed) > SAME_SPEED * speed:
        while number < len(route) and not route[number].is_speed_given:
            number += 1
    return number
