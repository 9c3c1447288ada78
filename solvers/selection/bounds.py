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

# A pair's bound is left weaker after about a millisecond, so that the search can pause.
MOST_PAIR_WORK = 1_000_000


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
    """The least that two movers must pay beyond their cheapest to suit each other, up to `least`.

    Each side's candidates are tried from the cheapest. The pairs that are left cost at least as
    much as the next of each side, so that few rows are needed.
    """
    own = tree.movers[arc.source].cheapest
    its = tree.movers[arc.target].cheapest
    own_extra = its_extra = 0.0
    stop_at = table.work[0] + MOST_PAIR_WORK
    while own_extra + its_extra < least:
        if table.work[0] >= stop_at:
            return own_extra + its_extra
        if own_extra <= its_extra:
            least = min(least, own_extra + _extra_to_suit(table, tree, depth, arc, own))
            own, own_extra = _next_candidate(table, tree, depth, arc.source, own)
        else:
            back = table.arcs[arc.reverse]
            least = min(least, its_extra + _extra_to_suit(table, tree, depth, back, its))
            its, its_extra = _next_candidate(table, tree, depth, arc.target, its)
        table.work[0] += 10
    return least


@inlined
def _extra_to_suit(table: Table, tree: Tree, depth: int, arc: AnyRecord, candidate: int) -> float:
    """What an arc's target must pay beyond its cheapest to suit one candidate of the source."""
    row = row_of(table, arc, candidate)
    domain = domain_at(table, depth, arc.target)
    for word in range(table.width):
        suiting = tree.domains[domain + word] & ~table.rows[row + word]
        if suiting != ZERO:
            return _extra(table, tree, arc.target, 64 * word + lowest(suiting))
    return math.inf


@inlined
def _next_candidate(
    table: Table, tree: Tree, depth: int, mover: int, after: int
) -> tuple[int, float]:
    """A mover's next candidate, and what it costs beyond the cheapest: infinity if it has none."""
    candidate = next_member(tree.domains, domain_at(table, depth, mover), table.width, after)
    return candidate, _extra(table, tree, mover, candidate) if candidate >= 0 else math.inf


@inlined
def _extra(table: Table, tree: Tree, mover: int, candidate: int) -> float:
    first = table.first[mover]
    return float(tree.price[first + candidate] - tree.price[first + tree.movers[mover].cheapest])
