"""First plans: guess who passes on which side, and let Ipopt do the rest."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from models.continuous.formulations.spec import ModelSpec
from models.continuous.problem import Problem, Ratios
from solvers.continuous.backends.plans import at_least_cost
from solvers.continuous.backends.polish import Polished, polished

RANDOM_GUESSES = 20


def plain_guesses(problem: Problem, start: Ratios | None) -> Iterator[Ratios]:
    """Starting plans, each of which selects the sides that it is nearest to."""
    if start is not None:
        yield start
    if problem.can_turn.any():
        yield np.exp(-0.5j * problem.max_right_rad)  # a roundabout seldom fails
    yield problem.holding_course()
    if problem.can_turn.any():
        yield np.exp(0.5j * problem.max_left_rad)
    elif np.isfinite(problem.encounters.end_s).any():
        yield problem.min_ratio.astype(complex)  # all slow, so as not to arrive in time


def random_guesses(problem: Problem) -> Iterator[Ratios]:
    random = np.random.default_rng(0)
    for spread in np.linspace(0.1, 1, RANDOM_GUESSES):
        turn = random.uniform(-problem.max_right_rad, problem.max_left_rad)
        ratio = random.uniform(problem.min_ratio, problem.max_ratio)
        yield (1 + spread * (ratio - 1)) * np.exp(1j * spread * turn)


def local_plans(problem: Problem, guesses: Iterator[Ratios], deadline: float) -> Iterator[Polished]:
    """What each guess leads to, up to the first that runs out of time."""
    spec = replace(ModelSpec.of(problem), deadline=deadline)
    for guess in guesses:
        yield (result := polished(spec, guess))
        if not result.finished:
            return


def first_plan(problem: Problem, start: Ratios | None, deadline: float) -> Ratios | None:
    """The cheapest plan from the plain guesses."""
    plans = []
    for plan, _ in local_plans(problem, plain_guesses(problem, start), deadline):
        if plan is None:
            continue
        if at_least_cost(problem, plan):
            return plan
        plans.append(plan)
    return min(plans, key=ModelSpec.of(problem).value, default=None)
