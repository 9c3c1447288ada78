"""Lay a trajectory's legs: turns and speed changes, and the way along a route.

The last leg that has been laid is always open: straight, and without an end. Its start is the
aircraft's state.
"""

import math

from models.compiled.jit import Record, Records, inlined, kernel
from models.compiled.plane import length, unit
from models.flight.layout import FIRST_AHEAD, Agility
from models.flight.motion import heading_of, point_of, speed_on, state_on
from models.geometry.surface import Vector, advance, offset_to, turned

# A waypoint this near is where the aircraft is.
REACHED_NM = 1e-6
# An arc that is wider than this cannot be drawn from one point of the ellipsoid.
WIDEST_RADIUS_NM = 170.0


@inlined
def place(record: Record, point: Vector, heading: Vector) -> None:
    record.x, record.y, record.z = point
    record.hx, record.hy, record.hz = heading


@kernel
def hold(legs: Records, last: int, until_s: float, geographic: bool) -> int:
    """Fly the last leg to a time, and open a new one there. Returns its index."""
    leg = legs[last]
    if until_s <= leg.start_s:
        leg.turn_rate = leg.acceleration = 0.0
        return last
    point, heading = state_on(leg, until_s, geographic)
    following = legs[last + 1]
    place(following, point, heading)
    following.start_s, following.speed = until_s, speed_on(leg, until_s)
    following.turn_rate = following.acceleration = 0.0
    following.waypoint, following.on_route = leg.waypoint, leg.on_route
    return last + 1


@kernel
def change(
    legs: Records, last: int, left_rad: float, speed: float, agility: Agility, geographic: bool
) -> int:
    """Turn and change speed together, at the rate of turn that the higher speed allows."""
    leg = legs[last]
    if agility.turning == math.inf:
        turn = complex(math.cos(left_rad), math.sin(left_rad))
        place(leg, point_of(leg), turned(point_of(leg), heading_of(leg), turn, geographic))
        leg.speed = speed
        return last
    rate = math.copysign(_turn_rate(max(leg.speed, speed), agility, geographic), left_rad)
    acceleration = math.copysign(agility.acceleration, speed - leg.speed)
    turned_s = leg.start_s + left_rad / rate
    gained_s = leg.start_s + (speed - leg.speed) / acceleration
    for until_s in (min(turned_s, gained_s), max(turned_s, gained_s)):
        leg = legs[last]
        leg.turn_rate = rate if leg.start_s < turned_s else 0.0
        leg.acceleration = acceleration if leg.start_s < gained_s else 0.0
        last = hold(legs, last, until_s, geographic)
    legs[last].speed = speed
    return last


@inlined
def _turn_rate(speed: float, agility: Agility, geographic: bool) -> float:
    rate = agility.turning / speed
    return max(rate, speed / WIDEST_RADIUS_NM) if geographic else rate


@inlined
def offset_of(leg: Record, waypoint: Record, geographic: bool) -> complex:
    return offset_to(point_of(leg), heading_of(leg), point_of(waypoint), geographic)


@kernel
def rejoining_at(leg: Record, route: Records, wanted: int, geographic: bool) -> int:
    """The waypoint that an instruction's `waypoint` stands for."""
    if wanted >= 0:
        return int(max(wanted, leg.waypoint))
    number = leg.waypoint
    while not leg.on_route and number < len(route) - 1:
        if offset_of(leg, route[number], geographic).real > REACHED_NM:
            break
        number += 1
    return int(min(number + FIRST_AHEAD - wanted, len(route) - 1))


@kernel
def face(
    legs: Records, last: int, waypoint: Record, agility: Agility, geographic: bool
) -> tuple[int, float]:
    """Turn until the waypoint is dead ahead. Also returns the size of that turn in radians."""
    offset, speed = offset_of(legs[last], waypoint, geographic), legs[last].speed
    turn = math.atan2(offset.imag, offset.real)
    if agility.turning < math.inf:
        radius = speed / _turn_rate(speed, agility, geographic)
        ahead, aside = offset.real, abs(offset.imag) - radius
        if ahead * ahead + aside * aside < radius * radius:
            # It lies within the turning circle, so the turn must wait.
            wait_nm = ahead + math.sqrt(radius * radius - aside * aside)
            last = hold(legs, last, legs[last].start_s + wait_nm / speed, geographic)
            ahead -= wait_nm
        turn = math.atan2(aside, ahead) + math.asin(min(radius / math.hypot(ahead, aside), 1.0))
        turn = math.copysign(max(turn, 0.0) if turn > -1e-9 else turn + math.tau, offset.imag)
        if abs(turn) > 1e-9:
            last = change(legs, last, turn, speed, agility, geographic)
            offset = offset_of(legs[last], waypoint, geographic)
    # After an arc, this only takes up what the ellipsoid has made of it.
    leg = legs[last]
    place(leg, point_of(leg), turned(point_of(leg), heading_of(leg), unit(offset), geographic))
    return last, abs(turn)


