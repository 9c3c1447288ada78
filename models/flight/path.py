"""Draw a trajectory on the plane by hand, from straight legs and true arcs."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from models.arrays import Complexes, Floats
from models.flight import kernels
from models.flight.layout import Arrays, Climbs, Legs, Spans
from models.flight.trajectory import Trajectories


@dataclass(frozen=True)
class DrawnLeg:
    """Flight at a constant rate of turn and of speed change. Left turns are positive here."""

    start: complex  # NM
    heading: complex  # a unit vector
    speed: float  # NM/s
    duration_s: float
    turn_rate: float = 0.0  # rad/s
    acceleration: float = 0.0  # NM/s²

    @property
    def length_nm(self) -> float:
        """The distance flown on the leg."""
        return (self.speed + self.end_speed) / 2 * self.duration_s

    @cached_property
    def end(self) -> complex:
        """The point at which the leg ends."""
        if self.turn_rate == 0:
            return self.start + self.heading * self.length_nm
        rates = (self.speed, self.turn_rate, self.acceleration)
        return self.start + self.heading * kernels.displacement(*rates, self.duration_s)

    @property
    def end_heading(self) -> complex:
        """The heading at the leg's end, as a unit vector."""
        turn = self.turn_rate * self.duration_s
        return self.heading * complex(math.cos(turn), math.sin(turn))

    @property
    def end_speed(self) -> float:
        """The speed at the leg's end, in NM/s."""
        return self.speed + self.acceleration * self.duration_s

    @property
    def bend(self) -> float:
        """The greatest acceleration on the leg, sideways and along it together, in NM/s²."""
        return math.hypot(max(self.speed, self.end_speed) * self.turn_rate, self.acceleration)


@dataclass(frozen=True)
class Path:
    """Legs flown one after another from `start_s`. Each method returns a longer path."""

    legs: tuple[DrawnLeg, ...]
    start_s: float = 0.0

    @classmethod
    def starting(cls, point: complex, heading: complex, speed: float, start_s: float = 0) -> Self:
        """A path of no length yet. `speed` is in NM/s."""
        return cls((DrawnLeg(point, heading / abs(heading), speed, 0.0),), start_s)

    @property
    def end(self) -> complex:
        """The point at which the path ends."""
        return self.legs[-1].end

    @property
    def end_heading(self) -> complex:
        """The heading at the path's end, as a unit vector."""
        return self.legs[-1].end_heading

    @property
    def end_speed(self) -> float:
        """The speed at the path's end, in NM/s."""
        return self.legs[-1].end_speed

    @property
    def end_s(self) -> float:
        """The time at which the path ends."""
        return float(self.times_s[-1])

    @property
    def length_nm(self) -> float:
        """The distance flown on the whole path."""
        return sum(leg.length_nm for leg in self.legs)

    @cached_property
    def times_s(self) -> Floats:
        """The time at which each leg starts, and then the time at which the last ends."""
        return np.cumsum([self.start_s, *(leg.duration_s for leg in self.legs)])

    @cached_property
    def bends(self) -> Floats:
        """The greatest acceleration on each leg, in NM/s²."""
        return np.array([leg.bend for leg in self.legs])

    def then(self, leg: DrawnLeg) -> Self:
        """Add a leg. One of no duration only sets the heading and speed for the next."""
        earlier = self.legs[:-1] if self.legs[-1].duration_s == 0 else self.legs
        return replace(self, legs=(*earlier, leg))

    def onward(self, duration_s: float, turn_rate: float = 0, acceleration: float = 0) -> Self:
        """Fly on for a time, at a rate of turn and of speed change."""
        if duration_s <= 0:
            return self
        state = (self.end, self.end_heading, self.end_speed)
        return self.then(DrawnLeg(*state, duration_s, turn_rate, acceleration))

    def straight(self, length_nm: float) -> Self:
        """Fly straight on for a distance."""
        return self.onward(length_nm / self.end_speed)

    def arc(self, radius_nm: float, left_rad: float) -> Self:
        """Turn on a circle: left if the angle is positive."""
        turn_rate = math.copysign(self.end_speed / radius_nm, left_rad)
        return self.onward(left_rad / turn_rate, turn_rate)

    def redirected(self, heading: complex, speed: float) -> Self:
        """Change the heading and the speed instantly."""
        return self.then(DrawnLeg(self.end, heading / abs(heading), speed, 0.0))

    def direct_to(self, point: complex, speed: float | None = None) -> Self:
        """Turn instantly towards a point, and fly straight to it."""
        way = point - self.end
        if way == 0:
            return self
        return self.redirected(way, speed or self.end_speed).straight(abs(way))

    def until(self, time_s: float) -> Self:
        """The same path cut short at a time, or continued straight to it."""
        if time_s >= self.end_s:
            return self.onward(time_s - self.end_s)
        last = max(int(np.searchsorted(self.times_s, time_s)) - 1, 0)
        cut = replace(self.legs[last], duration_s=max(time_s - float(self.times_s[last]), 0.0))
        return replace(self, legs=(*self.legs[:last], cut))

    def at(self, time_s: Floats) -> Complexes:
        """The positions at some times."""
        return self.trajectory.at(0, time_s).position

    @cached_property
    def trajectory(self) -> Trajectories:
        """The path as a trajectory that is level at 0 ft."""
        legs = Legs.zeros(len(self.legs))
        span = Spans.zeros(1)
        start, heading = np.array([(leg.start, leg.heading) for leg in self.legs], complex).T
        legs.x, legs.y = start.real, start.imag
        legs.hx, legs.hy = heading.real, heading.imag
        legs.start_s = self.times_s[:-1]
        legs.speed = [leg.speed for leg in self.legs]
        legs.turn_rate = [leg.turn_rate for leg in self.legs]
        legs.acceleration = [leg.acceleration for leg in self.legs]
        span.last_leg = len(legs) - 1
        span.start_s = self.start_s
        span.end_s = span.arrival_s = self.end_s
        return Trajectories(Arrays(legs, Climbs.zeros(1), span, False))
