"""Ipopt: guess who passes on which side, then solve that smooth problem locally."""

from dataclasses import replace
from importlib import import_module
from importlib.util import find_spec
from itertools import chain
from types import ModuleType

import numpy as np

from models.continuous.costs import cost
from models.continuous.problem import Problem, Ratios
from solvers.continuous.backends.general import PyomoBackend
from solvers.continuous.backends.plans import is_best_unchanged, no_dearer
from solvers.continuous.protocol import Outcome
from solvers.planning.budget import Budget, Stop
from solvers.planning.trace import Effort

# Past these it goes on only until it has a plan.
GUESSES_COMPARED = 5


def has_cyipopt() -> bool:
    return find_spec("cyipopt") is not None


def installed_build() -> ModuleType:
    """The module whose `run_ipopt` this back end calls: cyipopt's if installed, else CasADi's."""
    name = "with_cyipopt" if has_cyipopt() else "with_casadi"
    return import_module(f"solvers.continuous.backends.{name}")


class IpoptBackend(PyomoBackend):
    name = "ipopt"
    proves_optimality = False
    library = ("casadi", "casadi")

    @property
    def description(self) -> str:  # type: ignore[override]
        return (
            f"Ipopt, through {'cyipopt' if has_cyipopt() else 'CasADi'}, on the combined Pyomo "
            "model with the sides guessed: quick, without proof."
        )

    def _search(self, problem: Problem, budget: Budget, start: Ratios | None) -> Outcome:
        from solvers.continuous.backends.nlp import solving_with

        build = installed_build()
        with solving_with(build.run_ipopt):
            outcome = self._best_guess(problem, budget, start)
        return replace(outcome, effort=Effort(build.version()))

    def _best_guess(self, problem: Problem, budget: Budget, start: Ratios | None) -> Outcome:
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
