"""Find a plan in dense traffic by moving one mover at a time to its least penalised candidate.

The penalty of a constraint rises for as long as it is broken, so the search leaves local minima.
"""

import math
from typing import NamedTuple

import numpy as np

from models.arrays import Bools, Floats, Ints
from models.candidates.bits import ONE, ZERO, has, lowest
from models.candidates.rows import Table, is_broken, row_of
from models.compiled.jit import AnyRecord, fields, inlined, kernel
from models.compiled.rng import below, new_rng
from solvers.selection.tree import FREE

# A plan that breaks no hard constraint: the soft ones that it gives up, its count and its cost.
SCORE = np.dtype(fields("f8", "left", "count", "cost"), align=True)


class Walk(NamedTuple):
    """The state of a local search: its present choice, its penalties, and the best so far."""

    rng: AnyRecord
    counts: Floats
    cost: Floats
    price: Floats  # count and cost in one, on the scale of the penalties
    choice: Ints  # by party
    penalty: Floats  # by arc
    is_left: Bools  # by soft number
    charges: Floats  # scratch, by candidate of one mover
    best: Ints
    score: AnyRecord


def new_walk(table: Table, count: Floats, cost: Floats, price: Floats, softs: int) -> Walk:
    """A local search that has found no plan yet."""
    parties = len(table.first) - 1
    score = np.full(1, math.inf, SCORE)[0]
    return Walk(
        new_rng(),
        count,
        cost,
        price,
        np.zeros(parties, np.int64),
        np.ones(len(table.arcs)),
        np.zeros(softs + 1, bool),
        np.empty(64 * table.width),
        np.zeros(parties, np.int64),
        score,
    )


@kernel
def _offer(table: Table, walk: Walk) -> bool:
    """Keep the present choice if it is the best so far. `is_left` is then its soft constraints'."""
    left = 0.0
    count = 0.0
    cost = 0.0
    score = walk.score
    for soft in range(len(walk.is_left)):
        walk.is_left[soft] = False
    table.work[0] += 3 * len(table.arcs)
    for arc in table.arcs:
        if arc.source > arc.target and is_broken(table, arc, walk.choice):
            if arc.soft < 0:
                return False
            left += not walk.is_left[arc.soft]
            walk.is_left[arc.soft] = True
    for mover in range(table.movers):
        count += walk.counts[table.first[mover] + walk.choice[mover]]
        cost += walk.cost[table.first[mover] + walk.choice[mover]]
    same_count = abs(count - score.count) <= 1e-9 * count
    cheaper = cost < score.cost if same_count else count < score.count
    if left < score.left or (left == score.left and cheaper):
        score.left = left
        score.count = count
        score.cost = cost
        for mover in range(table.movers):
            walk.best[mover] = walk.choice[mover]
    return True


def offer(table: Table, walk: Walk) -> bool:
    """Keep the present choice if it is the best so far. False if it breaks a hard constraint."""
    return _offer(table, walk)


def wander(table: Table, walk: Walk, allowance: int, is_careful: bool) -> bool:
    """Move one mover at a time, until the allowance of work is spent.

    Returns True once no constraint is broken or, if careful, once no move gains anything. A careful
    walk breaks no hard constraint, and raises no penalty.
    """
    stop_at = table.work[0] + allowance
    while table.work[0] < stop_at:
        moved = False
        broken = False
        start = below(walk.rng, table.movers)
        for k in range(table.movers):
            mover = (start + k) % table.movers
            chosen = _least_charged(table, walk, mover, is_careful)
            moved |= chosen != walk.choice[mover]
            walk.choice[mover] = chosen
            if table.work[0] > stop_at + allowance:
                moved = True
                break
        _offer(table, walk)
        if is_careful and not moved:
            return True
        for index in range(0 if is_careful else len(table.arcs)):
            arc = table.arcs[index]
            if arc.source > arc.target and is_broken(table, arc, walk.choice):
                broken = True
                walk.penalty[index] = walk.penalty[arc.reverse] = 1.1 * walk.penalty[index] + 0.2
                if walk.penalty[index] > 1e6:
                    walk.penalty[index] = walk.penalty[arc.reverse] = 1.0
        if not (is_careful or broken or moved):
            return True
    return False


@inlined
def _least_charged(table: Table, walk: Walk, mover: int, is_careful: bool) -> int:
    first = table.first[mover]
    size = table.first[mover + 1] - table.first[mover]
    for candidate in range(size):
        walk.charges[candidate] = walk.price[first + candidate]
    for index in range(table.first_arc[mover], table.first_arc[mover + 1]):
        arc = table.arcs[table.arcs[index].reverse]
        row = row_of(table, arc, walk.choice[arc.source])
        penalty = walk.penalty[index]
        if is_careful:
            penalty = 1e3 if arc.soft >= 0 else 1e9
        for word in range(table.width):
            members = table.rows[row + word]
            while members != ZERO:
                walk.charges[64 * word + lowest(members)] += penalty
                members &= members - ONE
        table.work[0] += 10 + size // 4
    chosen = walk.choice[mover]
    for candidate in range(size):
        if walk.charges[candidate] < walk.charges[chosen]:
            chosen = candidate
    table.work[0] += 2 * size
    return int(chosen)


def free_some(table: Table, walk: Walk, size: int, seed: int, fixed: Ints) -> None:
    """Fix all to the best plan but a few: a mover, and those that keep it from a cheaper one."""
    for mover in range(table.movers):
        fixed[mover] = walk.best[mover]
    mover = seed
    freed = 1
    fixed[seed] = FREE
    for attempt in range(8 * size):
        wanted = below(walk.rng, walk.best[mover] + 1) if below(walk.rng, 2) else 0
        last = mover
        for index in range(table.first_arc[mover], table.first_arc[mover + 1]):
            arc = table.arcs[table.arcs[index].reverse]
            if freed < size and arc.source < table.movers and fixed[arc.source] != FREE:
                blocks = has(table.rows, row_of(table, arc, walk.best[arc.source]), wanted)
                if blocks:
                    fixed[arc.source] = FREE
                    freed = freed + 1
                    last = arc.source
        table.work[0] += 5 * (table.first_arc[mover + 1] - table.first_arc[mover])
        if freed >= size:
            return
        if last == mover:  # a dead end: go on from another, who is free if that can be
            last = below(walk.rng, table.movers)
            if fixed[last] != FREE and attempt < 4 * size:
                last = seed
            freed += fixed[last] != FREE
            fixed[last] = FREE
        mover = last
