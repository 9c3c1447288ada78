"""The wind triangle. Velocities are ahead + i left of a leg's track, in NM/s."""

import math

from models.compiled.jit import inlined, kernel
from models.compiled.plane import length
from models.flight.layout import Agility, Leg
from models.geometry.surface import Vector, inner, left_of


@inlined
def in_wind(agility: Agility, wind: complex) -> Agility:
    """The same dynamics with one aircraft's wind."""
    return Agility(agility.delay_s, agility.turning, agility.acceleration, wind)


@kernel
def wind_at(point: Vector, heading: Vector, wind: complex, geographic: bool) -> complex:
    """Convert a wind from east + i north to ahead + i left of a heading at a point."""
    if not geographic:
        return wind * complex(heading[0], -heading[1])
    ring = math.hypot(point[0], point[1])
    east = (-point[1] / ring, point[0] / ring, 0.0) if ring > 0 else (0.0, 1.0, 0.0)
    return wind * complex(inner(heading, east), inner(left_of(point, heading, True), east))


@inlined
def wind_on(leg: Leg, agility: Agility, geographic: bool) -> complex:
    """The wind at the start of a leg, as ahead + i left of its track."""
    if agility.wind == 0:
        return 0j
    return wind_at((leg.x, leg.y, leg.z), (leg.hx, leg.hy, leg.hz), agility.wind, geographic)


@inlined
def airspeed(ground_speed: float, wind: complex) -> float:
    """The true airspeed that goes with a ground speed."""
    return ground_speed if wind == 0 else length(ground_speed - wind)


@inlined
def ground_speed(true_airspeed: float, wind: complex) -> float:
    """The ground speed of an aircraft that holds its track.

    Scenarios in which the wind is too strong for that are refused beforehand.
    """
    if wind == 0:
        return true_airspeed
    ahead = wind.real + math.sqrt(max(true_airspeed**2 - wind.imag**2, 0.0))
    return max(ahead, 1e-3 * true_airspeed)
