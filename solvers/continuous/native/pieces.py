"""The outside of an obstacle, cut into pieces that are convex or nearly so.

A flank is the half-plane beside one tangent of a cone. An arc is a sector of the outside of a
disc, relaxed to the far side of its chord; it is split again while the point is in the disc.
"""

import math

import numpy as np

from models.compiled.jit import AnyRecord, AnyRecords, inlined, kernel
from models.compiled.plane import cross, dot, leftward, length, midway, times, unit
from solvers.continuous.native.model import BARRIER, CONE, TOO_SLOW, PackedModel

# The kinds of piece with which an obstacle is still watched: nothing is chosen; it will be passed
# as the guide plan passes it; an arc of the disc at the window's end (not there yet) or at its
# start (already past).
OPEN, GUIDED, END_ARC, START_ARC = range(4)
# The kinds that settle an obstacle: a flank; any half-plane; it is given up, in a partial plan.
LEFT_FLANK, RIGHT_FLANK, HALF_PLANE, GIVEN_UP = range(4, 8)
# A range of one aircraft's turns and speed ratios, where the objective has terms.
CELL = 8
MOST_PIECES = 6
# The least share of a cell's side that a split cuts off.
LEAST_SHARE = 0.05

# An arc runs anticlockwise from `first` to `last`. A half-plane is dot(first, point) ≥ last.real.
# A cell runs from `first` to `last`, each a turn + i × a speed ratio.
PIECE = np.dtype([("first", "c16"), ("last", "c16"), ("kind", "i8"), ("rank", "f8")], align=True)


@inlined
def set_piece(piece: AnyRecord, kind: int, first: complex, last: complex) -> None:
    """Write a piece's kind and its two ends."""
    piece.kind = kind
    piece.first = first
    piece.last = last


@inlined
def _disc(obstacle: AnyRecord, kind: int) -> tuple[complex, float]:
    """The centre and radius of the points that are too close at one end of the window."""
    rate = 1 / (obstacle.end if kind == END_ARC else obstacle.start)
    return times(-rate, obstacle.offset), rate * obstacle.distance


@inlined
def past_flank(obstacle: AnyRecord, point: complex) -> float:
    """How far the point is outside a whole cone. Negative inside."""
    return max(dot(obstacle.left, point), dot(obstacle.right, point))


@kernel
def nearest_tangent(
    model: PackedModel, obstacle: AnyRecord, point: complex
) -> tuple[complex, float]:
    """The half-plane clear of the obstacle that the point is deepest in, or least short of."""
    normal = 1 + 0j
    least = math.inf
    if obstacle.shape == BARRIER:
        for wall in range(4 * obstacle.barrier, 4 * obstacle.barrier + 4):
            if dot(model.wall_normal[wall] - normal, point) > model.wall_least[wall] - least:
                normal = model.wall_normal[wall]
                least = model.wall_least[wall]
        return normal, least
    if obstacle.shape == CONE:
        normal = obstacle.left if cross(obstacle.offset, point) >= 0 else obstacle.right
        least = 0.0
        if obstacle.end < math.inf:
            centre, radius = _disc(obstacle, END_ARC)
            outward = unit(point - centre)
            if dot(outward, obstacle.offset) > obstacle.distance:
                return outward, dot(outward, centre) + radius
    if obstacle.start > 0:
        centre, radius = _disc(obstacle, START_ARC)
        outward = unit(point - centre)
        if obstacle.shape != CONE or dot(outward, obstacle.offset) < obstacle.distance:
            return outward, dot(outward, centre) + radius
    return normal, least


@inlined
def depth_inside(model: PackedModel, obstacle: AnyRecord, point: complex) -> float:
    """The point is at least this far from being allowed. Negative if it has room to spare."""
    normal, least = nearest_tangent(model, obstacle, point)
    depth = least - dot(normal, point)
    if obstacle.side:
        return max(depth, -dot(_side_normal(obstacle, obstacle.side), point))
    return depth


@inlined
def _side_normal(obstacle: AnyRecord, side: int) -> complex:
    return times(side, leftward(unit(obstacle.offset)))


@kernel
def split(
    model: PackedModel, obstacle: AnyRecord, within: AnyRecord, point: complex, out: AnyRecords
) -> int:
    """Write to `out` the pieces that cover all that is allowed `within` the present piece.

    Returns their number.
    """
    if within.kind == CELL:
        return _split_cell(within.first, within.last, point, out)
    if within.kind != OPEN:
        return _split_arc(obstacle, within.kind, within.first, within.last, point, out)
    if obstacle.shape == TOO_SLOW:
        return _split_arc(obstacle, START_ARC, obstacle.right, obstacle.left, point, out)
    count = 0
    if obstacle.shape == BARRIER:
        for wall in range(4 * obstacle.barrier, 4 * obstacle.barrier + 4):
            normal = model.wall_normal[wall]
            least = complex(model.wall_least[wall])
            if count == 0 or normal != out[count - 1].first or least != out[count - 1].last:
                count = _add(out, count, HALF_PLANE, normal, least)
        return count
    left, right = obstacle.side >= 0, obstacle.side <= 0
    if obstacle.shape == CONE:
        if left:
            count = _add(out, count, LEFT_FLANK, obstacle.left, 0j)
        if right:
            count = _add(out, count, RIGHT_FLANK, obstacle.right, 0j)
        if obstacle.end < math.inf and obstacle.left != obstacle.right:
            sight = unit(obstacle.offset)
            first, last = obstacle.right if right else sight, obstacle.left if left else sight
            count = _add(out, count, END_ARC, first, last)
    if obstacle.start > 0:
        behind = -unit(obstacle.offset)
        if left:
            count = _add(out, count, START_ARC, obstacle.left, behind)
        if right:
            count = _add(out, count, START_ARC, behind, obstacle.right)
    return count


