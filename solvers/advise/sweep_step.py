"""Improve a group that is too large to solve whole, a few aircraft at a time. It proves nothing."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from models.arrays import Ints
from models.candidates.parties import within_reach
from models.flight.intent import is_change
from solvers.advise.context import Context
from solvers.advise.slate import Slate
from solvers.continuous.protocol import Budget
from solvers.resolve.steps import GroupResult, Groups, Step, Stop
from solvers.resolve.verified import Review, VerifiedPlan
from solvers.selection.engine import MILLISECOND, Search
from solvers.selection.problem import Selected

# Each sweep frees more aircraft at once than the last.
FIRST_MOVERS, GROWTH, MOST_MOVERS = 8, 1.6, 80
MOST_BYSTANDERS = 300
MOST_RETRIES = 6


@dataclass(frozen=True)
class SweepStep:
    context: Context
    members: Ints
    round: int = 0
    # Those that this sweep has yet to free, the most urgent last. None before it begins.
    waiting: tuple[int, ...] | None = None
    # For when the verifier faults its plan.
    bystanders: frozenset[int] = frozenset()
    slate: Slate | None = None
    retries: int = 0

    def solve(self, verified: VerifiedPlan, budget: Budget) -> "Swept":
        context, fleet = self.context, self.context.fleet
        step = self if self.waiting else replace(self, waiting=self._in_need(verified))
        if not step.waiting:
            return Swept(step, None, GroupResult(None, Stop.FINISHED))
        movers, slate = step._movers(verified), self.slate
        if slate is None:
            report = verified.report_on(movers)
            near = {*report.passes, *context.baseline.conflicts_of(movers.tolist())}
            known = {party for pair in near for party in pair if party >= 0} | self.bystanders
            others = within_reach(fleet, movers, fleet.horizon_s, MOST_BYSTANDERS, known)
            slate = Slate.of(
                context, verified.plan[movers], verified.plan[others], report, budget.deadline
            )
        work = (1 + len(movers) ** 2 / 16) * MILLISECOND * (1 + self.round)
        selected = Search(slate.selection, fleet.scenario.gap).run(budget.deadline, work)
        result = GroupResult(slate.plan_of(selected.choice), Stop.CUT_SHORT, "native")
        return Swept(replace(step, slate=slate), selected, result)

    def _in_need(self, verified: VerifiedPlan) -> tuple[int, ...]:
        members, movable = self.members, self.context.baseline.movable
        left = verified.report_on(members).unresolved(True)
        pairs = sorted(
            left.keys() & self.context.resolvable.keys(), key=lambda p: (left[p].start_s, p)
        )
        in_trouble = [party for pair in pairs for party in pair if party >= 0 and movable[party]]
        instructed = members[is_change(verified.plan[members])]
        # Another order each time, so that other aircraft are freed together.
        shuffled = np.random.default_rng(self.round).permutation(instructed).tolist()
        return tuple(dict.fromkeys(in_trouble + shuffled))[::-1]

    def _movers(self, verified: VerifiedPlan) -> Ints:
        """The first that waits, and outwards from it along conflicts and close passes."""
        assert self.waiting
        baseline, most = (
            self.context.baseline,
            min(FIRST_MOVERS * GROWTH ** min(self.round, 9), MOST_MOVERS),
        )
        movers = [self.waiting[-1]]
        for index in movers:
            for pair in [*baseline.conflicts_of([index]), *verified.passes.of([index])]:
                fresh = [party for party in pair if party >= 0 and party not in movers]
                movers += [
                    party for party in fresh if baseline.movable[party] and len(movers) < most
                ]
        return np.array(sorted(movers))


@dataclass(frozen=True)
class Swept:
    step: SweepStep
    selected: Selected | None
    result: GroupResult

    def next_steps(
        self, verified: VerifiedPlan, review: Review | None, groups: Groups
    ) -> Sequence[Step]:
        step, slate = self.step, self.step.slate
        if review is None or self.selected is None or slate is None:
            return []
        if review.harm and step.retries < MOST_RETRIES:
            involved = {party for pair in review.harm for party in pair if party >= 0}
            unknown = involved.difference(slate.parties.who.tolist())
            slate.learn_from(self.selected, review)
            again = replace(step, slate=None if unknown else slate, retries=step.retries + 1)
            return [replace(again, bystanders=step.bystanders | unknown)]
        freed = set(review.members.tolist())
        waiting = tuple(index for index in step.waiting or () if index not in freed)
        return [SweepStep(step.context, step.members, step.round + (not waiting), waiting or None)]
