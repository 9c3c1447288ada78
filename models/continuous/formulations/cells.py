"""Relax a disjunct that is nonlinear in the turns to boxes, with linear rows in each box.

The boxes admit every plan that the disjunct does, so a MILP's bound holds. They are smallest near
the plans already seen, so each round admits fewer unsafe ones.
"""

import cmath
import math
from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

from models.continuous.formulations.conditions import (
    Condition,
    HalfPlane,
    OutsideDisc,
    TurnRow,
    dot,
)
from models.continuous.formulations.disjunctions import Disjunct, Disjunction
from models.continuous.formulations.ranges import Ranges
from models.continuous.problem import ROUNDING, Ratios

MOST_HALVINGS = 11
# A plan with less slack than this lies on a row's edge, or beyond it.
ON_EDGE = 1e-6
# A box is halved if it misses a plan by less than this share of its half-width.
NEAR = 0.25


class _Span(NamedTuple):
    """Turns, in radians."""

    middle: float
    half: float

    def halves(self) -> list["_Span"]:
        if self.half == 0:
            return [self]
        return [_Span(self.middle + sign * self.half / 2, self.half / 2) for sign in (-1, 1)]


Box = dict[int, _Span]


def on_edge(disjunction: Disjunction, plans: Sequence[Ratios]) -> list[Ratios]:
    """The plans that break the disjunction, or only just keep it."""
    return [
        plan for plan in plans if max(_slack(disjunct, plan) for disjunct in disjunction) < ON_EDGE
    ]


def cover(disjunct: Disjunct, ranges: Ranges, seen: Sequence[Ratios]) -> Disjunction:
    """For aircraft that keep their speeds."""
    box = {}
    for k in disjunct[0].aircraft:
        least, most = float(ranges.least_turn[k]), float(ranges.most_turn[k])
        box[k] = _Span((least + most) / 2, (most - least) / 2)
    return list(_cover_of(box, disjunct, seen, MOST_HALVINGS))


def _cover_of(
    box: Box, disjunct: Disjunct, seen: Sequence[Ratios], halvings: int
) -> Iterator[Disjunct]:
    rows = [_tangent(condition, box) for condition in disjunct]
    if any(_most_slack(row, box) < -ROUNDING for row in rows):
        return
    walls = tuple(_walls(box))
    widest = max(span.half for span in box.values())
    near = [plan for plan in seen if _slack((*rows, *walls), plan) > -NEAR * widest]
    if not (near and halvings):
        yield (*rows, *walls)
        return
    for spans in product(*(span.halves() for span in box.values())):
        yield from _cover_of(dict(zip(box, spans, strict=True)), disjunct, near, halvings - 1)


def _tangent(condition: Condition, box: Box) -> TurnRow:
    """The row's tangent at the middle, moved out by the most that the row can bend in the box."""
    if isinstance(condition, TurnRow):
        return condition
    plane = _flattened(condition, box) if isinstance(condition, OutsideDisc) else condition
    slopes, least = {}, plane.least
    for k, normal in plane.normals.items():
        middle, half = box[k]
        course = cmath.rect(1, middle)
        height, slopes[k] = dot(normal, course), dot(normal, 1j * course)
        bend = min(max(abs(normal) * half - height, 0), abs(normal))
        least -= height - slopes[k] * middle + bend * half**2 / 2
    return TurnRow(slopes, least)


def _flattened(disc: OutsideDisc, box: Box) -> HalfPlane:
    """|z|² = 2 z·m − |m|² + |z − m|², where m is the position for the middle of the box."""
    middle, reach = disc.offset, 0.0
    for k, (along, across) in disc.axes.items():
        middle += along * math.cos(box[k].middle) + across * math.sin(box[k].middle)
        # The most that these axes stretch any step. On a plane it is |along|.
        stretch = (abs(along - 1j * across) + abs(along + 1j * across)) / 2
        reach += stretch * box[k].half
    return disc.beyond(middle, (1 + abs(middle) ** 2 - reach**2) / 2)


def _walls(box: Box) -> Iterator[TurnRow]:
    for (k, span), sign in product(box.items(), (1, -1)):
        yield TurnRow({k: sign}, sign * span.middle - span.half)


def _most_slack(row: TurnRow, box: Box) -> float:
    most = (slope * box[k].middle + abs(slope) * box[k].half for k, slope in row.slopes.items())
    return sum(most) - row.least


def _slack(disjunct: Disjunct, plan: Ratios) -> float:
    return min(condition.slack(plan) for condition in disjunct)
