"""Solve a group exactly, as if it were alone. That is a relaxation, so what it proves holds."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from models.arrays import Ints
from models.flight.intent import Plan, instructions
from models.verifier.report import SeparationReport
from solvers.advise.context import Context, same_count
from solvers.advise.slate import Slate
from solvers.continuous.protocol import Budget
from solvers.resolve.steps import GroupResult, Groups, Proof, Step, Stop
from solvers.resolve.verified import Review, VerifiedPlan
from solvers.selection.engine import MILLISECOND, Search
from solvers.selection.problem import Searcher, Selected

MakeStep = Callable[[Ints, Plan | None], Step]

MOST_RETRIES = 200
# Each round may take this many times the work of the last, before the verifier sees its plan.
GROWTH = 4


@dataclass(frozen=True)
class GroupStep:
    context: Context
    members: Ints
    # Gives the step for a group that has grown.
    merged: MakeStep
    round: int = 0
    hint: Plan | None = None
    then: Step | None = None  # after a search of only part of the menu
    # A search goes on where it stopped, so pauses do not change what it finds.
    going: tuple[Slate, Searcher] | None = None
    retries: int = 0

    def solve(self, verified: VerifiedPlan, budget: Budget) -> "Searched":
        slate, search = self.going or self.searching(self._slate(verified, budget.deadline))
        work = (2 + len(self.members) ** 2 / 16) * MILLISECOND * GROWTH ** min(self.round, 12)
        selected = search.run(budget.deadline, work)
        count = same_count(selected.count if selected.is_settled else selected.count_bound)
        least = (selected.least_left, count, selected.cost_bound * selected.is_settled)
        result = GroupResult(
            slate.plan_of(selected.choice),
            Stop.FINISHED if selected.finished else Stop.CUT_SHORT,
            self.context.solver,
            None
            if self.context.thinning
            else Proof(self.members, selected.least_left > 0, least_rank=least),
        )
        return Searched(replace(self, going=(slate, search)), selected, result)

    def _slate(self, verified: VerifiedPlan, deadline: float) -> Slate:
        baseline, members = self.context.baseline, self.members
        movers = members[baseline.movable[members]]
        slate = slate_alone(self.context, members, deadline)
        hint = verified.plan[movers]
        if self.hint is not None:
            hint[np.searchsorted(movers, self.hint["aircraft"])] = self.hint
        return slate.hinted(hint)

    def searching(self, slate: Slate) -> tuple[Slate, Searcher]:
        gap = self.context.fleet.scenario.gap
        if self.context.solver == "native":
            return slate, Search(slate.selection, gap)
        from solvers.advise.general import GeneralSearch

        return slate, GeneralSearch(slate.selection, gap, self.context.solver)


def slate_alone(context: Context, members: Ints, deadline: float) -> Slate:
    """With nobody else in the sky."""
    baseline, is_mover = context.baseline, context.baseline.movable[members]
    pairs = {pair for index in members.tolist() for pair in baseline.pairs_of.get(index, ())}
    passes, later = baseline.report.passes, baseline.report.later
    report = SeparationReport(
        {pair: passes[pair] for pair in pairs}, {p: later[p] for p in pairs if p in later}, np.nan
    )
    movers, others = instructions(members[is_mover]), instructions(members[~is_mover])
    return Slate.of(context, movers, others, report, deadline)


@dataclass(frozen=True)
class Searched:
    step: GroupStep
    selected: Selected
    result: GroupResult

    def next_steps(
        self, verified: VerifiedPlan, review: Review | None, groups: Groups
    ) -> Sequence[Step]:
        step = self.step
        assert review is not None and step.going is not None
        slate, members = step.going[0], step.members.tolist()
        involved = {party for pair in review.harm for party in pair if party >= 0}
        if outsiders := involved.difference(members):
            return [step.merged(groups([*members, *outsiders]), review.plan)]
        if step.retries < MOST_RETRIES and slate.learn_from(self.selected, review):
            going = step.searching(slate.hinted(review.plan))
            return [replace(step, going=going, retries=step.retries + 1)]
        if step.then and (self.selected.finished or (step.round and not self.selected.left)):
            return [step.then]
        return [] if self.selected.finished else [replace(step, round=step.round + 1)]
