"""The kernels behind `fly`. Each lays trajectories one after another in arrays with room enough."""

import math

from models.arrays import Floats, Ints
from models.compiled.jit import Record, Records, inlined, kernel
from models.compiled.plane import length, unit
from models.flight import lateral, slabs, vertical
from models.flight.air import airspeed, ground_speed, in_wind, wind_at, wind_on
from models.flight.layout import ON_TIME, Agility, Arrays
from models.flight.motion import heading_of, index_at, point_of, speed_on, state_on
from models.flight.variants import WIDEST_GAP_NM, gap_between
from models.geometry.surface import Vector, inner, left_of, offset_to, turned
from models.units import SECONDS_PER_HOUR

PLANNED = math.nan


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


@kernel
def _follow(
    out: Arrays,
    span: Record,
    route: Records,
    speeds: tuple[float, float],
    planned: lateral.Planned,
    agility: Agility,
) -> None:
    end = lateral.follow(out.legs, span.last_leg, route, speeds, planned, agility, out.geographic)
    span.arrival_s, span.last_leg = out.legs[end].start_s, max(end - 1, span.first_leg)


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
            _follow(out, span, route, (PLANNED, PLANNED), (out.legs[:0], 0.0), agility)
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
        _copy_legs(base, before, out, span)
        span.last_climb += before.last_climb - before.first_climb
        for k in range(span.last_climb - span.first_climb + 1):
            out.climbs[span.first_climb + k] = base.climbs[before.first_climb + k]
        span.position_nm, span.pace_error = before.position_nm, before.pace_error
        span.has_slabs, span.changed_s = before.has_slabs, acting_s
        if acting_s < before.end_s:
            _steer(out, span, intent, route, told, 0.0, agility)
            if not math.isnan(told.cleared_altitude_ft):
                _change_level(out, span, intent, acting_s, told.cleared_altitude_ft)
            elif out.legs[span.last_leg].on_route and told.speed_change_kt != 0:
                _meet_altitudes(out, span, intent, route, acting_s)
            if len(route) and max(told.resume_s, span.changed_s) < span.arrival_s:
                way_back = (told.resume_s, told.waypoint, told.resume_speed_kt)
                _resume(out, span, intent, route, way_back, _planned(base, before), agility)
                _meet_altitudes(out, span, intent, route, span.resume_s)
            steers = told.turn_deg != 0 or told.speed_change_kt != 0 or span.resume_s < math.inf
            if steers and intent.lateness_s > 0 and most_variants:
                flight = (intent, route, told, agility)
                _lay_variants(base, before, out, span, flight, 1, scratch[0])
                count = min(math.ceil(span.gap_nm / WIDEST_GAP_NM), most_variants)
                if count > 1:
                    _lay_variants(base, before, out, span, flight, count, scratch[0])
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


@kernel
def _lay_variants(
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
        _copy_legs(base, before, out, late)
        if late.changed_s < late.arrival_s:
            _steer(out, late, intent, route, told, late_s, agility)
            if max(span.resume_s + late_s, late.changed_s) < late.arrival_s:
                way_back = (span.resume_s + late_s, span.resume_waypoint, span.resume_speed_kt)
                _resume(out, late, intent, route, way_back, _planned(base, before), agility)
        own, until_s = (late.first_leg, late.last_leg), min(span.arrival_s, late.arrival_s)
        out.legs[own[0]].run = own[1] - own[0] + 1
        span.gap_nm, earlier = max(span.gap_nm, gap_between(out, earlier, own, until_s)), own
    span.late_legs = earlier[1] - span.last_leg


@inlined
def _planned(base: Arrays, before: Record) -> lateral.Planned:
    keeps_route = before.arrival_s < math.inf and math.isnan(before.resume_speed_kt)
    return base.legs[before.first_leg : (before.last_leg + 1) * keeps_route], before.arrival_s


@inlined
def _copy_legs(base: Arrays, before: Record, out: Arrays, span: Record) -> None:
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
def _steer(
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
        _follow(out, span, route, (speed, speed), (out.legs[:0], 0.0), agility)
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
def _resume(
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
    _follow(out, span, route, (speed, PLANNED), planned, agility)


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
