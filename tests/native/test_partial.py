"""The best partial plan."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

from models.continuous.costs import cost
from solvers.continuous.native.partial import best_partial
from tests.native import cases
from tests.native.cases import budget, circle, is_within_limits, solve


def kept(problem, plan):
    return np.concatenate([problem.encounters.satisfied(plan), problem.barriers.satisfied(plan)])


def harmless(problem, start=None, seconds=60):
    plan = best_partial(problem, budget(seconds), start)
    assert is_within_limits(problem, plan)
    before = kept(problem, problem.holding_course() if start is None else start)
    assert (kept(problem, plan) >= before).all()
    return (~kept(problem, plan)).sum(), cost(problem, plan)


@pytest.mark.parametrize("seed", range(40))
def test_no_sampled_plan_is_better(seed):
    problem = cases.anything(seed, 3)
    broken, sampled = cases.sampled_best(problem, kept(problem, problem.holding_course()))
    assert harmless(problem) <= (broken, sampled * (1 + 2e-4))


@pytest.mark.parametrize(("count", "turn"), [(4, 0.015), (5, 0.02), (5, 0.017)])
def test_equals_the_best_choice_of_rows_to_leave(count, turn):
    problem = circle(count, turn=turn, ratios=(0.999, 1.001))
    rows = problem.encounters
    for left in range(len(rows)):
        outcomes = [
            solve(replace(problem, encounters=rows.take(np.array(chosen))))
            for chosen in itertools.combinations(range(len(rows)), len(rows) - left)
        ]
        if bounds := [outcome.bound for outcome in outcomes if not outcome.infeasible]:
            break
    assert left > 0
    assert harmless(problem) == (left, pytest.approx(min(bounds), rel=1e-3))


def test_thesis_at_9_km_leaves_two_pairs_because_one_is_not_enough():
    problem = circle(9, 108, distance=9, turn=0.1, ratios=(0.96, 1.044))
    # By symmetry every pair is like one of the first four.
    for row in range(4):
        others = problem.encounters.take(np.arange(36) != row)
        assert solve(replace(problem, encounters=others)).infeasible
    assert harmless(problem)[0] == 2


def test_keeps_what_the_start_keeps():
    problem = circle(20, scatter=0.05, turn=0.02, ratios=(0.99, 1.01))
    start = np.exp(1j * np.random.default_rng(0).uniform(-0.02, 0.02, 20))
    assert 0 < harmless(problem, start)[0] < (~kept(problem, start)).sum()


def test_nobody_can_move():
    assert harmless(circle(3, turn=0, ratios=(1, 1))) == (3, 0)


def test_repeats():
    problem = circle(12, turn=0.03)
    assert (best_partial(problem, budget()) == best_partial(problem, budget())).all()


def test_dense_traffic_is_mostly_resolved():
    problem = circle(100, 100, 0.52)
    conflicts = (~kept(problem, problem.holding_course())).sum()
    assert harmless(problem)[0] < conflicts / 3


@pytest.mark.parametrize("count", [100, 300])
def test_no_time_does_no_harm(count):
    problem = circle(count, 3 * count, 0.52)
    start = np.exp(1j * np.random.default_rng(0).uniform(-0.02, 0.02, count))
    assert harmless(problem, start, seconds=0)[0] <= (~kept(problem, start)).sum()