@inlined
def _add(out: AnyRecords, count: int, kind: int, first: complex, last: complex) -> int:
    set_piece(out[count], kind, first, last)
    return count + 1


@kernel
def _split_arc(
    obstacle: AnyRecord, kind: int, first: complex, last: complex, point: complex, out: AnyRecords
) -> int:
    """Split an arc at the point, so that each new chord excludes it and no part is near whole."""
    if length(last - first) < 1e-7:
        return _add(out, 0, kind, first, last)
    cut = unit(point - _disc(obstacle, kind)[0])
    middle = midway(first, last)
    count = 0
    before, after = length(cut - first), length(last - cut)
    if min(cross(first, cut), cross(cut, last)) < 1e-9:
        cut = middle
    elif before > 3 * after:
        count = _add(out, count, kind, first, middle)
        first = middle
    elif after > 3 * before:
        count = _add(out, count, kind, middle, last)
        last = middle
    return _add(out, _add(out, count, kind, first, cut), kind, cut, last)


@kernel
def _split_cell(first: complex, last: complex, point: complex, out: AnyRecords) -> int:
    """Split a cell in two near the point, across the side along which the point lies farther in."""
    size = last - first
    turn = math.atan2(point.imag, point.real)
    ratio = length(point)
    low, high = first + times(LEAST_SHARE, size), last - times(LEAST_SHARE, size)
    turn = min(max(turn, low.real), high.real)
    ratio = min(max(ratio, low.imag), high.imag)
    if min(turn - first.real, last.real - turn) >= min(ratio - first.imag, last.imag - ratio):
        before, after = complex(turn, last.imag), complex(turn, first.imag)
    else:
        before, after = complex(last.real, ratio), complex(first.real, ratio)
    return _add(out, _add(out, 0, CELL, first, before), CELL, after, last)


@kernel
def _cell_edge(first: complex, last: complex, number: int) -> tuple[complex, float]:
    """One of a cell's edges: the chord at least speed, a side, or a tangent at top speed."""
    half = (last.real - first.real) / 2
    turn = first.real + half * (0 if number == 1 else 2 if number == 2 else 1)
    heading = complex(math.cos(turn), math.sin(turn))
    if number == 0:
        return heading, first.imag * math.cos(half)
    if number == 3:
        return -heading, -last.imag
    return leftward(heading if number == 1 else -heading), 0.0


@inlined
def edge_count(obstacle: AnyRecord, piece: AnyRecord) -> int:
    """The number of half-planes that bound a piece."""
    if piece.kind == CELL:
        return 4
    if piece.kind == HALF_PLANE:
        return 2 if obstacle.side else 1
    if piece.kind == GIVEN_UP:
        return 0
    return 3 if piece.kind <= START_ARC else 2


@inlined
def edge(obstacle: AnyRecord, piece: AnyRecord, number: int) -> tuple[complex, float]:
    """One of the half-planes dot(normal, point) ≥ least that bound a piece. The first faces in."""
    if piece.kind == CELL:
        return _cell_edge(piece.first, piece.last, number)
    if piece.kind <= START_ARC:
        centre, radius = _disc(obstacle, piece.kind)
        if number == 0:
            normal = midway(piece.first, piece.last)
            return normal, dot(normal, centre) + radius * dot(normal, piece.first)
        normal = leftward(piece.first if number == 1 else -piece.last)
        return normal, dot(normal, centre)
    if number == 0:
        return piece.first, piece.last.real
    if piece.kind == HALF_PLANE:
        return _side_normal(obstacle, obstacle.side), 0.0
    side = 1 if piece.kind == LEFT_FLANK else -1
    if obstacle.end == math.inf or obstacle.left == obstacle.right:
        return _side_normal(obstacle, side), 0.0
    normal = times(side, leftward(piece.first))
    return normal, dot(normal, _disc(obstacle, END_ARC)[0])


@inlined
def farthest_edge(obstacle: AnyRecord, piece: AnyRecord, point: complex) -> tuple[complex, float]:
    """The edge that the point falls most short of."""
    normal, least = edge(obstacle, piece, 0)
    if piece.kind <= START_ARC or dot(normal, point) >= least:
        for number in range(1, edge_count(obstacle, piece)):
            other, its_least = edge(obstacle, piece, number)
            if dot(normal - other, point) > least - its_least:
                normal = other
                least = its_least
    return normal, least
