"""The steps that choose among candidates: ways home, and plans for what no model describes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from models.arrays import Complexes, Ints
from models.flight.intent import is_same
from solvers.continuous.protocol import Budget
from solvers.resolve.context import Context
from solvers.resolve.reference import Reference
from solvers.resolve.shortlist import Shortlist
from solvers.resolve.stages import EASING, FINE, HOME, SEEDED, WIDE, WIDEST, Stage
from solvers.resolve.steps import GroupResult, Groups, Step, Stop
from solvers.resolve.verified import Review, VerifiedPlan
from solvers.selection.engine import MILLISECOND, Search

GAP = 0.02
# While conflicts are left or aircraft stranded, a selection gets this many times the usual work.
PERSISTENCE = 8
MOST_RETRIES = 12
REFINEMENTS = 3
ON_TIME_S = 1e-4


@dataclass(frozen=True)
class Chain:
    """Decides which selection a group needs next. Each starts from the plan that the last gave."""

    context: Context
    members: Ints
    round: int
    seeks_plan: bool  # for the conflicts that are left, and not only ways home
    then: Step | None  # what comes after the last
    tried: frozenset[tuple[Stage, int]] = frozenset()
    rough: frozenset[int] = frozenset()  # those whose manoeuvres come from a coarse grid
    refinements: int = 0
    was_cut_short: bool = False

    def begun(self, now: Reference, seed: Complexes | None) -> Sequence[Step]:
        """`seed` holds velocities for the members that the verifier has not passed."""
        if not (self.seeks_plan or self.context.fleet.has_goal.any()):
            return [self.then] if self.then else []
        if seed is None or not self.seeks_plan:
            return self.next_steps(now)
        moves = seed != 1
        if 0 < moves.sum() <= SEEDED.most_movers:
            return [SelectionStep(self, SEEDED, self.members[moves], now.review, seed[moves])]
        return self.next_steps(now)

    def next_steps(self, now: Reference) -> Sequence[Step]:
        needs = self._needs(now)
        for stage, wanted in needs.items():
            if waiting := [
                index for index in dict.fromkeys(wanted) if (stage, index) not in self.tried
            ]:
                movers = self._movers(stage, waiting, now)
                chain = replace(
                    self, tried=self.tried | {(stage, k) for k in movers if k in waiting}
                )
                return [SelectionStep(chain, stage, np.array(sorted(movers)), now.review)]
        rough, size = sorted(self.rough), FINE.most_movers
        if (
            rough
            and self.context.polishes
            and self.refinements < REFINEMENTS * -(-len(rough) // size)
        ):
            movers = sorted(
                {rough[(self.refinements * size + k) % len(rough)] for k in range(size)}
            )
            chain = replace(self, refinements=self.refinements + 1)
            return [SelectionStep(chain, FINE, np.array(movers), now.review)]
        if self.then is None and needs[WIDEST] and self.was_cut_short:
            again = Chain(self.context, self.members, self.round + 1, self.seeks_plan, None)
            return again.next_steps(now)
        return [self.then] if self.then else []

    def _needs(self, now: Reference) -> dict[Stage, list[int]]:
        """The aircraft that each stage might help, the most urgent first."""
        context, baseline, members = self.context, self.context.baseline, self.members
        plan, spans = now.plan_of(members), now.spans_of(members)
        stranded, late = members[context.stranded(plan, spans)].tolist(), []
        if context.fleet.scenario.objective == "delay" and not context.fleet.returns_at_top_speed:
            late = members[np.abs(context.delays_s(plan, spans)) > ON_TIME_S].tolist()
        left = now.report_on(members).unresolved(baseline.in_full) if self.seeks_plan else {}
        in_trouble, left_over = list(stranded), []
        for pair in sorted(left, key=lambda pair: left[pair].start_s):
            movable = [party for party in pair if party >= 0 and baseline.movable[party]]
            in_trouble += [] if baseline.is_hopeless(pair) else movable
            left_over += movable if pair[1] >= 0 else []
        return {HOME: stranded, WIDE: in_trouble + late, WIDEST: in_trouble, EASING: left_over}

    def _movers(self, stage: Stage, waiting: list[int], now: Reference) -> list[int]:
        """The first that waits, those that it passes, and so on through others that wait."""
        if stage is HOME:
            return waiting[: stage.most_movers]
        movable, movers, queue = self.context.baseline.movable, waiting[:1], waiting[:1]
        for index in queue:
            passes = now.report_on(np.array([index])).passes
            nearest = sorted(passes, key=lambda pair: passes[pair].distance_nm)
            others = [party for pair in nearest for party in pair if party >= 0]
            if stage is WIDEST and nearest:
                others += now.nearest_to(
                    index, passes[nearest[0]].closest_s, stage.most_movers // 2
                )
            for other in others:
                if movable[other] and other not in movers and len(movers) < stage.most_movers:
                    movers.append(other)
                    queue += [other] if other in waiting else []
        return movers


@dataclass(frozen=True)
class SelectionStep:
    chain: Chain
    stage: Stage
    movers: Ints
    reference: Review | None
    seed: Complexes | None = None
    # For when the verifier faults its plan: the same table again, or one with more bystanders.
    shortlist: Shortlist | None = None
    bystanders: frozenset[int] = frozenset()
    retries: int = 0

    @property
    def members(self) -> Ints:
        return self.chain.members

    @property
    def round(self) -> float:
        """A whole grid waits for the groups that need none, and polishing until all have a plan."""
        is_grid = self.stage in (WIDE, WIDEST) and not self.chain.round
        return 0.5 if is_grid else self.chain.round + (self.stage in (FINE, EASING))

    def solve(self, verified: VerifiedPlan, budget: Budget) -> "Chosen":
        now, movers = Reference(verified, self.reference), self.movers
        shortlist = self.shortlist or Shortlist.of(
            self.chain.context, now, self.stage, movers, self.seed, self.bystanders, budget.deadline
        )
        work = (1 + len(movers) ** 2 / 4) * MILLISECOND
        most_work = work * (
            1 if self.stage is EASING else PERSISTENCE * 4 ** min(self.chain.round, 10)
        )
        # A coarse grid is searched far enough for the best of it to be worth refining.
        work *= PERSISTENCE if self.stage is WIDE and self.chain.context.polishes else 1
        most_work = max(most_work, 2 * work)
        chosen = Search(shortlist.selection, GAP).run(budget.share(0.5).deadline, most_work, work)
        who = movers if self.reference is None else np.union1d(movers, self.reference.members)
        plan, first = now.plan_of(who), shortlist.parties.table.arrays.first[: len(movers)]
        plan[np.searchsorted(who, movers)] = shortlist.candidates[first + chosen.choice]
        # More time is only worth having where it might resolve more.
        is_open = not chosen.is_settled and self.stage in (WIDE, WIDEST)
        stop = Stop.CUT_SHORT if is_open else Stop.FINISHED
        return Chosen(self, shortlist, chosen.choice, GroupResult(plan, stop))


@dataclass(frozen=True)
class Chosen:
    step: SelectionStep
    shortlist: Shortlist
    choice: Ints
    result: GroupResult

    def next_steps(
        self, verified: VerifiedPlan, review: Review | None, groups: Groups
    ) -> Sequence[Step]:
        assert review is not None
        step, chain, start = self.step, self.step.chain, self.shortlist.selection.start
        if review.harm and step.retries < MOST_RETRIES:
            unknown = self.shortlist.parties.forbid(self.choice, review.harm, start)
            again = replace(
                step, retries=step.retries + 1, shortlist=None if unknown else self.shortlist
            )
            return [replace(again, bystanders=step.bystanders | unknown)]
        if self.result.stop is Stop.CUT_SHORT:
            chain = replace(chain, was_cut_short=True)
        if review.harm:
            return chain.next_steps(Reference(verified, step.reference))
        if step.stage in (WIDE, WIDEST) and (self.choice != start).any():
            chain = replace(chain, rough=chain.rough.union(step.movers.tolist()))
        is_adopted = is_same(verified.plan[review.members], review.plan).all()
        return chain.next_steps(Reference(verified, None if is_adopted else review))
