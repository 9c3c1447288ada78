import math

import numpy as np
import pytest

from tests.support import flying
from tests.support.traffic import (
    converging,
    crossing_pair,
    head_on,
    on_earth,
    plane,
    resolved,
    verified,
    with_destinations,
)

DYNAMICS = {"delay_s": 15, "bank_deg": 20, "acceleration_kt_s": 0.5}


def separated(scenario):
    answer = resolved(scenario)
    assert answer["status"] in ("optimal", "feasible")
    flying.assert_sound(scenario, answer)
    verdict = verified(scenario, answer["maneuvers"])
    assert (verdict["separated"], verdict["within_limits"]) == (True, True)
    return answer


@pytest.mark.parametrize("seed", range(10))
def test_a_plan_holds_when_integrated_with_its_dynamics(seed):
    scenario = converging(seed, 5, radius_nm=35) | {"dynamics": DYNAMICS, "lookahead_s": 500}
    answer, times = separated(scenario), flying.clock(scenario, 0.1)
    positions = flying.tracks(scenario, [], times)
    for maneuver in answer["maneuvers"]:
        aircraft = next(one for one in scenario["aircraft"] if one["id"] == maneuver["id"])
        positions[maneuver["id"]] = flying.with_dynamics(aircraft, maneuver, DYNAMICS, times)
        printed = flying.along_path(maneuver["path"], times)
        assert np.abs(printed - positions[maneuver["id"]]).max() <= 0.005
    assert not flying.too_close(scenario, positions, times)


def test_dynamics_cost_little_more_than_they_must_and_claim_no_proof():
    answer = separated(head_on(30, dynamics=DYNAMICS))
    assert (answer["status"], answer["objective"]["bound"]) == ("feasible", None)
    assert answer["objective"]["value"] > resolved(head_on(30))["objective"]["value"]
    assert answer["min_separation_nm"] < 5.1


def test_a_conflict_within_the_reaction_delay_is_infeasible():
    answer = resolved(head_on(10, dynamics={"delay_s": 30}))
    assert (answer["status"], answer["unresolved"][0]["reason"]) == ("infeasible", "limits")


def test_a_plan_that_only_instant_turns_allow_is_never_called_safe():
    assert resolved(head_on(11))["status"] == "optimal"
    assert resolved(head_on(11, dynamics={"delay_s": 10}))["status"] == "unknown"


@pytest.mark.parametrize("seed", range(12))
def test_every_manoeuvre_returns_to_its_destination(seed):
    scenario = with_destinations(converging(seed, 5, levels=seed % 3 == 0)) | {"lookahead_s": 1000}
    scenario |= {"dynamics": DYNAMICS} if seed % 2 else {}
    geographic = seed % 4 > 1
    scenario = on_earth(scenario, 70, 180) if geographic else scenario
    by_id = {one["id"]: one for one in scenario["aircraft"]}
    for maneuver in separated(scenario)["maneuvers"]:
        aircraft, end = by_id[maneuver["id"]], maneuver["path"][-1]
        goal = flying.spot(aircraft["destination"])
        direct_s = (
            flying.apart_nm(flying.spot(aircraft), goal, geographic) / aircraft["speed_kt"] * 3600
        )
        assert flying.spot(end) == goal
        assert maneuver["delay_s"] == pytest.approx(end["t_s"] - direct_s, abs=1e-6)
        assert 0 < maneuver["resume_s"] < end["t_s"]


def test_the_turn_back_keeps_the_bank_limit():
    answer = separated(with_destinations(head_on(30, dynamics=DYNAMICS), 30))
    for maneuver in answer["maneuvers"]:
        legs = np.diff([flying.spot(point) for point in maneuver["path"]])
        seconds = np.diff([point["t_s"] for point in maneuver["path"]])
        rates = np.abs(np.angle(legs[1:] / legs[:-1])) / ((seconds[1:] + seconds[:-1]) / 2)
        speeds_m_s = (np.abs(legs) / seconds)[1:] * 1852
        assert np.degrees(np.arctan(rates * speeds_m_s / 9.80665)).max() < 20.1


def test_the_turn_back_comes_soon_after_the_pass():
    for maneuver in separated(with_destinations(head_on(), 160))["maneuvers"]:
        assert 320 <= maneuver["resume_s"] <= 345


@pytest.mark.parametrize("dynamics", [None, DYNAMICS])
@pytest.mark.parametrize("objective", ["deviation", "delay"])
def test_two_aircraft_bound_for_one_point_are_spaced_and_neither_passes_it(objective, dynamics):
    scenario = with_destinations(crossing_pair(objective=objective, dynamics=dynamics), 60)
    answer = separated(scenario)
    first, second = answer["maneuvers"]
    assert answer["warnings"] == []
    assert max(point["x_nm"] for point in first["path"]) == pytest.approx(0, abs=1e-9)
    assert max(point["y_nm"] for point in second["path"]) == pytest.approx(0, abs=1e-9)
    # The second is 5 NM short when the first arrives, which takes it 39 s at the least.
    assert 38 < abs(first["delay_s"]) + abs(second["delay_s"]) < 60


def test_a_long_way_home_is_warned_of():
    zone = {"x_nm": 30, "y_nm": 0, "radius_nm": 24}
    scenario = {"aircraft": [plane("A", 0, 0, 90)], "zones": [zone], "limits": {"max_left_deg": 60}}
    answer = separated(with_destinations(scenario, 90))
    (maneuver,) = answer["maneuvers"]
    assert maneuver["delay_s"] > 0.2 * 720
    assert answer["warnings"] == [
        f"a long way home makes these late: A by {maneuver['delay_s']:.0f} s"
    ]


