"""The turning aircraft's route, the others, and when it must be apart from each.

An aircraft that reaches its destination flies on along its route's track. Separation is required
until the turning aircraft arrives. From those that it conflicts with on the direct route it is
required for `AFTERWARDS_S` longer, so that postponing a conflict never counts as solving it.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from models.arrays import Bools, Complexes, Floats, Ints, cross, dot
from models.continuous.levels import Levels
from models.flight.path import Path
from models.flight.trajectory import Trajectories
from models.geometry.straight import ROUNDING_NM, STANDSTILL
from models.schema.aircraft import Aircraft
from models.schema.detour import DetourRequest
from models.schema.scenario import Scenario
from models.traffic.fleet import Fleet
from models.units import SECONDS_PER_HOUR, direction

AFTERWARDS_S = 3600.0
# For a turning aircraft with only a track: how far ahead a conflict counts, the length of its
# route if there is none, and how many separation minima its route runs on past a conflict.
TRACK_LOOKAHEAD_NM = 1000.0
CLEAR_ROUTE_NM = 100.0
REJOIN_SEPARATIONS = 6


class Intervals(NamedTuple):
    """Intervals of time, each about one aircraft."""

    who: Ints
    start_s: Floats
    end_s: Floats

    def take(self, chosen: Bools | Ints) -> "Intervals":
        """The chosen intervals."""
        return Intervals(self.who[chosen], self.start_s[chosen], self.end_s[chosen])


@dataclass(frozen=True)
class Encounter:
    """A detour request's traffic as arrays. `own` is the index of the turning aircraft."""

    request: DetourRequest
    own: int
    position: Complexes
    velocity: Complexes  # NM/s
    unchanged: Trajectories  # for their altitudes

    @classmethod
    def of(cls, request: DetourRequest) -> Self:
        """Read the traffic of a request."""
        return cls(
            request,
            request.turning_index,
            np.array([plane.point for plane in request.aircraft], complex),
            np.array([_velocity(plane) for plane in request.aircraft], complex),
            Fleet.of(Scenario.model_construct(aircraft=request.aircraft)).unchanged,
        )

    @cached_property
    def levels(self) -> Levels:
        """The vertical profiles of all aircraft."""
        return Levels.of(self.unchanged, self.request.separation, np.zeros(len(self.unchanged)))

    @property
    def separation_nm(self) -> float:
        """The horizontal minimum."""
        return self.request.separation.horizontal_nm

    @property
    def origin(self) -> complex:
        """The turning aircraft's position at time 0."""
        return complex(self.position[self.own])

    @property
    def speed(self) -> float:
        """The turning aircraft's speed, in NM/s."""
        return self.request.aircraft[self.own].speed_kt / SECONDS_PER_HOUR

    @property
    def heading(self) -> complex:
        """The direction of the turning aircraft's route, as a unit vector."""
        return complex(self.velocity[self.own]) / self.speed

    @property
    def destination(self) -> complex:
        """The end of the turning aircraft's route, whether given or assumed."""
        given = self.request.aircraft[self.own].destination
        return given.point if given else self.origin + self.heading * self.route_nm

    def id_of(self, who: int) -> str:
        """The id of the aircraft with this index."""
        return self.request.aircraft[who].id

    def held(self, who: int, end_s: float) -> Path:
        """The path of an aircraft that holds its velocity until a time."""
        velocity = complex(self.velocity[who])
        return Path.starting(complex(self.position[who]), velocity or 1, abs(velocity)).until(end_s)

    @cached_property
    def windows(self) -> Intervals:
        """When others are not vertically separated from the turning aircraft."""
        others = np.delete(np.arange(len(self.position)), self.own)
        found = self.levels.windows(np.full(len(others), self.own), others, math.inf)
        return Intervals(found.second, found.start_s, found.end_s)

    @cached_property
    def losses(self) -> Intervals:
        """Every conflict if the turning aircraft held its track for ever, earliest first."""
        lost, intervals = self._losses(self.own, self.windows)
        intervals = intervals.take(lost)
        return intervals.take(np.argsort(intervals.start_s, kind="stable"))

    @cached_property
    def route_nm(self) -> float:
        """The length of the turning aircraft's direct route.

        With no destination, the route runs as far past the first conflict as it starts before it,
        and ends well clear of every conflict.
        """
        if given := self.request.aircraft[self.own].destination:
            return abs(given.point - self.origin)
        route_nm = 0.0
        for k, start_s in enumerate(self.losses.start_s.tolist()):
            if start_s * self.speed > min(route_nm or math.inf, TRACK_LOOKAHEAD_NM):
                break
            end_nm = min(float(self.losses.end_s[k]) * self.speed, 2 * TRACK_LOOKAHEAD_NM)
            mirrored_nm = start_s * self.speed + end_nm if k == 0 else 0
            route_nm = max(route_nm, mirrored_nm, end_nm + REJOIN_SEPARATIONS * self.separation_nm)
        return route_nm or CLEAR_ROUTE_NM

    @cached_property
    def conflicts(self) -> Intervals:
        """The losses that start before the destination."""
        return self.losses.take(self.losses.start_s * self.speed < self.route_nm)

    @cached_property
    def avoided(self) -> Bools:
        """For each window, whether its aircraft is in conflict with the direct route."""
        return np.isin(self.windows.who, self.conflicts.who)

    @property
    def already_lost(self) -> list[int]:
        """The aircraft that have already lost separation from the turning one at time 0."""
        now = self.windows.who[self.windows.start_s == 0]
        near = np.abs(self.position[now] - self.origin) < self.separation_nm - ROUNDING_NM
        return [int(who) for who in now[near]]

    @cached_property
    def centres_nm(self) -> list[float]:
        """Places on the route to go round: the first conflict, the last, and halfway."""
        first, last = self._centre_nm(0), self._centre_nm(-1)
        return (
            [first]
            if abs(last - first) < self.separation_nm / 5
            else [first, (first + last) / 2, last]
        )

    def other_conflicts(self, end_s: float) -> list[tuple[int, int]]:
        """The pairs of other aircraft that conflict with each other before a time."""
        first, second = np.triu_indices(len(self.position), 1)
        others = (first != self.own) & (second != self.own)
        found = self.levels.windows(first[others], second[others], end_s)
        lost, _ = self._losses(found.first, Intervals(found.second, found.start_s, found.end_s))
        pairs = zip(found.first[lost].tolist(), found.second[lost].tolist(), strict=True)
        return sorted(set(pairs))

    def _centre_nm(self, conflict: int) -> float:
        """The distance along the route at which to go round a conflict.

        It is where the routes cross, if that is at the conflict, and otherwise the closest
        approach.
        """
        who, start_s, end_s = (column[conflict] for column in self.conflicts)
        offset = self.position[who] - self.origin
        other = self.velocity[who]
        if across := float(cross(self.velocity[self.own], other)):
            crossing_nm = float(cross(offset, other)) / across * self.speed
            earliest_nm = max(start_s * self.speed - self.separation_nm, 0)
            latest_nm = min(end_s * self.speed + self.separation_nm, self.route_nm)
            if earliest_nm < crossing_nm < latest_nm:
                return crossing_nm
        closest_s = np.clip(_closest_s(offset, other - self.velocity[self.own]), start_s, end_s)
        return min(float(closest_s) * self.speed, self.route_nm)

    def _losses(self, first: Ints | int, windows: Intervals) -> tuple[Bools, Intervals]:
        """Whether each window holds a conflict in straight flight, and when if it does."""
        offset = self.position[windows.who] - self.position[first]
        velocity = self.velocity[windows.who] - self.velocity[first]
        closest_s = _closest_s(offset, velocity)
        within_s = np.clip(closest_s, windows.start_s, windows.end_s)
        lost = np.abs(offset + velocity * within_s) < self.separation_nm - ROUNDING_NM
        inside = np.maximum(self.separation_nm**2 - np.abs(offset + velocity * closest_s) ** 2, 0)
        half_s = np.sqrt(inside) / np.maximum(np.abs(velocity), STANDSTILL)
        start_s = np.maximum(closest_s - half_s, windows.start_s)
        return lost, Intervals(windows.who, start_s, np.minimum(closest_s + half_s, windows.end_s))


def _closest_s(offset: Complexes, velocity: Complexes) -> Floats:
    squared = dot(velocity, velocity)
    return np.asarray(-dot(offset, velocity) / np.where(squared > STANDSTILL**2, squared, np.inf))


def _velocity(plane: Aircraft) -> complex:
    assert plane.track_deg is not None
    way = complex(direction(plane.track_deg))
    if plane.destination:
        way = plane.destination.point - plane.point
    return way / abs(way) * plane.speed_kt / SECONDS_PER_HOUR
