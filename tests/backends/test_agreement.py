"""Solvers that share no search, and brute force, agree on small random scenarios."""

from dataclasses import replace

import numpy as np
import pytest

from models.continuous.costs import cost, within_gap
from models.continuous.formulations.linear import has_curved_turns
from models.continuous.formulations.spec import ModelSpec
from solvers.continuous.auto import AutoBackend
from solvers.continuous.backends.general import RunLimits
from solvers.continuous.registry import backend
from solvers.planning.budget import Budget
from tests.backends.cases import (
    KINDS,
    OBJECTIVES,
    assert_same_answer,
    assert_usable,
    each_backend,
    is_proven,
    problem_of,
    scenario,
    solved,
)
from tests.support.clock import deadline_in
from tests.support.traffic import crossing_pair, head_on, plane


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("kind", KINDS)
def test_the_engine_equals_scip(kind, seed):
    problem = problem_of(scenario(kind, seed, 4 if kind in ("plain", "lookahead") else 3))
    assert_same_answer(problem, solved("native", problem), solved("scip", problem))


def test_the_random_scenarios_make_their_limits_bind():
    def plan(kind, seed, **settings):
        return solved("native", problem_of(scenario(kind, seed), **settings)).plan

    slowest = [np.abs(p).min() for seed in range(3) if (p := plan("tight", seed)) is not None]
    assert min(slowest) == pytest.approx(0.998)
    limited = [(plan("lookahead", s), plan("lookahead", s, lookahead_s=None)) for s in range(3)]
    assert any(0 < np.abs(a - 1).sum() < 0.99 * np.abs(b - 1).sum() for a, b in limited)


@pytest.mark.parametrize(
    ("control", "kind", "objective"),
    [("speed", kind, "deviation") for kind in KINDS]
    + [("speed", kind, "total_speed_change") for kind in ("plain", "lookahead")]
    + [("speed", "climbing", "fastest")]
    + [("heading", kind, "deviation") for kind in KINDS if kind != "lookahead"]
    + [("heading", "plain", "total_turn"), ("heading", "mixed", "max_turn")],
)
def test_the_milps_equal_scip_on_the_restricted_minlp(control, kind, objective):
    problem = problem_of(scenario(kind, 2 if control == "speed" else 1, 3, control, objective))
    assert backend("highs").unfit(problem) is None
    assert_same_answer(problem, solved("highs", problem), solved("scip", problem))


@pytest.mark.parametrize(("kind", "seed"), [("lookahead", 0), ("climbing", 3), ("earth", 3)])
def test_highs_closes_in_on_turns_that_are_curved(kind, seed):
    problem = problem_of(scenario(kind, seed, 3, "heading"))
    assert has_curved_turns(problem) and backend("highs").unfit(problem) is None
    assert_same_answer(problem, solved("highs", problem), solved("native", problem))


def test_highs_needs_few_rounds_for_speeds_with_a_look_ahead(monkeypatch):
    monkeypatch.setattr("solvers.continuous.backends.rounds.MOST_ROUNDS", 2)
    problem = problem_of(scenario("lookahead", 1, 4, "speed"))
    assert is_proven(problem, solved("highs", problem))


def grid_costs(problem, mover):
    """The costs of all safe plans on a grid of one aircraft's turns and speeds."""
    turns = np.linspace(-problem.max_right_rad[mover], problem.max_left_rad[mover], 161)
    ratios = np.linspace(problem.min_ratio[mover], problem.max_ratio[mover], 10)
    plans = np.ones((len(turns) * len(ratios), len(problem)), complex)
    plans[:, mover] = np.outer(ratios, np.exp(1j * turns)).ravel()
    return [cost(problem, plan) for plan in plans if problem.satisfied(plan)]


@pytest.mark.parametrize(
    ("objective", "seed"), [(name, 1) for name in OBJECTIVES] + [("delay", 0), ("delay", 2)]
)
def test_no_plan_on_a_grid_beats_the_proof(objective, seed):
    """The delay cases return to a destination, at top speed, and at a free speed."""
    document = scenario("plain", seed, 3, None, objective)
    document["separation"] = {"horizontal_nm": 9}
    for one in document["aircraft"][1:]:
        one["fixed"] = True
    problem = problem_of(document)
    least = min(grid_costs(problem, 0))
    auto = (
        AutoBackend().solve(problem, Budget(deadline_in()))
        if objective != "deviation"
        else solved("native", problem)
    )
    assert_same_answer(problem, auto, solved("scip", problem))
    assert within_gap(objective, cost(problem, auto.plan), least, 1e-4)
    assert cost(problem, auto.plan) == pytest.approx(least, rel=0.25, abs=1e-3)


@pytest.mark.parametrize("name", each_backend("native", "ipopt"))
def test_the_solver_itself_finds_the_optimum_unaided(name):
    """No first plan and no polish: the model as the solver reads it."""
    problem = problem_of(scenario("plain", 1, 3, "heading", "total_turn"))
    expected = cost(problem, solved("highs", problem).plan)
    spec = ModelSpec.of(problem)
    formulation = backend(name).formulate(spec)
    run = backend(name).run(formulation, RunLimits(deadline_in(), 1e-5, 1e-6))
    assert run.solved and run.finished
    assert cost(problem, formulation.read_plan()) == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("name", each_backend("native", "highs"))
@pytest.mark.parametrize("objective", ["total_turn", "fastest"])
def test_ties_go_to_the_least_deviation(name, objective):
    """Any split of a head-on turn costs the same, and a bystander's speed costs no turn."""
    document = head_on(80, objective=objective)
    document["aircraft"].append(plane("C", 40, 30, 90))
    if objective == "total_turn":
        for one in document["aircraft"][:2]:
            one["limits"] = {"min_speed_ratio": 1, "max_speed_ratio": 1}
    problem = problem_of(document)
    plan = solved(name, problem).plan
    assert_usable(problem, plan)
    assert np.abs(np.angle(plan[:2])) == pytest.approx([np.arcsin(5 / 80)] * 2, rel=1e-3)
    assert plan[2] == (1 if objective == "total_turn" else pytest.approx(1.03, abs=1e-15))


@pytest.mark.parametrize("kind", ["plain", "mixed", "zones", "climbing"])
def test_bisecting_on_the_turn_limit_equals_scip(kind):
    problem = problem_of(scenario(kind, 3, 3, None, "max_turn"))
    outcome = AutoBackend().solve(problem, Budget(deadline_in()))
    assert outcome.solver == "native"
    assert_same_answer(problem, outcome, solved("scip", problem))


def test_auto_needs_no_general_solver_where_the_free_control_is_enough():
    problem = problem_of(crossing_pair(objective="total_speed_change"))
    outcome = AutoBackend().solve(problem, Budget(deadline_in()))
    assert outcome.solver == "native" and is_proven(problem, outcome)
    turns_only = problem_of(crossing_pair(allow=["heading"]))
    least = cost(turns_only, solved("highs", turns_only).plan)
    assert cost(replace(problem, objective="deviation"), outcome.plan) == pytest.approx(least, 1e-3)


@pytest.mark.parametrize("objective", ["total_turn", "delay"])
@pytest.mark.parametrize("kind", KINDS)
def test_searching_a_sum_of_terms_equals_scip(kind, objective):
    document = scenario(kind, 4, 3, None, objective)
    # With speed to spare, few plans would be late.
    document["limits"] |= {"max_speed_ratio": 1}
    problem = problem_of(document)
    outcome = AutoBackend().solve(problem, Budget(deadline_in()))
    assert outcome.solver == "native"
    assert_same_answer(problem, outcome, solved("scip", problem))
