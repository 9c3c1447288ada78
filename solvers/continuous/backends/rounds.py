"""Drive a general solver to a safe plan and a bound that meet, then break ties.

Each round solves the exact model, which gives the bound, and polishes its plan. The ranges shrink
to what the best plan's cost allows, so the Ms are smaller and the scaling better.
"""

import math
import time
from collections.abc import Callable
from dataclasses import replace

from models.continuous.costs import ABSOLUTE_GAP, LEAST_GAP, within_gap
from models.continuous.formulations.ranges import least_cost
from models.continuous.formulations.spec import Formulation, ModelSpec
from models.continuous.formulations.text import has_freedom
from models.continuous.problem import Problem, Ratios
from models.deadline import check_time
from solvers.continuous.backends.general import Run, RunLimits, Runner
from solvers.continuous.backends.guesses import first_plan, plain_guesses
from solvers.continuous.backends.plans import at_least_cost, is_safe, settled
from solvers.continuous.backends.polish import polished
from solvers.continuous.backends.timing import CLEARING_UP, build_deadline, in_time
from solvers.continuous.protocol import Outcome
from solvers.planning.budget import Budget, Stop

MOST_ROUNDS = 30
FIRST_PLAN_SHARE = 0.5
TIE_BREAK_S = 0.5
TIE_BREAK_GAP = 1e-3
# A solver stops in time for its plan to be polished: this long, plus a multiple of the model's
# build time, but no more than a share of what is left.
POLISH_S, POLISH_BUILDS, POLISH_SHARE = 0.05, 5, 0.3
# Writing a model and a solver's reading it, as a multiple of its build time.
HANDING_OVER = 0.8


def solve_in_rounds(
    backend: Runner, problem: Problem, budget: Budget, start: Ratios | None
) -> Outcome:
    main = _Rounds(backend, ModelSpec.of(problem), budget)
    holding = problem.holding_course()
    if is_safe(problem, holding):
        main.offer(holding)
    if not main.closed:
        first = first_plan(problem, start, budget.share(FIRST_PLAN_SHARE).deadline)
        if first is not None:
            main.offer(first)
    main.run()
    plan = main.best
    if plan is not None and problem.objective != "deviation":
        plan = ties_broken(problem, plan, budget, backend)
    proves = backend.proves_optimality
    infeasible = proves and main.bound == math.inf
    stop = Stop.EXHAUSTED if main.finished else Stop.TIME_LIMIT
    if infeasible or (proves and main.closed):
        stop = Stop.PROVEN
    return Outcome(
        backend.name,
        plan,
        bound=main.bound if proves and not infeasible else None,
        infeasible=infeasible,
        stop=stop,
        warnings=tuple(main.warnings),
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
    def __init__(self, backend: Runner, spec: ModelSpec, budget: Budget) -> None:
        self.backend, self.spec, self.budget = backend, spec, budget
        self.best: Ratios | None = None
        self.value = math.inf
        self.bound = self.floor = least_cost(spec.problem, spec.minimised)
        self.seen: list[Ratios] = []
        self.finished = True
        self.warnings: list[str] = []

    @property
    def closed(self) -> bool:
        if self.best is None:
            return self.bound == math.inf
        return within_gap(self.spec.minimised, self.value, self.bound, self.budget.gap)

    def offer(self, plan: Ratios) -> None:
        self.seen.append(plan)
        value = self.spec.value(plan)
        if value < self.value:
            self.best, self.value = settled(self.spec.problem, plan, self.budget.deadline), value

    def polish(self, plan: Ratios) -> bool:
        """Returns False if time ran out."""
        safe, finished = polished(replace(self.spec, deadline=self.budget.deadline), plan)
        if safe is not None:
            self.offer(safe)
        return finished

    def run(self) -> None:
        for number in range(MOST_ROUNDS):
            if self.closed:
                break
            self._report(self.value, self.bound)
            before = self._knowledge()
            scouting = self.backend.scouts and self.best is None and number == 0
            self.finished = self._round(scouting)
            if not (self.finished and self.backend.proves_optimality) or self.warnings:
                break
            if not scouting and self._knowledge() == before:
                break
        self.finished |= self.closed

    def _knowledge(self) -> tuple[float, float, set[bytes]]:
        """A round that adds nothing to this would be followed by the same round again."""
        return self.value, self.bound, {plan.round(8).tobytes() for plan in self.seen}

    def _round(self, scouting: bool) -> bool:
        """Returns False if time ran out."""
        spec = self._narrowed()
        answer = in_time(lambda: self._build_and_run(spec, scouting))
        if answer is None:
            return False
        run, plan = answer
        finished = run.finished
        if plan is not None:
            self.seen.append(plan)
            finished &= self.polish(plan)
        if self.backend.proves_optimality:
            self._accept_bound(run.bound / spec.cost_scale)
        return finished

    def _build_and_run(self, spec: ModelSpec, scouting: bool) -> tuple[Run, Ratios | None]:
        began = time.monotonic()
        spec.check_time()
        formulation = self.backend.formulate(spec)
        build_s = time.monotonic() - began
        limits = self._limits(spec, build_s, scouting)
        check_time(limits.deadline - HANDING_OVER * build_s)
        run = self._run(formulation, limits)
        return run, formulation.read_plan() if run.solved else None

    def _run(self, formulation: Formulation, limits: RunLimits) -> Run:
        if formulation.impossible:
            return Run(solved=False, finished=True, bound=math.inf)
        if not has_freedom(formulation.model):
            return Run(solved=True, finished=True, bound=float(formulation.model.cost()))
        return self.backend.run(formulation, limits)

    def _narrowed(self) -> ModelSpec:
        deadline = build_deadline(self.budget.deadline)
        spec = replace(self.spec, seen=tuple(self.seen), deadline=deadline)
        return spec if self.best is None else spec.narrowed_by(self.best)

    def _limits(self, spec: ModelSpec, build_s: float, scouting: bool) -> RunLimits:
        """Half the gap goes to the solver, and the rest covers its tolerances."""
        scale = spec.cost_scale
        gap = max(self.budget.gap, LEAST_GAP) / 2
        absolute_gap = ABSOLUTE_GAP[spec.minimised] / 2
        cutoff = math.inf
        if self.best is not None:
            cutoff = self.value - max(gap * abs(self.value), absolute_gap)
        polish_s = min(POLISH_S + POLISH_BUILDS * build_s, POLISH_SHARE * self.budget.remaining_s)
        return RunLimits(
            deadline=self.budget.deadline - max(polish_s, CLEARING_UP * build_s),
            gap=gap,
            absolute_gap=absolute_gap * scale,
            cutoff=cutoff * scale,
            scouting=scouting,
            on_progress=self._reporter(scale),
        )

    def _accept_bound(self, bound: float) -> None:
        """A bound above a safe plan's cost is false, and so may any other of that solver's be."""
        self.bound = max(self.bound, bound)
        if self.best is None:
            return
        if within_gap(self.spec.minimised, self.bound, self.value, 2e-5) and bound < math.inf:
            self.bound = min(self.bound, self.value)
            return
        self.bound = self.floor
        self.warnings.append(f"{self.backend.name} gave a bound that a plan disproves: ignored.")

    def _reporter(self, scale: float) -> Callable[[float, float], None] | None:
        if self.budget.on_progress is None:
            return None
        return lambda value, bound: self._report(
            min(self.value, value / scale), max(self.bound, bound / scale)
        )

    def _report(self, value: float, bound: float) -> None:
        if self.budget.on_progress and bound < math.inf:
            self.budget.on_progress(value if value < math.inf else None, min(bound, value))
