"""The steps that solve a group's continuous model, and the group's state that they read."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from models.arrays import Ints
from models.continuous.build import GroupModel
from models.continuous.costs import cost
from models.continuous.problem import Ratios
from models.traffic.pairs import ZonePair, zone_pairs_in
from solvers.planning.budget import Budget, Stop
from solvers.planning.parameters import TUNING
from solvers.planning.steps import Group, Priority
from solvers.planning.verified import VerifiedPlan
from solvers.resolve.corrections import Corrections
from solvers.resolve.held import ModelResult, first_solved, solve_held
from solvers.resolve.objective import Resolving

# For `delay`, an aircraft is expected to turn back this long after its last conflict.
RESUME_AFTER_S = 20.0
# A model of this many rows is built however little time is left.
LEAST_ROWS = 1500


@dataclass(eq=False, kw_only=True)
class ResolveGroup(Group):
    """A group in resolve, with what its model has learnt."""

    job: Resolving
    # The sets of conflicts to solve instead, if solving them as one goes badly.
    parts: Sequence[Ints] = ()
    # The zones that some plan has entered.
    zones: set[ZonePair] = field(default_factory=set)
    # The model's last plan, which its next search starts from, and why that search stopped.
    start: Ratios | None = None
    model_stop: Stop = Stop.TIME_LIMIT
    # Whether the model is now being solved in full, since its plan only postponed a conflict.
    is_postponed: bool = False
    # Whether the model describes these flights exactly, so that no grid could resolve more.
    is_exact: bool = False
    # The aircraft whose manoeuvres come from a coarse grid, and the fine grids that they have had.
    coarse: set[int] = field(default_factory=set)
    refinements: int = 0


@dataclass(frozen=True)
class ModelStep:
    """Solve for turns and speeds that are made at once and held. It is exact in straight flight."""

    group: ResolveGroup

    @property
    def name(self) -> str:
        """What the trace calls it."""
        return "model in full" if self.group.is_postponed else "model"

    @property
    def priority(self) -> Priority:
        """First in the group's round."""
        return Priority(self.group.round)

    def solve(self, verified: VerifiedPlan, budget: Budget) -> ModelResult:
        """Build the group's model and solve it, unless it is too large for the time left."""
        group = self.group
        job = group.job
        fleet = job.fleet
        model = self._model()
        size = len(group.members)
        if size > TUNING.most_modelled:
            return ModelResult(stop=Stop.EXHAUSTED, model=model)
        most = max(TUNING.rows_a_second[fleet.frame.geographic] * budget.remaining_s, LEAST_ROWS)
        if size**2 > 8 * most or len(model.windows.first) > most:
            return ModelResult(stop=Stop.TIME_LIMIT, model=model)
        # If no recovery or correction can follow, only this step can better a partial plan.
        is_all = size == len(fleet) and not (fleet.has_goal.any() or fleet.scenario.dynamics)
        or_partial = (group.round == job.first_round or is_all) and not group.is_postponed
        own = budget if is_all or budget.quick else budget.share(TUNING.search_share)
        return solve_held(job, model, own, group.start, or_partial)

    def _model(self) -> GroupModel:
        group = self.group
        fleet = group.job.fleet
        baseline = group.job.baseline
        conflicts = baseline.conflicts_of(group.members.tolist())
        zones = zone_pairs_in(conflicts) | group.zones
        avoidable = (
            p for p in sorted(zones) if baseline.is_steerable(p) and not baseline.is_lost(p)
        )
        resume_s = None
        if fleet.scenario.objective == "delay":
            last_s = dict.fromkeys(group.members.tolist(), np.nan)
            for pair, loss in sorted(conflicts.items(), key=lambda item: item[1].closest_s):
                last_s |= dict.fromkeys(last_s.keys() & pair.aircraft, loss.closest_s)
            resume_s = np.array(list(last_s.values())) + RESUME_AFTER_S
        return GroupModel(
            fleet,
            group.members,
            followed=conflicts.keys() if baseline.in_full or group.is_postponed else (),
            zone_margins_nm=dict.fromkeys(avoidable, 0.0),
            sides=group.job.sides,
            resume_s=resume_s,
            conflicts=conflicts.keys(),
        )


@dataclass(frozen=True, kw_only=True)
class CorrectedResult(ModelResult):
    """A model's plan under some corrections."""

    corrections: Corrections


@dataclass(frozen=True)
class CorrectionStep:
    """Solve a model again, with what the verifier saw of arcs, routes and late changes."""

    group: ResolveGroup
    last: ModelResult
    corrections: Corrections
    name: str = "correction"

    @property
    def priority(self) -> Priority:
        """First in the group's round, like the step that it corrects."""
        return Priority(self.group.round)

    def solve(self, verified: VerifiedPlan, budget: Budget) -> ModelResult:
        """Solve the last model with the corrections, in a short search."""
        job = self.group.job
        last = self.last
        problems = self.corrections.applied(last, budget.deadline)
        brief = Budget(budget.share(0.5).deadline, budget.gap, job.backend.has_quick_look)
        problem, outcome = first_solved(job, problems, brief, last.ratios)
        ratios = outcome.plan
        # Corrections ask for more than is needed, so nothing that is proven with them counts.
        return CorrectedResult(
            stop=Stop.EXHAUSTED if outcome.stop.is_final else outcome.stop,
            plan=None if ratios is None else job.plan_of(self.group.members, ratios),
            solver=last.solver,
            warnings=last.warnings,
            value=None if ratios is None else cost(problem, ratios),
            effort=outcome.effort,
            stages=outcome.stages,
            ratios=last.ratios if ratios is None else ratios,
            model=last.model,
            satisfied=last.satisfied,
            left=last.left,
            corrections=self.corrections,
        )
