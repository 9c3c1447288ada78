"""Depth-first branch and bound, which can pause after any node."""

import math
from typing import NamedTuple

import numpy as np

from models.arrays import Floats, Ints
from models.compiled.jit import AnyRecord, AnyRecords, inlined
from solvers.continuous.native.branching import BRANCH, DEAD_END, examine
from solvers.continuous.native.cells import open_cells
from solvers.continuous.native.certificate import proven_cost
from solvers.continuous.native.dual_method import CUT_OFF
from solvers.continuous.native.images import Images, comes_first, is_pair, new_images
from solvers.continuous.native.model import PackedModel
from solvers.continuous.native.node import Node, choose, clear, new_node, undo_to
from solvers.continuous.native.pieces import GIVEN_UP, MOST_PIECES, PIECE
from solvers.continuous.native.polish import Incumbent, polish
from solvers.continuous.native.quadratic import aligned, restart
from solvers.continuous.native.relaxation import NEARLY, relax
from solvers.continuous.native.simd import LANES, load, store

# Excess over the top speed that is let pass: in the tree, before a polish, and after it.
LOOSE_SPEED = 1e-4
NEAR_SPEED = 1e-6
TIGHT_SPEED = 1e-11
SNAPSHOT_BYTES = 32_000_000

LEVEL = np.dtype(
    [(name, "i8") for name in ("obstacle", "count", "next", "rows", "choices", "given_up")]
    # `listed` is the count before any were handed over.
    + [("listed", "i8"), ("near", "i8"), ("is_pair", "?")]
    + [("bound", "f8"), ("pieces", PIECE, MOST_PIECES)],
    align=True,
)
PROGRESS = np.dtype(
    [(name, "i8") for name in ("depth", "given_up", "nodes")]
    # Nothing dearer than the target is looked for. The floor is the least bound of a closed node.
    + [(name, "f8") for name in ("target", "gap", "floor")]
    # The bound of a leaf that only eased rows (see `symmetry.py`) keep open, or infinity. The
    # search pauses at such a leaf.
    + [("open_leaf", "f8")]
    + [("partial", "?"), ("at_root", "?")],
    align=True,
)


class TreeSearch(NamedTuple):
    """The whole state of one depth-first search, which kernels advance in place.

    `levels` has one record for each branching from the root to the present node.
    """

    progress: AnyRecord
    node: Node
    spare: Node  # for polishing
    levels: AnyRecords
    pieces: AnyRecords
    snapshots: Floats  # a ring of saved factorisations; one that is overwritten is worked out anew
    snapshot_depth: Ints
    images: Images


