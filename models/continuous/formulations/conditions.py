"""The three shapes of row that separation needs. Each holds when its slack is not negative.

Slack is scaled so that changing a plan by x changes it by about x.
"""

import cmath
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from models.continuous.formulations.ranges import Ranges
from models.continuous.problem import Ratios

# A number or a Pyomo expression.
Term = Any


@dataclass(frozen=True)
class Motion:
    """One aircraft's change, in multiples of the model's unit. A model fills in what it needs."""

    along: Term = None  # p.real - 1
    across: Term = None  # p.imag
    turn: Term = None  # angle(p)
    speed: Term = None  # |p| - 1


def dot(a: complex, b: complex) -> float:
    return (a.conjugate() * b).real


@dataclass(frozen=True)
class HalfPlane:
    """The sum of dot(normal, p) over the aircraft is at least `least`."""

    normals: dict[int, complex]
    least: float

    @classmethod
    def scaled(cls, normals: dict[int, complex], least: float) -> "HalfPlane":
        size = max(map(abs, normals.values())) or 1.0
        return cls({k: normal / size for k, normal in normals.items()}, least / size)

    @property
    def aircraft(self) -> list[int]:
        return list(self.normals)

    def slack(self, plan: Ratios) -> float:
        return sum(dot(n, complex(plan[k])) for k, n in self.normals.items()) - self.least

    def span(self, ranges: Ranges) -> tuple[float, float]:
        """Bounds on the slack of any plan within the ranges."""
        least = -sum(ranges.support(k, -n) for k, n in self.normals.items())
        most = sum(ranges.support(k, n) for k, n in self.normals.items())
        return least - self.least, most - self.least

    def expression(self, motions: Sequence[Motion], unit: float) -> Term:
        """The slack, in multiples of the unit."""
        normals = self.normals.items()
        unchanged = (sum(n.real for _, n in normals) - self.least) / unit
        return unchanged + sum(
            n.real * motions[k].along + n.imag * motions[k].across for k, n in normals
        )


@dataclass(frozen=True)
class OutsideDisc:
    """A relative position, in separations, is outside the unit disc.

    The position is `offset` plus, for each aircraft, along × p.real + across × p.imag.
    """

    offset: complex
    axes: dict[int, tuple[complex, complex]]
    # The directions from the centre, in radians, that the other disjuncts do not cover.
    arc: tuple[float, float] = (-cmath.pi, cmath.pi)

    @property
    def aircraft(self) -> list[int]:
        return list(self.axes)

    @property
    def scale(self) -> float:
        return 0.5 / max(abs(along) for along, _ in self.axes.values())

    def position(self, plan: Ratios) -> complex:
        moves = (a * plan[k].real + b * plan[k].imag for k, (a, b) in self.axes.items())
        return self.offset + complex(sum(moves))

    def beyond(self, direction: complex, least: float) -> HalfPlane:
        """The position's component along a unit direction is at least `least`."""
        normals = {
            k: complex(dot(direction, along), dot(direction, across))
            for k, (along, across) in self.axes.items()
        }
        return HalfPlane.scaled(normals, least - dot(direction, self.offset))

    def slack(self, plan: Ratios) -> float:
        return (abs(self.position(plan)) ** 2 - 1) * self.scale

    def span(self, ranges: Ranges) -> tuple[float, float]:
        outward = cmath.rect(1, cmath.phase(self._unchanged))
        if self.beyond(outward, 1).span(ranges)[0] >= 0:
            return 0.0, float("inf")
        return -self.scale, float("inf")

    def coordinates(self, motions: Sequence[Motion], unit: float) -> tuple[Term, Term]:
        east, north = self._unchanged.real, self._unchanged.imag
        for k, (along, across) in self.axes.items():
            east += unit * along.real * motions[k].along + unit * across.real * motions[k].across
            north += unit * along.imag * motions[k].along + unit * across.imag * motions[k].across
        return east, north

    @property
    def _unchanged(self) -> complex:
        return self.offset + sum(along for along, _ in self.axes.values())


@dataclass(frozen=True)
class TurnRow:
    """The sum of slope × turn over the aircraft is at least `least`, in radians."""

    slopes: Mapping[int, float]
    least: float

    @property
    def aircraft(self) -> list[int]:
        return list(self.slopes)

    def slack(self, plan: Ratios) -> float:
        return sum(slope * cmath.phase(plan[k]) for k, slope in self.slopes.items()) - self.least

    def span(self, ranges: Ranges) -> tuple[float, float]:
        ends = [
            sorted((slope * float(ranges.least_turn[k]), slope * float(ranges.most_turn[k])))
            for k, slope in self.slopes.items()
        ]
        return sum(end[0] for end in ends) - self.least, sum(end[1] for end in ends) - self.least

    def expression(self, motions: Sequence[Motion], unit: float) -> Term:
        return sum(slope * motions[k].turn for k, slope in self.slopes.items()) - self.least / unit


Condition = HalfPlane | OutsideDisc | TurnRow
