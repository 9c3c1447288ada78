"""Where a trajectory is at a time."""

import math
from typing import Protocol

from models.arrays import Floats, Ints
from models.compiled.jit import inlined, kernel
from models.compiled.plane import length, times, unit
from models.flight.layout import Arrays, Climb, Climbs, Intent, Leg, Legs
from models.geometry.surface import GREATEST_CURVATURE, Vector, advance, plus, turned

# Drawing a leg on the ellipsoid adds less than this share to its acceleration.
DISTORTION = 0.5
# The columns that `sample` writes.
SAMPLE_COLUMNS = 10
# The widest turn whose length one step of Simpson's rule gives to about a millionth.
SIMPSON_RAD = 0.5


class Placed(Protocol):
    """A record that has a point."""

    x: float
    y: float
    z: float


@inlined
def point_of(record: Placed) -> Vector:
    """A record's three coordinates as a vector."""
    return record.x, record.y, record.z


@inlined
def heading_of(record: Leg | Intent) -> Vector:
    """A record's direction of flight as a unit vector."""
    return record.hx, record.hy, record.hz


@inlined
def is_steady(leg: Leg) -> bool:
    """Whether a leg neither turns nor changes speed."""
    return bool(leg.turn_rate == 0 and leg.acceleration == 0)


@inlined
def drifts(leg: Leg) -> bool:
    """Whether a leg turns or changes speed in a wind, which then carries it along."""
    return bool(leg.wind_ahead != 0 or leg.wind_left != 0)


@inlined
def is_straight(leg: Leg) -> bool:
    """Whether a leg follows a straight line or a geodesic, at whatever speed."""
    return bool(leg.turn_rate == 0 and not drifts(leg))


@kernel
def _velocity_in_wind(leg: Leg, elapsed_s: float) -> complex:
    wind = complex(leg.wind_ahead, leg.wind_left)
    turn = leg.turn_rate * elapsed_s
    air = leg.speed - wind
    onward = unit(air) * complex(math.cos(turn), math.sin(turn))
    return wind + times(length(air) + leg.acceleration * elapsed_s, onward)


@inlined
def speed_on(leg: Leg, time_s: float) -> float:
    """The ground speed on a leg at a time, in NM/s."""
    if drifts(leg):
        return length(_velocity_in_wind(leg, time_s - leg.start_s))
    if leg.acceleration == 0:  # the time may be infinite
        return float(leg.speed)
    return float(leg.speed + leg.acceleration * (time_s - leg.start_s))


@inlined
def flown_on(leg: Leg, time_s: float) -> float:
    """The NM flown since the start of a leg that does not drift."""
    return float((leg.speed + speed_on(leg, time_s)) / 2 * (time_s - leg.start_s))


@kernel
def distance_on(leg: Leg, from_s: float, to_s: float) -> float:
    """The NM flown over the ground on a leg between two times.

    A turn in a wind is summed by Simpson's rule.
    """
    if not drifts(leg):
        return flown_on(leg, to_s) - flown_on(leg, from_s)
    parts = 1 + int(abs(leg.turn_rate) * (to_s - from_s) / SIMPSON_RAD)
    part_s = (to_s - from_s) / parts
    nm = 0.0
    for part in range(parts):
        start_s = from_s + part * part_s
        ends = speed_on(leg, start_s) + speed_on(leg, start_s + part_s)
        nm += (ends + 4 * speed_on(leg, start_s + part_s / 2)) / 6 * part_s
    return nm


@inlined
def top_speed_on(leg: Leg, end_s: float) -> float:
    """A bound on the speed up to a time, over the ground and through the air."""
    if is_steady(leg):
        return float(leg.speed)
    gained = max(leg.acceleration, 0.0) * (end_s - leg.start_s)
    return float(leg.speed + gained + 2 * length(complex(leg.wind_ahead, leg.wind_left)))


@inlined
def bend(leg: Leg, end_s: float, geographic: bool) -> float:
    """A bound on the acceleration in space up to a time, NM/s²."""
    speed = top_speed_on(leg, end_s)
    own = math.sqrt((speed * leg.turn_rate) ** 2 + leg.acceleration**2)
    if not geographic:
        return own
    return (1 + DISTORTION) * own + 1.01 * GREATEST_CURVATURE * speed * speed