def test_an_aircraft_with_no_way_home_holds_and_is_named():
    zone = {"x_nm": 60, "y_nm": 0, "radius_nm": 10}
    answer = separated(with_destinations({"aircraft": [plane("A", 0, 0, 90)], "zones": [zone]}, 60))
    assert "resume_s" not in answer["maneuvers"][0]
    assert answer["warnings"] == ["no safe way back was found, so these hold their manoeuvre: A"]


def test_delay_with_destinations_reaches_zero():
    answer = separated(with_destinations(converging(1, 4), 150) | {"objective": "delay"})
    assert answer["status"] == "optimal"
    assert answer["objective"]["value"] == pytest.approx(0, abs=1e-3)


def test_delay_that_cannot_be_made_up_is_not_called_optimal():
    scenario = with_destinations(head_on(30, objective="delay", limits={"max_speed_ratio": 1}), 40)
    answer = separated(scenario)
    assert answer["status"] == "feasible"
    assert answer["objective"]["value"] == pytest.approx(
        sum(m["delay_s"] for m in answer["maneuvers"])
    )


def test_a_control_circle_turns_aircraft_back_at_its_edge():
    answer = separated(crossing_pair(control_circle={"radius_nm": 60}))
    for maneuver, goal in zip(answer["maneuvers"], (120, 120j), strict=True):
        _, leaving, end = maneuver["path"]
        assert (abs(flying.spot(leaving)), leaving["t_s"]) == pytest.approx(
            (60, maneuver["resume_s"])
        )
        assert flying.spot(end) == pytest.approx(goal)


def test_a_conflict_on_the_return_legs_is_mended():
    """The tracks cross beyond the circle, so the rule's way back leads into the conflict again."""
    aircraft = [plane("A", -38, 12, 90 + math.degrees(math.atan(12 / 88)))]
    aircraft += [plane("B", -38, -12, 90 - math.degrees(math.atan(12 / 88)))]
    scenario = {"aircraft": aircraft, "control_circle": {"radius_nm": 40}}
    held = resolved({"aircraft": aircraft})
    assert not verified(scenario, held["maneuvers"])["separated"]
    answer = separated(scenario)
    assert [maneuver["resume_s"] > 0 for maneuver in answer["maneuvers"]] == [True, True]


def test_aircraft_outside_the_control_circle_hold_their_course():
    answer = separated(head_on(control_circle={"radius_nm": 60}))
    assert [maneuver["id"] for maneuver in answer["maneuvers"]] == ["A"]
    assert answer["warnings"] == ["outside the control circle, so held on course: B"]


@pytest.mark.parametrize("lookahead_s", [None, 900])
@pytest.mark.parametrize("angle_deg", [2, 3, 5])
def test_a_shallow_pair_is_staggered_so_that_both_get_home(angle_deg, lookahead_s):
    back = 150 * np.exp(1j * np.radians(angle_deg))
    pair = [plane("A", -150, 0, 90), plane("B", -back.real, -back.imag, 90 - angle_deg)]
    scenario = with_destinations({"aircraft": pair, "lookahead_s": lookahead_s}, 330)
    maneuvers = separated(scenario)["maneuvers"]
    assert [maneuver["resume_s"] > 0 for maneuver in maneuvers] == [True, True]
    times = np.arange(3000.0)
    assert not flying.too_close(scenario, flying.tracks(scenario, maneuvers, times), times)


@pytest.mark.parametrize("dynamics", [None, DYNAMICS])
def test_no_one_is_sent_back_into_a_conflict_that_was_only_put_off(dynamics):
    scenario = with_destinations(head_on(lookahead_s=305, dynamics=dynamics), 160)
    maneuvers, times = separated(scenario)["maneuvers"], np.arange(0, 1400, 0.25)
    assert all("resume_s" in maneuver for maneuver in maneuvers)
    assert not flying.too_close(scenario, flying.tracks(scenario, maneuvers, times), times)


@pytest.mark.parametrize("solver", ["auto", "scip"])
def test_delay_counts_an_aircraft_that_is_off_its_route(solver):
    """The model charges it even if it holds course, so the answer must too."""
    astray = plane("C", 0, 0, 90, destination={"x_nm": 60, "y_nm": 50})
    scenario = {"aircraft": [astray], "control_circle": {"radius_nm": 40}, "objective": "delay"}
    answer = separated(scenario | {"solver": solver, "limits": {"max_left_deg": 5}})
    (maneuver,) = answer["maneuvers"]
    assert answer["status"] == "optimal"
    assert answer["objective"]["value"] == pytest.approx(maneuver["delay_s"])
    assert (maneuver["turn_deg"], maneuver["delay_s"] > 1) == (pytest.approx(-5, abs=1e-3), True)


def test_infeasible_is_said_only_of_a_plan_that_is_not_separated_as_printed():
    """Both arrive before they would meet, which by speed alone they cannot avoid if they fly on."""
    pair = [plane("A", 0, 0, 90), plane("B", 120, 1, 271)]
    scenario = with_destinations({"aircraft": pair, "allow": ["speed"]}, 40)
    answer = resolved(scenario)
    assert answer["status"] == "infeasible"
    assert not verified(scenario, answer["maneuvers"])["separated"]


def test_slow_aircraft_with_tight_turns_get_plans_too():
    pair = [plane("A", 0, 0, 90, 40), plane("B", 11, 0, 270, 40)]
    separated(with_destinations({"aircraft": pair, "dynamics": {"bank_deg": 45}}, 11))
