"""Where every aircraft of a fleet is at any time."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from models.arrays import Bools, Complexes, Floats, Ints
from models.geometry.straight import Straight
from models.paths.maneuver import Placed, Trajectory, held
from models.paths.path import Path
from models.traffic.fleet import Fleet
from models.units import direction


@dataclass(frozen=True)
class Flown:
    """Aircraft fly `straight` unless they have a trajectory. One whose trajectory ends is gone."""

    fleet: Fleet
    straight: Straight
    trajectories: Mapping[int, Trajectory] = field(default_factory=dict)

    @classmethod
    def holding(cls, fleet: Fleet, track_deg: Floats, speed_kt: Floats) -> "Flown":
        """New tracks and speeds, reached as the scenario's dynamics allow, and then held."""
        trajectories = {}
        if fleet.scenario.dynamics:
            changed = (track_deg != fleet.track_deg) | (speed_kt != fleet.speed_kt)
            for index in np.flatnonzero(changed).tolist():
                trajectories[index] = held(fleet, index, track_deg[index], speed_kt[index])
        return cls(fleet, fleet.flying(track_deg, speed_kt), trajectories)

    def following(self, trajectories: Mapping[int, Trajectory]) -> "Flown":
        return Flown(self.fleet, self.straight, {**self.trajectories, **trajectories})

    @cached_property
    def curved(self) -> Bools:
        curved = np.zeros(len(self.fleet), bool)
        curved[list(self.trajectories)] = True
        return curved

    @cached_property
    def end_s(self) -> Floats:
        return self._column(np.full(len(self.fleet), math.inf), "end_s")

    @cached_property
    def top_speed_nm_s(self) -> Floats:
        return self._column(self.straight.speed_nm_s, "top_speed_nm_s")

    @cached_property
    def straight_from_s(self) -> Floats:
        return self._column(np.zeros(len(self.fleet)), "head_end_s")

    @cached_property
    def final_lines(self) -> Straight:
        """On the plane: the lines on which aircraft end up, traced back to time 0."""
        track = self._column(self.straight.track_deg, "track_deg")
        speed = self._column(self.straight.speed_nm_s, "speed_nm_s")
        position = self.straight.position.copy()
        position[list(self.trajectories)] = [one.head_end for one in self.trajectories.values()]
        position -= direction(track) * speed * self.straight_from_s
        return Straight(self.fleet.frame, position, track, speed)

    def _column(self, default: Floats, name: str) -> Floats:
        column = default.copy()
        column[list(self.trajectories)] = [getattr(one, name) for one in self.trajectories.values()]
        return column

    def positions(self, who: Ints, time_s: Floats) -> Complexes:
        """One row for each aircraft, one column for each time."""
        line = self.straight.take(who)
        flown_nm = line.speed_nm_s[:, None] * time_s
        position = line.frame.advance(line.position[:, None], line.track_deg[:, None], flown_nm)[0]
        for row in np.flatnonzero(self.curved[who]):
            position[row] = self.trajectories[int(who[row])].at(time_s)
        return position

    def trajectory(self, index: int) -> Trajectory:
        if index in self.trajectories:
            return self.trajectories[index]
        line = self.straight
        track, speed = float(line.track_deg[index]), float(line.speed_nm_s[index])
        start = Placed(line.frame, complex(line.position[index]), Path.starting(0, 1, speed))
        return Trajectory(line.frame, start, track, speed, speed, math.inf)
