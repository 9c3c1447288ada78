import math

import numpy as np
import pytest

from models.errors import InputError
from models.schema.parsing import parse
from models.schema.scenario import Scenario
from solvers.continuous.export import export_model
from tests.support import flying, routes
from tests.support.routes import after_a_turn, routed
from tests.support.traffic import (
    converging,
    crossing_pair,
    detected,
    head_on,
    on_earth,
    pairs,
    plane,
    resolved,
    verified,
    with_destinations,
    with_routes,
)

DYNAMICS = {"delay_s": 10, "bank_deg": 20, "acceleration_kt_s": 0.5}


def separated(scenario):
    answer = resolved(scenario)
    assert (answer["status"], answer["objective"]["bound"]) == ("feasible", None)
    verdict = verified(scenario, answer["maneuvers"])
    assert (verdict["separated"], verdict["within_limits"]) == (True, True)
    by_id = {one["id"]: one for one in scenario["aircraft"]}
    for maneuver in answer["maneuvers"]:
        route = by_id[maneuver["id"]]["route"]
        assert flying.spot(maneuver["path"][-1]) == flying.spot(route[-1])
    return answer


def test_a_conflict_after_a_turn_is_found_where_geometry_puts_it():
    (conflict,) = detected(after_a_turn())["conflicts"]
    figures = [conflict[key] for key in ("start_s", "closest_s", "end_s", "distance_nm")]
    assert figures == pytest.approx([460, 480, 500, 0], abs=1e-9)


def test_a_flight_ends_at_its_last_waypoint():
    pair = [routed("A", (0, 0), (20, 0)), routed("B", (120, 0), (100, 0))]
    assert resolved({"aircraft": pair, "allow": ["speed"]})["conflicts"] == []


def test_a_meeting_after_arrival_at_destinations_points_to_routes():
    answer = resolved(with_destinations(head_on(120, allow=["speed"]), 20))
    assert answer["status"] == "infeasible"
    assert "`route`" in answer["warnings"][0]
    assert "after one has arrived" in answer["warnings"][0]


def test_a_speed_holds_from_its_waypoint_on():
    leader = routed("A", (10, 0), (25, 0, {"speed_kt": 300}), (200, 0))
    (conflict,) = detected({"aircraft": [leader, plane("B", 0, 0, 90)]})["conflicts"]
    assert conflict["start_s"] == pytest.approx(120 + 5 / 150 * 3600)


def test_an_altitude_is_reached_on_a_gradient_from_the_last_one_given():
    level, down = {"altitude_ft": 35000}, {"altitude_ft": 31000}
    descending = routed("A", (0, 0), (15, 0, level), (30, 0), (75, 0, down), (200, 0), **level)
    below = plane("B", 1, 0, 90, altitude_ft=32000)
    (conflict,) = detected({"aircraft": [descending, below]})["conflicts"]
    assert (conflict["start_s"], conflict["end_s"]) == pytest.approx((360, 600), abs=1e-3)


@pytest.mark.parametrize("seed", range(12))
def test_a_straight_route_equals_the_same_flight_without_one_up_to_its_end(seed):
    plain = converging(seed, 9, levels=seed % 2 == 0) | {"lookahead_s": 700}
    plain |= {"dynamics": DYNAMICS} if seed % 3 == 0 else {}
    with_route = with_routes(plain, 20, 45, 120)
    if seed % 4 == 1:
        plain = on_earth(plain, 70, 180)
        with_route = with_routes(plain, 20, 45, 120)
    expected, found = detected(plain)["conflicts"], detected(with_route)["conflicts"]
    assert expected
    assert found == [
        {key: pytest.approx(value, abs=1e-3) for key, value in c.items()} for c in expected
    ]


@pytest.mark.parametrize("seed", range(6))
def test_straight_routes_cost_about_what_straight_flight_does(seed):
    plain = converging(seed, 6) | {"lookahead_s": 700, "in_full": True}
    best = resolved(plain)["objective"]["value"]
    assert separated(with_routes(plain, 60, 130))["objective"]["value"] <= 1.1 * best


@pytest.mark.parametrize("dynamics", [None, DYNAMICS])
@pytest.mark.parametrize("geographic", [False, True])
def test_a_plan_rejoins_the_route(dynamics, geographic):
    scenario = after_a_turn(dynamics=dynamics, lookahead_s=900)
    answer = separated(on_earth(scenario, -60, 179.8) if geographic else scenario)
    for maneuver in answer["maneuvers"]:
        name = {"A": ["BEND", "NORTH"], "B": ["SOUTH"]}[maneuver["id"]][maneuver["resume_waypoint"]]
        assert f"after {maneuver['resume_s']:.0f} s direct {name}" in maneuver["instruction"]
        assert abs(maneuver["delay_s"]) < 60
    assert answer["objective"]["value"] < 0.03


