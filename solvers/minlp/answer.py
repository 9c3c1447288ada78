"""Make a verified `Resolution` of a model's solution, with no change to its turns or speeds."""

import math
import time
from dataclasses import dataclass

import numpy as np

from models.continuous.problem import Ratios
from models.errors import InputError
from models.schema.answers import Resolution
from models.schema.scenario import Scenario
from models.traffic.fleet import Fleet
from models.verifier.report import SeparationReport
from solvers.continuous import registry
from solvers.continuous.backends.progress import Progress
from solvers.minlp.working_model import WorkingModel
from solvers.planning.budget import Budget, Stop
from solvers.planning.explanation import unresolved
from solvers.planning.loop import Job, Rule
from solvers.planning.neighbourhood import SelectionResult, retry
from solvers.planning.proofs import Proof
from solvers.planning.solve import Solve
from solvers.planning.steps import Priority, Result
from solvers.planning.trace import StepRecord
from solvers.planning.verified import Review, VerifiedPlan
from solvers.resolve.answer import resolution
from solvers.resolve.job import job_for
from solvers.resolve.model_step import ResolveGroup
from solvers.resolve.objective import Resolving
from solvers.resolve.sequence import note_selection, recover

# Of resolve's rules, only those that choose recoveries. The others would change the manoeuvres.
RULES = (
    Rule(SelectionResult, retry),
    Rule(SelectionResult, note_selection),
    Rule(Result, recover),
)
# A plan may be this far past a limit, as a change of velocity, and be put back on it.
PAST_LIMIT = 1e-7
NO_SOLUTION = "the model, with whatever was added to it, has no solution"
REJECTED = "the model's solution makes a new conflict or worsens one, so it is not given as a plan"
PROJECTED = "the status and the bound are those of the model, which projects each pair onto a plane"


@dataclass(frozen=True)
class _Verified:
    """The step after which recoveries are chosen. Its plan is in the loop already."""

    group: ResolveGroup
    name: str = "verification"

    @property
    def priority(self) -> Priority:
        return Priority(self.group.round)

    def solve(self, verified: VerifiedPlan, budget: Budget) -> Result:
        return Result(stop=Stop.EXHAUSTED)


class Answer:
    """The verifier's side of one solve. The time limit counts from its making."""

    def __init__(self, scenario: Scenario, working: WorkingModel, started: float) -> None:
        self._working = working
        self._solve = Solve(Fleet.of(scenario), _job_for, started, None)
        self._loop = self._solve.loop
        self._everyone = np.arange(len(scenario.aircraft))

    def review(self, plan: Ratios) -> Review:
        """The verifier's word on a plan."""
        past = np.abs(self._working.problem.clamped(plan) - plan)
        if past.max() > PAST_LIMIT:
            name = self._solve.fleet.ids[int(past.argmax())]
            raise InputError(
                f"model: its solution takes {name!r} past the scenario's limits. "
                "To allow more, change `limits` and build again."
            )
        steering = self._loop.job.aim.plan_of(self._everyone, plan)
        return self._loop.verified.review(steering, math.inf)

    def is_passed(self, review: Review) -> bool:
        """Whether a plan separates every pair that any plan could."""
        baseline = self._loop.baseline
        return not review.harm and all(
            pair in baseline.conflicts
            and (baseline.is_hopeless(pair) or not baseline.is_steerable(pair))
            for pair in review.left
        )

    def resolution(self, review: Review | None, progress: Progress, stop: Stop) -> Resolution:
        """The answer for a reviewed plan, or for none. `stop` is why the search ended."""
        loop = self._loop
        job = loop.job.aim
        group = ResolveGroup(members=self._everyone, job=job)
        has_plan = review is not None and not review.harm
        is_infeasible = review is None and stop is Stop.PROVEN
        self._record(progress, stop, has_plan)
        if review is not None and has_plan:
            loop.verified.adopt(review)
            loop.proofs.append(Proof(self._everyone, bound=self._bound(progress)))
            loop.agenda.add_group(group)
            self._solve.run(1.0, None)
        elif is_infeasible:
            loop.proofs.append(Proof(self._everyone, infeasible=True))
        if stop is Stop.TIME_LIMIT:
            loop.agenda.add_group(group)  # which is how the loop knows that time ran out
        answer = resolution(self._solve)
        answer.solver = progress.solver
        answer.unresolved = unresolved(loop, within="the model")
        answer.stats = [record.to_wire() for record in loop.trace.records]
        answer.warnings += progress.warnings
        if not has_plan:
            answer.status = "infeasible" if is_infeasible else "unknown"
            answer.objective.bound = None
            answer.warnings += [NO_SOLUTION] * is_infeasible + [REJECTED] * (review is not None)
        elif not self._working.has_built_cost:
            self._speak_of_users_objective(answer, progress)
        if self._solve.fleet.frame.geographic and progress.is_bounded:
            answer.warnings.append(PROJECTED)
        answer.stopped = self._solve.stopped(answer.status)
        return answer

    def _record(self, progress: Progress, stop: Stop, has_plan: bool) -> None:
        """Add the stages to the trace, and the search as a whole, in the objective's own sign."""
        last = progress.stages[-1]
        seconds = time.monotonic() - self._solve.started
        whole = last._replace(step="model", stop=stop, seconds=seconds, adopted=has_plan)
        whole = whole._replace(solver=progress.solver, effort=progress.effort())
        for record in (*progress.stages, whole):
            self._loop.trace.add(record if self._working.sign > 0 else _negated(record))

    def _bound(self, progress: Progress) -> float | None:
        """The search's bound, if it is one on the cost as that is flown."""
        job = self._loop.job.aim
        fleet = job.fleet
        if not (self._working.has_built_cost and progress.is_bounded):
            return None
        # Unless the circle sets them, the times of turning back are searched for, not modelled.
        is_set = (job.turns_back_at_circle & (fleet.wind_kt == 0)) | ~fleet.movable
        return None if fleet.scenario.objective == "delay" and not is_set.all() else progress.bound

    def _speak_of_users_objective(self, answer: Resolution, progress: Progress) -> None:
        working = self._working
        if not answer.unresolved:
            answer.status = "optimal" if progress.closed else "feasible"
        answer.objective.bound = None
        answer.warnings.append(
            f"the status is that of the objective {working.objective_name}, which is "
            f"{working.sign * progress.value:.6g}; `objective` gives the plan's "
            f"{answer.objective.name}"
        )


def _negated(record: StepRecord) -> StepRecord:
    bounds = record.effort.bounds
    return record._replace(
        value=None if record.value is None else -record.value,
        bound=None if record.bound is None else -record.bound,
        effort=record.effort._replace(bounds=bounds and tuple((at, -one) for at, one in bounds)),
    )


def _job_for(fleet: Fleet, report: SeparationReport) -> Job[Resolving]:
    """Resolve's job with no model of its own to solve, so its back end is never called."""
    usual = job_for(fleet, report, registry.backend("native"))
    return Job(usual.aim, (), lambda group, _: _Verified(group), RULES, usual.has_path, _job_for)