@inlined
def displacement(speed: float, turn_rate: float, acceleration: float, time_s: float) -> complex:
    """The integral of (speed + acceleration t) exp(i rate t), stable at small angles."""
    half = turn_rate * time_s / 2
    gained = acceleration * time_s
    sin, cos = math.sin(half), math.cos(half)
    sinc = sin / half if half != 0 else 1.0
    skew = (sinc - cos) / half if abs(half) > 1e-3 else half / 3
    chord = complex((speed + gained / 2) * sinc, gained / 2 * skew)
    return times(time_s, complex(cos, sin) * chord)


@inlined
def state_on(leg: Leg, time_s: float, geographic: bool) -> tuple[Vector, Vector]:
    """The point and the heading on a leg at a time."""
    if is_straight(leg):
        return advance(point_of(leg), heading_of(leg), flown_on(leg, time_s), geographic)
    return _state_in_turn(leg, time_s - leg.start_s, geographic)


@kernel
def _state_in_turn(leg: Leg, elapsed_s: float, geographic: bool) -> tuple[Vector, Vector]:
    start = point_of(leg)
    heading = heading_of(leg)
    wind = complex(leg.wind_ahead, leg.wind_left)
    air = leg.speed - wind
    moved = unit(air) * displacement(length(air), leg.turn_rate, leg.acceleration, elapsed_s)
    moved += times(elapsed_s, wind)
    nm = length(moved)
    chord = times(1 / nm, moved) if nm > 0 else 1 + 0j
    point, onward = advance(start, turned(start, heading, chord, geographic), nm, geographic)
    rest = unit(_velocity_in_wind(leg, elapsed_s)) * chord.conjugate()
    return point, turned(point, onward, rest, geographic)


@inlined
def point_on(leg: Leg, time_s: float, geographic: bool) -> Vector:
    """The point on a leg at a time."""
    if is_straight(leg) and not geographic:
        return plus(point_of(leg), flown_on(leg, time_s), heading_of(leg))
    return _point_on_curve(leg, time_s, geographic)


@kernel
def _point_on_curve(leg: Leg, time_s: float, geographic: bool) -> Vector:
    return state_on(leg, time_s, geographic)[0]


@inlined
def altitude_on(climb: Climb, time_s: float) -> float:
    """The altitude on a climb at a time, in feet."""
    if climb.rate_ft_s == 0:  # the time may be infinite
        return float(climb.altitude_ft)
    return float(climb.altitude_ft + climb.rate_ft_s * (time_s - climb.start_s))


@inlined
def index_at(pieces: Legs | Climbs, first: int, last: int, time_s: float) -> int:
    """The index of the last leg or climb that has started by a time, or else of the first."""
    while first < last:
        middle = (first + last + 1) // 2
        if pieces[middle].start_s <= time_s:
            first = middle
        else:
            last = middle - 1
    return first


@inlined
def end_of(pieces: Legs | Climbs, index: int, last: int) -> float:
    """When a leg or a climb gives way to the next."""
    return float(pieces[index + 1].start_s) if index < last else math.inf


def sample(arrays: Arrays, who: Ints, time_s: Floats, out: Floats) -> None:
    """Write the state of each trajectory in `who`, at its time, to a row of `out`.

    The columns are the point, the heading, the speed, the altitude, the next waypoint, and 1 if the
    aircraft is on its way there.
    """
    for row in range(len(who)):
        span = arrays.spans[who[row]]
        at_s = time_s[row]
        leg = arrays.legs[index_at(arrays.legs, span.first_leg, span.last_leg, at_s)]
        point, heading = state_on(leg, at_s, arrays.geographic)
        for axis in range(3):
            out[row, axis] = point[axis]
            out[row, 3 + axis] = heading[axis]
        climb = arrays.climbs[index_at(arrays.climbs, span.first_climb, span.last_climb, at_s)]
        out[row, 6] = speed_on(leg, at_s)
        out[row, 7] = altitude_on(climb, at_s)
        out[row, 8] = leg.waypoint
        out[row, 9] = leg.on_route
