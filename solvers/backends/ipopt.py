"""Ipopt: guess who passes on which side, then solve that smooth problem locally."""

import time
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from models.formulations.recipe import Recipe
from models.problem.problem import Plan, Problem
from solvers.backends.general import PyomoBackend
from solvers.backends.plans import at_least_cost, is_safe
from solvers.protocol import Budget, Outcome

FEWEST_GUESSES = 5
MOST_GUESSES = 25


class IpoptBackend(PyomoBackend):
    name = "ipopt"
    description = "Ipopt on the combined Pyomo model with the sides guessed: quick, without proof."
    proves_optimality = False
    library = ("cyipopt", "cyipopt-wheels==1.7.0.dev0")

    def _search(self, problem: Problem, budget: Budget, start: Plan | None) -> Outcome:
        from solvers.backends.polish import polished
        from solvers.backends.search import ties_broken

        holding = problem.holding_course()
        if is_safe(problem, holding) and at_least_cost(problem, holding):
            return Outcome(self.name, holding)
        recipe = replace(Recipe.of(problem), deadline=budget.deadline)
        plans = []
        for number, guess in enumerate(_guesses(problem, start), start=1):
            if (plan := polished(recipe, guess)) is not None:
                plans.append(plan)
            if time.monotonic() >= budget.deadline or (plans and number >= FEWEST_GUESSES):
                break
        finished = time.monotonic() < budget.deadline
        best = min(plans, key=recipe.value, default=None)
        if best is not None and problem.objective != "deviation":
            cheapest = [plan for plan in plans if at_least_cost(problem, plan)] or [best]
            tied = [ties_broken(problem, plan, budget, None) for plan in cheapest]
            best = min(tied, key=lambda plan: float(problem.weight @ np.abs(plan - 1) ** 2))
        return Outcome(self.name, best, finished=finished)


def _guesses(problem: Problem, start: Plan | None) -> Iterator[Plan]:
    """Each plan stands for the sides that it is nearest to."""
    if start is not None:
        yield start
    yield problem.holding_course()
    yield np.exp(-0.3j * problem.max_right_rad)
    yield np.exp(0.3j * problem.max_left_rad)
    random = np.random.default_rng(0)
    for spread in np.linspace(0.1, 1, MOST_GUESSES - 3):
        turn = random.uniform(-problem.max_right_rad, problem.max_left_rad)
        ratio = random.uniform(problem.min_ratio, problem.max_ratio)
        yield (1 + spread * (ratio - 1)) * np.exp(1j * spread * turn)
