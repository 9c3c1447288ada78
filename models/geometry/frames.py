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
    geographic: bool
    curvature_per_nm: float

    def advance(
        self, start: Points, track_deg: Numbers, distance_nm: Numbers
    ) -> tuple[Complexes, Floats]:
        """The position and track after flying straight."""

    def course(self, start: Points, end: Points) -> Course: ...

    def cartesian(self, position: Complexes) -> Floats:
        """Three coordinates in NM, between which distances are never longer than flown ones."""


def _spread(values: Any, shape: tuple[int, ...]) -> Any:
    """Broadcasting that costs far less than NumPy's own on the small arrays met here."""
    return values if getattr(values, "shape", None) == shape else np.full(shape, values)


class Plane:
    geographic = False
    curvature_per_nm = 0.0

    def advance(
        self, start: Points, track_deg: Numbers, distance_nm: Numbers
    ) -> tuple[Complexes, Floats]:
        end = np.asarray(start + direction(track_deg) * distance_nm)
        return end, _spread(track_deg, end.shape)

    def course(self, start: Points, end: Points) -> Course:
        track = track_of(end - start)
        return Course(track, track, np.asarray(np.abs(end - start)))

    def cartesian(self, position: Complexes) -> Floats:
        return np.stack([position.real, position.imag, np.zeros(position.shape)], axis=-1)


class Ellipsoid:
    geographic = True
    curvature_per_nm = 1 / EARTH_RADIUS_NM

    def __init__(self) -> None:
        from pyproj import Geod

        self._geod = Geod(ellps="WGS84")

    def advance(
        self, start: Points, track_deg: Numbers, distance_nm: Numbers
    ) -> tuple[Complexes, Floats]:
        shape = np.broadcast(start, track_deg, distance_nm).shape
        origin, track = _spread(start, shape), _spread(track_deg, shape)
        metres = _spread(distance_nm * METRES_PER_NM, shape)
        lon, lat, back = self._geod.fwd(origin.real, origin.imag, track, metres)
        return np.asarray(lon + 1j * lat), compass(back + 180)

    def course(self, start: Points, end: Points) -> Course:
        a, b = np.broadcast_arrays(start, end)
        out, back, metres = self._geod.inv(a.real, a.imag, b.real, b.imag)
        return Course(compass(out), compass(back + 180), np.asarray(metres / METRES_PER_NM))

    def cartesian(self, position: Complexes) -> Floats:
        lon, lat = np.radians(position.real), np.radians(position.imag)
        normal = self._geod.a / METRES_PER_NM / np.sqrt(1 - self._geod.es * np.sin(lat) ** 2)
        ring = normal * np.cos(lat)
        height = normal * (1 - self._geod.es) * np.sin(lat)
        return np.stack([ring * np.cos(lon), ring * np.sin(lon), height], axis=-1)


PLANE = Plane()


@cache
def frame_for(geographic: bool) -> Frame:
    return Ellipsoid() if geographic else PLANE


def to_local(frame: Frame, origin: Points, position: Points) -> Complexes:
    """East + i north in NM, true in distance and direction from `origin`."""
    if not frame.geographic:
        return np.asarray(position - origin)
    course = frame.course(origin, position)
    return direction(course.departure_deg) * course.distance_nm


def from_local(frame: Frame, origin: Points, offset: Points) -> Complexes:
    if not frame.geographic:
        return np.asarray(origin + offset)
    return frame.advance(origin, track_of(offset), np.abs(offset))[0]