def new_search(model: PackedModel, most_members: int, gap: float, partial: bool) -> TreeSearch:
    """Allocate a search in which up to `most_members` aircraft move.

    A `partial` search may give up optional obstacles, but no more than the incumbent does.
    """
    node = new_node(model, most_members, len(model.terms) > 0)
    spare = new_node(model, most_members, False)
    spare = spare._replace(members=node.members, variable=node.variable)
    ring = min(4 * most_members + 8, SNAPSHOT_BYTES // node.qp.state.nbytes)
    return TreeSearch(
        np.array([(0, 0, 0, 0.0, gap, 0.0, math.inf, partial, False)], PROGRESS)[0],
        node,
        spare,
        np.empty(len(node.undo), LEVEL),
        np.empty(MOST_PIECES, PIECE),
        aligned(ring * len(node.qp.state)),
        np.empty(ring, np.int64),
        new_images(np.zeros((0, 0), np.int64), np.zeros(0, bool)),
    )


@inlined
def work_done(search: TreeSearch) -> int:
    """The work that a search has done, in units of about a nanosecond.

    Work is counted, not timed, so that runs repeat.
    """
    return int(search.node.qp.tally.work + search.spare.qp.tally.work)


@inlined
def begin(model: PackedModel, search: TreeSearch, target: float) -> None:
    """Start the search at the root, with the node's members and watched obstacles."""
    progress = search.progress
    progress.depth = 0
    progress.at_root = True
    progress.target = target
    progress.floor = math.inf
    clear(model, search.node)
    if search.node.tally.terms:
        open_cells(model, search.node, search.pieces[0])


def advance(model: PackedModel, search: TreeSearch, best: Incumbent, allowance: int) -> int:
    """Search on until the tree is exhausted or the allowance is spent. Returns the work done."""
    progress = search.progress
    before = work_done(search)
    progress.open_leaf = math.inf
    while (progress.at_root or progress.depth > 0) and work_done(search) - before < allowance:
        bound = 0.0
        if not progress.at_root:
            level = search.levels[progress.depth - 1]
            if level.next == level.count:
                progress.depth -= 1
                continue
            bound = level.bound
            if not _enter_child(model, search, best, level):
                progress.floor = min(progress.floor, bound)
                continue
        progress.at_root = False
        progress.nodes += 1
        _visit(model, search, best, bound)
        if progress.open_leaf < math.inf:
            break
    return work_done(search) - before


def is_exhausted(search: TreeSearch) -> bool:
    """Whether the search has no node left to visit."""
    return not (search.progress["at_root"] or search.progress["depth"])


def proven_bound(search: TreeSearch) -> float:
    """The least bound of the closed nodes and of those still to be visited."""
    floor = float(search.progress["floor"])
    depth = search.progress["depth"]
    if not depth:
        return 0.0 if search.progress["at_root"] else floor
    levels = search.levels[:depth]
    return float(levels["bound"].min(where=levels["next"] < levels["count"], initial=floor))


def hand_over(busy: TreeSearch, idle: TreeSearch) -> None:
    """Move the untried children nearest the root to a search that is aimed at the same problem."""
    levels = busy.levels[: busy.progress["depth"]]
    untried = np.flatnonzero((levels["next"] > 0) & (levels["next"] < levels["count"]))
    if not len(untried):
        return
    depth = untried[0] + 1
    choices = busy.node.tally["choices"]
    _copy(levels[:depth], idle.levels)
    _copy(busy.node.qp.rows[: levels["rows"][depth - 1]], idle.node.qp.rows)
    _copy(busy.node.undo[:choices], idle.node.undo)
    _copy(busy.node.chosen, idle.node.chosen)
    idle.node.watched[:] = busy.node.watched
    idle.node.tally["choices"] = choices
    idle.snapshot_depth[:] = -1
    idle.progress["depth"] = depth
    idle.progress["at_root"] = False
    levels["count"][depth - 1] = levels["next"][depth - 1]


def _copy(source: AnyRecords, target: AnyRecords) -> None:
    """Copy records as bytes, since numpy would copy them field by field."""
    target[: len(source)].view(np.uint8)[:] = source.view(np.uint8)


@inlined
def _cutoff(progress: AnyRecord, best: Incumbent) -> float:
    """The cost at which a node stops being of interest."""
    if not progress.partial and best.score.broken:
        return float(progress.target)
    if progress.given_up != best.score.broken:
        return float(progress.target) if progress.given_up < best.score.broken else -1.0
    return float(min(progress.target, best.score.cost * (1 - progress.gap) - 5e-13))


@inlined
def _enter_child(model: PackedModel, search: TreeSearch, best: Incumbent, level: AnyRecord) -> bool:
    progress = search.progress
    node = search.node
    piece = level.pieces[level.next]
    level.next += 1
    progress.given_up = level.given_up + (piece.kind == GIVEN_UP)
    if level.bound >= _cutoff(progress, best):
        return False
    if level.next > 1 or node.tally.choices != level.choices:
        undo_to(node, level.choices)
        node.qp.tally.rows = level.rows
        node.tally.near = level.near
        _restore(search, progress.depth - 1)
    choose(model, node, level.obstacle, piece)
    return True


@inlined
def _visit(model: PackedModel, search: TreeSearch, best: Incumbent, inherited: float) -> None:
    """Close the node, lowering the floor to its bound, or open a level for its children."""
    progress = search.progress
    node = search.node
    node.tally.speed_tolerance = LOOSE_SPEED
    for k in range(node.tally.members):
        node.is_rigid[node.members[k]] = False
    level = search.levels[progress.depth]
    has_images = len(search.images.is_mirror) > 0
    while True:
        path = search.levels[: progress.depth]
        if has_images and not comes_first(model, node, search.images, path, search.pieces):
            return
        cutoff = _cutoff(progress, best)
        status, bound = relax(model, node, cutoff)
        if status == CUT_OFF:
            break
        tolerance = node.tally.speed_tolerance
        is_near = node.tally.deepest < NEARLY
        if is_near and tolerance == LOOSE_SPEED:
            node.tally.speed_tolerance = NEAR_SPEED
            continue
        # With terms a polish only finds the nearest plan, so the node's last one gets its own.
        if is_near and (tolerance == NEAR_SPEED or (node.tally.terms and not node.tally.breached)):
            polish(model, node, search.spare, best)
            node.tally.speed_tolerance = TIGHT_SPEED
            bound = proven_cost(node.qp)
            if bound >= _cutoff(progress, best):
                break
            if tolerance == NEAR_SPEED:
                continue
        # Among eased rows, it is of no use to mend breaches that are hardly deeper than the easing.
        if node.tally.breached == 0 or node.tally.deepest < min(NEARLY, -10 * node.tally.margin):
            bound = proven_cost(node.qp)
            if has_images:
                progress.open_leaf = max(bound, inherited)
                return
            break
        may_give_up = progress.partial and progress.given_up < best.score.broken
        verdict, bound = examine(model, node, cutoff, may_give_up, level, search.pieces)
        if verdict == DEAD_END:
            break
        progress.floor = min(progress.floor, max(bound, inherited))
        if verdict == BRANCH:
            level.next = 0
            level.rows = node.qp.tally.rows
            level.choices = node.tally.choices
            level.given_up = progress.given_up
            level.bound = max(level.bound, inherited)
            level.listed = level.count
            level.near = node.tally.near
            level.is_pair = is_pair(model, node, level.obstacle)
            _save(search, progress.depth)
            progress.depth += 1
            return
    progress.floor = min(progress.floor, max(bound, inherited))


@inlined
def _save(search: TreeSearch, depth: int) -> None:
    state = search.node.qp.state
    place = depth % len(search.snapshot_depth)
    search.snapshot_depth[place] = depth
    for k in range(0, len(state), LANES):
        store(search.snapshots, place * len(state) + k, load(state, k))
    search.node.qp.tally.work += len(state) // 4


@inlined
def _restore(search: TreeSearch, depth: int) -> None:
    state = search.node.qp.state
    place = depth % len(search.snapshot_depth)
    if search.snapshot_depth[place] != depth:
        restart(search.node.qp)
        return
    for k in range(0, len(state), LANES):
        store(state, k, load(search.snapshots, place * len(state) + k))
