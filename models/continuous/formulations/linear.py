"""Disjunctions made linear: in the speed changes (VC), or in the turns (HAC)."""

import cmath
import math
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import pairwise

import numpy as np

from models.continuous.formulations.cells import cover, on_edge
from models.continuous.formulations.conditions import (
    Condition,
    HalfPlane,
    OutsideDisc,
    TurnRow,
    dot,
)
from models.continuous.formulations.disjunctions import (
    Disjunct,
    Disjunction,
    open_disjunctions,
    pruned,
    rewritten,
)
from models.continuous.formulations.ranges import Ranges
from models.continuous.problem import ROUNDING, Problem, Ratios

SAME = 1e-12
# At a tangent, a square root would turn rounding into a real interval. Rows are eased by this much.
TANGENT = 1e-14
WIDEST_CHORD = 0.6  # radians
# Chords on either side of a plan already seen, as angles from it in radians.
FINER_CHORDS = (-0.15, -0.04, -0.01, -0.002, 0.002, 0.01, 0.04, 0.15)


class NotLinearError(Exception):
    """The problem has no MILP. The message says why."""


def why_not_linear(problem: Problem) -> str | None:
    """None if the problem is a VC or an HAC problem."""
    if problem.objective == "delay":
        return "the delay objective is not linear"
    if not problem.can_turn.any():
        return None
    if problem.can_change_speed.any():
        return 'speed and heading together are not linear (set allow to ["speed"] or ["heading"])'
    speeds = problem.speed_kt[problem.can_turn]
    if np.ptp(speeds) > SAME * speeds.max():
        return "heading changes are linear only when the aircraft that turn have equal speeds"
    return None


def has_curved_turns(problem: Problem, deadline: float = math.inf) -> bool:
    """Whether an HAC problem has rows that its MILP can only close in on, round by round."""
    if not problem.can_turn.any():
        return False
    try:
        for _ in heading_disjunctions(problem, Ranges.of(problem), None, deadline):
            pass
    except NotLinearError:
        return True
    return False


def speed_disjunctions(
    problem: Problem, ranges: Ranges, seen: Sequence[Ratios] | None, deadline: float = math.inf
) -> Iterator[Disjunction]:
    """Half-planes are linear as they stand, and so is a disc where the position keeps to a line.

    Any other disc is relaxed to a polygon inside it, finest near the plans `seen`. With None for
    those it is an error, for the model must then be exact.
    """
    rewrite = partial(_in_speeds, ranges=ranges, seen=seen)
    disjunctions = open_disjunctions(problem, ranges, deadline)
    return pruned((rewritten(disjunction, rewrite) for disjunction in disjunctions), ranges)


def heading_disjunctions(
    problem: Problem, ranges: Ranges, seen: Sequence[Ratios] | None, deadline: float = math.inf
) -> Iterator[Disjunction]:
    """A disjunct with no linear form is relaxed to cells, finest near the plans `seen`.

    With None for those it is an error, for the model must then be exact.
    """
    disjunctions = open_disjunctions(problem, ranges, deadline)
    return pruned(
        (_disjunction_in_turns(disjunction, ranges, seen) for disjunction in disjunctions), ranges
    )


def _disjunction_in_turns(
    disjunction: Disjunction, ranges: Ranges, seen: Sequence[Ratios] | None
) -> Disjunction:
    disjuncts: Disjunction = []
    for disjunct in disjunction:
        try:
            disjuncts += rewritten([disjunct], partial(_in_turns, ranges=ranges))
        except NotLinearError:
            if seen is None:
                raise
            disjuncts += cover(disjunct, ranges, on_edge(disjunction, seen))
    return disjuncts


def _in_speeds(condition: Condition, ranges: Ranges, seen: Sequence[Ratios] | None) -> Disjunction:
    if not isinstance(condition, OutsideDisc):
        return [(condition,)]
    tracks = [along / abs(along) for k, (along, _) in condition.axes.items() if ranges.moves(k)]
    if abs((tracks[0] / tracks[-1]).imag) < SAME:
        abeam = dot(1j * tracks[0], condition.position(ranges.least_ratio.astype(complex)))
        if abs(abeam) >= 1 - TANGENT:
            return [()]
        half_chord = math.sqrt(1 - abeam**2)
        return [(condition.beyond(sign * tracks[0], half_chord),) for sign in (1, -1)]
    if seen is None:
        raise NotLinearError("a look-ahead or a level change cuts an encounter along a curve")
    return outside_polygon(condition, seen)


