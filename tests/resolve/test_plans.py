import math

import numpy as np
import pytest

from models.traffic.generate import generate
from tests.support import flying
from tests.support.flying import assert_sound
from tests.support.traffic import converging, crossing_pair, head_on, pairs, plane, resolved


def sound(scenario, status="optimal"):
    answer = resolved(scenario)
    assert answer["status"] == status
    assert_sound(scenario, answer)
    return answer


def value(answer):
    return answer["objective"]["value"]


@pytest.mark.parametrize(
    "aircraft",
    [
        [],
        [plane("A", 0, 0, 90)],
        [plane("A", 0, 0, 90), plane("B", 0, 5, 90)],
        [plane("A", 0, 0, 90), plane("B", -6, 0, 270)],
        [plane("A", 0, 0, 90), plane("B", 80, 5, 270)],
    ],
    ids=["none", "one", "equal velocities", "diverging", "exactly the minimum"],
)
def test_nothing_changes_without_a_conflict(aircraft):
    answer = resolved({"aircraft": aircraft})
    assert (answer["status"], answer["maneuvers"], value(answer)) == ("optimal", [], 0)


def test_a_crossing_pair_costs_the_closed_form():
    answer = sound(crossing_pair())
    assert value(answer) == pytest.approx(5**2 / (2 * 60**2), rel=1e-6)
    assert [maneuver["avoids"] for maneuver in answer["maneuvers"]] == [["B"], ["A"]]
    assert 5 <= answer["min_separation_nm"] < 5.00001


def test_head_on_and_overtaking_cost_the_closed_form():
    assert value(sound(head_on())) == pytest.approx(2 * (5 / 80) ** 2, rel=1e-6)
    overtaking = {"aircraft": [plane("A", 0, 0, 90, 480), plane("B", 20, 0, 90, 400)]}
    assert value(sound(overtaking)) == pytest.approx(
        (80 * 5 / 20) ** 2 / (480**2 + 400**2), rel=1e-6
    )


def test_weight_shares_the_change_and_fixed_takes_none():
    scenario = head_on()
    scenario["aircraft"][0]["weight"] = 4
    heavy, light = sound(scenario)["maneuvers"]
    assert light["turn_deg"] / heavy["turn_deg"] == pytest.approx(4, rel=0.02)
    scenario["aircraft"][0]["fixed"] = True
    answer = sound(scenario)
    assert [maneuver["id"] for maneuver in answer["maneuvers"]] == ["B"]
    assert value(answer) == pytest.approx((2 * 5 / 80) ** 2, rel=1e-6)


def test_own_limits_override_the_scenario_field_by_field():
    scenario = head_on(limits={"max_left_deg": 0, "max_right_deg": 20})
    scenario["aircraft"][0]["limits"] = {"max_right_deg": 1}
    first, second = sound(scenario)["maneuvers"]
    assert first["turn_deg"] == pytest.approx(1)
    assert second["turn_deg"] > 5


def test_heading_alone_costs_the_closed_form():
    answer = sound(head_on(allow=["heading"]))
    assert value(answer) == pytest.approx(4 * (1 - math.cos(math.asin(5 / 80))), rel=1e-4)


def test_a_lookahead_allows_putting_a_conflict_off():
    answer = sound(head_on(lookahead_s=305, allow=["speed"]))
    assert value(answer) == pytest.approx(2 * (5 / 305) ** 2, rel=1e-4)


def test_bystanders_at_exactly_the_minimum_are_not_nudged():
    scenario = crossing_pair()
    scenario["aircraft"] += [plane("C", 0, 300, 0), plane("D", 5, 300, 0)]
    assert [maneuver["id"] for maneuver in sound(scenario)["maneuvers"]] == ["A", "B"]


def test_the_answer_echoes_the_settings_in_force():
    settings = resolved(crossing_pair(limits={"max_left_deg": 10}))["settings"]
    assert (settings["limits"]["max_left_deg"], settings["limits"]["max_right_deg"]) == (10, 30)
    assert (settings["lookahead_s"], settings["time_limit_s"]) == (None, 10)


def test_the_instruction_reads_the_figures():
    answer = resolved(head_on(limits={"max_left_deg": 0}))
    assert (
        answer["maneuvers"][0]["instruction"]
        == "A turn right 3.583 degrees, track 093.583, speed 449.12 knots"
    )


def test_the_same_request_gets_the_same_answer():
    first, second = (resolved(generate("random-circle", 25, seed=1)) for _ in range(2))
    assert first["status"] == "optimal"
    assert first | {"solve_time_s": 0} == second | {"solve_time_s": 0}


def transformed(scenario, chance):
    turn, shift = chance.uniform(0, 360), complex(*chance.uniform(-900, 900, 2))
    aircraft = []
    for index in chance.permutation(len(scenario["aircraft"])):
        one = scenario["aircraft"][index]
        mirrored = complex(-one["x_nm"], one["y_nm"])
        spot = mirrored * np.exp(-1j * np.radians(turn)) + shift
        track = (turn - one["track_deg"]) % 360
        aircraft.append(one | {"x_nm": spot.real, "y_nm": spot.imag, "track_deg": track})
    return scenario | {"aircraft": aircraft}


