"""The parts of a detour, in the route's frame: x along the route, y towards the detour's side.

The same formulas serve one path, an array of paths, and a Pyomo model, so a `Value` is a number,
an array or an expression.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple, Protocol

import numpy as np

Value = Any

# The Lagrange quartic through the paper's five points, (±1, 0), (±1/2, √3/2) and (0, 1), is
# 1 + SQUARE u² + FOURTH u⁴.
SQUARE = (8 * 3**0.5 - 15) / 3
FOURTH = -1 - SQUARE
GAUSS_POINTS = 10
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(GAUSS_POINTS)
GAUSS_RULE = list(zip(((_NODES + 1) / 2).tolist(), (_WEIGHTS / 2).tolist(), strict=True))


class Maths(Protocol):
    """The functions that the formulas need, whether on numbers or on Pyomo expressions."""

    def sin(self, angle: Value) -> Value:
        """The sine of an angle in radians."""

    def cos(self, angle: Value) -> Value:
        """The cosine of an angle in radians."""

    def atan(self, slope: Value) -> Value:
        """The angle of a slope, in radians."""

    def sqrt(self, square: Value) -> Value:
        """The square root."""

    def root(self, function: Callable[[Value], Value], low: float, high: float) -> Value:
        """Where a function that rises from `low` to `high` is zero."""


class Place(NamedTuple):
    """A point on a piece, and the distance flown to reach it."""

    x: Value
    y: Value
    flown: Value  # NM since the start of the piece


@dataclass(frozen=True)
class Line:
    """A straight piece, from a point along a heading."""

    x: Value
    y: Value
    heading: Value  # radians from x towards y
    length: Value

    def at(self, share: Value, maths: Maths) -> Place:
        """The place at a share of the line's length, from 0 to 1."""
        return self.after(share * self.length, maths)

    def after(self, flown: Value, maths: Maths) -> Place:
        """The place at a distance along the line."""
        x, y = flown * maths.cos(self.heading), flown * maths.sin(self.heading)
        return Place(self.x + x, self.y + y, flown)


@dataclass(frozen=True)
class Arc:
    """A circular turn, from a point and a heading."""

    x: Value
    y: Value
    heading: Value
    radius: Value
    turn: Value  # radians, never negative
    outwards: int  # 1 for a turn towards y, -1 for one back

    def at(self, share: Value, maths: Maths) -> Place:
        """The place at a share of the turn, from 0 to 1."""
        heading = self.heading + self.outwards * share * self.turn
        arm = self.outwards * self.radius
        return Place(
            self.x + arm * (maths.sin(heading) - maths.sin(self.heading)),
            self.y - arm * (maths.cos(heading) - maths.cos(self.heading)),
            share * self.radius * self.turn,
        )


@dataclass(frozen=True)
class Quartic:
    """The curved piece of the five-point method.

    Its points are (centre + ratio · radius · u, radius · height(u)), from one u to another.
    """

    centre: float
    radius: Value
    ratio: float
    first_u: Value
    last_u: Value

    def at(self, share: Value, maths: Maths) -> Place:
        """The place at a share of the way from `first_u` to `last_u`."""
        span = share * (self.last_u - self.first_u)
        u = self.first_u + span
        mean_rate = sum(
            weight * maths.sqrt(self.ratio**2 + rise(self.first_u + node * span) ** 2)
            for node, weight in GAUSS_RULE
        )
        x = self.centre + self.ratio * self.radius * u
        return Place(x, self.radius * height(u), self.radius * span * mean_rate)

    def heading_at(self, share: Value, maths: Maths) -> Value:
        """The heading in radians at a share of the way from `first_u` to `last_u`."""
        return maths.atan(rise(self.first_u + share * (self.last_u - self.first_u)) / self.ratio)


Piece = Line | Arc | Quartic


def height(u: Value) -> Value:
    """The height of the unit quartic: 1 at u = 0, and 0 at u = ±1."""
    square = u**2
    return 1 + square * (SQUARE + FOURTH * square)


def rise(u: Value) -> Value:
    """The derivative of `height`."""
    return u * (2 * SQUARE + 4 * FOURTH * u**2)


@lru_cache(maxsize=8)
def tightest_turn_of_quartic(ratio: float) -> float:
    """The quartic's least radius of curvature, as a multiple of its `radius`."""
    u = np.linspace(0, 1, 2001)
    bend = -2 * SQUARE - 12 * FOURTH * u**2
    return float(((ratio**2 + rise(u) ** 2) ** 1.5 / (ratio * bend)).min())


class Numbers:
    """`Maths` on numbers and arrays. A shape that cannot be built comes out as NaN."""

    ROOT_STEPS = 50
    ROOT_TOLERANCE = 1e-13

    def sin(self, angle: Value) -> Value:
        """The sine of an angle in radians."""
        return np.sin(angle)

    def cos(self, angle: Value) -> Value:
        """The cosine of an angle in radians."""
        return np.cos(angle)

    def atan(self, slope: Value) -> Value:
        """The angle of a slope, in radians."""
        return np.arctan(slope)

    def sqrt(self, square: Value) -> Value:
        """The square root."""
        return np.sqrt(square)

    def root(self, function: Callable[[Value], Value], low: Value, high: Value) -> Value:
        """Find where a rising function is zero, by Newton's method.

        The bracket is halved whenever a step would leave it.
        """
        guess: Value = (low + high) / 2
        for _ in range(self.ROOT_STEPS):
            # A tiny imaginary step gives the value and the derivative in one call.
            probe = function(guess + 1e-20j)
            step = probe.real / (probe.imag * 1e20)
            if not np.any(np.abs(step) > self.ROOT_TOLERANCE):
                return guess - step
            low, high = np.where(probe.real < 0, guess, low), np.where(probe.real > 0, guess, high)
            newton = guess - step
            guess = np.where((low <= newton) & (newton <= high), newton, (low + high) / 2)
        return guess


NUMBERS = Numbers()
