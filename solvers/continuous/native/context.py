"""The packed model, best plan and bound that the parts of one solve share."""

import math
from collections.abc import Generator

import numpy as np

from models.compiled.jit import AnyRecord, AnyRecords
from models.continuous.costs import LEAST_GAP, within_gap
from models.continuous.problem import Problem, Ratios
from solvers.continuous.native import kernels
from solvers.continuous.native.branch_and_bound import TreeSearch, new_search
from solvers.continuous.native.polish import Incumbent, new_incumbent

# A part of the solve that pauses every few milliseconds, and says how much work it has just done.
Activity = Generator[int, None, None]
# Work is counted, not timed, so that runs repeat. This much takes about a millisecond.
MILLISECOND = 1_000_000


class SolveContext:
    """What the parts of one solve share: the packed model, the best plan and the proven bound.

    Heuristics and searches improve `best` in place, and only ever raise `bound`.
    """

    def __init__(
        self,
        problem: Problem,
        gap: float,
        start: Ratios,
        partial: bool = False,
        deadline: float = math.inf,
    ) -> None:
        """Pack the problem and score `start`.

        A `partial` solve may break only the rows that `start` does. `deadline` is for `pack`.
        """
        self.problem = problem
        self.gap = max(gap, LEAST_GAP)
        reference = start if partial else problem.holding_course()
        self.model, ceiling = kernels.pack(problem, reference, deadline)
        self.best = new_incumbent(start, ceiling)
        self.movable = np.flatnonzero(self.model.aircraft["movable"])
        is_stuck = kernels.assess(self.model, self.best, partial)
        self.bound = ceiling if is_stuck else 0.0
        self._progresses: list[AnyRecord] = []

    def add_terms(self, terms: AnyRecords) -> None:
        """Add these terms to the cost from now on. The best plan must keep every row."""
        self.model = self.model._replace(terms=terms)
        kernels.assess(self.model, self.best, False)
        self.best.score["ceiling"] += 2 * self.best.score["cost"]

    def scored(self, plan: Ratios) -> Incumbent:
        """A new incumbent for a plan, clamped to the limits and scored."""
        incumbent = new_incumbent(plan, self.best.ceiling)
        kernels.assess(self.model, incumbent, False)
        return incumbent

    @property
    def is_infeasible(self) -> bool:
        """Whether the bound proves that no plan keeps every row."""
        # The ceiling is 1% above the dearest plan.
        return self.best.full_cost is None and self.bound > self.best.ceiling / 1.005

    @property
    def is_settled(self) -> bool:
        """Whether the best plan is proven to be within the gap, or the problem infeasible."""
        cost = self.best.full_cost
        if cost is None:
            return self.is_infeasible
        return within_gap("deviation", cost, self.bound, 0.99 * self.gap)

    def whole_search(self, partial: bool = False) -> TreeSearch:
        """Allocate a search in which every movable aircraft moves.

        It prunes a little inside the gap, which leaves room for rounding.
        """
        search = new_search(self.model, len(self.movable), 0.9 * self.gap, partial)
        self._progresses.append(search.progress)
        return search

    @property
    def nodes(self) -> int:
        """The number of nodes that the searches of the whole problem have visited."""
        return sum(int(progress["nodes"]) for progress in self._progresses)

    def aim_at_whole(self, search: TreeSearch, target: float) -> None:
        """Start a search afresh on the whole problem, for plans that cost less than `target`."""
        everyone = np.ones(len(self.problem), bool)
        kernels.aim(self.model, search, self.best, self.movable, everyone, target)
