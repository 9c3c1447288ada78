"""The engine's answers against closed forms, published values and brute force."""

from dataclasses import replace

import numpy as np
import pytest

from models.continuous.costs import cost, within_gap
from tests.native import cases
from tests.native.cases import circle, is_within_limits, kept_by, solve, traffic

SPEED = 0.125


def proven(problem, gap=1e-6):
    outcome = solve(problem, gap=gap)
    assert outcome.stop.is_final
    assert is_within_limits(problem, outcome.plan)
    assert problem.satisfied(outcome.plan)
    assert within_gap("deviation", cost(problem, outcome.plan), outcome.bound, gap)
    return outcome


def head_on(apart=100.0, **options):
    return traffic([0, apart], [SPEED, -SPEED], **options)


def thesis(count, distance_km):
    return circle(count, 108, distance=distance_km, turn=0.1, ratios=(14.4 / 15, 15.66 / 15))


def test_head_on_pair_shares_the_turn():
    assert proven(head_on()).bound == pytest.approx(2 * 0.05**2)


@pytest.mark.parametrize("weight", [1e-6, 0.1, 1e6])
def test_weights_share_the_turn_like_springs_in_series(weight):
    problem = replace(head_on(), weight=np.array([1, weight]))
    assert proven(problem).bound == pytest.approx(0.1**2 / (1 + 1 / weight), rel=1e-5)


def test_head_on_pair_at_fixed_speed():
    outcome = proven(head_on(ratios=(1, 1)))
    assert np.abs(np.angle(outcome.plan)) == pytest.approx(np.arcsin(0.05), rel=1e-2)
    assert outcome.bound == pytest.approx(4 * (1 - np.sqrt(1 - 0.05**2)), rel=1e-5)


def test_overtaking_without_turns_ends_at_equal_speeds():
    problem = traffic([0, 20], [1.02 * SPEED, SPEED], turn=0)
    outcome = proven(problem)
    assert outcome.bound == pytest.approx(0.02**2 / (1.02**2 + 1))
    assert kept_by(problem, outcome.plan[None]).all()


def test_short_look_ahead_is_met_by_slowing_down():
    outcome = proven(head_on(end_s=384, turn=0))
    assert outcome.plan == pytest.approx(95 / 96)


def test_close_pair_parts_in_time_for_its_window():
    problem = traffic([0, 3j], [SPEED, SPEED])
    rows = replace(problem.encounters, start_s=np.array([80.0]))
    assert proven(replace(problem, encounters=rows)).bound == pytest.approx(2 * 0.1**2)


@pytest.mark.parametrize("side", [1, -1])
def test_side_is_kept_even_if_dearer(side):
    problem = traffic([0, 100 + 2j], [SPEED, -SPEED])
    problem = replace(problem, encounters=replace(problem.encounters, side=np.array([side])))
    angle = np.arcsin(5 / abs(100 + 2j)) - side * np.arctan(0.02)
    assert proven(problem).bound == pytest.approx(2 * np.sin(angle) ** 2)


@pytest.mark.parametrize(
    ("position", "velocity"),
    [
        ([], []),
        ([0], [SPEED]),
        ([0, 5], [SPEED, SPEED]),
        ([0, 3 + 4j], [SPEED, SPEED]),
        ([0, 100 + 5j], [SPEED, -SPEED]),
        ([0, 5j], [SPEED, -SPEED]),
        ([0, 5], [-SPEED, SPEED]),
    ],
)
@pytest.mark.parametrize("angle", [0, 0.3, 2.0])
def test_separated_aircraft_are_not_nudged(position, velocity, angle):
    """Alone, and far from a pair that does have to move."""
    turned = np.exp(1j * angle)
    for others, speeds in ([], []), ([-900j, 60 - 900j], [SPEED, -SPEED]):
        problem = traffic(
            turned * np.array(position + others), turned * np.array(velocity + speeds)
        )
        rows = problem.encounters
        apart = (rows.first < len(position)) == (rows.second < len(position))
        plan = proven(replace(problem, encounters=rows.take(apart))).plan
        assert (plan[: len(position)] == 1).all()
        assert (plan[len(position) :] != 1).all()


def test_pair_at_exactly_the_distance_stops_closing():
    problem = traffic([0, 5j], [SPEED * np.exp(0.1j), SPEED * np.exp(-0.1j)])
    assert proven(problem).bound == pytest.approx(2 * np.sin(0.1) ** 2)


@pytest.mark.parametrize(
    ("count", "least"), [(3, 0.0025), (5, 0.00904508), (7, 0.02212088), (9, 0.03763999)]
)
def test_thesis_deviations(count, least):
    assert proven(thesis(count, 5.4)).bound == pytest.approx(least, rel=1e-5)


@pytest.mark.parametrize(
    "problem",
    [thesis(9, 9.0), head_on(6), head_on(turn=0), head_on(turn=0, ratios=(1, 1))],
    ids=["thesis at 9 km", "too close", "no turns", "both fixed"],
)
def test_infeasible(problem):
    outcome = solve(problem)
    assert (outcome.infeasible, outcome.stop.is_final, outcome.plan) == (True, True, None)


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("ratios", [(0.94, 1.03), (0.995, 1.005), (1, 1)])
def test_equals_brute_force_over_the_sides(seed, ratios):
    problem = cases.converging(np.random.default_rng(seed), 3, ratios=ratios)
    assert proven(problem).bound == pytest.approx(cases.best_over_sides(problem), rel=1e-4)


@pytest.mark.parametrize("count", [2, 3])
@pytest.mark.parametrize("seed", range(90))
def test_no_sampled_plan_beats_the_bound(seed, count):
    """Limits, weights, windows, sides, skewed planes and zones, in random combinations."""
    problem = cases.anything(seed, count)
    broken, sampled = cases.sampled_best(problem)
    if solve(problem).infeasible:
        assert broken
        return
    outcome = proven(problem, 1e-4)
    assert kept_by(problem, outcome.plan[None]).all()
    assert broken or outcome.bound <= sampled * (1 + 1e-12)


@pytest.mark.parametrize(("seed", "count"), [(1232, 4), (1973, 4), (82, 7)])
def test_lopsided_weights_do_not_hide_infeasibility(seed, count):
    problem = cases.anything(seed, count)
    assert problem.weight.max() > 1e9 * problem.weight.min()
    assert cases.sampled_best(problem)[0]
    assert solve(problem).infeasible