def outside_polygon(disc: OutsideDisc, seen: Sequence[Ratios]) -> Disjunction:
    """Outside a polygon that lies within the disc, and is finest near the plans `seen`."""
    first, last = disc.arc
    corners = set(np.linspace(first, last, 2 + int((last - first) / WIDEST_CHORD)).tolist())
    for position in map(disc.position, seen):
        if abs(position) < 1.001:
            angle = first + (cmath.phase(position) - first) % math.tau
            finer = (round(angle + step, 4) for step in FINER_CHORDS)
            corners |= {corner for corner in finer if first < corner < last}
    return [_outside_chord(disc, start, end) for start, end in pairwise(sorted(corners))]


def _outside_chord(disc: OutsideDisc, start: float, end: float) -> Disjunct:
    """Between its two radii too, so that the disjuncts do not overlap and more can be ruled out."""
    return (
        disc.beyond(cmath.rect(1, (start + end) / 2), math.cos((end - start) / 2)),
        disc.beyond(1j * cmath.rect(1, start), 0),
        disc.beyond(-1j * cmath.rect(1, end), 0),
    )


def _in_turns(condition: Condition, ranges: Ranges) -> Disjunction:
    turning = [k for k in condition.aircraft if ranges.turns(k)]
    if isinstance(condition, OutsideDisc) and len(turning) == 1:
        condition = _disc_at_constant_speed(condition, turning[0])
    if isinstance(condition, HalfPlane):
        held = [n for k, n in condition.normals.items() if k not in turning]
        least = condition.least - sum(n.real for n in held)
        normals = {k: condition.normals[k] for k in turning}
        if len(normals) == 1:
            return _arcs(turning[0], normals[turning[0]], least)
        if least == 0:
            return _squares(normals)
    raise NotLinearError(
        "heading changes are not linear where a look-ahead or a level change cuts an encounter "
        "between two aircraft that turn"
    )


def _disc_at_constant_speed(disc: OutsideDisc, k: int) -> HalfPlane:
    """With |p| = 1, |centre + along p|² ≥ 1 is linear in p."""
    along, across = disc.axes[k]
    if abs(across - 1j * along) > SAME * abs(along):
        raise NotLinearError("heading changes are not linear on the curved earth")
    centre = disc.offset + sum(axes[0] for other, axes in disc.axes.items() if other != k)
    least = (1 - abs(centre) ** 2 - abs(along) ** 2) / 2 - TANGENT
    return HalfPlane.scaled({k: centre * along.conjugate()}, least)


def _arcs(k: int, normal: complex, least: float) -> Disjunction:
    """|normal| cos(turn − its angle) ≥ least."""
    if least <= TANGENT - abs(normal):
        return [()]
    if least > abs(normal) + ROUNDING:
        return []
    half = math.acos(min(least / max(abs(normal), TANGENT), 1))
    middles = (cmath.phase(normal) + laps * math.tau for laps in (-1, 0, 1))
    return [_between({k: 1}, middle - half, middle + half) for middle in middles]


def _squares(normals: dict[int, complex]) -> Disjunction:
    """cos(p − a) + cos(q − b) ≥ 0, which is cos(½(p + q − a − b)) cos(½(p − q − a + b)) ≥ 0.

    Both factors have the same sign on the dark squares of a chessboard in p + q and p − q.
    """
    (i, first), (j, second) = normals.items()
    if abs(abs(first) - abs(second)) > SAME:
        raise NotLinearError("heading changes are not linear on the curved earth")
    alpha, beta = cmath.phase(first), cmath.phase(second)
    return [
        _band({i: 1, j: 1}, alpha + beta + math.tau * row)
        + _band({i: 1, j: -1}, alpha - beta + math.tau * column)
        for row, column in ((0, 0), (1, 1), (1, -1), (-1, 1), (-1, -1))
    ]


def _band(signs: dict[int, int], middle: float) -> Disjunct:
    return _between(signs, middle - math.pi, middle + math.pi)


def _between(signs: dict[int, int], least: float, most: float) -> Disjunct:
    return TurnRow(signs, least), TurnRow({k: -sign for k, sign in signs.items()}, -most)
