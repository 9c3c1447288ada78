"""Lay a trajectory's legs: turns and speed changes, and the way along a route.

The last leg that has been laid is always open: straight, and without an end. Its start is the
aircraft's state. The speeds that are asked for are airspeeds.
"""

import math
from typing import NamedTuple

from models.compiled.jit import inlined, kernel
from models.compiled.plane import length, times, unit
from models.flight.air import airspeed, ground_speed, in_wind, wind_on
from models.flight.layout import Agility, Leg, Legs, Route, RoutePoint, Span
from models.flight.motion import heading_of, point_of, speed_on, state_on
from models.flight.plan import Instruction, Rejoin
from models.geometry.surface import Vector, advance, minus, norm, offset_to, turned

# A waypoint this near is where the aircraft is.
REACHED_NM = 1e-6
# A turn that ends this near to a waypoint ends over it. The ellipsoid bends arcs by less.
OVERHEAD_NM = 1e-3
# A smaller turn than this is rounding error.
DEAD_AHEAD_RAD = 1e-7
# Times that are nearer than this differ only by rounding error.
SAME_TIME_S = 1e-7
# An arc that is wider than this cannot be drawn from one point of the ellipsoid.
WIDEST_RADIUS_NM = 170.0
# The search for a turn in a wind goes in steps of this angle, and tries so many waits.
TURN_STEP_RAD = 0.05
MOST_WAITS = 200

# Waypoints that are fewer seconds of flight apart than this are one choice for rejoining a route.
REJOIN_SPACING_S = 90.0


class Planned(NamedTuple):
    """The legs of an aircraft that keeps to its route, if they are known, and its arrival."""

    legs: Legs
    arrival_s: float


class HeldSpeed(NamedTuple):
    """An airspeed that is flown in place of the planned ones, to each waypoint before `until`."""

    speed: float
    until: int


@inlined
def place(record: Leg, point: Vector, heading: Vector) -> None:
    """Set the point and the heading at which a leg starts."""
    record.x, record.y, record.z = point
    record.hx, record.hy, record.hz = heading


@inlined
def make_steady(leg: Leg) -> None:
    """Make a leg straight and of constant speed."""
    leg.turn_rate = leg.acceleration = leg.wind_ahead = leg.wind_left = 0.0
    leg.run = 0


@kernel
def hold(legs: Legs, last: int, until_s: float, geographic: bool) -> int:
    """Fly the last leg to a time, and open a new one there. Returns its index."""
    leg = legs[last]
    if until_s <= leg.start_s:
        make_steady(leg)
        return last
    point, heading = state_on(leg, until_s, geographic)
    following = legs[last + 1]
    place(following, point, heading)
    following.start_s = until_s
    following.speed = speed_on(leg, until_s)
    make_steady(following)
    following.waypoint = leg.waypoint
    following.on_route = leg.on_route
    return last + 1


@kernel
def change(
    legs: Legs, last: int, left_rad: float, speed: float, agility: Agility, geographic: bool
) -> int:
    """Turn and change speed together, at the rate of turn that the higher speed allows."""
    leg = legs[last]
    wind = wind_on(legs[last], agility, geographic)
    if agility.turning == math.inf:
        turn = complex(math.cos(left_rad), math.sin(left_rad))
        if wind != 0:
            ground = wind + times(speed, unit(leg.speed - wind) * turn)
            turn = unit(ground)
            speed = length(ground)
        place(leg, point_of(leg), turned(point_of(leg), heading_of(leg), turn, geographic))
        leg.speed = speed
        return last
    before = airspeed(leg.speed, wind)
    rate = math.copysign(_turn_rate(max(before, speed), agility, geographic), left_rad)
    acceleration = math.copysign(agility.acceleration, speed - before)
    turned_s = leg.start_s + left_rad / rate
    gained_s = leg.start_s + (speed - before) / acceleration
    for until_s in (min(turned_s, gained_s), max(turned_s, gained_s)):
        leg = legs[last]
        wind = wind_on(legs[last], agility, geographic)
        leg.turn_rate = rate if leg.start_s < turned_s else 0.0
        leg.acceleration = acceleration if leg.start_s < gained_s else 0.0
        leg.wind_ahead = wind.real
        leg.wind_left = wind.imag
        last = hold(legs, last, until_s, geographic)
    if agility.wind == 0:
        legs[last].speed = speed  # exactly, whatever the rounding
    return last


