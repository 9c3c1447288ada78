"""The six lanes. Each is a list of stretches, so that equal lengths can be read off.

On one route, no two successive aircraft come closer than in a single turn of `TURN_RAD`.
Between the routes, lanes a spacing apart and `_lane_place` put the streams 1.5 spacings out of
step at all nine crossings. docs/crossing.md has the argument.
"""

import cmath
import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from models.crossing.slots import LANES
from models.flight.path import Path

TURN_RAD = math.radians(35)
BISECTIONS = 60


class Stretch(NamedTuple):
    """A turn, left positive, and the straight that follows it."""

    turn_rad: float
    straight_nm: float = 0.0


@dataclass(frozen=True)
class Layout:
    """The geometry of the lanes for one speed, turn radius, spacing and crossing angle."""

    speed: float  # NM/s
    radius_nm: float
    spacing_nm: float
    separation_nm: float
    angle_rad: float

    def path(self, route: int, lane: int) -> Path:
        """The path of one lane, from its entry point at time 0 to its exit point."""
        heading = cmath.rect(1, self.angle_rad if route == 2 else 0)
        skew_rad = (math.pi / 2 - self.angle_rad) / 2 * (1 if route == 2 else -1)
        stretches = self._squared(self._split(route, lane), skew_rad)
        return self._fly(stretches, -heading * self._reach(stretches).real / 2, heading)

    def offset_nm(self, route: int, lane: int) -> float:
        """How far a lane lies to the left of its route's middle lane."""
        return _lane_place(route, lane) * self.spacing_nm

    @cached_property
    def largest_turn_rad(self) -> float:
        """The largest turn that successive aircraft share. A bulge's turn may be larger."""
        shared = self._squared(self._to_outer_lane, (math.pi / 2 - self.angle_rad) / 2)
        return max(abs(stretch.turn_rad) for stretch in shared)

    def _split(self, route: int, lane: int) -> list[Stretch]:
        """Diverge, cross the other route's lanes, and merge."""
        outer = self._to_outer_lane
        spacing = self.spacing_nm
        # Every lane is straight while it is within the minimum of the other route's lanes.
        across = Stretch(0, 2 * (spacing + self.separation_nm))
        if place := _lane_place(route, lane):
            level = Stretch(0, spacing + self._reach(self._bulge).real - self._reach(outer).real)
            return [*_towards(place, outer), level, across, level, *_towards(-place, outer)]
        # The bulge waits a spacing, so that the aircraft behind never gains on this one, and
        # leans away from the aircraft ahead. The merge is the same backwards in time.
        behind = _lane_place(route, lane + 1)
        wait = Stretch(0, spacing)
        return [wait, *_towards(behind, self._bulge), across, *_towards(-behind, self._bulge), wait]

    def _squared(self, split: list[Stretch], skew_rad: float) -> list[Stretch]:
        """Lead in and out, and swing the split about the crossing to square the two routes."""
        # A spacing of straight flight keeps one turn apart from the next (Lemma 3).
        gap = Stretch(0, self.spacing_nm)
        inner = [gap, *split, gap]
        if abs(skew_rad) < 1e-9:
            return inner
        swung = [gap, Stretch(skew_rad), *inner, Stretch(-skew_rad), gap]
        aside_nm = -self._reach(swung).imag / 2
        step = _towards(aside_nm, self._sidestep(abs(aside_nm), self.spacing_nm))
        return [gap, *step, *swung, *step, gap]

    @cached_property
    def _to_outer_lane(self) -> list[Stretch]:
        return self._sidestep(self.spacing_nm, 0)

    def _sidestep(self, aside_nm: float, least_straight_nm: float) -> list[Stretch]:
        """Two opposite turns that move the track to the left."""

        def by_turns_nm(turn_rad: float) -> float:
            return 4 * self.radius_nm * math.sin(turn_rad / 2) ** 2

        turn = _widest_turn(lambda t: by_turns_nm(t) + least_straight_nm * math.sin(t), aside_nm)
        return [Stretch(turn, (aside_nm - by_turns_nm(turn)) / math.sin(turn)), Stretch(-turn)]

    @cached_property
    def _bulge(self) -> list[Stretch]:
        """The middle lane's swerve to the left and back, which loses as much as an outer lane."""

        def by_turns_nm(turn_rad: float) -> float:
            return 4 * self.radius_nm * (turn_rad - math.sin(turn_rad))

        outer = self._fly(self._to_outer_lane)
        lost_nm = outer.length_nm - outer.end.real
        turn = _widest_turn(by_turns_nm, lost_nm)
        straight_nm = (lost_nm - by_turns_nm(turn)) / (2 * (1 - math.cos(turn)))
        return [Stretch(turn, straight_nm), Stretch(-2 * turn, straight_nm), Stretch(turn)]

    def _reach(self, stretches: list[Stretch]) -> complex:
        return self._fly(stretches).end

    def _fly(self, stretches: list[Stretch], start: complex = 0, heading: complex = 1) -> Path:
        path = Path.starting(start, heading, self.speed)
        for turn_rad, straight_nm in stretches:
            path = path.arc(self.radius_nm, turn_rad)
            if straight_nm > 1e-9:
                path = path.straight(straight_nm)
        return path


def _lane_place(route: int, lane: int) -> int:
    """Where a lane lies: 1 for the left, 0 for the middle, -1 for the right.

    The n-th aircraft of route 1 reaches x at n D + x, and the m-th of route 2 reaches y at
    (m + 1/2) D + y. With y = (n - 1) D and x = (m + 1) D, both modulo 3 D, they differ by 3 D / 2.
    """
    number = lane - 1
    return number % LANES - 1 if route == 1 else 1 - (number + 2) % LANES


def _towards(left: float, stretches: list[Stretch]) -> list[Stretch]:
    """The same stretches if `left` is positive, and otherwise their mirror image."""
    return [Stretch(turn if left > 0 else -turn, straight) for turn, straight in stretches]


def _widest_turn(effect: Callable[[float], float], most: float) -> float:
    """The largest turn up to `TURN_RAD` whose effect, which rises with it, is within a limit."""
    low, high = 0.0, TURN_RAD
    if effect(high) <= most:
        return high
    for _ in range(BISECTIONS):
        middle = (low + high) / 2
        low, high = (middle, high) if effect(middle) <= most else (low, middle)
    return low
