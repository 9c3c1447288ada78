"""The lightest set of vertices that touches every edge of a small graph."""

import math

from models.arrays import Floats
from models.candidates.bits import ONE, ZERO, Word, Words, bit, count_of, lowest
from models.compiled.jit import inlined, kernel
from solvers.selection.state import MOST_VERTICES

# The place after the vertices' weights holds the weight that has been taken.
TAKEN = MOST_VERTICES
MOST_NODES = 3000


@kernel
def least_cover(
    neighbours: Words, size: int, masks: Words, weights: Floats, enough: float
) -> tuple[float, int]:
    """A lower bound on the weight of the lightest vertex cover, and the work done.

    It is exact unless it reaches `enough` or work runs out. The vertices' weights are in the first
    row of `weights`. The rest, and `masks`, is scratch.
    """
    masks[0] = ~ZERO if size == 64 else bit(size) - ONE
    weights[0, TAKEN] = 0.0
    best = enough
    at_root = 0.0
    top = 0
    nodes = 0
    while top >= 0:
        nodes += 1
        left = _reduced(neighbours, masks[top], weights[top])
        bound, busiest = _packing(neighbours, left, weights[top], weights[top + 1])
        at_root = bound if nodes == 1 else at_root
        if nodes > MOST_NODES:
            return at_root, nodes * size
        if left == ZERO or bound >= best:
            best = min(best, bound)
            top = top - 1
            continue
        # Either the busiest vertex is in the cover, which is tried first, or all its neighbours.
        for vertex in range(size):
            weights[top + 1, vertex] = weights[top, vertex]
        weights[top + 1, TAKEN] = weights[top, TAKEN] + weights[top, busiest]
        masks[top + 1] = left & ~bit(busiest)
        others = left & neighbours[busiest]
        masks[top] = masks[top + 1] & ~others
        while others != ZERO:
            weights[top, TAKEN] += weights[top, lowest(others)]
            others &= others - ONE
        top += 1
    return best, nodes * size


@inlined
def _reduced(neighbours: Words, left: Word, weights: Floats) -> Word:
    """Without the vertices that have one edge or none, whose part needs no search."""
    waiting = left
    while waiting != ZERO:
        vertex = lowest(waiting)
        others = neighbours[vertex] & left
        waiting &= waiting - ONE
        if others & (others - ONE) != ZERO:
            continue
        left &= ~bit(vertex)
        if others != ZERO:
            other = lowest(others)
            paid = min(weights[vertex], weights[other])
            weights[TAKEN] += paid
            weights[other] -= paid
            if weights[other] <= 0:
                left &= ~others
            waiting = (waiting | others | neighbours[other]) & left
    return left


@inlined
def _packing(neighbours: Words, left: Word, weights: Floats, spare: Floats) -> tuple[float, int]:
    """A bound from cliques, in each of which all vertices but one pay; and the busiest vertex."""
    bound = weights[TAKEN]
    busiest = 0
    most = 0
    waiting = left
    while waiting != ZERO:
        vertex = lowest(waiting)
        waiting &= waiting - ONE
        spare[vertex] = weights[vertex]
        edges = count_of(neighbours[vertex] & left)
        if edges > most:
            busiest = vertex
            most = edges
    while left != ZERO:
        clique = ZERO
        joinable = left
        share = math.inf
        while joinable != ZERO:
            vertex = lowest(joinable)
            clique = clique | bit(vertex)
            joinable = joinable & neighbours[vertex]
            share = min(share, spare[vertex])
        bound += share * (count_of(clique) - 1)
        while clique != ZERO:
            vertex = lowest(clique)
            clique &= clique - ONE
            spare[vertex] -= share
            if spare[vertex] <= 0:
                left &= ~bit(vertex)
    return bound, busiest
