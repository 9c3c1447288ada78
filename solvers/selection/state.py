"""What the kernels of one selection share. Candidates are counted from 0 for each mover."""

from typing import NamedTuple

import numpy as np

from models.arrays import Bools, Floats, Ints
from models.candidates.bits import Words
from models.candidates.rows import Table
from models.compiled.jit import AnyRecord, AnyRecords, fields

# A vertex cover is solved exactly for this many vertices at once: one word of bits.
MOST_VERTICES = 64

# Only plans with a price below `ceiling` and a count up to `most_count` are wanted. Each that is
# found lowers the ceiling to its price less `step`. `bound` holds for what is left of the tree.
PROGRESS = np.dtype(
    fields("f8", "ceiling", "step", "most_count", "bound")
    + fields("i8", "depth", "found", "pairs", "nodes"),
    align=True,
)
# A mover at the present node: its two cheapest candidates, and what it adds to the bound.
MOVER = np.dtype(
    fields("i8", "cheapest", "second", "clashes", "in_cover", "vertex")
    + fields("f8", "credit", "failures"),
    align=True,
)


class Tree(NamedTuple):
    """The state of a branch and bound, which is kept while it pauses."""

    progress: AnyRecord
    counts: Floats  # by candidate of all movers. With `price`, it rises within each mover.
    price: Floats
    given_up: Bools  # by soft number, and False in the last place, for the hard constraints
    domains: Words  # by depth, mover and word
    is_settled: Bools  # by depth and mover: it has one candidate left, and the others suit that
    movers: AnyRecords
    pairs: Ints  # the arcs between movers, one for each constraint that is in force
    clashing: Ints  # scratch, for arcs
    best: Ints
    # Scratch, for vertex covers.
    neighbours: Words
    queue: Ints
    stack_masks: Words
    stack_weights: Floats


def new_tree(table: Table, count: Floats, softs: int) -> Tree:
    """Room for a branch and bound on a table. `begin` starts it."""
    movers = table.movers
    return Tree(
        progress=np.zeros(1, PROGRESS)[0],
        counts=count,
        price=count.copy(),
        given_up=np.zeros(softs + 1, bool),
        domains=np.empty((movers + 2) * movers * table.width, np.uint64),
        is_settled=np.empty((movers + 2, max(movers, 2)), bool),
        movers=np.zeros(movers, MOVER),
        pairs=np.empty(len(table.arcs), np.int64),
        clashing=np.empty(len(table.arcs), np.int64),
        best=np.zeros(movers, np.int64),
        neighbours=np.empty(MOST_VERTICES, np.uint64),
        queue=np.empty(movers, np.int64),
        stack_masks=np.empty(MOST_VERTICES + 2, np.uint64),
        stack_weights=np.empty((MOST_VERTICES + 2, MOST_VERTICES + 1)),
    )
