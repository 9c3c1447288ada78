"""Each encounter and barrier as a disjunction: at least one of its disjuncts must hold.

A disjunct is one way to be safe, such as passing on the left, and is a set of conditions.
"""

import cmath
import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import product

from models.continuous.formulations.conditions import Condition, HalfPlane, OutsideDisc, dot
from models.continuous.formulations.ranges import Ranges
from models.continuous.problem import NOBODY, ROUNDING, Encounters, Problem, Ratios
from models.deadline import check_time

# A disjunct holds if all its conditions do, and a disjunction if any of its disjuncts does.
Disjunct = tuple[Condition, ...]
Disjunction = list[Disjunct]

CERTAIN_SLACK = -1e-14


def open_disjunctions(
    problem: Problem, ranges: Ranges, deadline: float = math.inf
) -> Iterator[Disjunction]:
    """The disjunctions that the ranges do not settle. An empty one means infeasibility."""
    return pruned(_all_disjunctions(problem, deadline), ranges)


def pruned(disjunctions: Iterable[Disjunction], ranges: Ranges) -> Iterator[Disjunction]:
    """Drop the disjuncts that no plan satisfies, and the disjunctions that every plan does."""
    for disjunction in disjunctions:
        disjuncts = [
            disjunct
            for disjunct in (_undecided(disjunct, ranges) for disjunct in disjunction)
            if disjunct is not None
        ]
        if all(disjuncts):
            yield disjuncts


def rewritten(disjunction: Disjunction, rewrite: Callable[[Condition], Disjunction]) -> Disjunction:
    """The disjunction with each condition replaced by a disjunction of its own."""
    return [
        sum(parts, ()) for disjunct in disjunction for parts in product(*map(rewrite, disjunct))
    ]


def nearest_disjunct(disjunction: Disjunction, plan: Ratios) -> Disjunct:
    """The disjunct that the plan keeps with most to spare, or misses by least."""
    return max(
        disjunction, key=lambda disjunct: min(condition.slack(plan) for condition in disjunct)
    )


def slack_of(disjunction: Disjunction, plan: Ratios) -> float:
    """What a plan has to spare in its nearest disjunct. It is negative if it keeps none."""
    slacks = (min(condition.slack(plan) for condition in disjunct) for disjunct in disjunction)
    return max(slacks, default=-math.inf)


def _undecided(disjunct: Disjunct, ranges: Ranges) -> Disjunct | None:
    """The conditions that may hold or fail, or None if one of them cannot hold."""
    left = []
    for condition in disjunct:
        if any(map(ranges.moves, condition.aircraft)):
            least, most = condition.span(ranges)
        else:
            most = condition.slack(ranges.nearest(ranges.least_ratio.astype(complex)))
            least = 0
        if most < -ROUNDING:
            return None
        # A row that no control affects is not for a solver to judge.
        if least < min(most, 0) + CERTAIN_SLACK:
            left.append(condition)
    return tuple(left)


def _all_disjunctions(problem: Problem, deadline: float) -> Iterator[Disjunction]:
    for row in range(len(problem.encounters)):
        check_time(deadline)
        yield from _Encounter(problem.encounters, row).disjunctions()
    barriers = problem.barriers
    rows = barriers.aircraft.tolist(), barriers.normal.tolist(), barriers.least.tolist()
    for k, normals, leasts in zip(*rows, strict=True):
        check_time(deadline)
        distinct = dict.fromkeys(zip(normals, leasts, strict=True))
        yield [(HalfPlane({k: normal}, least),) for normal, least in distinct]


class _Encounter:
    """One row of `Encounters`, with lengths in multiples of its separation."""

    def __init__(self, rows: Encounters, row: int) -> None:
        distance = float(rows.distance_nm[row])
        self.offset = complex(rows.offset[row]) / distance
        self.start_s, self.end_s = float(rows.start_s[row]), float(rows.end_s[row])
        self.drift = complex(rows.drift[row]) / distance
        self.side = int(rows.side[row])
        self.bearing = cmath.rect(1, cmath.phase(self.offset))
        parties = (int(rows.first[row]), -1 / distance), (int(rows.second[row]), 1 / distance)
        # The relative velocity is the drift plus the sum of along × p.real + across × p.imag.
        self.axes = {
            k: (sign * complex(rows.along[row, column]), sign * complex(rows.across[row, column]))
            for column, (k, sign) in enumerate(parties)
            if k != NOBODY
        }

    def disjunctions(self) -> Iterator[Disjunction]:
        if self.side and self.offset:
            yield [(self._moving(self.side * 1j * self.bearing),)]
        if self.start_s > 0 and abs(self.offset) < 1:
            # Too close now, but on different levels: there is no cone, and they must get out.
            yield [(self._clear_at(self.start_s),)]
            return
        disjuncts = [self._passing(side) for side in ([self.side] if self.side else [1, -1])]
        if math.isfinite(self.end_s):
            disjuncts.append(self._in_cone(self.end_s, self.bearing))
        if self.start_s > 0:
            disjuncts.append(self._in_cone(self.start_s, -self.bearing))
        yield disjuncts

    def _passing(self, side: int) -> Disjunct:
        """The relative velocity is outside one tangent of the cone."""
        half_angle = math.acos(min(1 / abs(self.offset), 1))
        return (self._moving(self.bearing * cmath.rect(1, side * half_angle)),)

    def _in_cone(self, time_s: float, outward: complex) -> Disjunct:
        """Short of the disc (`outward` towards the start), or past it, at this time.

        The chord between the cone's two points of contact tells the two apart.
        """
        chord = dot(outward, self.bearing) / abs(self.offset)
        middle, half = cmath.phase(outward), math.acos(min(max(chord, -1), 1))
        clear = replace(self._clear_at(time_s), arc=(middle - half, middle + half))
        return clear.beyond(outward, chord), clear

    def _moving(self, direction: complex) -> HalfPlane:
        """The relative velocity has no component against this direction."""
        return OutsideDisc(self.drift, self.axes).beyond(direction, 0)

    def _clear_at(self, time_s: float) -> OutsideDisc:
        axes = {k: (time_s * along, time_s * across) for k, (along, across) in self.axes.items()}
        return OutsideDisc(self.offset + time_s * self.drift, axes)