def test_groups_that_need_no_grid_get_their_plans_first():
    scenario = after_a_turn(lookahead_s=900)
    scenario["aircraft"] += [routed("C", (500, 0), (600, 0)), routed("D", (550, -50), (550, 50))]
    separated(scenario)
    steps = [each["step"] for each in resolved(scenario | {"stats": True})["stats"]]
    assert steps.index("recovery") < steps.index("grid")


def test_routes_that_need_no_change_are_optimal():
    pair = [routed("A", (0, 0), (30, 0), (30, 90)), routed("B", (80, 0), (50, 0), (50, -60))]
    answer = resolved({"aircraft": pair})
    assert (answer["status"], answer["maneuvers"]) == ("optimal", [])


def test_a_route_elsewhere_leaves_the_proof_for_straight_flight():
    scenario = crossing_pair()
    scenario["aircraft"].append(routed("C", (500, 500), (530, 500), (530, 590)))
    assert resolved(scenario)["status"] == "optimal"


def test_a_speed_change_alone_keeps_to_the_route():
    pair = [routed("A", (-90, -30), (-60, 0), (60, 0)), routed("B", (0, -102), (0, 60))]
    answer = separated({"aircraft": pair, "allow": ["speed"]})
    first = answer["maneuvers"][0]
    assert "continue on route" in first["instruction"]
    assert min(abs(flying.spot(point) + 60) for point in first["path"]) < 1e-9


def test_the_way_home_meets_the_altitudes_that_are_still_ahead():
    scenario = after_a_turn()
    for aircraft in scenario["aircraft"]:
        aircraft["altitude_ft"], aircraft["route"][-1]["altitude_ft"] = 33000, 32500
    maneuvers = separated(scenario)["maneuvers"]
    assert {
        (m["path"][0]["altitude_ft"], round(m["path"][-1]["altitude_ft"], 6)) for m in maneuvers
    } == {(33000, 32500)}


def test_verify_sends_a_turn_back_to_the_first_waypoint_ahead():
    turn = {"id": "B", "turn_deg": 15}
    assert verified(after_a_turn(), [turn | {"resume_s": 500}])["separated"]
    assert not verified(after_a_turn(), [turn | {"resume_s": 30}])["separated"]
    with pytest.raises(InputError, match="no such waypoint"):
        verified(after_a_turn(), [turn | {"resume_s": 500, "resume_waypoint": 1}])


def test_a_fly_by_corner_is_cut_by_the_closed_form():
    radius_nm = (450 / 3600) ** 2 / (9.80665 / 1852 * math.tan(math.radians(25)))
    turning, mast = routed("A", (0, 0), (40, 0), (40, 60)), plane("M", 40, 0, 0, 0, fixed=True)
    verdict = verified({"aircraft": [turning, mast], "dynamics": {}}, [])
    assert verdict["min_separation_nm"] == pytest.approx(radius_nm * (math.sqrt(2) - 1), abs=1e-6)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"destination": {"x_nm": 9, "y_nm": 9}}, "not both"),
        ({"route": [{"x_nm": 0, "y_nm": 0}]}, "leads nowhere"),
        ({"route": [{"lat_deg": 1, "lon_deg": 1}]}, "same frame"),
        ({"route": [{"x_nm": 9, "y_nm": 0, "altitude_ft": 9000}]}, "needs the aircraft's altitude"),
        ({"route": []}, "at least 1"),
    ],
)
def test_a_route_that_cannot_be_flown_is_refused(change, words):
    with pytest.raises(InputError, match=words):
        detected({"aircraft": [routed("A", (0, 0), (9, 0)) | change]})


def test_an_export_of_a_route_is_refused():
    with pytest.raises(InputError, match="route"):
        export_model(parse(Scenario, after_a_turn()), "nl")


def test_repeated_waypoints_and_a_turn_right_round_are_flown():
    there_and_back = routed("A", (0, 0), (0, 0), (30, 0), (30, 0), (0, 0))
    for dynamics in (None, DYNAMICS):
        scenario = {
            "aircraft": [there_and_back, plane("B", -2, 0, 0, 0, fixed=True)],
            "dynamics": dynamics,
        }
        (conflict,) = detected(scenario)["conflicts"]
        assert conflict["end_s"] > 300


