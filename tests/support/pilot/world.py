"""The ground and the air.

A place is a complex number: x + iy in NM on the plane, or longitude + i latitude on the ellipsoid.
A velocity is east + i north, in knots. Directions are compass degrees.
"""

import cmath
import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pyproj import Geod

Document = dict[str, Any]
Floats = NDArray[np.float64]
Places = NDArray[np.complex128]

EARTH = Geod(ellps="WGS84")
METRES_PER_NM = 1852
# Places that are nearer than this are the same place.
SAME_PLACE_NM = 1e-6


def vector(direction_deg: float, size: float) -> complex:
    return cmath.rect(size, math.radians(90 - direction_deg))


def direction_of(velocity: complex) -> float:
    return 90 - math.degrees(cmath.phase(velocity))


def shorter_turn(from_deg: float, to_deg: float) -> float:
    """The turn from one direction to another, right positive."""
    return (to_deg - from_deg + 180) % 360 - 180


class Plane:
    """Flat ground."""

    def place_of(self, item: Document) -> complex:
        return complex(item["x_nm"], item["y_nm"])

    def way(self, here: complex, there: complex) -> tuple[float, float]:
        """The bearing and the distance from one place to another."""
        return direction_of(there - here), abs(there - here)

    def go(self, here: complex, track_deg: float, distance_nm: float) -> tuple[complex, float]:
        """Where a straight line ends, and its track there."""
        return here + vector(track_deg, distance_nm), track_deg

    def apart_nm(self, here: Places, there: Places) -> Floats:
        return np.abs(here - there)

    def between(self, here: Places, there: Places, share: Floats) -> Places:
        """The places that are a share of the way along straight lines."""
        return here + share * (there - here)


class Ellipsoid(Plane):
    """WGS84, where straight lines are geodesics."""

    def place_of(self, item: Document) -> complex:
        return complex(item["lon_deg"], item["lat_deg"])

    def way(self, here: complex, there: complex) -> tuple[float, float]:
        bearing_deg, _, metres = EARTH.inv(here.real, here.imag, there.real, there.imag)
        return bearing_deg, metres / METRES_PER_NM

    def go(self, here: complex, track_deg: float, distance_nm: float) -> tuple[complex, float]:
        lon, lat, back_deg = EARTH.fwd(here.real, here.imag, track_deg, distance_nm * METRES_PER_NM)
        return complex(lon, lat), back_deg + 180

    def apart_nm(self, here: Places, there: Places) -> Floats:
        _, _, metres = EARTH.inv(here.real, here.imag, there.real, there.imag)
        return np.asarray(metres / METRES_PER_NM)

    def between(self, here: Places, there: Places, share: Floats) -> Places:
        bearing_deg, _, metres = EARTH.inv(here.real, here.imag, there.real, there.imag)
        lon, lat, _ = EARTH.fwd(here.real, here.imag, bearing_deg, share * metres)
        return np.asarray(lon + 1j * lat)


def ground_under(item: Document) -> Plane:
    """The frame that a position is given in."""
    return Ellipsoid() if "lat_deg" in item else Plane()


@dataclass(frozen=True)
class Wind:
    """The velocity of the air, and the wind triangle."""

    velocity: complex

    def ground_speed_kt(self, track_deg: float, airspeed_kt: float) -> float:
        """The speed at which an aircraft makes good a track."""
        relative = self.velocity / vector(track_deg, 1)
        return relative.real + math.sqrt(airspeed_kt**2 - relative.imag**2)

    def airspeed_kt(self, track_deg: float, ground_speed_kt: float) -> float:
        return abs(vector(track_deg, ground_speed_kt) - self.velocity)

    def veered(self, by_deg: float) -> "Wind":
        return Wind(self.velocity * cmath.rect(1, -math.radians(by_deg))) if by_deg else self

    def over_ground(self, heading_deg: float, airspeed_kt: float) -> complex:
        return vector(heading_deg, airspeed_kt) + self.velocity
