"""What a node must cost beyond everyone's cheapest candidate.

Of two movers whose cheapest candidates clash, one must take another. Where that raises the count
for either, a vertex cover of the clashes bounds the price. The other clashes are taken in pairs
that share no mover, each for the least price at which the two suit each other.
"""

import math

from models.candidates.bits import ZERO, bit, has, lowest, next_member
from models.candidates.rows import Table, row_of
from models.compiled.jit import AnyRecord, inlined, kernel
from solvers.selection.cover import least_cover
from solvers.selection.state import MOST_VERTICES, Tree


@inlined
def domain_at(table: Table, depth: int, mover: int) -> int:
    """Where in `tree.domains` the candidates start that a mover has left at a depth."""
    return (depth * table.movers + mover) * table.width


@inlined
def regret(table: Table, tree: Tree, mover: int) -> float:
    """The least that it costs a mover to leave its cheapest candidate."""
    first = table.first[mover]
    state = tree.movers[mover]
    return float(tree.price[first + state.second] - tree.price[first + state.cheapest])


@inlined
def would_count(table: Table, tree: Tree, mover: int) -> bool:
    """Whether leaving its cheapest candidate raises the count."""
    first = table.first[mover]
    state = tree.movers[mover]
    return bool(tree.counts[first + state.second] > tree.counts[first + state.cheapest])


@inlined
def find_clashes(table: Table, tree: Tree, depth: int) -> int:
    """List the arcs on which the cheapest candidates clash, and return how many there are."""
    count = 0
    is_settled = tree.is_settled[depth]
    for k in range(tree.progress.pairs):
        arc = table.arcs[tree.pairs[k]]
        if is_settled[arc.source] or is_settled[arc.target]:
            continue
        one = tree.movers[arc.source]
        other = tree.movers[arc.target]
        if has(table.rows, row_of(table, arc, one.cheapest), other.cheapest):
            tree.clashing[count] = tree.pairs[k]
            count += 1
            one.clashes += 1
            other.clashes += 1
            if would_count(table, tree, arc.source) and would_count(table, tree, arc.target):
                one.in_cover += 1
                other.in_cover += 1
    table.work[0] += 4 * tree.progress.pairs
    return count


@kernel
def cover_bound(table: Table, tree: Tree, clashes: int, enough: float) -> float:
    """The extra price that a vertex cover of the clashes owes.

    Each connected part is solved alone. Of a part that is too large, some edges are left out.
    """
    total = 0.0
    for seed in range(table.movers):
        if not tree.movers[seed].in_cover or tree.movers[seed].vertex != -1 or total >= enough:
            continue
        size = _gather_part(table, tree, clashes, seed)
        for vertex in range(size):
            state = tree.movers[tree.queue[vertex]]
            state.credit = tree.stack_weights[0, vertex] = regret(table, tree, tree.queue[vertex])
            state.vertex = -2
        masks = tree.stack_masks
        weights = tree.stack_weights
        weight, work = least_cover(tree.neighbours, size, masks, weights, enough - total)
        total += weight
        table.work[0] += 10 * work + 6 * clashes
    return total


@inlined
def _gather_part(table: Table, tree: Tree, clashes: int, seed: int) -> int:
    """Number the movers that are joined to one, and note their edges. Returns their number."""
    tree.movers[seed].vertex = 0
    tree.queue[0] = seed
    tree.neighbours[0] = ZERO
    size = 1
    before = 0
    while size > before:
        before = size
        for k in range(clashes):
            arc = table.arcs[tree.clashing[k]]
            one = tree.movers[arc.source]
            other = tree.movers[arc.target]
            if not (one.in_cover and other.in_cover) or max(one.vertex, other.vertex) < 0:
                continue
            if min(one.vertex, other.vertex) == -1 and size < MOST_VERTICES:
                new = arc.source if one.vertex == -1 else arc.target
                tree.movers[new].vertex = size
                tree.queue[size] = new
                tree.neighbours[size] = ZERO
                size += 1
            if min(one.vertex, other.vertex) >= 0:
                tree.neighbours[one.vertex] |= bit(other.vertex)
                tree.neighbours[other.vertex] |= bit(one.vertex)
    return size


@kernel
def pair_bound(table: Table, tree: Tree, depth: int, clashes: int, enough: float) -> float:
    """The extra price that clashing pairs outside the cover owe. No two share a mover."""
    total = 0.0
    for k in range(clashes):
        arc = table.arcs[tree.clashing[k]]
        one = tree.movers[arc.source]
        other = tree.movers[arc.target]
        if one.vertex != -1 or other.vertex != -1:
            continue
        extra = _least_extra(table, tree, depth, arc, enough - total)
        if extra > 0:
            one.credit = other.credit = extra
            one.vertex = other.vertex = -2
            total += extra
        if total >= enough:
            one.failures += 1
            other.failures += 1
            break
    return total


@inlined
def _least_extra(table: Table, tree: Tree, depth: int, arc: AnyRecord, least: float) -> float:
    """What two movers must pay beyond their cheapest to suit each other, up to `least`."""
    own = domain_at(table, depth, arc.source)
    its = domain_at(table, depth, arc.target)
    own_first = table.first[arc.source]
    its_first = table.first[arc.target]
    candidate = tree.movers[arc.source].cheapest
    cheapest = tree.price[own_first + candidate]
    its_cheapest = tree.price[its_first + tree.movers[arc.target].cheapest]
    while candidate >= 0 and tree.price[own_first + candidate] - cheapest < least:
        row = row_of(table, arc, candidate)
        extra = math.inf
        for word in range(table.width):
            suiting = tree.domains[its + word] & ~table.rows[row + word]
            if suiting != ZERO:
                extra = tree.price[its_first + 64 * word + lowest(suiting)] - its_cheapest
                break
        least = min(least, extra + (tree.price[own_first + candidate] - cheapest))
        candidate = next_member(tree.domains, own, table.width, candidate)
        table.work[0] += 10
    return least
