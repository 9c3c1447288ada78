"""Share the time between local search and proof.

It minimises, in this order: the soft constraints given up, the count, and the cost. The order of
work depends on counts alone. The clock only ever ends it.
"""

import math
import random
import time
from collections.abc import Generator, Iterator
from itertools import combinations

import numpy as np

from models.arrays import Bools, Floats, Ints
from models.candidates.table import HARD, ConflictTable
from models.compiled.clock import HAS_RUN_OUT
from models.deadline import OutOfTimeError
from solvers.planning.budget import Stop
from solvers.planning.trace import Effort
from solvers.selection import kernels
from solvers.selection.local_search import new_walk
from solvers.selection.problem import Selected, Selection
from solvers.selection.state import Tree, new_tree
from solvers.selection.tree import FREE

# Work is counted, not timed, so that runs repeat. This much takes about a millisecond.
MILLISECOND = 1_000_000
# A step that is stopped half way loses the proof so far, so it may run this far past the deadline.
GRACE_S = 0.005
# Most selections are proven in less time than local search would take.
HEAD_START = 2 * MILLISECOND
# Counts are sums of weights, and count as equal within this share.
SAME_COUNT = 1e-9
SAME_COST = 1e-9

# A part of the solve that pauses about every millisecond.
Activity = Iterator[None]
_OVER = object()


