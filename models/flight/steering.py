"""Take a trajectory off its way and back, from the leg that it is on."""

import math

from models.compiled.jit import Record, Records, inlined, kernel
from models.compiled.plane import length, unit
from models.flight import lateral
from models.flight.air import airspeed, wind_at, wind_on
from models.flight.layout import ON_TIME, Agility, Arrays
from models.flight.motion import heading_of, index_at, point_of, speed_on, state_on
from models.geometry.surface import Vector, inner, left_of, turned
from models.units import SECONDS_PER_HOUR

PLANNED = math.nan


@kernel
def follow_route(
    out: Arrays,
    span: Record,
    route: Records,
    speeds: tuple[float, float],
    planned: lateral.Planned,
    agility: Agility,
) -> None:
    end = lateral.follow(out.legs, span.last_leg, route, speeds, planned, agility, out.geographic)
    span.arrival_s, span.last_leg = out.legs[end].start_s, max(end - 1, span.first_leg)


@inlined
def planned_legs(base: Arrays, before: Record) -> lateral.Planned:
    keeps_route = before.arrival_s < math.inf and math.isnan(before.resume_speed_kt)
    return base.legs[before.first_leg : (before.last_leg + 1) * keeps_route], before.arrival_s


@inlined
def copy_legs(base: Arrays, before: Record, out: Arrays, span: Record) -> None:
    span.last_leg += before.last_leg - before.first_leg
    for k in range(span.last_leg - span.first_leg + 1):
        out.legs[span.first_leg + k] = base.legs[before.first_leg + k]
    span.start_s, span.arrival_s = before.start_s, before.arrival_s


@inlined
def _interrupt(out: Arrays, span: Record, time_s: float) -> Record:
    """Forget the legs after a time, and open one there."""
    last = index_at(out.legs, span.first_leg, span.last_leg, time_s)
    span.last_leg, span.arrival_s = lateral.hold(out.legs, last, time_s, out.geographic), math.inf
    return out.legs[span.last_leg]


@kernel
def _through_air(
    point: Vector, track: Vector, speed: float, agility: Agility, geographic: bool
) -> tuple[Vector, float]:
    """The heading and the airspeed."""
    if agility.wind == 0:
        return track, speed
    air = speed - wind_at(point, track, agility.wind, geographic)
    return turned(point, track, unit(air), geographic), length(air)


@kernel
def steer(
    out: Arrays,
    span: Record,
    intent: Record,
    route: Records,
    told: Record,
    late_s: float,
    agility: Agility,
) -> None:
    """A turn leaves the route. A change of speed alone keeps to it."""
    if told.turn_deg == 0 and told.speed_change_kt == 0:
        return
    # The changes count from the state in which the aircraft is told them.
    given = out.legs[index_at(out.legs, span.first_leg, span.last_leg, told.start_s)]
    (point, track), speed = (
        state_on(given, told.start_s, out.geographic),
        speed_on(given, told.start_s),
    )
    if told.start_s == 0:
        track, speed = heading_of(intent), intent.speed
    heading, speed = _through_air(point, track, speed, agility, out.geographic)
    speed += told.speed_change_kt / SECONDS_PER_HOUR
    leg = _interrupt(out, span, told.start_s + agility.delay_s + late_s)
    if leg.on_route and told.turn_deg == 0:
        before = airspeed(leg.speed, wind_on(leg, agility, out.geographic))
        span.changed_s += abs(speed - before) / agility.acceleration
        follow_route(out, span, route, (speed, speed), (out.legs[:0], 0.0), agility)
        return
    now = _through_air(point_of(leg), heading_of(leg), leg.speed, agility, out.geographic)[0]
    made = math.atan2(inner(now, left_of(point, heading, out.geographic)), inner(now, heading))
    leg.on_route = 0
    left_rad = -math.radians(told.turn_deg) - (made if abs(made) > 1e-12 else 0.0)
    span.last_leg = lateral.change(
        out.legs, span.last_leg, left_rad, speed, agility, out.geographic
    )
    span.changed_s = out.legs[span.last_leg].start_s


@kernel
def resume(
    out: Arrays,
    span: Record,
    intent: Record,
    route: Records,
    way_back: tuple[float, int, float],
    planned: lateral.Planned,
    agility: Agility,
) -> None:
    """The way back is a time, a waypoint and a speed, as an instruction gives them."""
    span.resume_s, speed_kt = max(way_back[0], span.changed_s), way_back[2]
    leg = _interrupt(out, span, span.resume_s)
    span.resume_waypoint = lateral.rejoining_at(leg, route, way_back[1], out.geographic)
    leg.waypoint, leg.on_route = span.resume_waypoint, 1
    waypoint = route[span.resume_waypoint]
    span.last_leg, turn = lateral.face(out.legs, span.last_leg, waypoint, agility, out.geographic)
    speed = speed_kt / SECONDS_PER_HOUR
    if speed_kt == ON_TIME:
        speed = lateral.speed_to_arrive(out.legs[span.last_leg], waypoint, agility, out.geographic)
    elif math.isnan(speed):
        speed = waypoint.speed
    speed = min(max(speed, intent.least_pace * waypoint.speed), intent.most_pace * waypoint.speed)
    span.resume_speed_kt, span.resume_turn_deg = speed * SECONDS_PER_HOUR, math.degrees(turn)
    follow_route(out, span, route, (speed, PLANNED), planned, agility)
