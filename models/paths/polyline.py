"""Timed points flown straight between: the form in which paths cross the wire."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from models.arrays import Complexes, Floats
from models.geometry.frames import PLANE, Course, Frame
from models.paths.path import CHORD_TOLERANCE_NM, Flight, chord_times
from models.schema.base import PathPoint, coordinates


@dataclass(frozen=True)
class Polyline:
    knots_s: Floats
    points: Complexes
    frame: Frame = PLANE

    @classmethod
    def along(
        cls, flight: Flight, frame: Frame = PLANE, tolerance_nm: float = CHORD_TOLERANCE_NM
    ) -> "Polyline":
        """The flight's arcs as chords, within the wire's tolerance."""
        times = chord_times(flight, tolerance_nm)
        return cls(times, flight.at(times), frame)

    @classmethod
    def from_wire(cls, path: Sequence[PathPoint], frame: Frame) -> "Polyline":
        times = np.array([point.t_s for point in path], float)
        return cls(times, np.array([point.point for point in path]), frame)

    def to_wire(self) -> list[PathPoint]:
        return [
            PathPoint.model_construct(t_s=time, **coordinates(point, self.frame.geographic))
            for time, point in zip(self.knots_s.tolist(), self.points.tolist(), strict=True)
        ]

    @cached_property
    def courses(self) -> Course:
        return self.frame.course(self.points[:-1], self.points[1:])

    @cached_property
    def speeds(self) -> Floats:
        """NM/s on each leg."""
        return self.courses.distance_nm / np.diff(self.knots_s)

    @property
    def bends(self) -> Floats:
        return np.zeros(len(self.points) - 1)

    def at(self, time_s: Floats) -> Complexes:
        if not self.frame.geographic:
            return np.asarray(np.interp(time_s, self.knots_s, self.points))
        leg = np.searchsorted(self.knots_s[1:-1], time_s, side="right")
        flown_nm = self.speeds[leg] * (time_s - self.knots_s[leg])
        return self.frame.advance(self.points[leg], self.courses.departure_deg[leg], flown_nm)[0]