@inlined
def _turn_rate(speed: float, agility: Agility, geographic: bool) -> float:
    rate = agility.turning / speed
    return max(rate, speed / WIDEST_RADIUS_NM) if geographic else rate


@inlined
def offset_of(leg: Leg, waypoint: RoutePoint, geographic: bool) -> complex:
    """Where a waypoint is from the start of a leg: ahead + i left, in NM."""
    return offset_to(point_of(leg), heading_of(leg), point_of(waypoint), geographic)


@kernel
def rejoining_at(leg: Leg, route: Route, told: Instruction, geographic: bool) -> int:
    """The waypoint at which an instruction has an aircraft on this leg rejoin its route."""
    if told.rejoin == Rejoin.NUMBERED:
        return max(told.waypoint, leg.waypoint)
    number = leg.waypoint
    while not leg.on_route and number < len(route) - 1:
        if offset_of(leg, route[number], geographic).real > REACHED_NM:
            break
        number += 1
    for _ in range(told.waypoint):
        wanted_s = route[number].due_s + REJOIN_SPACING_S
        while number < len(route) - 1 and route[number].due_s < wanted_s:
            number += 1
    return number


@kernel
def face(
    legs: Legs, last: int, waypoint: RoutePoint, agility: Agility, geographic: bool
) -> tuple[int, float]:
    """Turn until the waypoint is dead ahead. Also returns the size of that turn in radians."""
    offset = offset_of(legs[last], waypoint, geographic)
    turn = math.atan2(offset.imag, offset.real)
    speed = airspeed(legs[last].speed, wind_on(legs[last], agility, geographic))
    if agility.turning < math.inf:
        wait_s, turn = _way_round(legs[last], offset, agility, geographic)
        last = hold(legs, last, legs[last].start_s + wait_s, geographic)
        if wait_s > 0 and geographic and agility.wind != 0:
            # Along a geodesic, the wind has come round a little.
            speed = airspeed(legs[last].speed, wind_on(legs[last], agility, geographic))
            offset = offset_of(legs[last], waypoint, geographic)
            wait_s, exact_turn = _way_round(legs[last], offset, agility, geographic)
            turn = turn if wait_s > 0 else exact_turn
        if abs(turn) > DEAD_AHEAD_RAD:
            last = change(legs, last, turn, speed, agility, geographic)
        offset = offset_of(legs[last], waypoint, geographic)
        if abs(turn) > DEAD_AHEAD_RAD and length(offset) < OVERHEAD_NM:
            # The turn has ended over the waypoint, whose bearing is then only rounding error.
            place(legs[last], point_of(waypoint), heading_of(legs[last]))
            offset = 1 + 0j
    # After an arc, this only takes up what the ellipsoid has made of it.
    leg = legs[last]
    place(leg, point_of(leg), turned(point_of(leg), heading_of(leg), unit(offset), geographic))
    leg.speed = ground_speed(speed, wind_on(leg, agility, geographic))
    return last, abs(turn)


@kernel
def _way_round(
    leg: Leg, offset: complex, agility: Agility, geographic: bool
) -> tuple[float, float]:
    """The seconds to fly on before turning for a waypoint, and that turn to the left."""
    wind = wind_on(leg, agility, geographic)
    speed = airspeed(leg.speed, wind)
    radius = speed / _turn_rate(speed, agility, geographic)
    if wind == 0:
        wait_nm, turn = _way_to(offset, radius)
    else:
        wait_nm, turn = _way_in_wind(offset, leg.speed, wind, radius)
    return wait_nm / speed, turn


@inlined
def _way_to(offset: complex, radius: float) -> tuple[float, float]:
    """The distance to fly before turning for a waypoint in still air, and that turn to the left."""
    ahead = offset.real
    aside = abs(offset.imag) - radius
    wait_nm = 0.0
    if math.hypot(ahead, aside) < radius - OVERHEAD_NM / 2:
        # It lies within the turning circle, so the turn must wait.
        wait_nm = ahead + math.sqrt(radius * radius - aside * aside)
        ahead -= wait_nm
    turn = math.atan2(aside, ahead) + math.asin(min(radius / math.hypot(ahead, aside), 1.0))
    turn = max(turn, 0.0) if turn > -1e-9 else turn + math.tau
    return wait_nm, math.copysign(turn, offset.imag)


