"""A plan does no harm, holds as it is worded, and says what it only puts off."""

import re

import numpy as np
import pytest

from benchmarks.mixed import mixed
from models.schema.parsing import parse
from models.schema.scenario import Scenario
from tests.support import flying, routes
from tests.support.traffic import (
    converging,
    detected,
    head_on,
    on_earth,
    pairs,
    plane,
    resolved,
    verified,
    with_destinations,
)

WORDS = re.compile(
    r"(?:turn (left|right) ([\d.]+) degrees?, |maintain )track ([\d.]+), speed ([\d.]+)"
)


def crowded(seed, count=7):
    rng = np.random.default_rng(seed)
    aircraft = [
        plane(
            f"P{k}",
            *rng.integers(-7, 8, 2).tolist(),
            10 * int(rng.integers(36)),
            20 * int(rng.integers(5, 12)),
        )
        for k in range(count)
    ]
    return {"aircraft": aircraft, "lookahead_s": 600, "time_limit_s": 2}


def distances(conflicts):
    return {tuple(conflict["aircraft"]): conflict["distance_nm"] for conflict in conflicts}


@pytest.mark.parametrize("seed", range(32))
def test_no_pair_that_is_left_passes_closer_than_if_nobody_moved(seed):
    scenario = crowded(seed)
    scenario |= [{}, {"dynamics": {}}, {"in_full": True}, {"objective": "max_turn"}][seed // 8]
    scenario |= {"solver": "ipopt", "time_limit_s": 0.5} if seed == 0 else {}
    scenario = with_destinations(scenario, 40) if seed % 4 == 1 else scenario
    scenario = on_earth(scenario, 52, 4) if seed % 2 else scenario
    answer, times = resolved(scenario), flying.clock(scenario, 0.25)
    assert answer["unresolved"] and answer["maneuvers"]
    before = routes.least_distances(scenario, [], times)
    for pair, distance_nm in routes.least_distances(scenario, answer["maneuvers"], times).items():
        assert distance_nm >= min(before[pair] - 0.016, 5 - 1e-8)  # what a step can miss
    unaided = distances(answer["conflicts"])
    for pair, distance_nm in distances(
        verified(scenario, answer["maneuvers"])["conflicts"]
    ).items():
        assert distance_nm >= unaided[pair] - 1e-6


def as_worded(maneuver, by_track):
    side, turn, track, speed = WORDS.search(maneuver["instruction"]).groups()
    turn_deg = float(turn or 0) * (-1 if side == "left" else 1)
    steering = {"track_deg": float(track)} if by_track else {"turn_deg": turn_deg}
    return {"id": maneuver["id"], "speed_kt": float(speed), **steering}


def in_trail(seed):
    """Nearly parallel, so that they pass after hours."""
    rng = np.random.default_rng(seed)
    pair = [
        plane("A", 0, 0, 37.123456, 460.5),
        plane("B", 5.5, 6.5 + rng.uniform(0, 1), 37.1, 457 - seed),
    ]
    return {"aircraft": pair}


@pytest.mark.parametrize("by_track", [False, True])
@pytest.mark.parametrize("seed", range(18))
def test_flown_as_worded_a_plan_keeps_the_minimum_to_a_hundredth(seed, by_track):
    scenario = converging(seed, 8) | ({"lookahead_s": 1500} if seed % 3 else {})
    scenario = on_earth(scenario, 30, 0) if seed % 3 == 1 else scenario
    scenario = in_trail(seed - 12) if seed >= 12 else scenario
    maneuvers = resolved(scenario)["maneuvers"]
    assert maneuvers
    verdict = verified(scenario, [as_worded(maneuver, by_track) for maneuver in maneuvers])
    assert verdict["min_separation_nm"] >= 4.99


def test_the_way_home_is_worded_with_its_time_and_speed():
    for maneuver in resolved(with_destinations(head_on(), 160))["maneuvers"]:
        after_s, speed_kt = re.search(
            r"after (\S+) s at (\S+) knots", maneuver["instruction"]
        ).groups()
        _, turning, end = maneuver["path"]
        flown_kt = (
            abs(flying.spot(end) - flying.spot(turning)) / (end["t_s"] - turning["t_s"]) * 3600
        )
        assert (float(after_s), float(speed_kt)) == pytest.approx(
            (turning["t_s"], flown_kt), abs=0.005
        )


@pytest.mark.parametrize("geographic", [False, True])
def test_a_conflict_that_is_only_put_off_is_listed(geographic):
    scenario = head_on(lookahead_s=301)
    scenario = on_earth(scenario, 10, 10) if geographic else scenario
    answer = resolved(scenario)
    (later,) = answer["postponed"]
    assert (answer["status"], later["aircraft"]) == ("optimal", ["A", "B"])
    assert (later["start_s"], later["distance_nm"]) == pytest.approx((301, 0), abs=0.01)
    assert "`in_full`" in answer["warnings"][0]
    in_full = resolved(scenario | {"in_full": True})
    assert (in_full["status"], in_full["postponed"], in_full["warnings"]) == ("optimal", [], [])
    assert in_full["objective"]["value"] == pytest.approx(2 * (5 / 80) ** 2, rel=1e-3)
    assert verified(scenario, answer["maneuvers"])["separated"]
    assert not verified(scenario | {"in_full": True}, answer["maneuvers"])["separated"]


@pytest.mark.parametrize(
    "zone",
    [
        {"x_nm": 60, "y_nm": 0, "radius_nm": 10},
        {"points": [{"x_nm": x, "y_nm": y} for x, y in [(50, -9), (70, -9), (70, 9), (50, 9)]]},
    ],
)
def test_a_zone_entry_that_is_only_put_off_is_listed(zone):
    scenario = {"aircraft": [plane("A", 0, 0, 90)], "zones": [zone], "lookahead_s": 404}
    (later,) = resolved(scenario)["postponed"]
    assert (later["aircraft"], later["zone"], later["distance_nm"]) == (["A"], "zone 1", 0)
    assert (later["start_s"], later["end_s"]) == pytest.approx((404, 565.6), abs=0.1)
    in_full = resolved(scenario | {"in_full": True})
    assert (in_full["status"], in_full["postponed"]) == ("optimal", [])
    assert abs(in_full["maneuvers"][0]["turn_deg"]) > 9


def test_a_conflict_that_can_only_be_put_off_is_infeasible_in_full():
    answer = resolved(head_on(lookahead_s=305, allow=["speed"], in_full=True))
    assert (answer["status"], pairs(answer["unresolved"])) == ("infeasible", {("A", "B")})


def test_in_full_leaves_a_conflict_that_starts_after_the_lookahead():
    assert resolved(head_on(lookahead_s=299, in_full=True))["maneuvers"] == []


@pytest.mark.parametrize(("cleared_ft", "conflicts"), [(None, 0), (0, 1), (3000, 0)])
def test_a_descent_ends_on_the_ground(cleared_ft, conflicts):
    """They would meet at 300 s, and reach the ground at 120."""
    descent = {"altitude_ft": 2000, "vertical_rate_fpm": -1000, "cleared_altitude_ft": cleared_ft}
    pair = [plane("A", 0, 0, 90, 150, **descent), plane("B", 25, 0, 270, 150, **descent)]
    assert len(detected(on_earth({"aircraft": pair}, 50, 5))["conflicts"]) == conflicts


@pytest.mark.parametrize("seed", range(60))
def test_any_mix_of_features_gives_a_plan_that_holds(seed):
    scenario = mixed(seed, 2 + seed % 9) | {"time_limit_s": 0.4}
    answer = resolved(scenario)
    verdict, left = verified(scenario, answer["maneuvers"]), pairs(answer["unresolved"])
    assert verdict["within_limits"]
    assert pairs(verdict["conflicts"]) | {(e["aircraft"],) for e in verdict["zone_entries"]} <= left
    assert bool(left) == (answer["status"] in ("infeasible", "unknown"))
    # The reference knows sharp corners only, so it cannot fly a route that has fly-by turns.
    complete = parse(Scenario, scenario).model_dump(exclude_none=True)
    moved = {maneuver["id"] for maneuver in answer["maneuvers"]}
    complete["aircraft"] = [
        one
        for one in complete["aircraft"]
        if one["id"] in moved or not ("route" in one and "dynamics" in scenario)
    ]
    least = routes.least_distances(complete, answer["maneuvers"], flying.clock(scenario, 1))
    assert {pair for pair, distance_nm in least.items() if distance_nm < 5 - 1e-7} <= left
