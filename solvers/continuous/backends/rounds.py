"""Drive a general solver to a safe plan and a bound that meet, then break ties.

Each round solves a relaxation, which gives the bound, and polishes its plan. The rows that the plan
broke join the next round's model. The ranges shrink to what the best plan's cost allows, so the Ms
are smaller and the scaling better.
"""

import math
import time
from collections.abc import Callable
from dataclasses import replace

from models.continuous.costs import ABSOLUTE_GAP
from models.continuous.formulations.combined import combined_model
from models.continuous.formulations.disjunctions import Disjunction, open_disjunctions
from models.continuous.formulations.ranges import least_cost
from models.continuous.formulations.ring import turns_at_least_speed, turns_at_top_speed
from models.continuous.formulations.spec import Formulation, ModelSpec
from models.continuous.formulations.text import has_freedom
from models.continuous.problem import Problem, Ratios
from models.deadline import check_time
from solvers.continuous.backends.general import Run, RunLimits, Runner
from solvers.continuous.backends.guesses import first_plans, plain_guesses
from solvers.continuous.backends.plans import at_least_cost, is_safe, settled
from solvers.continuous.backends.polish import polished
from solvers.continuous.backends.progress import Progress
from solvers.continuous.backends.reopening import REOPENED, centres, reopened
from solvers.continuous.backends.rows_in_use import RowsInUse
from solvers.continuous.backends.timing import build_deadline, in_time, solver_deadline
from solvers.continuous.backends.versions import bundled_version
from solvers.continuous.protocol import Outcome
from solvers.planning.budget import Budget, Stop
from solvers.planning.trace import Effort

MOST_ROUNDS = 60
FIRST_PLAN_SHARE = 0.5
TIE_BREAK_S = 0.5
TIE_BREAK_GAP = 1e-3
# Writing a model and a solver's reading it, as a multiple of its build time.
HANDING_OVER = 0.8

Formulate = Callable[[ModelSpec], Formulation]


def solve_in_rounds(
    backend: Runner, problem: Problem, budget: Budget, start: Ratios | None
) -> Outcome:
    """Find a first plan with Ipopt, and let the solver better it and prove what it can."""
    rounds = _Rounds(backend, ModelSpec.of(problem), budget)
    progress = rounds.progress
    holding = problem.holding_course()
    if is_safe(problem, holding):
        rounds.offer(holding)
    if not progress.closed:
        rounds.find_first_plan(start)
    if backend.reopens_sides:
        rounds.reopen_sides()
    rounds.run()
    plan = rounds.best
    if plan is not None and problem.objective != "deviation":
        with progress.stage("tie-break", backend.name):
            plan = ties_broken(problem, plan, budget, backend)
    infeasible = backend.proves_optimality and progress.bound == math.inf
    has_bound = progress.bound < math.inf and (backend.proves_optimality or progress.is_bounded)
    stop = Stop.EXHAUSTED if rounds.finished else Stop.TIME_LIMIT
    return Outcome(
        backend.name,
        plan,
        bound=progress.bound if has_bound else None,
        infeasible=infeasible,
        stop=Stop.PROVEN if infeasible or (has_bound and progress.closed) else stop,
        warnings=tuple(progress.warnings),
        effort=progress.effort(),
        stages=tuple(progress.stages),
    )


def ties_broken(problem: Problem, plan: Ratios, budget: Budget, backend: Runner | None) -> Ratios:
    """A plan of the same cost and less deviation: on its own sides, then briefly on any."""
    ties = ModelSpec.of(problem).breaking_ties(plan)
    if ties.value(plan) == 0 or budget.remaining_s == 0:
        return plan
    better = polished(replace(ties, deadline=budget.deadline), plan).plan
    if better is not None and ties.value(better) <= ties.value(plan) * (1 + TIE_BREAK_GAP):
        plan = better
    if backend is None:
        return plan
    brief = Budget(min(budget.deadline, time.monotonic() + TIE_BREAK_S), TIE_BREAK_GAP)
    second = _Rounds(backend, ties, brief)
    second.offer(plan)
    if at_least_cost(problem, plan):  # then other sides often cost as little
        for guess in plain_guesses(problem, None):
            if brief.remaining_s > TIE_BREAK_S / 2:
                second.polish(guess)
    second.run()
    return plan if second.best is None else second.best


