"""How a general solver is driven: the pairs that it is given, its relaxations, and its record."""

import cmath
import re

import numpy as np
import pytest

from models.continuous.costs import cost
from models.continuous.formulations.disjunctions import slack_of
from models.continuous.formulations.ranges import Ranges
from models.continuous.formulations.ring import least_speed_chords, top_speed_tangents
from models.continuous.formulations.spec import ModelSpec
from models.traffic.generate import generate
from solvers.continuous.backends import bonmin, guesses
from solvers.continuous.backends.polish import polished
from solvers.planning.budget import Stop
from tests.backends.cases import (
    KINDS,
    assert_same_answer,
    each_backend,
    is_proven,
    problem_of,
    scenario,
    solved,
)
from tests.support.clock import UNHURRIED_S, deadline_in
from tests.support.traffic import crossing_pair, plane


@pytest.mark.parametrize("kind", KINDS)
def test_highs_equals_the_engine_on_speed_and_heading_together(kind):
    problem = problem_of(scenario(kind, 2))
    assert_same_answer(problem, solved("highs", problem), solved("native", problem))


def test_highs_takes_heading_alone_at_unequal_speeds():
    problem = problem_of(scenario("plain", 0), allow=["heading"])
    assert np.ptp(problem.speed_kt) > 10
    assert_same_answer(problem, solved("highs", problem), solved("native", problem))


@pytest.mark.parametrize("name", each_backend("native", "ipopt"))
def test_a_least_speed_that_binds_is_proven(name):
    """Both would slow down as they turn, by more than they may."""
    document = {"aircraft": [plane("A", 0, 0, 90), plane("B", 20, 0, 270)]}
    problem = problem_of(document, limits={"min_speed_ratio": 0.99})
    outcome = solved(name, problem)
    assert np.abs(outcome.plan) == pytest.approx(0.99)
    # Each turns by asin(5 / 20).
    expected = 2 * abs(cmath.rect(0.99, np.arcsin(0.25)) - 1) ** 2
    assert outcome.bound <= expected <= cost(problem, outcome.plan) * (1 + 1e-9)
    assert is_proven(problem, outcome)


def test_the_polygons_for_the_speed_limits_cut_off_no_plan_but_those_seen_outside():
    ranges = Ranges.of(problem_of(crossing_pair()))
    least, most = ranges.least_ratio[0], ranges.most_ratio[0]
    seen = [np.full(2, cmath.rect(*polar)) for polar in ((least - 1e-4, 0.1), (most + 1e-4, -0.2))]
    limits = least_speed_chords(ranges, 0, seen), [top_speed_tangents(ranges, 0, seen)]
    for turn in np.linspace(ranges.least_turn[0], ranges.most_turn[0], 301):
        for ratio in (least, most):
            plan = np.full(2, cmath.rect(ratio, turn))
            assert min(slack_of(limit, plan) for limit in limits) > -1e-12
    assert all(slack_of(limit, plan) < 0 for limit, plan in zip(limits, seen, strict=True))


@pytest.mark.parametrize("name", each_backend("native", "ipopt"))
def test_a_solver_gets_only_the_pairs_that_some_plan_breaks(name, monkeypatch):
    # With no first plan, nothing says beforehand which pairs will bind.
    monkeypatch.setattr("solvers.continuous.backends.rounds.first_plans", lambda *_: [])
    problem = problem_of(generate("random-circle", 10, 5))
    outcome = solved(name, problem)
    conflicts = np.count_nonzero(~problem.encounters.satisfied(problem.holding_course()))
    binaries = [stage.effort.binaries for stage in outcome.stages if stage.solver == name]
    assert binaries[0] == conflicts < binaries[-1] < len(problem.encounters) / 3
    assert_same_answer(problem, outcome, solved("native", problem))