@kernel
def speed_to_arrive(leg: Record, waypoint: Record, agility: Agility, geographic: bool) -> float:
    """The speed to change to, and then hold, to pass the waypoint when it is due."""
    time_s = waypoint.due_s - leg.start_s
    if time_s <= 0:
        return math.inf
    excess_nm = length(offset_of(leg, waypoint, geographic)) - leg.speed * time_s
    slack = math.sqrt(max(1 - 2 * abs(excess_nm) / (agility.acceleration * time_s**2), 0.0))
    return float(leg.speed + 2 * excess_nm / (time_s * (1 + slack)))


@kernel
def follow(
    legs: Records,
    last: int,
    route: Records,
    speeds: tuple[float, float],
    agility: Agility,
    geographic: bool,
) -> int:
    """Fly from the open leg's waypoint to the route's end, where the last leg then starts.

    `speeds` are those to the first waypoint and to the others. NaN stands for the planned ones.
    """
    first = legs[last].waypoint
    for number in range(first, len(route)):
        waypoint, is_goal = route[number], number == len(route) - 1
        legs[last].waypoint, legs[last].on_route = number, 1
        offset = offset_of(legs[last], waypoint, geographic)
        if length(offset) < REACHED_NM:
            continue
        if not is_goal and _is_too_tight(offset, legs[last].speed, agility, geographic):
            continue
        last = face(legs, last, waypoint, agility, geographic)[0]
        speed = speeds[0] if number == first else speeds[1]
        speed = waypoint.speed if math.isnan(speed) else speed
        to_go_nm = length(offset_of(legs[last], waypoint, geographic))
        if not is_goal and agility.turning < math.inf:
            radius = speed / _turn_rate(speed, agility, geographic)
            to_go_nm -= _lead_nm(legs[last], to_go_nm, route[number + 1], radius, geographic)
        last = _cover(legs, last, to_go_nm, speed, agility, geographic)
    return last


@inlined
def _is_too_tight(offset: complex, speed: float, agility: Agility, geographic: bool) -> bool:
    """Whether a waypoint is within the turning circle. It then counts as flown by."""
    radius = speed / _turn_rate(speed, agility, geographic)
    return math.hypot(offset.real, abs(offset.imag) - radius) < radius - REACHED_NM


@inlined
def _lead_nm(leg: Record, to_go_nm: float, after: Record, radius: float, geographic: bool) -> float:
    """How far before a corner a fly-by turn starts, so that it ends on the next leg."""
    corner, heading = advance(point_of(leg), heading_of(leg), to_go_nm, geographic)
    onward = offset_to(corner, heading, point_of(after), geographic)
    lead_nm = radius * math.tan(abs(math.atan2(onward.imag, onward.real)) / 2)
    return min(lead_nm, to_go_nm, length(onward) / 2)


@inlined
def _cover(
    legs: Records, last: int, nm: float, speed: float, agility: Agility, geographic: bool
) -> int:
    """Fly straight for a distance, changing to a speed as far as there is room."""
    before = legs[last].speed
    gaining_nm = abs(speed * speed - before * before) / (2 * agility.acceleration)
    if gaining_nm > nm:
        gaining_nm = nm
        speed = math.sqrt(before**2 + math.copysign(2 * agility.acceleration * nm, speed - before))
    last = change(legs, last, 0.0, speed, agility, geographic)
    return hold(legs, last, legs[last].start_s + (nm - gaining_nm) / speed, geographic)


@inlined
def passing_s(legs: Records, span: Record, index: int) -> float:
    """When the waypoint before a leg is passed: at the corner, or halfway round a fly-by turn."""
    if index > span.last_leg:
        return float(span.arrival_s)
    if legs[index].turn_rate == 0 or index == span.last_leg:
        return float(legs[index].start_s)
    return float(legs[index].start_s + legs[index + 1].start_s) / 2
