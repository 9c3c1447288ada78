"""The paths that come with a plan, all measured at once."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from models.arrays import Bools, Complexes, Floats, Ints
from models.flight.trajectory import Trajectories
from models.geometry.frames import Course, to_local
from models.schema.base import PathPoint
from models.traffic.fleet import Fleet
from models.units import SECONDS_PER_HOUR


@dataclass(frozen=True)
class Paths:
    """The paths that come with a plan, as flat arrays.

    Path k is that of aircraft `who[k]`, through the points `starts[k] : starts[k + 1]`.
    """

    fleet: Fleet
    who: Ints
    starts: Ints
    time_s: Floats
    points: Complexes
    altitude_ft: Floats  # NaN where none is given

    @classmethod
    def of(cls, fleet: Fleet, who: Ints, paths: Sequence[Sequence[PathPoint]]) -> "Paths":
        """Read the paths of the aircraft `who`."""
        given = [point for path in paths for point in path]
        return cls(
            fleet,
            who,
            np.cumsum([0, *map(len, paths)]),
            np.array([point.t_s for point in given], float),
            np.array([point.point for point in given]),
            np.array([point.altitude_ft for point in given], float),
        )

    @property
    def first(self) -> Ints:
        """The index of each path's first point."""
        return self.starts[:-1]

    @property
    def last(self) -> Ints:
        """The index of each path's last point."""
        return self.starts[1:] - 1

    @cached_property
    def path_of(self) -> Ints:
        """The number of the path that each point is on."""
        return np.repeat(np.arange(len(self.who)), np.diff(self.starts))

    @cached_property
    def legs(self) -> Ints:
        """The index of the point at which each leg starts."""
        return np.flatnonzero(self.path_of[:-1] == self.path_of[1:])

    @cached_property
    def lasting_s(self) -> Floats:
        """The duration of each leg."""
        return np.diff(self.time_s)[self.legs]

    @cached_property
    def courses(self) -> Course:
        """The tracks and the length of each leg."""
        return self.fleet.frame.course(self.points[self.legs], self.points[self.legs + 1])

    @cached_property
    def speeds_kt(self) -> Floats:
        """The ground speed on each leg."""
        return self.courses.distance_nm / self.lasting_s * SECONDS_PER_HOUR

    @cached_property
    def offsets(self) -> Complexes:
        """The offset of each point from where its aircraft is now: east + i north, in NM."""
        return to_local(self.fleet.frame, self.fleet.position[self.who[self.path_of]], self.points)

    @cached_property
    def from_goal_nm(self) -> Floats:
        """The distance from each path's end to its aircraft's goal. It is NaN without a goal."""
        return self.fleet.frame.course(self.points[self.last], self.fleet.goal[self.who])[2]

    @cached_property
    def planned_kt(self) -> tuple[Floats, Floats]:
        """The least and the greatest airspeed that each aircraft plans, now or on its route."""
        fleet = self.fleet
        owners = np.repeat(np.arange(len(fleet)), fleet.intents.waypoint_counts)
        least, greatest = fleet.airspeed_kt.copy(), fleet.airspeed_kt.copy()
        np.minimum.at(least, owners, fleet.intents.waypoints.speed * SECONDS_PER_HOUR)
        np.maximum.at(greatest, owners, fleet.intents.waypoints.speed * SECONDS_PER_HOUR)
        return least[self.who], greatest[self.who]

    def has_any(self, points: Ints | Bools) -> Bools:
        """For each path, whether one of these points is on it."""
        return np.bincount(self.path_of[points], minlength=len(self.who)) > 0

    def flown(self) -> Trajectories:
        """The paths as trajectories. One with no altitudes is level at 0 ft."""
        frame = self.fleet.frame
        heights = np.nan_to_num(self.altitude_ft)
        points = np.column_stack([self.time_s, frame.cartesian(self.points), heights])
        return Trajectories.through(self.starts, points, frame.geographic)
