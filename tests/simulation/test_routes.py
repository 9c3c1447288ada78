import numpy as np
import pytest

from tests.simulation.runs import DYNAMICS, kept_apart, simulated
from tests.support import flying
from tests.support.routes import after_a_turn, routed
from tests.support.traffic import converging, on_earth, plane, with_routes

# So that a busy machine cuts no solve short.
UNHURRIED = {"step_limit_s": 60, "time_limit_s": 600}
FRAMES = pytest.mark.parametrize("geographic", [False, True])


def placed(request, geographic=False):
    request = request | UNHURRIED
    return on_earth(request, -60, 179.8) if geographic else request


def nearest_nm(flight, waypoint):
    times = np.arange(flight["entry_s"], flight["exit_s"], 0.05)
    flown = flying.along_path(flight["path"], times)
    there = np.full(len(times), flying.spot(waypoint))
    return flying.apart_nm(flown, there, "lat_deg" in waypoint).min()


def assert_all_arrive(request, run):
    goals = {one["id"]: one["route"][-1] for one in request["aircraft"]}
    assert len(run["flights"]) == len(goals)
    for flight in run["flights"]:
        end, goal = flight["path"][-1], goals[flight["id"]]
        assert flight["exit_s"] == pytest.approx(end["t_s"])
        assert flying.apart_nm(flying.spot(end), flying.spot(goal), "lat_deg" in goal) < 1e-4


@FRAMES
def test_a_flight_alone_keeps_to_its_route_and_its_speeds(geographic):
    alone = routed("A", (0, 0), (30, 0, {"speed_kt": 300}), (30, 40), entry_s=25)
    request = placed({"aircraft": [alone]}, geographic)
    run = simulated(request)
    (flight,) = run["flights"]
    assert_all_arrive(request, run)
    assert flight["exit_s"] == pytest.approx(25 + 240 + 480, abs=0.05)
    assert [flight["extra_nm"], flight["delay_s"]] == pytest.approx([0, 0], abs=1e-6)
    assert flight["instructions"] == []
    assert nearest_nm(flight, request["aircraft"][0]["route"][0]) < 0.01
    assert [point["t_s"] for point in flight["route"]] == pytest.approx([25, 265, 745], abs=0.05)


@FRAMES
def test_with_dynamics_a_corner_is_flown_by(geographic):
    request = {"aircraft": [routed("A", (0, 0), (40, 0), (40, 60))], "dynamics": {}}
    request = placed(request, geographic)
    (flight,) = simulated(request)["flights"]
    radius_nm = (450 / 3600) ** 2 / (9.80665 / 1852 * np.tan(np.radians(25)))
    corner = request["aircraft"][0]["route"][0]
    assert nearest_nm(flight, corner) == pytest.approx(radius_nm * (2**0.5 - 1), abs=0.01)
    assert flight["delay_s"] == pytest.approx(0, abs=1e-6)


@FRAMES
@pytest.mark.parametrize("dynamics", [None, DYNAMICS])
def test_a_conflict_after_a_turn_is_resolved_and_the_route_rejoined(dynamics, geographic):
    request = placed(after_a_turn(dynamics=dynamics), geographic)
    run = kept_apart(request)
    assert_all_arrive(request, run)
    told = [flight for flight in run["flights"] if flight["instructions"]]
    assert told
    for flight in told:
        last = flight["instructions"][-1]
        assert last["kind"] == "resume"
        assert last["instruction"].endswith(
            {"A": "direct NORTH", "B": "direct SOUTH"}[flight["id"]]
        )
        assert abs(flight["delay_s"]) < 60


@FRAMES
@pytest.mark.parametrize("dynamics", [None, DYNAMICS])
@pytest.mark.parametrize("seed", range(2))
def test_converging_routes_that_enter_in_turn_are_kept_apart(seed, dynamics, geographic):
    request = with_routes(converging(seed, 6, radius_nm=60), 25, 100, 140)
    for number, one in enumerate(request["aircraft"]):
        one["entry_s"] = 7 * number
        one["route"][-1]["x_nm"] += 10
    request = placed(request | {"dynamics": dynamics}, geographic)
    run = kept_apart(request)
    assert run["instructions"] > 0
    assert_all_arrive(request, run)


def test_a_flight_that_has_ended_troubles_no_one():
    request = {"aircraft": [routed("A", (0, 0), (20, 0)), routed("B", (80, 0), (-20, 0))]}
    assert kept_apart(request)["instructions"] == 0


def test_a_waypoints_altitude_is_reached_after_a_manoeuvre():
    request = placed(after_a_turn())
    for one in request["aircraft"]:
        one["altitude_ft"], one["route"][-1]["altitude_ft"] = 33000, 32500
    run = kept_apart(request)
    assert run["instructions"] > 0
    assert [f["path"][-1]["altitude_ft"] for f in run["flights"]] == pytest.approx([32500] * 2)


def test_a_route_goes_round_a_hovering_aircraft():
    pair = [routed("A", (0, 0), (30, 0), (30, 90)), plane("H", 30, 45, 0, 0, fixed=True)]
    flown, hovering = kept_apart(placed({"aircraft": pair, "duration_s": 1200}))["flights"]
    assert flying.spot(flown["path"][-1]) == pytest.approx(30 + 90j)
    assert {flying.spot(point) for point in hovering["path"]} == {30 + 45j}
