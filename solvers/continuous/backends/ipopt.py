"""Ipopt: guess who passes on which side, then solve that smooth problem locally."""

from itertools import chain

import numpy as np

from models.continuous.costs import cost
from models.continuous.problem import Problem, Ratios
from solvers.continuous.backends.general import PyomoBackend
from solvers.continuous.backends.plans import is_best_unchanged, no_dearer
from solvers.continuous.protocol import Outcome
from solvers.planning.budget import Budget, Stop

# Past these it goes on only until it has a plan.
GUESSES_COMPARED = 5


class IpoptBackend(PyomoBackend):
    name = "ipopt"
    description = "Ipopt on the combined Pyomo model with the sides guessed: quick, without proof."
    proves_optimality = False
    library = ("casadi", "casadi")

    def _search(self, problem: Problem, budget: Budget, start: Ratios | None) -> Outcome:
        from solvers.continuous.backends.guesses import local_plans, plain_guesses, random_guesses
        from solvers.continuous.backends.rounds import ties_broken

        if is_best_unchanged(problem):
            return Outcome(self.name, problem.holding_course())
        guesses = chain(plain_guesses(problem, start), random_guesses(problem))
        plans, finished = [], True
        for count, result in enumerate(local_plans(problem, guesses, budget.deadline), 1):
            finished = result.finished
            if result.plan is not None:
                plans.append(result.plan)
            if plans and count >= GUESSES_COMPARED:
                break
        best = min(plans, key=lambda plan: cost(problem, plan), default=None)
        if best is not None and problem.objective != "deviation":
            equals = [plan for plan in plans if no_dearer(problem, plan, best)]
            tied = [ties_broken(problem, plan, budget, None) for plan in equals]
            best = min(tied, key=lambda plan: float(problem.weight @ np.abs(plan - 1) ** 2))
        return Outcome(self.name, best, stop=Stop.EXHAUSTED if finished else Stop.TIME_LIMIT)
