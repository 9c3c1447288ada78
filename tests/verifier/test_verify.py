import math

import numpy as np
import pytest

from models.errors import InputError
from tests.support import flying
from tests.support.traffic import (
    converging,
    crossing_pair,
    head_on,
    on_earth,
    pairs,
    plane,
    resolved,
    verified,
    with_destinations,
)


def path(*points):
    return [{"t_s": t, "x_nm": x, "y_nm": y} for t, x, y in points]


@pytest.mark.parametrize("turn_deg", [0, 3, 7.16, 7.17, 20])
def test_a_head_on_turn_gives_the_closed_form_distance(turn_deg):
    verdict = verified(head_on(), [{"id": "A", "turn_deg": turn_deg}])
    distance_nm = 80 * math.sin(math.radians(turn_deg / 2))
    assert verdict["min_separation_nm"] == pytest.approx(distance_nm, abs=1e-9)
    assert verdict["separated"] == (distance_nm >= 5) == (not verdict["conflicts"])


def test_a_plan_a_hair_short_is_not_separated():
    turn_deg = 2 * math.degrees(math.asin((5 - 1e-8) / 80))
    assert not verified(head_on(), [{"id": "A", "track_deg": 90 + turn_deg}])["separated"]


def test_broken_limits_are_reported_apart_from_separation():
    scenario = head_on()
    scenario["aircraft"][1]["fixed"] = True
    verdict = verified(
        scenario, [{"id": "A", "turn_deg": -40, "speed_kt": 500}, {"id": "B", "turn_deg": -1}]
    )
    assert (verdict["separated"], verdict["within_limits"]) == (True, False)
    assert len(verdict["violations"]) == 3


def test_the_track_is_judged_where_the_turn_disagrees():
    verdict = verified(head_on(), [{"id": "A", "track_deg": 90, "turn_deg": 20}])
    assert not verdict["separated"]
    assert "disagrees" in verdict["warnings"][0]


@pytest.mark.parametrize(
    ("maneuvers", "words"),
    [
        ([{"id": "a", "turn_deg": 1}], "no such aircraft"),
        ([{"id": "A", "turn_deg": 1}] * 2, "duplicate"),
        ([{"id": "A", "path": path((0, 9, 9), (10, 10, 9))}], "start where"),
        ([{"id": "A", "path": path((0, 0, 0), (0, 1, 0))}], "rise"),
        ([{"id": "A", "turn_deg": 9, "resume_s": 50}], "destination"),
    ],
)
def test_a_plan_that_cannot_be_flown_is_refused(maneuvers, words):
    with pytest.raises(InputError, match=words):
        verified(head_on(), maneuvers)


def test_an_aircraft_does_not_vanish_where_its_path_stops():
    assert not verified(head_on(), [{"id": "A", "path": path((0, 0, 0), (8, 1, 0))}])["separated"]


def test_a_return_leg_is_judged():
    scenario = with_destinations(head_on(), 80)
    maneuver = {"id": "A", "turn_deg": 10}
    assert verified(scenario, [maneuver | {"resume_s": 340}])["separated"]
    assert not verified(scenario, [maneuver | {"resume_s": 100}])["separated"]


def test_a_safe_path_does_not_excuse_unsafe_figures():
    scenario = with_destinations(crossing_pair())
    maneuvers = resolved(scenario)["maneuvers"]
    assert verified(scenario, maneuvers)["separated"]
    for maneuver, aircraft in zip(maneuvers, scenario["aircraft"], strict=True):
        maneuver |= {"track_deg": aircraft["track_deg"], "speed_kt": 450}
    assert not verified(scenario, maneuvers)["separated"]


@pytest.mark.parametrize("seed", range(8))
def test_dynamics_equal_integration_in_small_steps(seed):
    chance = np.random.default_rng(seed)
    dynamics = {"delay_s": chance.uniform(0, 20), "bank_deg": 15, "acceleration_kt_s": 0.3}
    scenario = converging(seed, 4, radius_nm=14, scatter_nm=3) | {"dynamics": dynamics}
    scenario["lookahead_s"] = 400
    times, maneuvers, positions = np.arange(0, 400, 0.02), [], {}
    for aircraft in scenario["aircraft"]:
        turn, change = chance.uniform(-30, 30), chance.uniform(-25, 12)
        maneuvers.append({"id": aircraft["id"], "turn_deg": turn, "speed_change_kt": change})
        figures = maneuvers[-1] | {"speed_kt": aircraft["speed_kt"] + change}
        positions[aircraft["id"]] = flying.with_dynamics(aircraft, figures, dynamics, times)
    verdict, least = (
        verified(scenario, maneuvers),
        flying.least_distances(scenario, positions, times),
    )
    assert verdict["min_separation_nm"] == pytest.approx(min(least.values()), abs=1e-4)
    assert pairs(verdict["conflicts"]) == {pair for pair, nm in least.items() if nm < 5}
    for conflict in verdict["conflicts"]:
        first, second = (positions[name] for name in conflict["aircraft"])
        inside = times[np.abs(first - second) < 5]
        assert (conflict["start_s"], conflict["end_s"]) == pytest.approx(
            (inside[0], inside[-1]), abs=0.1
        )
    round_world = verified(on_earth(scenario, 60, 180), maneuvers)
    assert round_world["min_separation_nm"] == pytest.approx(min(least.values()), abs=1e-3)


def test_a_plan_for_instant_turns_fails_when_flown_with_dynamics():
    maneuvers = resolved(head_on(30))["maneuvers"]
    assert not verified(head_on(30, dynamics={"delay_s": 10}), maneuvers)["separated"]


def test_a_zone_may_be_touched_but_not_entered():
    square = [{"x_nm": x, "y_nm": y} for x, y in [(20, 0), (30, 0), (30, 9), (20, 9)]]
    zones = [{"points": square}, {"x_nm": 50, "y_nm": -5, "radius_nm": 5}]
    scenario = {"aircraft": [plane("A", 0, 0, 90)], "zones": zones}
    assert verified(scenario, [])["separated"]
    for turn_deg, zone in ((-0.001, "zone 1"), (0.001, "zone 2")):
        verdict = verified(scenario, [{"id": "A", "turn_deg": turn_deg}])
        assert (verdict["separated"], verdict["zone_entries"][0]["zone"]) == (False, zone)


@pytest.mark.parametrize("fixed", [False, True])
def test_a_path_is_held_to_the_turn_limits(fixed):
    scenario = head_on()
    scenario["aircraft"][0]["fixed"] = fixed
    sidestep = path((0, 0, 0), (80, 0, 10), (160, 10, 10))
    verdict = verified(scenario, [{"id": "A", "path": sidestep}])
    assert (verdict["separated"], verdict["within_limits"]) == (True, False)
    assert "turns -90 degrees on its path" in verdict["violations"][0]
