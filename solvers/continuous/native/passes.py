"""Search the whole tree below a target, on two threads once that lasts."""

import math
import os
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from functools import partial

import numpy as np

from solvers.continuous.native import kernels
from solvers.continuous.native.branch_and_bound import (
    TreeSearch,
    hand_over,
    is_exhausted,
    proven_bound,
)
from solvers.continuous.native.context import MILLISECOND, Activity, SolveContext
from solvers.continuous.native.images import new_images
from solvers.continuous.native.symmetry import NONE, Symmetries, flanks_among

# A pass that lasts longer than this is shared with a second thread.
WORTH_SHARING = 4 * MILLISECOND
# With more open leaves than this, the easing costs more than the symmetries save.
MOST_LEAVES = 24
# The work that Python adds to a step.
STEP = 30_000


class TargetPasses:
    """Runs the passes of a proof. A pass searches the whole tree for plans below a target cost.

    It uses the problem's symmetries for as long as they pay. `symmetry.py` defines their easing.
    """

    def __init__(self, context: SolveContext, plain: TreeSearch, symmetries: Symmetries) -> None:
        """Set up the passes. `plain` is a search of the whole problem that knows of no symmetry."""
        self.context = context
        self.plain = plain
        self.symmetries = symmetries
        self.search = self._new_search() if len(symmetries.is_mirror) else plain
        self.other: TreeSearch | None = None
        # By their flanks: the least bound of the leaves that only the easing keeps open.
        self.leaves: dict[tuple[int, ...], float] = {}

    def below(self, target: float) -> Activity:
        """Run one pass, and raise the solve's bound as it goes.

        If too many leaves stay open, it drops the symmetries and starts again.
        """
        with closing(self._below(target)) as activity:
            for spent in activity:
                yield spent
                if len(self.leaves) > MOST_LEAVES:
                    break
            else:
                return
        self.symmetries = NONE
        self.search = self.plain
        self.other = None
        yield from self._below(target)

    def _below(self, target: float) -> Activity:
        context = self.context
        search = self.search
        work = 0
        context.aim_at_whole(search, target)
        self.leaves = {}
        searches = [search]
        while not is_exhausted(search) and work < WORTH_SHARING:
            spent = kernels.advance(context.model, search, context.best, 2 * MILLISECOND)
            work += spent
            self._take_stock(searches)
            yield spent
        if not is_exhausted(search):
            self.other = self.other or self._new_search()
            searches.append(self.other)
            yield from self._shared(self.other, target)
        if self.leaves:
            yield from self._close_leaves(target, min(map(proven_bound, searches)))

    def _new_search(self) -> TreeSearch:
        search = self.context.whole_search()
        search.node.tally["margin"] = -self.symmetries.easing
        return search._replace(images=new_images(*self.symmetries[:2]))

    def _take_stock(self, searches: list[TreeSearch]) -> None:
        for search in searches:
            if (bound := float(search.progress["open_leaf"])) < math.inf:
                flanks = tuple(flanks_among(search.node.chosen["kind"]).tolist())
                self.leaves[flanks] = min(self.leaves.get(flanks, bound), bound)
        bound = min([*self.leaves.values(), *map(proven_bound, searches)])
        self.context.bound = max(self.context.bound, bound)

    def _shared(self, other: TreeSearch, target: float) -> Activity:
        """Share the rest of a pass between two searches.

        They meet after fixed amounts of work, so timing cannot change a result.
        """
        context = self.context
        search = self.search
        others_best = context.best.copy()
        work = 2 * WORTH_SHARING
        context.aim_at_whole(other, target)
        other.progress["at_root"] = False
        with ThreadPoolExecutor(1, "engine") as thread:
            while not (is_exhausted(search) and is_exhausted(other)):
                if is_exhausted(other):
                    hand_over(search, other)
                elif is_exhausted(search):
                    hand_over(other, search)
                others_best.consider(context.best)
                allowance = min(work // 16, 5 * MILLISECOND)
                others_turn = partial(kernels.advance, context.model, other, others_best, allowance)
                pending = thread.submit(others_turn) if _has_second_core() else None
                spent = kernels.advance(context.model, search, context.best, allowance)
                # On a busy machine the thread may not even have started.
                spent += others_turn() if pending is None or pending.cancel() else pending.result()
                context.best.consider(others_best)
                work += spent
                self._take_stock([search, other])
                yield spent

    def _close_leaves(self, target: float, floor: float) -> Activity:
        """Search each image of each open leaf, with the rows as they really are."""
        context = self.context
        search = self.plain
        for leaf, bound in sorted(self.leaves.items(), key=lambda item: item[1]):
            if bound >= context.best.upper_bound * (1 - search.progress["gap"]):
                floor = min(floor, bound)
                break
            context.bound = max(context.bound, min(floor, bound))
            for flanks in self.symmetries.images_of(np.array(leaf)):
                context.aim_at_whole(search, target)
                kernels.take_flanks(context.model, search, flanks)
                while not is_exhausted(search):
                    yield STEP + kernels.advance(context.model, search, context.best, MILLISECOND)
                floor = min(floor, max(proven_bound(search), bound))
        context.bound = max(context.bound, floor)
        yield 0


def _has_second_core() -> bool:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return (cores or 1) > 1