@kernel
def _way_in_wind(
    offset: complex, speed: float, wind: complex, radius: float
) -> tuple[float, float]:
    """Do the work of `_way_to` in a wind, with the distance measured through the air.

    The turn is searched for, after longer and longer waits.
    """
    side = math.copysign(1.0, offset.imag)
    air_speed = length(speed - wind)
    wait_nm = 0.0
    for _ in range(MOST_WAITS):
        target = offset - wait_nm / air_speed * speed
        low = 0.0
        before = side * _bearing_after(target, speed, wind, radius, 0.0)
        if abs(before) < 1e-9:
            break
        while low < math.tau:
            high = low + TURN_STEP_RAD
            after = side * _bearing_after(target, speed, wind, radius, side * high)
            # Within one step, a near waypoint can come dead ahead and then be left behind.
            if _is_still_to_come(before) and not _is_still_to_come(after):
                short, far = low, high
                for _ in range(40):
                    middle = (short + far) / 2
                    bearing = side * _bearing_after(target, speed, wind, radius, side * middle)
                    short, far = (middle, far) if _is_still_to_come(bearing) else (short, middle)
                if side * _bearing_after(target, speed, wind, radius, side * far) <= 0:
                    return wait_nm, side * far
            low = high
            before = after
        wait_nm += radius / 2
    return wait_nm, 0.0


@inlined
def _is_still_to_come(bearing: float) -> bool:
    """Whether a bearing, positive into the turn, is between dead ahead and abeam."""
    return 0 < bearing < math.pi / 2


@kernel
def _bearing_after(
    target: complex, speed: float, wind: complex, radius: float, turn: float
) -> float:
    """How far left of its track an aircraft has a target after turning through the air."""
    air = speed - wind
    swung = complex(math.cos(turn), math.sin(turn))
    arc = times(math.copysign(radius, turn), unit(air) * complex(swung.imag, 1 - swung.real))
    seen = (target - arc - times(abs(turn) * radius / length(air), wind)) * (
        wind + air * swung
    ).conjugate()
    return math.atan2(seen.imag, seen.real)


@kernel
def speed_to_arrive(leg: Leg, waypoint: RoutePoint, agility: Agility, geographic: bool) -> float:
    """The speed to change to, and then hold, to pass the waypoint when it is due."""
    time_s = waypoint.due_s - leg.start_s
    wind = wind_on(leg, agility, geographic)
    if time_s <= 0:
        return math.inf
    excess_nm = length(offset_of(leg, waypoint, geographic)) - leg.speed * time_s
    slack = math.sqrt(max(1 - 2 * abs(excess_nm) / (agility.acceleration * time_s**2), 0.0))
    return airspeed(max(leg.speed + 2 * excess_nm / (time_s * (1 + slack)), wind.real), wind)


@kernel
def follow(
    legs: Legs,
    last: int,
    route: Route,
    held: HeldSpeed,
    planned: Planned,
    agility: Agility,
    geographic: bool,
) -> int:
    """Fly from the open leg's waypoint to the route's end, where the last leg then starts."""
    first = legs[last].waypoint
    known = planned.legs
    place_in_plan = 0
    for number in range(first, len(route)):
        waypoint = route[number]
        is_goal = number == len(route) - 1
        legs[last].waypoint = number
        legs[last].on_route = 1
        while place_in_plan < len(known) and known[place_in_plan].waypoint < number:
            place_in_plan += 1
        is_planned = number > first and number >= held.until and place_in_plan < len(known)
        if is_planned and _is_at_start_of(legs[last], known[place_in_plan], agility):
            return _splice(legs, last, known[place_in_plan:], planned.arrival_s)
        offset = offset_of(legs[last], waypoint, geographic)
        if length(offset) < REACHED_NM:
            continue
        if not is_goal and _is_too_tight(legs[last], offset, agility, geographic):
            continue
        last = face(legs, last, waypoint, agility, geographic)[0]
        speed = held.speed if number < held.until else waypoint.speed
        speed = ground_speed(speed, wind_on(legs[last], agility, geographic))
        to_go_nm = length(offset_of(legs[last], waypoint, geographic))
        if not is_goal and agility.turning < math.inf:
            radius = speed / _turn_rate(speed, agility, geographic)
            to_go_nm -= _lead_nm(legs[last], to_go_nm, route[number + 1], radius, geographic)
        last = _cover(legs, last, to_go_nm, speed, in_wind(agility, 0j), geographic)
    return last


