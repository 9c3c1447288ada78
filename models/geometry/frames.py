"""The two surfaces that aircraft fly on: a plane and the WGS84 ellipsoid.

A position is one complex number: x + i y in NM, or longitude + i latitude in degrees.
"""

from functools import cache
from typing import Any, NamedTuple, Protocol

import numpy as np

from models.arrays import Complexes, Floats
from models.units import EARTH_RADIUS_NM, METRES_PER_NM, compass, direction, track_of

Points = Complexes | complex
Numbers = Floats | float


class Course(NamedTuple):
    """The shortest way from one position to another."""

    departure_deg: Floats
    arrival_deg: Floats
    distance_nm: Floats


class Frame(Protocol):
    """The surface that a scenario's aircraft fly on, and its geometry."""

    geographic: bool
    curvature_per_nm: float

    def advance(
        self, start: Points, track_deg: Numbers, distance_nm: Numbers
    ) -> tuple[Complexes, Floats]:
        """The position and track after flying straight."""

    def course(self, start: Points, end: Points) -> Course:
        """The shortest way from each start to its end."""

    def cartesian(self, position: Complexes) -> Floats:
        """Positions as three coordinates in NM.

        The distance between two such points is never longer than the one that is flown.
        """

    def from_cartesian(self, point: Floats) -> Complexes:
        """The positions of points that are given in three coordinates."""

    def heading(self, position: Complexes, track_deg: Floats) -> Floats:
        """Compass tracks as unit vectors in three coordinates."""

    def track_of(self, position: Complexes, heading: Floats) -> Floats:
        """The compass tracks of unit vectors in three coordinates."""


def _spread(values: Any, shape: tuple[int, ...]) -> Any:
    """Broadcasting that costs far less than NumPy's own on the small arrays met here."""
    return values if getattr(values, "shape", None) == shape else np.full(shape, values)


class Plane:
    """The flat `Frame`, with positions as x + i y in NM."""

    geographic = False
    curvature_per_nm = 0.0

    def advance(
        self, start: Points, track_deg: Numbers, distance_nm: Numbers
    ) -> tuple[Complexes, Floats]:
        """The position and track after flying straight."""
        end = np.asarray(start + direction(track_deg) * distance_nm)
        return end, _spread(track_deg, end.shape)

    def course(self, start: Points, end: Points) -> Course:
        """The straight line from each start to its end."""
        track = track_of(end - start)
        return Course(track, track, np.asarray(np.abs(end - start)))

    def cartesian(self, position: Complexes) -> Floats:
        """Positions as x, y and 0."""
        point = np.zeros((*position.shape, 3))
        point[..., 0] = position.real
        point[..., 1] = position.imag
        return point

    def from_cartesian(self, point: Floats) -> Complexes:
        """The positions of points that are given in three coordinates."""
        return np.asarray(point[..., 0] + 1j * point[..., 1])

    def heading(self, position: Complexes, track_deg: Floats) -> Floats:
        """Compass tracks as unit vectors in three coordinates."""
        return self.cartesian(direction(track_deg))

    def track_of(self, position: Complexes, heading: Floats) -> Floats:
        """The compass tracks of unit vectors in three coordinates."""
        return track_of(self.from_cartesian(heading))


class Ellipsoid:
    """The WGS84 `Frame`, with positions as longitude + i latitude in degrees."""

    geographic = True
    curvature_per_nm = 1 / EARTH_RADIUS_NM

    def __init__(self) -> None:
        from pyproj import Geod

        self._geod = Geod(ellps="WGS84")

    def advance(
        self, start: Points, track_deg: Numbers, distance_nm: Numbers
    ) -> tuple[Complexes, Floats]:
        """The position and track after flying along a geodesic."""
        shape = np.broadcast(start, track_deg, distance_nm).shape
        origin = _spread(start, shape)
        track = _spread(track_deg, shape)
        metres = _spread(distance_nm * METRES_PER_NM, shape)
        lon, lat, back = self._geod.fwd(origin.real, origin.imag, track, metres)
        return np.asarray(lon + 1j * lat), compass(back + 180)

    def course(self, start: Points, end: Points) -> Course:
        """The geodesic from each start to its end."""
        a, b = np.broadcast_arrays(start, end)
        out, back, metres = self._geod.inv(a.real, a.imag, b.real, b.imag)
        return Course(compass(out), compass(back + 180), np.asarray(metres / METRES_PER_NM))

    def cartesian(self, position: Complexes) -> Floats:
        """Positions as earth-centred coordinates, in NM."""
        lon, lat = np.radians(position.real), np.radians(position.imag)
        normal = self._geod.a / METRES_PER_NM / np.sqrt(1 - self._geod.es * np.sin(lat) ** 2)
        ring = normal * np.cos(lat)
        height = normal * (1 - self._geod.es) * np.sin(lat)
        return np.stack([ring * np.cos(lon), ring * np.sin(lon), height], axis=-1)

    def from_cartesian(self, point: Floats) -> Complexes:
        """The positions of points that are given in three coordinates."""
        ring = np.hypot(point[..., 0], point[..., 1]) * (1 - self._geod.es)
        lon, lat = np.arctan2(point[..., 1], point[..., 0]), np.arctan2(point[..., 2], ring)
        return np.asarray(np.degrees(lon) + 1j * np.degrees(lat))

    def heading(self, position: Complexes, track_deg: Floats) -> Floats:
        """Compass tracks as unit vectors in three coordinates."""
        east, north = self._axes(position)
        way = direction(track_deg)[..., None]
        return way.real * east + way.imag * north

    def track_of(self, position: Complexes, heading: Floats) -> Floats:
        """The compass tracks of unit vectors in three coordinates."""
        east, north = ((axis * heading).sum(axis=-1) for axis in self._axes(position))
        return track_of(east + 1j * north)

    def _axes(self, position: Complexes) -> tuple[Floats, Floats]:
        """The unit vectors that point east and north at each position."""
        lon, lat = np.radians(position.real), np.radians(position.imag)
        east = np.stack([-np.sin(lon), np.cos(lon), 0 * lon], axis=-1)
        north = [-np.sin(lat) * np.cos(lon), -np.sin(lat) * np.sin(lon), np.cos(lat)]
        return east, np.stack(north, axis=-1)


PLANE = Plane()


@cache
def frame_for(geographic: bool) -> Frame:
    """The ellipsoid for a geographic scenario, and otherwise the plane."""
    return Ellipsoid() if geographic else PLANE


def to_local(frame: Frame, origin: Points, position: Points) -> Complexes:
    """Positions as offsets from `origin`: east + i north in NM, true in distance and direction."""
    if not frame.geographic:
        return np.asarray(position - origin)
    course = frame.course(origin, position)
    return direction(course.departure_deg) * course.distance_nm


def from_local(frame: Frame, origin: Points, offset: Points) -> Complexes:
    """The positions at offsets from `origin`. It is the inverse of `to_local`."""
    if not frame.geographic:
        return np.asarray(origin + offset)
    return frame.advance(origin, track_of(offset), np.abs(offset))[0]
