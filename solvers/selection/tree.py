"""Depth-first branch and bound over candidates, which can pause after any node.

A node gives every mover its cheapest candidate. If some clash, one mover either keeps that
candidate, which filters everyone else's, or has it struck out.
"""

import math

from models.arrays import Ints
from models.candidates.bits import ONE, ZERO, bit, count_of, next_member
from models.candidates.rows import Table, row_of
from models.compiled.jit import inlined, kernel
from solvers.selection.bounds import cover_bound, domain_at, find_clashes, pair_bound, would_count
from solvers.selection.state import Tree

FREE = -1
DEAD_END = -1
AGAIN = -2


def begin(table: Table, tree: Tree, fixed: Ints) -> None:
    """Start a tree afresh at its root. `fixed` gives each mover's one candidate, or FREE."""
    progress = tree.progress
    progress.depth = 0
    progress.found = 0
    progress.pairs = 0
    progress.bound = -math.inf
    for mover in range(table.movers):
        start = domain_at(table, 0, mover)
        size = table.first[mover + 1] - table.first[mover]
        for word in range(table.width):
            full = (
                ~ZERO if size >= 64 * word + 64 else bit(size) - ONE if size > 64 * word else ZERO
            )
            tree.domains[start + word] = full if fixed[mover] == FREE else ZERO
        if fixed[mover] != FREE:
            tree.domains[start + (fixed[mover] >> 6)] = bit(fixed[mover])
        tree.is_settled[0, mover] = False
    for index in range(len(table.arcs)):
        arc = table.arcs[index]
        if tree.given_up[arc.soft] or arc.target >= table.movers:
            continue
        if arc.source >= table.movers:
            _filter(table, tree, domain_at(table, 0, arc.target), row_of(table, arc, 0))
        elif arc.source < arc.target and fixed[arc.source] == FREE == fixed[arc.target]:
            tree.pairs[progress.pairs] = index
            progress.pairs += 1
    table.work[0] += 3 * len(table.arcs)


def advance(table: Table, tree: Tree, allowance: int) -> None:
    """Search on until the allowance of work is spent. The depth is -1 once nothing is left."""
    progress = tree.progress
    stop_at = table.work[0] + allowance
    while progress.depth >= 0 and table.work[0] < stop_at:
        depth = progress.depth
        progress.nodes += 1
        mover = _examine(table, tree, depth) if _propagate(table, tree, depth) else DEAD_END
        if mover == DEAD_END:
            progress.depth -= 1
        elif mover != AGAIN:
            _branch(table, tree, depth, mover)


@inlined
def _filter(table: Table, tree: Tree, domain: int, row: int) -> int:
    """Strike a row's candidates out of a domain. Returns how many are left."""
    left = 0
    for word in range(table.width):
        tree.domains[domain + word] &= ~table.rows[row + word]
        left += count_of(tree.domains[domain + word])
    return left


@kernel
def _propagate(table: Table, tree: Tree, depth: int) -> bool:
    """Settle the movers that have one candidate left. False if one has none."""
    again = True
    is_settled = tree.is_settled[depth]
    while again:
        again = False
        for mover in range(table.movers):
            state = tree.movers[mover]
            domain = domain_at(table, depth, mover)
            state.cheapest = next_member(tree.domains, domain, table.width, -1)
            if state.cheapest < 0:
                return False
            if is_settled[mover]:
                continue
            state.second = next_member(tree.domains, domain, table.width, state.cheapest)
            if state.second >= 0:
                continue
            is_settled[mover] = again = True
            for index in range(table.first_arc[mover], table.first_arc[mover + 1]):
                arc = table.arcs[index]
                if arc.target >= table.movers or is_settled[arc.target] or tree.given_up[arc.soft]:
                    continue
                row = row_of(table, arc, state.cheapest)
                table.work[0] += 10
                if not _filter(table, tree, domain_at(table, depth, arc.target), row):
                    state.failures += 1
                    tree.movers[arc.target].failures += 1
                    return False
        table.work[0] += 10 * table.movers
    return True


@kernel
def _examine(table: Table, tree: Tree, depth: int) -> int:
    """The mover to branch on, DEAD_END, or AGAIN if the bound has left some mover one candidate."""
    progress = tree.progress
    price = 0.0
    count = 0.0
    for mover in range(table.movers):
        state = tree.movers[mover]
        state.clashes = 0
        state.in_cover = 0
        state.vertex = -1
        state.credit = 0.0
        price += tree.price[table.first[mover] + state.cheapest]
        count += tree.counts[table.first[mover] + state.cheapest]
    if price >= progress.ceiling or count > progress.most_count:
        return DEAD_END
    clashes = find_clashes(table, tree, depth)
    if not clashes:
        for mover in range(table.movers):
            tree.best[mover] = tree.movers[mover].cheapest
        progress.found = progress.found + 1
        progress.ceiling = price - progress.step
        return DEAD_END
    spare = progress.ceiling - price
    extra = cover_bound(table, tree, clashes, spare)
    if extra < spare:
        extra += pair_bound(table, tree, depth, clashes, spare - extra)
    # Sums of the same terms may differ by rounding error.
    if extra >= spare * (1 - 1e-15):
        return DEAD_END
    if depth == 0:
        progress.bound = max(progress.bound, price + extra)
    return (
        AGAIN if _strike_costly(table, tree, depth, spare - extra) else _choose(table, tree, depth)
    )


@inlined
def _strike_costly(table: Table, tree: Tree, depth: int, spare: float) -> bool:
    """Strike out the candidates that would break the ceiling. True if a mover has just one left."""
    narrowed = False
    for mover in range(table.movers):
        if tree.is_settled[depth, mover]:
            continue
        state = tree.movers[mover]
        first = table.first[mover]
        most = tree.price[first + state.cheapest] + state.credit + spare
        low = state.cheapest + 1
        high = table.first[mover + 1] - first
        while low < high:
            middle = (low + high) // 2
            if tree.price[first + middle] < most:
                low = middle + 1
            else:
                high = middle
        domain = domain_at(table, depth, mover)
        for word in range(low >> 6, table.width):
            tree.domains[domain + word] &= bit(low) - ONE if word == low >> 6 else ZERO
        narrowed |= state.second >= low
    table.work[0] += 30 * table.movers
    return narrowed


@inlined
def _choose(table: Table, tree: Tree, depth: int) -> int:
    """Who is instructed at all is settled first, since that filters the most."""
    chosen = 0
    best = -1.0
    for mover in range(table.movers):
        state = tree.movers[mover]
        if not state.clashes:
            continue
        if would_count(table, tree, mover):
            score = 1e30 * (1 + 64 * state.in_cover + state.clashes)
        else:
            size = 0
            for word in range(table.width):
                size += count_of(tree.domains[domain_at(table, depth, mover) + word])
            score = state.clashes * (1 + state.failures) / size
        if score > best:
            chosen = mover
            best = score
    return chosen


@inlined
def _branch(table: Table, tree: Tree, depth: int, mover: int) -> None:
    here = domain_at(table, depth, 0)
    below = domain_at(table, depth + 1, 0)
    for word in range(table.movers * table.width):
        tree.domains[below + word] = tree.domains[here + word]
    for other in range(table.movers):
        tree.is_settled[depth + 1, other] = tree.is_settled[depth, other]
    candidate = tree.movers[mover].cheapest
    own = mover * table.width
    for word in range(table.width):
        tree.domains[below + own + word] = bit(candidate) if word == candidate >> 6 else ZERO
    tree.domains[here + own + (candidate >> 6)] &= ~bit(candidate)
    tree.progress.depth += 1