@inlined
def _is_at_start_of(leg: Leg, known: Leg, agility: Agility) -> bool:
    """Whether a leg starts as a planned one does. Where turns are instant, the place is enough."""
    if leg.waypoint != known.waypoint or not known.on_route:
        return False
    is_there = norm(minus(point_of(leg), point_of(known))) < REACHED_NM
    off = norm(minus(heading_of(leg), heading_of(known))) + abs(leg.speed / known.speed - 1)
    return is_there and (agility.turning == math.inf or off < 1e-7)


@inlined
def _splice(legs: Legs, last: int, rest: Legs, arrival_s: float) -> int:
    """Copy the rest of the planned legs, which an aircraft that is back on them flies later."""
    late_s = legs[last].start_s - rest[0].start_s
    for k in range(len(rest)):
        legs[last + k] = rest[k]
        legs[last + k].start_s += late_s
    legs[last + len(rest)].start_s = arrival_s + late_s
    return last + len(rest)


@inlined
def _is_too_tight(leg: Leg, offset: complex, agility: Agility, geographic: bool) -> bool:
    """Whether a waypoint is too near to turn for. It then counts as flown by."""
    if _is_in_circle(offset, leg.speed, agility, geographic):
        return True
    if agility.wind == 0 or offset.real <= 0:
        return False
    # A turn widens downwind, so it can miss a waypoint outside that circle, and go right round.
    wind = wind_on(leg, agility, geographic)
    if not _is_in_circle(offset, airspeed(leg.speed, wind) + length(wind), agility, geographic):
        return False
    wait_s, turn = _way_round(leg, offset, agility, geographic)
    return wait_s > 0 or abs(turn) > math.pi


@inlined
def _is_in_circle(offset: complex, speed: float, agility: Agility, geographic: bool) -> bool:
    """Whether a waypoint is within the turning circle at a speed."""
    radius = speed / _turn_rate(speed, agility, geographic)
    return math.hypot(offset.real, abs(offset.imag) - radius) < radius - REACHED_NM


@inlined
def _lead_nm(
    leg: Leg, to_go_nm: float, after: RoutePoint, radius: float, geographic: bool
) -> float:
    """How far before a corner a fly-by turn starts, so that it ends on the next leg."""
    corner, heading = advance(point_of(leg), heading_of(leg), to_go_nm, geographic)
    onward = offset_to(corner, heading, point_of(after), geographic)
    lead_nm = radius * math.tan(abs(math.atan2(onward.imag, onward.real)) / 2)
    return min(lead_nm, to_go_nm, length(onward) / 2)


@inlined
def _cover(
    legs: Legs, last: int, nm: float, speed: float, agility: Agility, geographic: bool
) -> int:
    """Fly straight for a distance, changing to a ground speed as far as there is room."""
    before = legs[last].speed
    gaining_nm = abs(speed * speed - before * before) / (2 * agility.acceleration)
    if gaining_nm > nm:
        gaining_nm = nm
        speed = math.sqrt(before**2 + math.copysign(2 * agility.acceleration * nm, speed - before))
    last = change(legs, last, 0.0, speed, agility, geographic)
    end_s = legs[last].start_s + (nm - gaining_nm) / speed
    return hold(legs, last, _without_rounding_error(end_s), geographic)


@inlined
def _without_rounding_error(time_s: float) -> float:
    """Round a time to a whole second if it is all but that already.

    Clearances come at whole seconds. Rounding must not decide on which side of a corner one falls.
    """
    whole_s = time_s + 0.5 - (time_s + 0.5) % 1
    return whole_s if abs(time_s - whole_s) < SAME_TIME_S else time_s


@inlined
def passing_s(legs: Legs, span: Span, index: int) -> float:
    """When the waypoint before a leg is passed: at the corner, or halfway round a fly-by turn."""
    if index > span.last_leg:
        return float(span.arrival_s)
    if legs[index].turn_rate == 0 or index == span.last_leg:
        return float(legs[index].start_s)
    return float(legs[index].start_s + legs[index + 1].start_s) / 2
