"""The words are the plan: every plan and every alternative holds when it is flown from them."""

import numpy as np
import pytest

from benchmarks.mixed import mixed
from models.schema.answers import VerifyRequest
from models.schema.parsing import parse
from models.verifier.verdict import verify
from solvers.planning.parameters import tuned
from tests.support import flying
from tests.support.pilot.judging import losses
from tests.support.pilot.trials import tried
from tests.support.traffic import (
    converging,
    head_on,
    on_earth,
    plane,
    scattered,
    with_destinations,
)
from tests.support.words import advised


def judged(scenario, clearances):
    request = {"scenario": scenario | {"in_full": True}, "clearances": clearances}
    return verify(parse(VerifyRequest, request))


def with_bent_routes(scenario, seed):
    rng = np.random.default_rng(seed)
    for one in scenario["aircraft"]:
        point, track, one["route"] = flying.spot(one), one["track_deg"], []
        for name, nm in (("ALPHA", 25), ("BRAVO", 40), ("CHARL", 40)):
            point = flying.go(point, track, nm, False)
            one["route"].append({"x_nm": point.real, "y_nm": point.imag, "name": name})
            track += rng.uniform(-15, 15)
    return scenario


def case(seed):
    scenario = converging(seed, 6, levels=seed % 2 == 0) | {"lookahead_s": 900, "time_limit_s": 600}
    scenario["menu"] = {"starts_s": [[0], [30, 60]][seed % 5 == 0]}
    if seed % 3:
        scenario = (
            with_destinations(scenario) if seed % 3 == 1 else with_bent_routes(scenario, seed)
        )
    return on_earth(scenario, 60, 179.5) if seed % 4 == 3 else scenario


@pytest.mark.parametrize("seed", range(1, 19))
def test_plans_and_alternatives_from_the_default_menu_hold_as_worded(seed):
    _, answer, instructions, disagreements = tried(case(seed))
    assert instructions
    assert answer["unresolved"] == disagreements == []
    for clearance in answer["clearances"]:
        costs = [each["cost"] for each in clearance["alternatives"]]
        assert costs == sorted(costs)
        assert all(cost >= clearance["cost"] - 1e-4 * answer["cost"] for cost in costs)


@pytest.mark.parametrize("seed", range(25))
def test_features_combined_give_plans_that_the_verifier_passes(seed):
    scenario = mixed(seed, 14) | {"time_limit_s": 2}
    answer = advised(scenario)
    verdict, before = judged(scenario, answer["clearances"]), judged(scenario, [])
    assert verdict.within_limits, verdict.violations
    assert len(verdict.conflicts) + len(verdict.zone_entries) == len(answer["unresolved"])
    before_nm = {tuple(each.aircraft): each.distance_nm for each in before.conflicts}
    assert all(each.distance_nm >= before_nm[*each.aircraft] - 1e-5 for each in verdict.conflicts)
    for place, clearance in enumerate(answer["clearances"]):
        for other in clearance["alternatives"]:
            plan = [*answer["clearances"][:place], other, *answer["clearances"][place + 1 :]]
            swapped = judged(scenario, plan)
            assert swapped.within_limits
            assert all(other["id"] not in each.aircraft for each in swapped.conflicts)
            assert all(other["id"] != each.aircraft for each in swapped.zone_entries)


def at_level(scenario, *levels_ft):
    aircraft = zip(scenario["aircraft"], levels_ft, strict=True)
    return scenario | {"aircraft": [one | {"altitude_ft": feet} for one, feet in aircraft]}


ONLY_LEVELS = {"turns_deg": [], "speed_changes_kt": []}


def test_a_level_change_is_checked_through_the_levels_that_it_passes():
    scenario = head_on(menu=ONLY_LEVELS, limits={"min_altitude_ft": 35000})
    scenario["aircraft"][1]["fixed"] = True
    scenario["aircraft"].append(plane("ABOVE", 0, 0, 90, fixed=True))
    assert advised(at_level(scenario, 35000, 35000, 36000))["status"] == "infeasible"
    (clearance,) = advised(at_level(scenario, 35000, 35000, 37000))["clearances"]
    assert clearance["instruction"] == "A climb flight level 360"
    assert [(round(p["t_s"]), p["altitude_ft"]) for p in clearance["path"][:2]] == [
        (0, 35000),
        (60, 36000),
    ]


def test_a_climb_is_stopped_as_late_as_it_can_be():
    scenario = at_level(head_on(menu=ONLY_LEVELS), 29500, 35000)
    scenario["aircraft"][0] |= {"vertical_rate_fpm": 1000, "cleared_altitude_ft": 37000}
    scenario["aircraft"][1]["fixed"] = True
    (clearance,) = advised(scenario)["clearances"]
    assert (clearance["instruction"], clearance["cost"]) == ("A stop climb at flight level 340", 3)


def test_a_direct_cuts_the_corner_where_the_conflict_is():
    route = [{"x_nm": 40, "y_nm": 12, "name": "BEND"}, {"x_nm": 80, "y_nm": 0, "name": "ROTOS"}]
    hovering = plane("H", 40, 12, 0, 0, fixed=True)
    aircraft = [{"id": "A", "x_nm": 0, "y_nm": 0, "speed_kt": 450, "route": route}, hovering]
    (clearance,) = advised({"aircraft": aircraft, "menu": ONLY_LEVELS})["clearances"]
    assert (clearance["instruction"], clearance["direct_to"]) == ("A proceed direct ROTOS", "ROTOS")
    assert clearance["delay_s"] == pytest.approx((80 - 2 * np.hypot(40, 12)) * 8)


def test_a_conflict_is_never_just_put_off():
    # Slowing down would move it past the look-ahead.
    answer = advised(head_on(lookahead_s=301, menu={"turns_deg": [30]}))
    assert [each["kind"] for each in answer["clearances"]] == ["turn"]
    assert answer["settings"]["in_full"]


def test_a_group_too_large_for_one_table_is_swept():
    scenario = converging(2, 14, 110, 20) | {"time_limit_s": 600}
    with tuned(most_members=5):
        answer = advised(scenario)
    assert answer["stopped"] == "exhausted"
    assert (answer["status"], answer["instructed_bound"]) == ("feasible", 0)
    assert not losses(scenario, [each["instruction"] for each in answer["clearances"]], 2000)


def test_a_thousand_aircraft_get_no_more_clearances_than_conflicts():
    scenario = scattered(1, 1000, 1800) | {"time_limit_s": 60}
    answer = advised(scenario)
    assert {each["reason"] for each in answer["unresolved"]} <= {"already_lost", "limits"}
    assert 20 < len(answer["clearances"]) <= len(answer["conflicts"])
    assert len(judged(scenario, answer["clearances"]).conflicts) == len(answer["unresolved"])


def test_a_menu_too_large_for_one_table_is_thinned_first():
    scenario = with_bent_routes(converging(1, 6), 1) | {"lookahead_s": 900, "time_limit_s": 600}
    with tuned(most_clearances=2500, first_clearances=(1500, 1500)):
        answer = advised(scenario | {"stats": True})
    assert answer["stats"][0]["step"].endswith("part of the menu")
    assert (answer["status"], answer["instructed_bound"]) == ("feasible", 0)
    assert not losses(scenario, [each["instruction"] for each in answer["clearances"]], 900)
