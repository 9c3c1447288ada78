"""A timed path on the plane: straight legs and true arcs, each at constant acceleration."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Protocol, Self

import numpy as np

from models.arrays import Complexes, Floats

# The contract promises 0.005 NM.
CHORD_TOLERANCE_NM = 0.002


class Flight(Protocol):
    """Anything whose closest approach can be found: a motion that is smooth between knots."""

    @property
    def knots_s(self) -> Floats:
        """Rising times, from the first instant to the last. All are finite."""

    @property
    def bends(self) -> Floats:
        """For each span between knots, a bound on the acceleration in it, NM/s²."""

    def at(self, time_s: Floats) -> Complexes: ...


@dataclass(frozen=True)
class Leg:
    """Flight at a constant rate of turn and of speed change. Left turns are positive here."""

    start: complex  # NM
    heading: complex  # a unit vector
    speed: float  # NM/s
    duration_s: float
    turn_rate: float = 0.0  # rad/s
    acceleration: float = 0.0  # NM/s²

    @property
    def length_nm(self) -> float:
        return (self.speed + self.end_speed) / 2 * self.duration_s

    @cached_property
    def end(self) -> complex:
        if self.turn_rate == 0:
            return self.start + self.heading * self.length_nm
        return complex(self.at(np.array(self.duration_s)))

    @property
    def end_heading(self) -> complex:
        turn = self.turn_rate * self.duration_s
        return self.heading * complex(math.cos(turn), math.sin(turn))

    @property
    def end_speed(self) -> float:
        return self.speed + self.acceleration * self.duration_s

    @property
    def bend(self) -> float:
        return math.hypot(max(self.speed, self.end_speed) * self.turn_rate, self.acceleration)

    def at(self, elapsed_s: Floats) -> Complexes:
        moved = _moved(self.speed, self.turn_rate, self.acceleration, elapsed_s)
        return self.start + self.heading * moved


def _moved(
    speed: Floats | float, turn_rate: Floats | float, acceleration: Floats | float, time_s: Floats
) -> Complexes:
    """The integral of (speed + acceleration t) exp(i rate t), stable at small angles."""
    half = np.asarray(turn_rate * time_s / 2)
    sin, cos = np.sin(half), np.cos(half)
    sinc = np.divide(sin, half, out=np.ones(half.shape), where=half != 0)
    gained = np.asarray(acceleration * time_s)
    chord = (speed + gained / 2) * sinc
    if gained.any():
        skew = np.divide(sinc - cos, half, out=np.array(half / 3), where=np.abs(half) > 1e-3)
        chord = chord + 0.5j * gained * skew
    return np.asarray((cos + 1j * sin) * (time_s * chord))


@dataclass(frozen=True)
class Path:
    """Legs flown one after another from `start_s`. Each method returns a longer path."""

    legs: tuple[Leg, ...]
    start_s: float = 0.0

    @classmethod
    def starting(cls, point: complex, heading: complex, speed: float, start_s: float = 0) -> Self:
        """A path of no length yet. `speed` is in NM/s."""
        return cls((Leg(point, heading / abs(heading), speed, 0.0),), start_s)

    @property
    def end(self) -> complex:
        return self.legs[-1].end

    @property
    def end_heading(self) -> complex:
        return self.legs[-1].end_heading

    @property
    def end_speed(self) -> float:
        return self.legs[-1].end_speed

    @property
    def end_s(self) -> float:
        return float(self.knots_s[-1])

    @property
    def length_nm(self) -> float:
        return sum(leg.length_nm for leg in self.legs)

    @cached_property
    def knots_s(self) -> Floats:
        return np.cumsum([self.start_s, *(leg.duration_s for leg in self.legs)])

    @cached_property
    def bends(self) -> Floats:
        return np.array([leg.bend for leg in self.legs])

    def then(self, leg: Leg) -> Self:
        """Add a leg. One of no duration only sets the heading and speed for the next."""
        earlier = self.legs[:-1] if self.legs[-1].duration_s == 0 else self.legs
        return replace(self, legs=(*earlier, leg))

    def onward(self, duration_s: float, turn_rate: float = 0, acceleration: float = 0) -> Self:
        if duration_s <= 0:
            return self
        state = (self.end, self.end_heading, self.end_speed)
        return self.then(Leg(*state, duration_s, turn_rate, acceleration))

    def straight(self, length_nm: float) -> Self:
        return self.onward(length_nm / self.end_speed)

    def arc(self, radius_nm: float, left_rad: float) -> Self:
        """Turn on a circle: left if the angle is positive."""
        turn_rate = math.copysign(self.end_speed / radius_nm, left_rad)
        return self.onward(left_rad / turn_rate, turn_rate)

    def redirected(self, heading: complex, speed: float) -> Self:
        """An instant change of velocity."""
        return self.then(Leg(self.end, heading / abs(heading), speed, 0.0))

    def direct_to(self, point: complex, speed: float | None = None) -> Self:
        """An instant turn towards a point, and the straight leg to it."""
        way = point - self.end
        if way == 0:
            return self
        return self.redirected(way, speed or self.end_speed).straight(abs(way))

    def until(self, time_s: float) -> Self:
        """The same path cut short at a time, or continued straight to it."""
        if time_s >= self.end_s:
            return self.onward(time_s - self.end_s)
        last = max(int(np.searchsorted(self.knots_s, time_s)) - 1, 0)
        cut = replace(self.legs[last], duration_s=max(time_s - float(self.knots_s[last]), 0.0))
        return replace(self, legs=(*self.legs[:last], cut))

    def at(self, time_s: Floats) -> Complexes:
        number = np.searchsorted(self.knots_s[1:-1], time_s, side="right")
        start, heading = self._places[:, number]
        speed, turn_rate, acceleration = self._rates[:, number]
        moved = _moved(speed, turn_rate, acceleration, time_s - self.knots_s[number])
        return np.asarray(start + heading * moved)

    @cached_property
    def _places(self) -> Complexes:
        return np.array([(leg.start, leg.heading) for leg in self.legs], complex).T

    @cached_property
    def _rates(self) -> Floats:
        return np.array([(leg.speed, leg.turn_rate, leg.acceleration) for leg in self.legs]).T


def chord_times(flight: Flight, tolerance_nm: float = CHORD_TOLERANCE_NM) -> Floats:
    """Times between which straight flight stays within the tolerance, at every instant."""
    knots_s, span_s = flight.knots_s, np.diff(flight.knots_s)
    needed = np.ceil(span_s * np.sqrt(flight.bends / (8 * tolerance_nm)))
    chords = np.where(span_s > 0, np.maximum(needed, 1), 0).astype(int)
    span = np.repeat(np.arange(len(chords)), chords)
    chords_left = np.cumsum(chords)[span] - np.arange(1, len(span) + 1)
    ends_s = knots_s[span + 1] - span_s[span] * chords_left / chords[span]
    return np.concatenate([knots_s[:1], ends_s])
