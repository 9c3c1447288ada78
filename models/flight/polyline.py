"""Timed points flown straight between: the form in which paths cross the wire."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from models.arrays import Complexes, Floats
from models.flight.trajectory import CHORD_TOLERANCE_NM, Trajectories
from models.geometry.frames import PLANE, Course, Frame
from models.schema.base import PathPoint, coordinates


@dataclass(frozen=True)
class Polyline:
    """One path as timed points, with or without altitudes."""

    time_s: Floats
    points: Complexes
    frame: Frame = PLANE
    altitude_ft: Floats | None = None

    @classmethod
    def along(
        cls,
        trajectories: Trajectories,
        until_s: Floats | float = np.inf,
        tolerance_nm: float = CHORD_TOLERANCE_NM,
        with_altitudes: bool = False,
    ) -> "list[Polyline]":
        """One polyline for each trajectory, with its arcs cut into chords."""
        starts, time_s, states = trajectories.chords(until_s, tolerance_nm)
        points = states.position
        heights = states.altitude_ft
        return [
            cls(time_s[own], points[own], states.frame, heights[own] if with_altitudes else None)
            for own in map(slice, starts[:-1].tolist(), starts[1:].tolist())
        ]

    @classmethod
    def from_wire(cls, path: Sequence[PathPoint], frame: Frame) -> "Polyline":
        """Read a path from a request or an answer. It has altitudes if every point has one."""
        times = np.array([point.t_s for point in path], float)
        heights = np.array([point.altitude_ft for point in path], float)
        points = np.array([point.point for point in path])
        return cls(times, points, frame, None if np.isnan(heights).any() else heights)

    def to_wire(self) -> list[PathPoint]:
        """The points as an answer gives them."""
        heights = (
            [None] * len(self.points) if self.altitude_ft is None else self.altitude_ft.tolist()
        )
        geographic = self.frame.geographic
        return [
            PathPoint.model_construct(
                t_s=time, altitude_ft=height, **coordinates(point, geographic)
            )
            for time, point, height in zip(
                self.time_s.tolist(), self.points.tolist(), heights, strict=True
            )
        ]

    @cached_property
    def courses(self) -> Course:
        """The tracks and the length of each chord."""
        return self.frame.course(self.points[:-1], self.points[1:])

    @cached_property
    def trajectory(self) -> Trajectories:
        """The path as a trajectory. With no altitudes it is level at 0 ft."""
        heights = 0 * self.time_s if self.altitude_ft is None else self.altitude_ft
        points = np.column_stack([self.time_s, self.frame.cartesian(self.points), heights])
        return Trajectories.through(np.array([0, len(points)]), points, self.frame.geographic)

    def at(self, time_s: Floats) -> Complexes:
        """The positions at some times. A time outside the path's own gives the nearer end."""
        return self.trajectory.at(0, np.clip(time_s, self.time_s[0], self.time_s[-1])).position
