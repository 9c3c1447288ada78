"""First plans: guess who passes on which side, and let Ipopt do the rest."""

import time
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from models.continuous.formulations.disjunctions import open_disjunctions
from models.continuous.formulations.spec import ModelSpec
from models.continuous.problem import Problem, Ratios
from models.deadline import OutOfTimeError
from solvers.continuous.backends.penalty import PenaltySearch
from solvers.continuous.backends.plans import at_least_cost
from solvers.continuous.backends.polish import Polished, polished
from solvers.continuous.backends.timing import build_deadline

RANDOM_GUESSES = 20
# The penalty's first weight: from holding course, and from a plan that has been shaken.
FIRST_WEIGHT = 1.0
SHAKEN_WEIGHT = 3.0
# The number of shakes is the cube of the conflicts over this. A solver's own work grows as fast.
CONFLICTS_FOR_A_SHAKE = 10
MOST_SHAKES = 80
# A shake gives this share of the aircraft a random change, of this multiple of the usual size.
SHAKEN_SHARE = 0.6
SHAKE_SIZE = 1.5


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


def local_plans(problem: Problem, guesses: Iterable[Ratios], deadline: float) -> Iterator[Polished]:
    """What each guess leads to, up to the first that runs out of time."""
    spec = replace(ModelSpec.of(problem), deadline=deadline)
    for guess in guesses:
        yield (result := polished(spec, guess))
        if not result.finished:
            return


def first_plan(problem: Problem, start: Ratios | None, deadline: float) -> Ratios | None:
    """The cheapest of `first_plans`."""
    plans = [plan for plan, _ in first_plans(problem, start, deadline) if plan is not None]
    return min(plans, key=ModelSpec.of(problem).value, default=None)


def first_plans(problem: Problem, start: Ratios | None, deadline: float) -> Iterator[Polished]:
    """Plans for a search to start from, up to one that nothing could better.

    For `deviation` the penalty's guess is far the best, so the plain ones are only for its failure.
    """
    if problem.objective == "deviation":
        results = list(local_plans(problem, [] if start is None else [start], deadline))
        results += local_plans(problem, penalty_guesses(problem, deadline), deadline)
        yield from results
        if any(result.plan is not None for result in results):
            return
    for result in local_plans(problem, plain_guesses(problem, start), deadline):
        yield result
        if result.plan is not None and at_least_cost(problem, result.plan):
            return


def penalty_guesses(problem: Problem, deadline: float) -> list[Ratios]:
    """The best guess of several penalty searches, or none if there is no time for one.

    Each but the first starts from the best so far with some aircraft shaken, which is an iterated
    local search. It leaves half the time for the polish.
    """
    spec = replace(ModelSpec.of(problem), deadline=(time.monotonic() + deadline) / 2)
    holding = problem.holding_course()
    conflicts = np.count_nonzero(~problem.encounters.satisfied(holding))
    random = np.random.default_rng(0)
    best = None
    with suppress(OutOfTimeError):
        disjunctions = list(open_disjunctions(problem, spec.ranges, build_deadline(spec.deadline)))
        if not all(disjunctions):
            return []
        search = PenaltySearch(spec, disjunctions)
        best = search.guess(holding, FIRST_WEIGHT)
        for _ in range(min(int((conflicts / CONFLICTS_FOR_A_SHAKE) ** 3), MOST_SHAKES)):
            size = SHAKE_SIZE * np.sqrt(np.mean(np.abs(best.plan - 1) ** 2))
            shake = size * (
                random.normal(size=len(problem)) + 1j * random.normal(size=len(problem))
            )
            is_shaken = random.random(len(problem)) < SHAKEN_SHARE
            guess = search.guess(np.where(is_shaken, 1 + shake, best.plan), SHAKEN_WEIGHT)
            best = min(best, guess, key=lambda each: each.penalised)
    return [] if best is None else [best.plan]
