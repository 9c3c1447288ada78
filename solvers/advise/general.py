"""Solve a selection's Pyomo model on HiGHS or SCIP. It is the check on the selection engine."""

import math
import time
from typing import Any

import numpy as np
import pyomo.core as pyo

from models.arrays import Ints
from models.clearances.milp import selection_model
from models.deadline import OutOfTimeError
from solvers.continuous.backends import highs, scip
from solvers.continuous.backends.general import RunLimits, alone
from solvers.planning.budget import Stop
from solvers.planning.trace import Effort
from solvers.selection.problem import Selected, Selection, same_count

RUNS = {"highs": highs.run_model, "scip": scip.run_model}
# A slow machine writes the model out and reads it in at this rate, and cannot stop meanwhile.
TERMS_A_SECOND = 100_000
SAME = 1e-7


class GeneralSearch:
    """One solve for each aim, with the aims before it held at their best."""

    def __init__(self, problem: Selection, gap: float, solver: str) -> None:
        self.problem, self.gap, self.solver = problem, gap, solver
        self.model: Any = None
        self.choice, self.bounds, self.solved = problem.start, [0.0, 0.0, 0.0], 0
        self.left = problem.table.softs_broken(problem.start)
        # What the solver said of each of its runs since `run` was last called.
        self.efforts: list[Effort] = []

    def run(self, deadline: float, most_work: float, most_once_settled: float) -> Selected:
        """Solve until the deadline. A general solver counts no work."""
        self.efforts.clear()
        with alone(self.solver, deadline):
            if self.model is None:
                problem = self.problem
                self.model = selection_model(problem.table, problem.count, problem.cost, deadline)
                self.model.aim, self.model.held = pyo.Objective(expr=0), pyo.ConstraintList()
            if not self._has_time(deadline):
                raise OutOfTimeError
            while self.solved < 3 and self._has_time(deadline) and self._solve_next(deadline):
                self.solved += 1
        left, count, cost = self._rank(self.left, self.choice)
        least_left, count_bound, cost_bound = self.bounds
        return Selected(
            choice=self.choice,
            count=count,
            cost=cost,
            left=int(left),
            least_left=math.ceil(least_left - 1e-6),
            count_bound=count if self.solved > 1 else min(count_bound, count),
            cost_bound=min(cost_bound, cost),
            stop=Stop.PROVEN if self.solved == 3 else Stop.TIME_LIMIT,
            effort=Effort.of_all(self.efforts),
        )

    def _has_time(self, deadline: float) -> bool:
        return bool(time.monotonic() + self.model.terms / TERMS_A_SECOND < deadline)

    def _solve_next(self, deadline: float) -> bool:
        model, place = self.model, self.solved
        aim = (model.left, model.count, model.cost)[place]
        if self._rank(self.left, self.choice)[place] > 0:
            model.aim.set_value(aim)
            last_moment = deadline - model.terms / TERMS_A_SECOND / 4
            run = RUNS[self.solver](model, RunLimits(last_moment, self.gap * (place == 2), 1e-9))
            self.efforts.append(run.effort)
            if run.solved:
                self._keep_if_better()
            self.bounds[place] = max(self.bounds[place], run.bound)
            if not run.finished:
                return False
        if aim.polynomial_degree():
            model.held.add(aim <= self._rank(self.left, self.choice)[place] * (1 + SAME))
        return True

    def _keep_if_better(self) -> None:
        table = self.problem.table
        taken = [number for number, chosen in self.model.chosen.items() if chosen.value > 0.5]
        choice = np.array(taken) - table.arrays.first[: table.arrays.movers]
        left = table.softs_broken(choice)
        if self._rank(left, choice) < self._rank(self.left, self.choice):
            self.left, self.choice = left, choice

    def _rank(self, left: int, choice: Ints) -> tuple[float, float, float]:
        rows = self.problem.table.arrays.first[: len(choice)] + choice
        count, cost = (math.fsum(each[rows]) for each in (self.problem.count, self.problem.cost))
        return left, same_count(count), cost
