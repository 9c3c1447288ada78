"""The steps that solve a group on the continuous engine, and what follows each."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from models.arrays import Ints
from models.continuous.build import GroupModel
from models.continuous.problem import Plan
from models.verifier.report import Pair, Passes
from solvers.continuous.protocol import Budget
from solvers.resolve.context import Context
from solvers.resolve.corrections import Corrections
from solvers.resolve.held import HeldPlan, first_solved, solve_held
from solvers.resolve.reference import Reference
from solvers.resolve.selection_step import Chain
from solvers.resolve.steps import GroupResult, Groups, Step, Stop
from solvers.resolve.verified import Review, VerifiedPlan

MAX_GROUP = 1000
# The rows that can be built in a small part of a second, on the plane and on the ellipsoid.
ROWS_A_SECOND = (100_000, 15_000)
LEAST_ROWS = 1500
# Up to this many aircraft and zones in reach go into a model at once. Others go in when entered.
FEW_ZONES = 60
# Two sets of conflicts this large multiply each other's search if they are solved as one.
WORTH_SPLITTING = 4
MOST_CORRECTIONS = 8
RESUME_AFTER_S = 20.0
# Of a long search's time. The rest is for what the model leaves out.
MODEL_SHARE = 0.7


@dataclass(frozen=True)
class ContinuousStep:
    context: Context
    members: Ints
    round: int
    zones: frozenset[Pair] = frozenset()  # those that some plan has entered
    start: Plan | None = None
    parts: Sequence[Ints] = ()  # to solve instead, if solving them as one goes badly
    # A plan that only put conflicts off, which leaves no way home. This step resolves them in full.
    put_off: "tuple[Solved, Review] | None" = None

    def solve(self, verified: VerifiedPlan, budget: Budget) -> "Solved":
        context, fleet, size = self.context, self.context.fleet, len(self.members)
        model = self._model()
        most = max(ROWS_A_SECOND[fleet.frame.geographic] * fleet.scenario.time_limit_s, LEAST_ROWS)
        if size > MAX_GROUP or size**2 > 8 * most or len(model.windows.first) > most:
            return Solved(self, HeldPlan(model, GroupResult(None, Stop.FINISHED)))
        is_all = size == len(fleet) and not (fleet.has_goal.any() or fleet.scenario.dynamics)
        share = 1 if is_all or budget.quick else MODEL_SHARE
        # Where the model is all there is, nothing else would better a partial plan in later rounds.
        or_partial = (self.round == context.first_round or is_all) and not self.put_off
        held = solve_held(context, model, budget.share(share), self.start, or_partial)
        return Solved(self, held)

    def _model(self) -> GroupModel:
        context, baseline = self.context, self.context.baseline
        conflicts = baseline.conflicts_of(self.members.tolist())
        model = GroupModel(context.fleet, self.members)
        zones = {pair for pair in conflicts if pair[1] < 0} | self.zones
        if len(in_reach := model.zones_in_reach()) <= FEW_ZONES:
            zones |= in_reach
        avoidable = [
            p for p in sorted(zones) if baseline.is_steerable(p) and not baseline.is_lost(p)
        ]
        resume_s = None
        if context.fleet.scenario.objective == "delay":
            last_s = dict.fromkeys(self.members.tolist(), np.nan)
            for pair, loss in sorted(conflicts.items(), key=lambda item: item[1].closest_s):
                last_s |= dict.fromkeys(last_s.keys() & pair, loss.closest_s)
            resume_s = np.array(list(last_s.values())) + RESUME_AFTER_S
        followed = conflicts.keys() if baseline.in_full or self.put_off else ()
        margins_nm = dict.fromkeys(avoidable, 0.0)
        return GroupModel(
            context.fleet,
            self.members,
            followed,
            margins_nm,
            context.sides,
            resume_s,
            conflicts.keys(),
        )


@dataclass(frozen=True)
class CorrectionStep:
    solved: "Solved"
    round: int

    @property
    def members(self) -> Ints:
        return self.solved.step.members

    def solve(self, verified: VerifiedPlan, budget: Budget) -> "Solved":
        held, context = self.solved.held, self.solved.step.context
        problems = self.solved.corrections.applied(held, budget.deadline)
        brief = replace(budget.share(0.5), quick=context.backend.has_quick_look, on_progress=None)
        ratios = first_solved(context, problems, brief, held.ratios)[1].plan
        # Corrections ask for more than is needed, so nothing that is proven with them counts.
        plan = None if ratios is None else context.plan_of(self.members, ratios)
        result = replace(held.result, plan=plan, proof=None)
        ratios = held.ratios if ratios is None else ratios
        return replace(self.solved, held=replace(held, result=result, ratios=ratios))


@dataclass(frozen=True)
class Solved:
    step: ContinuousStep
    held: HeldPlan
    corrections: Corrections = field(default_factory=Corrections)

    @property
    def result(self) -> GroupResult:
        return self.held.result

    def next_steps(
        self, verified: VerifiedPlan, review: Review | None, groups: Groups
    ) -> Sequence[Step]:
        step, context, held = self.step, self.step.context, self.held
        if self._is_worth_splitting():
            return [ContinuousStep(context, part, context.first_round) for part in step.parts]
        if review is None:
            return self._handed_on(verified, None)
        faults = self._faults(review)
        zones = step.zones | {pair for pair in faults if pair[1] < 0}
        involved = {party for pair in review.harm for party in pair if party >= 0}
        if outsiders := involved.difference(step.members.tolist()):
            merged = groups([*step.members.tolist(), *outsiders])
            return [ContinuousStep(context, merged, context.first_round, zones)]
        if zones - step.zones - held.model.zone_margins_nm.keys():
            return [replace(step, zones=zones, start=held.ratios)]
        if faults and self.corrections.count < MOST_CORRECTIONS:
            corrected = replace(self, corrections=self.corrections.learning(held, review, faults))
            if corrected.corrections.rows or corrected.corrections.zone_margins_nm:
                return [CorrectionStep(corrected, step.round)]
        if not faults and self._puts_off(review):
            return [replace(step, start=held.ratios, parts=(), put_off=(self, review))]
        return self._handed_on(verified, None if faults else review)

    def _is_worth_splitting(self) -> bool:
        parts, context = self.step.parts, self.step.context
        is_slow = self.result.stop is Stop.CUT_SHORT and context.backend.has_quick_look
        return len(parts) > 1 and (
            bool(self.held.left) or (is_slow and len(parts[1]) >= WORTH_SPLITTING)
        )

    def _faults(self, review: Review) -> Passes:
        """The losses that the model did not foresee, of those that it could."""
        baseline, held = review.baseline, self.held
        return review.harm | {
            pair: loss
            for pair, loss in review.report.unresolved(bool(held.model.followed)).items()
            if pair not in held.left and not baseline.is_hopeless(pair)
        }

    def _puts_off(self, review: Review) -> bool:
        """Whether some conflict comes back after the look-ahead, before its aircraft are home."""
        fleet = self.step.context.fleet
        if self.held.model.followed or fleet.scenario.control_circle:
            return False
        return any(
            party >= 0 and loss.start_s < fleet.planned_arrival_s[party]
            for pair, loss in review.report.later.items()
            if pair not in review.left
            for party in pair
        )

    def _handed_on(self, verified: VerifiedPlan, reference: Review | None) -> Sequence[Step]:
        """What the model leaves out goes to the selection engine. A longer search comes last."""
        step, context, held = self.step, self.step.context, self.held
        if step.put_off and (reference is None or len(reference.left) > len(step.put_off[1].left)):
            return step.put_off[0]._handed_on(verified, step.put_off[1])
        first, then = step.put_off[0] if step.put_off else self, None
        if first.result.stop is Stop.CUT_SHORT:
            then = replace(first.step, round=step.round + 1, start=first.held.ratios, parts=())
        if then and step.round > context.first_round and reference is None and held.ratios is None:
            return [then]
        # What an exact model leaves, no candidate will resolve.
        is_exact = context.is_modelled(step.members) and (reference is not None or bool(held.left))
        chain = Chain(context, step.members, step.round, seeks_plan=not is_exact, then=then)
        return chain.begun(
            Reference(verified, reference), held.ratios if reference is None else None
        )
