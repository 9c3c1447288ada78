"""One suite for every back end. Each case has an answer in closed form."""

import gc
import math
import tempfile

import numpy as np
import psutil
import pytest

from models.continuous.costs import cost
from solvers.continuous.registry import backend
from tests.backends.cases import assert_usable, each_backend, is_proven, problem_of, solved
from tests.support.traffic import converging, head_on, plane

pytestmark = pytest.mark.parametrize("name", each_backend())


def turning(document, **settings):
    """Heading alone at equal speeds, which every back end takes."""
    return problem_of(document, allow=["heading"], **settings)


def chord_squared(turn_rad):
    return 2 - 2 * math.cos(turn_rad)


def assert_optimum(name, problem, expected, is_convex=False):
    outcome = solved(name, problem)
    assert outcome.solver == name and outcome.stop.is_final and not outcome.warnings
    assert_usable(problem, outcome.plan)
    assert cost(problem, outcome.plan) == pytest.approx(expected, rel=1e-4)
    if backend(name).proves_optimality or (name == "bonmin" and is_convex):
        assert outcome.bound <= expected * (1 + 1e-6) and is_proven(problem, outcome)
    else:
        assert outcome.bound is None
    return outcome.plan


def crowd(count):
    return {"aircraft": [p | {"speed_kt": 450} for p in converging(0, count, 150, 3)["aircraft"]]}


def test_a_head_on_pair_shares_the_turn_and_a_bystander_holds_course(name):
    document = head_on(80)
    document["aircraft"].append(plane("C", 40, 30, 90))
    plan = assert_optimum(name, turning(document), 2 * chord_squared(math.asin(5 / 80)))
    assert plan[2] == 1


def test_a_fixed_aircraft_leaves_the_turn_to_the_other_on_the_side_given(name):
    document = head_on(80, passing=[{"aircraft": ["A", "B"], "side": "right"}])
    document["aircraft"][1]["fixed"] = True
    plan = assert_optimum(name, turning(document), chord_squared(2 * math.asin(5 / 80)))
    assert np.angle(plan[0]) > 0 and plan[1] == 1


def test_speed_alone_shares_an_overtaking_by_weight(name):
    aircraft = [plane("A", 0, 0, 90, 460, weight=3), plane("B", 20, 0, 90, 445)]
    problem = problem_of({"aircraft": aircraft}, allow=["speed"])
    assert_optimum(name, problem, 15**2 / (460**2 / 3 + 445**2), is_convex=True)


def test_a_look_ahead_asks_only_not_to_arrive_yet(name):
    problem = problem_of(head_on(80), allow=["speed"], lookahead_s=310)
    assert_optimum(name, problem, 2 * (1 - 300 / 310) ** 2)


@pytest.mark.parametrize("shape", ["circle", "polygon"])
def test_a_zone_is_passed_on_its_nearer_edge(name, shape):
    corners = [{"x_nm": x, "y_nm": y} for x, y in ((30, -6), (40, -6), (40, 2), (30, 2))]
    zone, turn_rad = {
        "circle": ({"x_nm": 40, "y_nm": 0, "radius_nm": 4}, math.asin(4 / 40)),
        "polygon": ({"points": corners}, math.atan(2 / 30)),
    }[shape]
    problem = turning({"aircraft": [plane("A", 0, 0, 90)], "zones": [zone]})
    assert_optimum(name, problem, chord_squared(turn_rad))


@pytest.mark.parametrize(
    "other", [plane("B", 80, 5, 270), plane("B", 0, 5, 90), plane("B", -9, 0, 270)]
)
def test_exactly_the_minimum_or_diverging_moves_nobody(name, other):
    outcome = solved(name, turning({"aircraft": [plane("A", 0, 0, 90), other]}))
    assert outcome.plan.tolist() == [1, 1]


def test_a_slight_conflict_gets_a_slight_turn(name):
    problem = turning({"aircraft": [plane("A", 0, 0, 90), plane("B", 80, 4.99, 270)]})
    turn_rad = math.asin(5 / math.hypot(80, 4.99)) - math.atan(4.99 / 80)
    assert_optimum(name, problem, 8 * math.sin(turn_rad / 2) ** 2)


def test_only_a_global_solver_calls_a_problem_infeasible(name):
    aircraft = [plane("A", -40, 0, 90), plane("B", 20, 34.641, 210), plane("C", 20, -34.641, 330)]
    problem = turning({"aircraft": aircraft, "limits": {"max_left_deg": 4.1, "max_right_deg": 4.1}})
    outcome = solved(name, problem)
    assert outcome.plan is None
    assert outcome.infeasible == backend(name).proves_optimality


def test_an_unsafe_hint_does_no_harm(name):
    problem = turning(head_on(80))
    outcome = solved(name, problem, start=np.array([2j, 0.5]))
    assert cost(problem, outcome.plan) == pytest.approx(2 * chord_squared(math.asin(5 / 80)), 1e-4)


def test_a_time_out_keeps_its_plan_says_nothing_and_leaves_nothing(
    name, capfd, tmp_path, monkeypatch
):
    solved(name, turning(head_on()))  # loads the libraries
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    children = psutil.Process().children(recursive=True)
    problem = turning(crowd(30 if name == "native" else 14))
    # With a safe start, there is a plan to keep however little a solver gets done.
    roundabout = np.exp(-0.5j * problem.max_right_rad)
    heard = []
    outcome = solved(
        name, problem, 1.5, roundabout, on_progress=lambda *figures: heard.append(figures)
    )
    assert_usable(problem, outcome.plan)
    assert cost(problem, outcome.plan) <= cost(problem, roundabout)
    if name != "ipopt":  # which has no search to cut short
        assert not outcome.stop.is_final
    if backend(name).proves_optimality:
        assert 0 <= outcome.bound < cost(problem, outcome.plan)
        assert heard
    assert capfd.readouterr() == ("", "")
    assert not list(tmp_path.iterdir())
    assert psutil.Process().children(recursive=True) == children


def test_a_solve_that_is_given_up_early_is_not_finished(name):
    outcome = solved(name, turning(crowd(90)), 0.05)
    assert not outcome.stop.is_final and not outcome.infeasible
    assert gc.isenabled()


def test_no_time_at_all_proves_nothing(name):
    outcome = solved(name, turning(crowd(30)), 0)
    assert not outcome.stop.is_final and not outcome.infeasible