def test_the_penalty_chooses_far_better_sides_than_the_nearest():
    problem = problem_of(generate("grid", 16, 0))
    optimum = cost(problem, solved("native", problem).plan)
    nearest = polished(ModelSpec.of(problem), problem.holding_course()).plan
    first = guesses.first_plan(problem, None, deadline_in())
    assert cost(problem, first) < 1.1 * optimum < cost(problem, nearest) / 2


def test_bonmin_betters_a_poor_plan_by_reopening_a_few_sides(monkeypatch):
    monkeypatch.setattr("solvers.continuous.backends.rounds.MOST_ROUNDS", 0)
    for module in ("reopening", "rounds"):
        monkeypatch.setattr(f"solvers.continuous.backends.{module}.REOPENED", 3)
    first, *later = solved("bonmin", problem_of(scenario("plain", 1, 4))).stages
    assert {stage.step for stage in later} == {"reopened sides"}
    assert all(stage.effort.binaries <= 3 and stage.bound is None for stage in later)
    assert later[-1].value < 0.95 * first.value


def test_bonmin_gives_no_bound_if_ipopt_failed_at_a_node(monkeypatch):
    problem = problem_of(crossing_pair())
    assert solved("bonmin", problem).stop is Stop.PROVEN
    monkeypatch.setitem(bonmin.SETTINGS, "max_iter", 6)
    outcome = solved("bonmin", problem)
    assert outcome.bound is None and outcome.stop is Stop.EXHAUSTED


@pytest.mark.parametrize("name", each_backend("native", "ipopt"))
def test_the_statistics_say_what_a_solver_did(name, cli):
    document = scenario("plain", 1, 4) | {"solver": name, "time_limit_s": UNHURRIED_S}
    run = cli("resolve", "-", "--json", "--stats", stdin=document)
    first, *rounds, whole = run.json["stats"]
    assert (first["step"], first["solver"], first["adopted"]) == ("first plan", "ipopt", True)
    # Ipopt's plan for this one is not the best, so a round is what finds the answer.
    found = [stage for stage in rounds if stage["adopted"]][-1]
    assert found["value"] == pytest.approx(run.json["objective"]["value"]) != first["value"]
    assert whole["solver"] == name and re.fullmatch(r"\d+\.\d+\.\d+", whole["version"])
    assert whole["variables"] > whole["binaries"] >= 6
    assert whole["nodes"] == sum(stage["nodes"] for stage in rounds) > 0
    times_s, bounds = map(list, zip(*whole["bounds"], strict=True))
    assert times_s == sorted(times_s) and bounds == sorted(bounds)
    assert bounds[-1] == pytest.approx(run.json["objective"]["bound"])


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("highs", "Solving report"),
        ("scip", "SCIP Status"),
        ("bonmin", "Search completed"),
        ("ipopt", "EXIT: Optimal"),
    ],
)
def test_verbose_shows_a_solvers_own_log_and_leaves_the_answer_whole(name, words, cli):
    document = crossing_pair(solver=name, time_limit_s=UNHURRIED_S)
    run = cli("resolve", "-", "--json", "--verbose", stdin=document)
    assert words in run.err and run.json["solver"] == name


def test_a_solver_that_runs_out_of_time_says_so(cli):
    document = generate("circle", 14, 0) | {"solver": "highs", "time_limit_s": 1}
    answer = cli("resolve", "-", "--json", "--stats", stdin=document).json
    assert answer["stopped"] == "time_limit"
    assert {step["stopped"] for step in answer["stats"] if step["step"] == "model"} == {
        "time_limit"
    }


@pytest.mark.parametrize("name", ["highs", "scip"])
def test_advise_gives_a_general_solvers_figures(name, cli):
    document = crossing_pair(solver=name, time_limit_s=UNHURRIED_S)
    steps = cli("advise", "-", "--json", "--stats", stdin=document).json["stats"]
    step = next(step for step in steps if step.get("solver") == name)
    assert re.fullmatch(r"\d+\.\d+\.\d+", step["version"])
    assert step["variables"] >= step["binaries"] > 1 and step["nodes"] >= 0