class Search:
    """The selection engine at work on one problem. It can be paused, and goes on from there."""

    def __init__(self, problem: Selection, gap: float) -> None:
        self.problem = problem
        self.table = problem.table.arrays
        self.gap = gap
        self.softs = int(self.table.arcs.soft.max(initial=HARD)) + 1
        count = problem.count
        cost = problem.cost
        starts = self.table.first[: self.table.movers]
        # So much that no difference in cost makes up for one in the count. Bounds hold for any.
        lightest = float(count[count > 0].min(initial=math.inf))
        spread = float(np.maximum.reduceat(cost, starts).sum()) + 1e-300
        self.count_price = min(2 * spread / lightest, 1e6 * spread / max(count.max(), 1e-300))
        self.price = self.count_price * count + cost
        nudge = count / max(count.max(), 1e-300) + 0.5 * _ranks(cost, self.table.first)
        self.walk = new_walk(self.table, count, cost, nudge, self.softs)
        self.least_left = 0
        self.count_bound = 0.0
        self.cost_bound = 0.0
        self._tree: Tree | None = None
        self._offer(problem.start)
        if problem.hint is not None:
            self._offer(problem.hint)
        if math.isinf(self.walk.score["left"]) and not self.table.watch[HAS_RUN_OUT]:
            raise ValueError("the start of a selection breaks a hard constraint")
        self._steps = self._alternate()

    def run(
        self, deadline: float, most_work: float = math.inf, most_once_settled: float = math.inf
    ) -> Selected:
        """Search until the deadline, or for so much work. Another call goes on from there."""
        work = self.table.work
        before = int(work[0])
        proven = (self.least_left, self.count_bound, self.cost_bound)
        try:
            with self.problem.table.until(deadline + GRACE_S):
                while not self.table.watch[HAS_RUN_OUT]:
                    proven = (self.least_left, self.count_bound, self.cost_bound)
                    if next(self._steps, _OVER) is _OVER:
                        stop = Stop.PROVEN
                        break
                    spent = work[0] - before
                    is_enough = (
                        spent >= most_once_settled and self._selected(Stop.PROVEN).is_settled
                    )
                    if is_enough or spent >= most_work:
                        stop = Stop.WORK_LIMIT
                        break
                    if time.monotonic() >= deadline:
                        stop = Stop.TIME_LIMIT
                        break
        except OutOfTimeError:
            return self._abandoned(proven)
        return self._selected(stop)

    def _abandoned(self, proven: tuple[int, float, float]) -> Selected:
        """End a step that the watch stopped. Everything clashed in it, so it proved nothing."""
        self.least_left, self.count_bound, self.cost_bound = proven
        selected = self._selected(Stop.TIME_LIMIT)
        self._steps = self._alternate()
        self.least_left = 0
        self.count_bound = 0.0
        self.cost_bound = 0.0
        return selected

    def _selected(self, stop: Stop) -> Selected:
        left, count, cost = self.walk.score.item()
        return Selected(
            choice=self.walk.best[: self.table.movers].copy(),
            count=count,
            cost=cost,
            left=int(left),
            least_left=self.least_left,
            count_bound=min(self.count_bound, count),
            cost_bound=min(self.cost_bound, cost),
            stop=stop,
            effort=Effort(nodes=int(self._tree.progress["nodes"]) if self._tree else 0),
        )

    def _alternate(self) -> Activity:
        """Each step of the proof earns local search some work, and less once its gains dry up."""
        work = self.table.work
        improving = self._improve()
        credit = -float(HEAD_START)
        searched = 0
        last_gain = 0
        before = int(work[0])
        for _ in self._prove():
            yield
            share = 1.0 if searched < 3 * last_gain + 20 * MILLISECOND else 0.1
            credit += (work[0] - before) * (
                4 * share if self.walk.score["left"] > self.least_left else share
            )
            while credit > 0:
                before = int(work[0])
                score = self.walk.score.item()
                next(improving)
                work[0] += 20_000
                credit = credit - (work[0] - before)
                searched = searched + int(work[0]) - before
                last_gain = searched if self.walk.score.item() != score else last_gain
                yield
            before = int(work[0])

    def _offer(self, choice: Ints) -> None:
        self.walk.choice[: len(choice)] = choice
        kernels.offer(self.table, self.walk)

    def _prove(self) -> Activity:
        """Give up no constraint, then each one, then each two, until some plan is found."""
        tree = self._tree = new_tree(self.table, self.problem.count, self.softs)
        yield from self._optimise(tree, alone=True)
        if self.walk.score["left"] == 0:
            return
        self.least_left = 1
        hopeless = np.zeros(self.softs + 1, bool)
        for soft in range(self.softs):
            hopeless[soft] = yield from _is_hopeless(self.problem.table, soft)
        doubtful = np.flatnonzero(~hopeless[:-1]).tolist()
        lost = int(hopeless.sum())
        for left in range(max(lost, 1), self.softs + 1):
            self.least_left = left
            self.count_bound = 0.0
            self.cost_bound = 0.0
            for chosen in combinations(doubtful, left - lost):
                tree.given_up[:] = hopeless
                tree.given_up[list(chosen)] = True
                yield from self._optimise(tree, alone=left == lost)
                self.table.work[0] += 20_000
                yield
            if self.walk.score["left"] <= left:
                self.count_bound, self.cost_bound = self.walk.score.item()[1:]
                return

    def _optimise(self, tree: Tree, alone: bool) -> Activity:
        """First the count, then the cost. Only a tree that is searched `alone` gives bounds."""
        score = self.walk.score
        progress = tree.progress
        everyone = np.full(self.table.movers, FREE)
        for by_cost in (False, True) if self.count_price else (True,):
            tree.price[:] = self.price if by_cost else self.problem.count
            progress["ceiling"] = progress["most_count"] = math.inf
            kernels.begin(self.table, tree, everyone)
            while progress["depth"] >= 0:
                if score["left"] <= self.least_left:
                    self._lower_ceiling(tree, by_cost)
                self._advance(tree, MILLISECOND)
                if alone:
                    self._note_bound(tree, by_cost)
                if progress["depth"] >= 0:
                    yield
            if score["left"] > self.least_left:
                return

    def _lower_ceiling(self, tree: Tree, by_cost: bool) -> None:
        _, count, cost = self.walk.score.item()
        # The step also serves for the plans that the tree goes on to find, which may cost less.
        step = (
            max(self.gap * min(cost, self.cost_bound), SAME_COST)
            if by_cost
            else SAME_COUNT * max(count, 1)
        )
        price = self.count_price * count + cost if by_cost else count
        tree.progress["step"] = step
        tree.progress["most_count"] = count * (1 + SAME_COUNT)
        tree.progress["ceiling"] = min(tree.progress["ceiling"], price - step)

    def _advance(self, tree: Tree, allowance: int) -> None:
        tree.progress["found"] = 0
        if tree.progress["ceiling"] == math.inf:
            tree.progress["step"] = SAME_COST
        kernels.advance(self.table, tree, allowance)
        if tree.progress["found"]:
            self._offer(tree.best)

    def _note_bound(self, tree: Tree, by_cost: bool) -> None:
        ceiling, step, _, bound, depth = tree.progress.item()[:5]
        bound = ceiling if depth < 0 else min(bound, ceiling)
        if not by_cost:
            self.count_bound = max(self.count_bound, bound + step * (depth < 0))
        else:
            self.cost_bound = max(
                bound - self.count_price * self.walk.score["count"], self.cost_bound
            )

    def _improve(self) -> Activity:
        """Never ends. It walks while constraints are given up, and searches neighbourhoods."""
        table = self.table
        walk = self.walk
        rng = random.Random(0)
        tree = new_tree(table, self.problem.count, self.softs)
        fixed = walk.best.copy()
        size = 4.0
        tree.price[:] = self.price
        wandering = walk.best.copy()
        if self.problem.hint is not None:
            wandering[: table.movers] = self.problem.hint
        while True:
            walk.choice[:] = walk.best
            while not kernels.wander(table, walk, MILLISECOND, True):
                yield
            for _ in range(3 if walk.score["left"] > self.least_left else 0):
                walk.choice[:] = wandering
                kernels.wander(table, walk, MILLISECOND, False)
                wandering[:] = walk.choice
                yield
            for _ in range(table.movers):
                seed = self._give_up_as_best(tree, rng)
                kernels.free_some(table, walk, round(size), seed, fixed)
                kernels.begin(table, tree, fixed)
                self._advance(tree, MILLISECOND // 4)
                # Free as many as can be searched in full two times in three.
                size = min(
                    max(size * (1.05 if tree.progress["depth"] < 0 else 0.9), 2), table.movers
                )
                yield

    def _give_up_as_best(self, tree: Tree, rng: random.Random) -> int:
        """Aim the tree at a cheaper plan, or at keeping one more constraint. Returns a seed."""
        tree.progress["ceiling"] = tree.progress["most_count"] = math.inf
        tree.given_up[:] = False
        if self.walk.score["left"]:
            self._offer(self.walk.best)
            tree.given_up[:] = self.walk.is_left
            if self.walk.score["left"] > self.least_left and rng.random() < 0.5:
                soft = rng.choice(np.flatnonzero(tree.given_up).tolist())
                tree.given_up[soft] = False
                return int(self.table.arcs.source[np.argmax(self.table.arcs.soft == soft)])
        self._lower_ceiling(tree, by_cost=True)
        return rng.randrange(self.table.movers)


def _ranks(cost: Floats, first: Ints) -> Floats:
    """Each candidate's place among its mover's, from 0 to 1: a cost on a known scale."""
    mover = np.searchsorted(first, np.arange(len(cost)), side="right") - 1
    return np.asarray((np.arange(len(cost)) - first[mover]) / np.diff(first)[mover])


def _is_hopeless(table: ConflictTable, soft: int) -> Generator[None, None, bool]:
    """Whether every pair of candidates breaks a soft constraint, whatever the others do."""
    arcs = table.arrays.arcs
    own = np.flatnonzero((arcs.soft == soft) & (arcs.source > arcs.target))
    sources, targets = table.sizes[[arcs.source[own[0]], arcs.target[own[0]]]]
    for candidates in np.array_split(np.arange(sources)[::-1], -(-sources // 4)):
        rows = [table.rows(np.full(len(candidates), arc), candidates.copy()) for arc in own]
        clashing: Bools = np.logical_or.reduce(rows)
        if not clashing[:, :targets].all():
            return False
        yield
    return True