@pytest.mark.parametrize("seed", range(30))
def test_the_verifier_equals_small_steps_on_random_routes_and_climbs(seed):
    rng, aircraft = np.random.default_rng(seed), []
    for number in range(5):
        corners = rng.integers(-25, 26, (4, 2)).tolist()
        extras = [{"altitude_ft": 1000 * int(rng.integers(30, 34))}, {"speed_kt": 300}, {}, {}]
        waypoints = [(x, y, extras[rng.integers(4)]) for x, y in corners[1:]]
        aircraft.append(
            routed(
                f"R{number}",
                corners[0],
                *waypoints,
                altitude_ft=31000,
                vertical_rate_fpm=500 * (number == 0),
            )
        )
    scenario = {"aircraft": aircraft, "lookahead_s": 700}
    scenario = (
        on_earth(scenario, *[(47, 8), (89.9, 0), (0, 180)][seed % 3]) if seed % 2 else scenario
    )
    least = routes.least_distances(scenario, [], flying.clock(scenario, 0.1))
    found = {tuple(c["aircraft"]): c["distance_nm"] for c in detected(scenario)["conflicts"]}
    assert {pair for pair, nm in least.items() if nm < 5} <= found.keys()
    for pair, distance_nm in found.items():
        assert distance_nm - 1e-7 <= least[pair] <= distance_nm + 0.026


@pytest.mark.parametrize("seed", range(4))
def test_the_verifier_equals_small_steps_on_fly_by_turns(seed):
    rng, aircraft = np.random.default_rng(seed), []
    for number in range(3):
        legs = rng.uniform(18, 25, 3) * np.exp(1j * np.cumsum(rng.uniform(-1.3, 1.3, 3)))
        corners = np.cumsum([complex(*rng.uniform(-6, 6, 2)), *legs])
        start, *waypoints = ((corner.real, corner.imag) for corner in corners)
        track_deg = 90 - np.degrees(np.angle(legs[0])) + rng.uniform(-20, 20)
        aircraft.append(routed(f"R{number}", start, *waypoints, speed=400, track_deg=track_deg))
    scenario = {"aircraft": aircraft, "dynamics": {}, "separation": {"horizontal_nm": 100}}
    flown = {one["id"]: routes.fly_by(one, {}) for one in aircraft}
    conflicts = detected(scenario)["conflicts"]
    assert len(conflicts) == 3
    for conflict in conflicts:
        first, second = (flown[name] for name in conflict["aircraft"])
        steps = min(len(first), len(second))
        assert conflict["distance_nm"] == pytest.approx(
            np.abs(first[:steps] - second[:steps]).min(), abs=0.01
        )
        assert conflict["end_s"] == pytest.approx(steps / 100, abs=0.1)


@pytest.mark.parametrize("seed", range(8))
def test_the_verifier_equals_small_steps_on_arcs_flown_in_climbs(seed):
    rng, aircraft, flown, heights = np.random.default_rng(seed), [], {}, {}
    for name, altitude_ft, sign in (("UP", 30_000, 1), ("DOWN", 36_000, -1)):
        legs = rng.uniform(14, 20, 3) * np.exp(1j * np.cumsum(rng.uniform(-1.2, 1.2, 3)))
        corners = np.cumsum([complex(*rng.uniform(-6, 6, 2)), *legs])
        start, *waypoints = ((corner.real, corner.imag) for corner in corners)
        state = {"track_deg": 90 - np.degrees(np.angle(legs[0])), "altitude_ft": altitude_ft}
        rate_fpm = sign * rng.uniform(900, 1500)
        aircraft.append(routed(name, start, *waypoints, vertical_rate_fpm=rate_fpm, **state))
        flown[name] = routes.fly_by(aircraft[-1], {})[:25_000]
        heights[name] = altitude_ft + rate_fpm / 60 * np.arange(25_000) / 100
    (level,) = np.nonzero(np.abs(heights["UP"] - heights["DOWN"]) < 1000)
    scenario = {"aircraft": aircraft, "dynamics": {}, "separation": {"horizontal_nm": 100}}
    (conflict,) = detected(scenario)["conflicts"]
    assert [conflict["start_s"], conflict["end_s"]] == pytest.approx(level[[0, -1]] / 100, abs=0.02)
    least_nm = np.abs(flown["UP"] - flown["DOWN"])[level].min()
    assert conflict["distance_nm"] == pytest.approx(least_nm, abs=0.01)


def test_a_hovering_aircraft_is_gone_round():
    answer = resolved({"aircraft": [plane("A", 0, 0, 90), plane("H", 50, 0, 0, 0, fixed=True)]})
    assert (answer["status"], pairs(answer["conflicts"])) == ("optimal", {("A", "H")})
    assert abs(answer["maneuvers"][0]["turn_deg"]) == pytest.approx(math.degrees(math.asin(0.1)))
