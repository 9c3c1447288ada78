"""Judge and tidy the plans that solvers return."""

import time

import numpy as np

from models.continuous.costs import ABSOLUTE_GAP, cost, within_gap
from models.continuous.formulations.ranges import least_cost
from models.continuous.problem import Problem, Ratios

FLOAT_ERROR_NM = 1e-12


def is_safe(problem: Problem, plan: Ratios) -> bool:
    """Stricter than `Problem.satisfied`: only a pair that holds course may use its tolerance."""
    rows = problem.encounters
    if not problem.satisfied(plan):
        return False
    holding = problem.holding_course()
    unchanged = rows.relative_velocity(plan) == rows.relative_velocity(holding)
    return bool((unchanged | (rows.closest(plan)[1] >= rows.distance_nm - FLOAT_ERROR_NM)).all())


def at_least_cost(problem: Problem, plan: Ratios) -> bool:
    """Whether no plan could cost less, even with nothing in the way."""
    floor = least_cost(problem, problem.objective)
    return within_gap(problem.objective, cost(problem, plan), floor, 0)


def is_best_unchanged(problem: Problem) -> bool:
    holding = problem.holding_course()
    return is_safe(problem, holding) and at_least_cost(problem, holding)


def no_dearer(problem: Problem, plan: Ratios, than: Ratios) -> bool:
    """Dearer by a small part of the least gap counts as equal."""
    before = cost(problem, than)
    allowance = max(3e-7 * abs(before), ABSOLUTE_GAP[problem.objective] / 20)
    return cost(problem, plan) <= before + allowance


def settled(problem: Problem, plan: Ratios, deadline: float) -> Ratios:
    """A safe plan, with everyone back on course who can be at no cost, as far as time allows."""
    original = plan
    for k in np.flatnonzero(plan != 1).tolist():
        if time.monotonic() > deadline:
            break
        trial = plan.copy()
        trial[k] = 1
        if no_dearer(problem, trial, original) and is_safe(problem, trial):
            plan = trial
    return plan
