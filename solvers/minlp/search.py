"""Search a user's model in rounds, as `backends/rounds.py` searches the built-in ones."""

import math
import time
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any, Protocol

from pyomo.common.errors import InfeasibleConstraintException

from models.continuous.formulations.spec import Formulation
from models.continuous.problem import Ratios
from models.deadline import OutOfTimeError, check_time
from solvers.continuous.backends.general import Run, RunLimits
from solvers.continuous.backends.progress import Progress
from solvers.continuous.backends.rounds import MOST_ROUNDS
from solvers.continuous.backends.timing import solver_deadline
from solvers.continuous.backends.versions import bundled_version
from solvers.minlp.polishing import Polisher, Solution
from solvers.minlp.relaxing import Shape, posed
from solvers.minlp.working_model import WorkingModel
from solvers.planning.budget import Budget
from solvers.planning.trace import Effort

# A pair that a plan keeps with less slack than this is holding the plan back.
BINDING = 1e-5


class ModelSolver(Protocol):
    """A solver that searches over a model's integers."""

    name: str
    proves_optimality: bool

    def run(self, formulation: Formulation, limits: RunLimits) -> Run: ...


class Search:
    """The best solution of a working model so far. It keeps every row, with the margin."""

    def __init__(
        self, working: WorkingModel, polisher: Polisher, name: str, budget: Budget
    ) -> None:
        self.working = working
        self.polisher = polisher
        self.budget = budget
        aircraft = len(working.problem)
        self.progress = Progress(name, working.absolute_gap, working.floor, aircraft, budget)
        self.best: Solution | None = None
        # False once time has run out.
        self.finished = True
        self._everyone = set(range(len(working.blocks)))
        # The blocks that the solver is given, and the plans at which its relaxation is tight.
        self._in_use = working.blocks_within(working.problem.holding_course(), 0)
        self._in_use |= working.blocks_referred_to()
        self._seen: list[Ratios] = []
        self._polish_s = 0.0

    def try_guesses(
        self, step: str, guesses: Iterable[Ratios], effort: Effort | None = None
    ) -> None:
        """Polish each guess on the sides that it is nearest to."""
        with self.progress.stage(step, "ipopt") as stage:
            stage.effort = effort or Effort(bundled_version("ipopt"))
            for guess in guesses:
                if self.progress.closed or not self.finished:
                    break
                self.working.set_plan(guess)
                self.working.choose_sides(guess, self._everyone)
                self.polish()
            stage.finished = self.finished

    def polish(self) -> None:
        """Polish the point that the variables hold, and keep the result if it is the best."""
        began = time.monotonic()
        try:
            solution = self.polisher.polished(self.budget.deadline)
        except OutOfTimeError:
            self.finished = False
            return
        self._polish_s = time.monotonic() - began
        if solution is None:
            return
        self._seen.append(plan := self.working.plan())
        self._in_use |= self.working.blocks_within(plan, BINDING)
        if solution.value < self.progress.value:
            self.best = solution
            self.progress.value = solution.value

    def run(self, solver: ModelSolver, shape: Shape, options: Mapping[str, Any]) -> None:
        """Solve relaxations until the gap closes, the time is up, or a round teaches nothing."""
        progress = self.progress
        for _ in range(MOST_ROUNDS):
            if progress.closed or progress.warnings or not self.finished:
                break
            before = self._knowledge(shape)
            with progress.stage("relaxation", solver.name) as stage:
                stage.effort = self._round(solver, shape, options)
                stage.finished = self.finished
            if self._knowledge(shape) != before:
                continue
            # A row that the user has put in a pair's block is seen only once that is in use.
            if self._in_use == self._everyone or not (progress.is_bounded or self.best is None):
                break
            self._in_use = set(self._everyone)
        if self.best is None and self._seen and self.finished and not progress.closed:
            progress.warnings.append(f"Ipopt could not polish any solution of {solver.name}'s")

    def _knowledge(self, shape: Shape) -> tuple[object, ...]:
        """A round that adds nothing to this would be followed by the same round again."""
        plans = {plan.round(8).tobytes() for plan in self._seen} if shape != "exact" else None
        return len(self._in_use), self.best is None, plans

    def _round(self, solver: ModelSolver, shape: Shape, options: Mapping[str, Any]) -> Effort:
        working = self.working
        progress = self.progress
        scale = working.scale_for(progress.value)
        deadline = solver_deadline(self.budget, self._polish_s / 3)
        limits = RunLimits.to_better(
            progress.value, working.absolute_gap, scale, self.budget.gap, deadline
        )
        limits = replace(limits, on_progress=progress.reporter(scale), options=options)
        if self.best is not None:
            working.set_point(self.best.point)
        relaxation = posed(working, shape, self._seen, progress.value, scale)
        try:
            with working.only_blocks(self._in_use), relaxation as formulation:
                check_time(deadline)
                run = solver.run(formulation, limits)
        except InfeasibleConstraintException:  # a row of fixed variables alone is broken
            run = Run(solved=False, finished=True, bound=math.inf)
        except OutOfTimeError:
            run = Run(solved=False, finished=False)
        if run.solved:
            self._seen.append(plan := working.plan())
            working.choose_sides(plan, self._everyone - self._in_use)
            self._in_use |= working.blocks_within(plan, 0)
            self.polish()
        self.finished &= run.finished
        progress.accept_bound(run.bound / scale)
        return run.effort