class _Rounds:
    """One solver's search for one spec's best plan. `best` is always safe."""

    def __init__(self, backend: Runner, spec: ModelSpec, budget: Budget) -> None:
        self.backend = backend
        self.spec = spec
        self.budget = budget
        floor = least_cost(spec.problem, spec.minimised)
        absolute_gap = ABSOLUTE_GAP[spec.minimised]
        self.progress = Progress(backend.name, absolute_gap, floor, len(spec.problem), budget)
        self.best: Ratios | None = None
        self.rows = RowsInUse(spec.problem)
        # Every plan so far, safe or not. A relaxation is made tight at them.
        self.seen: list[Ratios] = []
        # False once time has run out.
        self.finished = True

    def offer(self, plan: Ratios) -> None:
        """Keep a safe plan if it is the best so far."""
        self.seen.append(plan)
        self.rows.add_binding(plan)
        value = self.spec.value(plan)
        if value < self.progress.value:
            self.best = settled(self.spec.problem, plan, self.budget.deadline)
            self.progress.value = value

    def polish(self, plan: Ratios) -> bool:
        """Offer the best safe plan on this one's sides. Returns False if time ran out."""
        safe, finished = polished(replace(self.spec, deadline=self.budget.deadline), plan)
        if safe is not None:
            self.offer(safe)
        return finished

    def find_first_plan(self, start: Ratios | None) -> None:
        """Offer Ipopt's plans."""
        deadline = self.budget.share(FIRST_PLAN_SHARE).deadline
        with self.progress.stage("first plan", "ipopt") as stage:
            stage.effort = Effort(bundled_version("ipopt"))
            for plan, finished in first_plans(self.spec.problem, start, deadline):
                stage.finished = finished
                if plan is not None:
                    self.offer(plan)

    def reopen_sides(self) -> None:
        """Solve small models round the best plan, until each aircraft has had one in vain."""
        tried: set[int] = set()
        while self.best is not None and self.finished and not self.progress.closed:
            waiting = [k for k in centres(self.best) if k not in tried]
            spec = self._narrowed()
            disjunctions = list(open_disjunctions(spec.problem, spec.ranges))
            if not waiting or sum(len(each) > 1 for each in disjunctions) <= REOPENED:
                return
            reduced, freed = reopened(disjunctions, self.best, waiting[0])
            rows = len(self.rows)
            self._stage("reopened sides", spec, _with_disjunctions(reduced), is_relaxation=False)
            if self.progress.stages[-1].adopted:
                tried.clear()
            if len(self.rows) == rows:
                tried |= freed

    def run(self) -> None:
        """Solve relaxations until the gap closes, the time is up, or a round teaches nothing."""
        for number in range(MOST_ROUNDS):
            if self.progress.closed or self.progress.warnings or not self.finished:
                break
            self.progress.report(self.progress.bound)
            before = self._knowledge()
            scouting = self.backend.scouts and self.best is None and number == 0
            self._stage("relaxation", self._narrowed(), self.backend.formulate, scouting=scouting)
            if not scouting and self._knowledge() == before:
                break
        self.finished |= self.progress.closed

    def _knowledge(self) -> tuple[object, ...]:
        """A round that adds nothing to this would be followed by the same round again."""
        if not (self.backend.proves_optimality or self.progress.is_bounded):
            ranges = self.spec.ranges
            limits_reached = sum(
                bool(turns_at(ranges, k, self.seen))
                for turns_at in (turns_at_least_speed, turns_at_top_speed)
                for k in range(len(self.spec.problem))
            )
            return len(self.rows), limits_reached, self.best is None
        plans = {plan.round(8).tobytes() for plan in self.seen}
        return len(self.rows), self.progress.value, self.progress.bound, plans

    def _stage(
        self,
        step: str,
        spec: ModelSpec,
        formulate: Formulate,
        is_relaxation: bool = True,
        scouting: bool = False,
    ) -> None:
        """Run the solver once, and learn from its plan. Only a relaxation's bound counts."""
        with self.progress.stage(step, self.backend.name) as stage:
            answer = in_time(lambda: self._build_and_run(spec, formulate, is_relaxation, scouting))
            run, plan = answer or (Run(solved=False, finished=False), None)
            self.finished = run.finished
            if plan is not None:
                self.seen.append(plan)
                self.rows.add_broken_by(plan)
                self.finished &= self.polish(plan)
            if is_relaxation:
                self.progress.accept_bound(run.bound / spec.cost_scale)
            stage.effort = run.effort
            stage.finished = self.finished

    def _build_and_run(
        self, spec: ModelSpec, formulate: Formulate, is_relaxation: bool, scouting: bool
    ) -> tuple[Run, Ratios | None]:
        began = time.monotonic()
        spec.check_time()
        formulation = formulate(spec)
        build_s = time.monotonic() - began
        limits = RunLimits.to_better(
            self.progress.value,
            ABSOLUTE_GAP[spec.minimised],
            spec.cost_scale,
            self.budget.gap,
            solver_deadline(self.budget, build_s),
        )
        reporter = self.progress.reporter(spec.cost_scale) if is_relaxation else None
        check_time(limits.deadline - HANDING_OVER * build_s)
        run = self._run(formulation, replace(limits, scouting=scouting, on_progress=reporter))
        return run, formulation.read_plan() if run.solved else None

    def _run(self, formulation: Formulation, limits: RunLimits) -> Run:
        if formulation.impossible:
            return Run(solved=False, finished=True, bound=math.inf)
        if not has_freedom(formulation.model):
            return Run(solved=True, finished=True, bound=float(formulation.model.cost()))
        return self.backend.run(formulation, limits)

    def _narrowed(self) -> ModelSpec:
        """The spec of the next model: the rows in use, within what the best plan's cost allows."""
        spec = replace(
            self.spec,
            problem=self.rows.problem(),
            seen=tuple(self.seen),
            deadline=build_deadline(self.budget.deadline),
        )
        return spec if self.best is None else spec.narrowed_by(self.best)


def _with_disjunctions(disjunctions: list[Disjunction]) -> Formulate:
    return lambda spec: combined_model(spec, disjunctions)
