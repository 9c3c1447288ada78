"""The selection engine against brute force, and against the Pyomo model on other solvers."""

import numpy as np
import pytest

from tests.support.clock import UNHURRIED_S
from tests.support.traffic import converging, crossing_pair, head_on, plane, with_destinations
from tests.support.words import advised, brute_force


def small_case(seed):
    rng = np.random.default_rng(seed)
    has_goals = seed % 3 == 0
    scenario = converging(seed, 3 if has_goals else int(rng.integers(3, 6)), 32, 4)
    for one in scenario["aircraft"]:
        if seed % 2:  # round numbers, and so ties
            one |= {key: round(one[key] / 5) * 5 for key in ("x_nm", "y_nm", "track_deg")}
            one["speed_kt"] = 450
        one |= {"weight": float(rng.choice([1, 1, 2, 0.5])), "fixed": bool(rng.random() < 0.15)}
        if seed % 4 == 1:
            one["altitude_ft"] = int(rng.choice([35000, 35000, 36000]))
    scenario["menu"] = {
        "turns_deg": [[10], [5, 20], [15, 30]][rng.integers(3)],
        "speed_changes_kt": [[], [20]][rng.integers(2)],
        "level_changes_ft": [1000],
        "starts_s": [0, 45] if seed % 5 == 0 and len(scenario["aircraft"]) < 5 else [0],
        "resume_step_s": 120,
    }
    return with_destinations(scenario, 70) if has_goals else scenario


def rank(answer):
    return len(answer["unresolved"]), answer["instructed"], answer["cost"]


@pytest.mark.parametrize("seed", range(40))
def test_the_plan_is_the_one_that_brute_force_finds(seed):
    scenario = small_case(seed)
    answer, best = advised(scenario), brute_force(scenario, np.arange(0, 1500, 0.25))
    assert rank(answer) == pytest.approx(best, rel=2e-4)
    assert answer["status"] == ("infeasible" if best[0] else "optimal")
    assert answer["instructed_bound"] == answer["instructed"]
    assert best[2] * (1 - 2e-4) <= answer["cost_bound"] <= best[2] + 1e-6


@pytest.mark.parametrize("solver", ["highs", "scip"])
@pytest.mark.parametrize("seed", range(6))
def test_the_pyomo_model_agrees(seed, solver):
    scenario = converging(seed, 7, 60, 14, levels=seed % 2 == 1) | {"time_limit_s": UNHURRIED_S}
    scenario["menu"] = {"turns_deg": [5, 10, 20] if seed else [5], "resume_step_s": 240}
    scenario = with_destinations(scenario, 120) if seed > 3 else scenario
    native, general = advised(scenario), advised(scenario | {"solver": solver})
    assert native["clearances"]
    assert (general["solver"], general["status"]) == (solver, native["status"])
    assert rank(general) == pytest.approx(rank(native), rel=2e-4)


def test_a_head_on_pair_takes_the_least_turn_that_clears_it():
    # Each flies 40 NM: one turn of a misses by 80 sin(a / 2), which is 3.5 NM at 5° and 7 at 10°.
    (clearance,) = advised(head_on())["clearances"]
    assert (clearance["kind"], clearance["turn_deg"], clearance["cost"]) == ("turn", 10, 1)


def test_the_lighter_aircraft_is_instructed():
    scenario = crossing_pair()
    for heavy, light in ((0, "B"), (1, "A")):
        aircraft = [
            one | {"weight": 3 if k == heavy else 2} for k, one in enumerate(scenario["aircraft"])
        ]
        answer = advised({"aircraft": aircraft})
        assert ([each["id"] for each in answer["clearances"]], answer["instructed"]) == ([light], 2)


def test_one_clearance_is_preferred_to_two_that_cost_less():
    answer = advised(head_on(menu={"turns_deg": [4, 30], "speed_changes_kt": []}))
    assert (answer["instructed"], answer["cost"]) == (1, 3)


def test_a_bystander_is_moved_when_nothing_else_will_do():
    wall = [plane("L", 80, 7, 270), plane("R", 80, -7, 270, fixed=True)]
    scenario = head_on(menu={"turns_deg": [10], "speed_changes_kt": []})
    scenario["aircraft"][1]["fixed"] = True
    answer = advised(scenario | {"aircraft": scenario["aircraft"] + wall})
    assert answer["status"] == "optimal"
    assert [each["id"] for each in answer["clearances"]] == ["A", "L"]


def test_the_same_request_gets_the_same_answer():
    scenario = with_destinations(converging(3, 12, 90, 20), 180)
    first, second = (advised(scenario | {"time_limit_s": limit}) for limit in (60, 61))
    assert first["status"] == "optimal"
    assert first["clearances"] == second["clearances"]
