"""Costoulakis 2003, through the whole pipeline and the verifier."""

import copy
import math

import numpy as np
import pytest

from app.examples.catalogue import examples
from models.continuous.costs import delays_s
from solvers.continuous.registry import backend
from tests.backends.cases import each_backend, problem_of
from tests.support.clock import UNHURRIED_S
from tests.support.flying import assert_sound
from tests.support.traffic import detected, head_on, pairs, resolved, verified

KM_PER_NM = 1.852
KT_PER_KM_MIN = 60 / KM_PER_NM
CASES = ("3", "5", "7", "9", "random-1", "random-2", "random-3")
LEAST_DEVIATION = {3: 0.0025, 5: 0.00904508, 7: 0.02212088, 9: 0.03763999}
# Figures 3.9, 3.12, 3.15 and 3.18: turns in radians to the left, and speed changes in km/min.
PRINTED = {
    3: ([-0.071, -0.096, 0.099], [-0.21, -0.126, -0.115]),
    5: ([-0.005, -0.059, -0.1, 0.016, 0.05], [-0.309, -0.24, -0.11, -0.304, -0.259]),
    7: (
        [-0.003, 0.009, -0.017, -0.042, -0.016, 0.041, 0.026],
        [-0.309, -0.308, -0.304, -0.274, -0.304, -0.276, -0.298],
    ),
    9: (
        [-0.003, 0.077, -0.066, -0.1, 0.001, -0.1, -0.046, 0.1, 0.016],
        [-0.309, -0.192, -0.222, -0.11, -0.6, 0.66, -0.6, 0.66, -0.304],
    ),
}


def case(name, **settings):
    return (
        copy.deepcopy(examples()[f"thesis-{name}"].request)
        | {"time_limit_s": UNHURRIED_S}
        | settings
    )


def assert_on_time(document, answer):
    assert_sound(document, answer)
    assert verified(document, answer["maneuvers"])["separated"]
    assert answer["objective"]["value"] < 1e-3
    assert all(abs(one["delay_s"]) < 1e-3 and len(one["path"]) == 3 for one in answer["maneuvers"])


@pytest.mark.parametrize("name", CASES)
def test_auto_proves_zero_delay(name):
    answer = resolved(case(name))
    assert answer["status"] == "optimal"
    assert_on_time(case(name), answer)


@pytest.mark.parametrize("solver", each_backend("native", "highs"))
@pytest.mark.parametrize("count", [3, 9])
def test_each_general_solver_reaches_zero_delay(solver, count):
    answer = resolved(case(count, solver=solver))
    assert answer["solver"] == solver
    assert answer["status"] == "optimal" or not backend(solver).proves_optimality
    assert_on_time(case(count), answer)


@pytest.mark.parametrize(
    ("name", "conflicts"),
    [
        ("random-1", {("2", "3")}),
        ("random-2", {("3", "5")}),
        ("random-3", {("2", "3"), ("5", "6")}),
    ],
)
def test_the_look_alikes_have_the_same_conflicts_and_only_those_aircraft_move(name, conflicts):
    assert pairs(detected(case(name))["conflicts"]) == conflicts
    moved = {one["id"] for one in resolved(case(name))["maneuvers"]}
    assert moved == {member for pair in conflicts for member in pair}


@pytest.mark.parametrize("count", LEAST_DEVIATION)
def test_the_least_deviation(count):
    answer = resolved(case(count, objective="deviation", control_circle=None))
    assert answer["status"] == "optimal"
    assert answer["objective"]["value"] == pytest.approx(LEAST_DEVIATION[count], rel=1e-4)


@pytest.mark.parametrize(("count", "passes_km"), [(3, 0.25), (5, 0.98), (7, 0.08), (9, 0.0)])
def test_the_printed_solutions_do_not_separate_the_aircraft(count, passes_km):
    maneuvers = [
        {"id": str(k), "turn_deg": -math.degrees(p), "speed_change_kt": q * KT_PER_KM_MIN}
        for k, (p, q) in enumerate(zip(*PRINTED[count], strict=True), start=1)
    ]
    verdict = verified(case(count), maneuvers)
    assert not verdict["separated"]
    assert verdict["min_separation_nm"] * KM_PER_NM == pytest.approx(passes_km, abs=0.01)


@pytest.mark.parametrize("count", [3, 5, 7])
def test_the_printed_solutions_have_no_delay(count):
    p, q = map(np.array, PRINTED[count])
    found_s = delays_s(problem_of(case(count)), (1 + q / 15) * np.exp(1j * p))
    minutes = 216 * np.cos(p) / (15 + q) + 108 * np.sqrt(1 + 8 * np.sin(p) ** 2) / 15.66
    assert found_s == pytest.approx(60 * (minutes - 324 / 15), abs=1e-6)
    assert np.abs(found_s).max() < 0.15


@pytest.mark.parametrize("objective", ["deviation", "delay"])
def test_nine_aircraft_at_nine_kilometres_are_infeasible(objective):
    document = case(9, separation={"horizontal_nm": 9 / KM_PER_NM}, objective=objective)
    answer = resolved(document)
    assert answer["status"] == "infeasible" and answer["unresolved"]
    assert_sound(document, answer)


@pytest.mark.parametrize("solver", ["auto", *each_backend("bonmin", "ipopt")])
def test_a_head_on_pair_is_infeasible_by_speed_alone(solver):
    answer = resolved(head_on(allow=["speed"], solver=solver))
    assert answer["status"] == "infeasible"
    assert [item["reason"] for item in answer["unresolved"]] == ["limits"]


@pytest.mark.parametrize("count", [3, 5])
def test_a_free_return_speed_breaks_the_tie_at_the_least_deviation(count):
    document = case(count)
    document["control_circle"]["recovery_speed"] = "free"
    answer = resolved(document)
    assert_on_time(document, answer)
    plan = [
        one["speed_kt"] / (15 * KT_PER_KM_MIN) * np.exp(1j * math.radians(one["turn_deg"]))
        for one in answer["maneuvers"]
    ]
    assert np.sum(np.abs(np.array(plan) - 1) ** 2) == pytest.approx(LEAST_DEVIATION[count], 1e-3)