@pytest.mark.parametrize("seed", range(20))
def test_turning_moving_mirroring_and_reordering_leave_the_cost(seed):
    scenario = converging(seed, 6, levels=seed % 3 == 0)
    scenario |= {"lookahead_s": 420} if seed % 2 else {}
    changed = transformed(scenario, np.random.default_rng(seed))
    assert value(sound(changed)) == pytest.approx(value(sound(scenario)), rel=2e-4)


@pytest.mark.parametrize(("side", "sign"), [("left", 1), ("right", -1)])
def test_a_pair_passes_on_the_side_it_is_given(side, sign):
    passing = [{"aircraft": ["B", "A"], "side": side}]
    answer = sound(head_on(passing=passing))
    assert [math.copysign(1, maneuver["turn_deg"]) for maneuver in answer["maneuvers"]] == [
        sign
    ] * 2
    assert answer["passing"] == [{"aircraft": ["A", "B"], "side": side}]


def test_a_side_that_cannot_be_kept_is_given_up_aloud():
    passing = [{"aircraft": ["A", "B"], "side": "left"}]
    answer = sound(head_on(passing=passing, limits={"max_right_deg": 0}))
    assert answer["passing"][0]["side"] == "right"
    assert "given up" in answer["warnings"][0]


def test_a_time_out_keeps_a_verified_plan_and_claims_no_proof():
    answer = sound(generate("circle", 20) | {"time_limit_s": 0.5}, "feasible")
    assert answer["objective"]["bound"] < 0.99 * value(answer)


def test_no_time_at_all_still_gives_a_sound_answer():
    scenario = generate("random-circle", 60, seed=2) | {"time_limit_s": 1e-6}
    answer = resolved(scenario)
    assert_sound(scenario, answer)
    assert answer["status"] == "unknown"
    assert {item["reason"] for item in answer["unresolved"]} == {"time_limit"}


def with_crossing_pair_far_away(*aircraft):
    far = [plane("X", 940, 1000, 90), plane("Y", 1000, 940, 0)]
    return {"aircraft": [*aircraft, *far], "lookahead_s": 900}


@pytest.mark.parametrize(
    ("first", "second", "reason"),
    [
        (plane("A", 0, 0, 90, fixed=True), plane("B", 80, 0, 270, fixed=True), "both_fixed"),
        (plane("A", 0, 0, 90), plane("B", 8, 0, 270), "limits"),
        (plane("A", 0, 0, 90), plane("B", 5, 0, 270), "limits"),
        (plane("A", 0, 0, 90), plane("B", 0, 3, 90), "already_lost"),
        (plane("A", 0, 0, 90), plane("B", 0, 0, 90), "already_lost"),
    ],
)
def test_one_hopeless_pair_leaves_the_rest_optimal(first, second, reason):
    answer = sound(with_crossing_pair_far_away(first, second), "infeasible")
    assert [(item["aircraft"], item["reason"]) for item in answer["unresolved"]] == [
        (["A", "B"], reason)
    ]
    rest = [m for m in answer["maneuvers"] if m["id"] in "XY"]
    ratios = [m["speed_kt"] / 450 * np.exp(1j * np.radians(m["turn_deg"])) for m in rest]
    assert sum(abs(ratio - 1) ** 2 for ratio in ratios) == pytest.approx(25 / 7200, rel=1e-4)


@pytest.mark.parametrize(
    "other", [plane("B", 0, 3, 90), plane("B", 0, 4, 100), plane("B", 4, 1, 90, 420)]
)
def test_a_lost_pair_is_steered_apart_without_closing_further(other):
    scenario = {"aircraft": [plane("A", 0, 0, 90), other]}
    answer = sound(scenario, "infeasible")
    first, second = flying.tracks(scenario, answer["maneuvers"], np.arange(121.0)).values()
    distance_nm = np.abs(first - second)
    assert distance_nm.min() == pytest.approx(distance_nm[0])
    assert distance_nm[-1] > 5


def test_a_pair_with_no_room_passes_as_widely_as_it_can():
    assert sound(head_on(8), "infeasible")["min_separation_nm"] > 0.9 * 8 * math.sin(
        math.radians(30)
    )


def test_head_on_by_speed_alone_is_infeasible():
    answer = sound(head_on(allow=["speed"]), "infeasible")
    assert (answer["maneuvers"], pairs(answer["unresolved"])) == ([], {("A", "B")})


def test_limits_in_knots_win_over_ratios_that_would_cross():
    answer = sound(crossing_pair(limits={"min_speed_ratio": 2, "min_speed_kt": 440}))
    assert min(maneuver["speed_kt"] for maneuver in answer["maneuvers"]) == pytest.approx(440)
