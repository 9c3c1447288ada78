import numpy as np
import pytest

from models.errors import TooLargeError
from models.traffic.generate import generate
from tests.simulation.runs import DYNAMICS, kept_apart, simulated
from tests.support import flying
from tests.support.traffic import (
    converging,
    crossing_pair,
    head_on,
    on_earth,
    plane,
    with_destinations,
)


def test_an_aircraft_alone_flies_direct_and_costs_its_fuel():
    (flight,) = simulated(with_destinations({"aircraft": [plane("A", 0, 0, 90, entry_s=33)]}, 90))[
        "flights"
    ]
    figures = [flight[key] for key in ("entry_s", "exit_s", "extra_nm", "delay_s", "fuel_kg")]
    assert figures == pytest.approx([33, 753, 0, 0, 7800 / 5], abs=1e-9)
    assert flight["instructions"] == []


@pytest.mark.parametrize("dynamics", [None, DYNAMICS])
@pytest.mark.parametrize("geographic", [False, True])
def test_a_circle_is_kept_apart_and_everyone_arrives(dynamics, geographic):
    request = with_destinations(generate("circle", 6, radius_nm=60), 120) | {"dynamics": dynamics}
    request = on_earth(request, 65, 180) if geographic else request
    run = kept_apart(request)
    for flight, aircraft in zip(run["flights"], request["aircraft"], strict=True):
        assert flight["exit_s"] == pytest.approx(864 + flight["delay_s"], abs=0.01)
        goal = flying.spot(aircraft["destination"])
        assert flying.apart_nm(flying.spot(flight["path"][-1]), goal, geographic) < 1e-4
        assert [advice["kind"] for advice in flight["instructions"]] == ["avoid", "resume"]
    assert run["instructions"] == 12


@pytest.mark.parametrize("angle_deg", [2, 3, 5, 8, 15])
def test_a_shallow_conflict_does_not_bounce(angle_deg):
    back = 150 * np.exp(1j * np.radians(angle_deg))
    pair = [plane("A", -150, 0, 90), plane("B", -back.real, -back.imag, 90 - angle_deg)]
    run = kept_apart(with_destinations({"aircraft": pair, "dynamics": DYNAMICS}, 330))
    assert run["side_changes"] == 0
    assert run["instructions"] <= 8
    assert all(flight["exit_s"] for flight in run["flights"])


@pytest.mark.parametrize("seed", range(2))
def test_random_entries_are_kept_apart(seed):
    entries = {"mean_aircraft": 12, "radius_nm": 60, "seed": seed}
    run = kept_apart({"random_entries": entries, "duration_s": 1200, "dynamics": DYNAMICS})
    assert run["instructions"] > 0
    assert run["side_changes"] == 0


def test_the_same_request_gives_the_same_run():
    request = with_destinations(converging(3, 5)) | {"dynamics": DYNAMICS}
    assert simulated(request) | {"run_time_s": 0} == simulated(request) | {"run_time_s": 0}


def test_a_loss_that_cannot_be_prevented_is_reported():
    request = head_on(duration_s=600)
    request["aircraft"] = [one | {"fixed": True, "entry_s": 100} for one in request["aircraft"]]
    run = simulated(request)
    (loss,) = run["losses"]
    assert (run["separated"], run["instructions"]) == (False, 0)
    assert [loss[key] for key in ("start_s", "closest_s", "end_s")] == pytest.approx(
        [400, 420, 440], abs=0.01
    )


def test_altitudes_run_from_each_entry():
    climbing = plane(
        "B", 30, 0, 270, altitude_ft=33000, vertical_rate_fpm=1000, entry_s=400, fixed=True
    )
    level = plane("A", -50, 0, 90, altitude_ft=35000)
    assert kept_apart({"aircraft": [level, climbing], "duration_s": 900})["instructions"] == 2


def test_a_scenario_without_destinations_runs_as_it_stands():
    assert kept_apart(crossing_pair())["duration_s"] == pytest.approx(3600, abs=10)


def test_zones_are_avoided():
    request = with_destinations({"aircraft": [plane("A", 0, 0, 90)]})
    run = simulated(request | {"zones": [{"x_nm": 50, "y_nm": 1, "radius_nm": 10}]})
    times = np.arange(0, run["duration_s"])
    assert (run["separated"], run["instructions"]) == (True, 2)
    assert (
        np.abs(flying.along_path(run["flights"][0]["path"], times) - (50 + 1j)).min() >= 10 - 1e-9
    )


def test_the_time_limit_stops_a_run_and_says_so():
    run = simulated({"random_entries": {}, "time_limit_s": 0.05})
    assert (run["completed"], "time_limit_s" in run["warnings"][0]) == (False, True)


def test_too_many_steps_are_refused():
    with pytest.raises(TooLargeError, match="interval_s"):
        simulated(crossing_pair(duration_s=80_000, interval_s=1))


def test_an_aircraft_that_may_not_turn_leaves_abeam_its_destination():
    rounded = plane("A", 0, 0, 34, fixed=True, destination={"x_nm": 40, "y_nm": 60})
    (flight,) = simulated({"aircraft": [rounded]})["flights"]
    assert flight["exit_s"] == pytest.approx(abs(40 + 60j) * 8, abs=0.1)


def test_a_pair_that_cannot_be_separated_is_not_bounced():
    pair = [plane("A", -70, 0, 90), plane("B", 0, -70, 0)]
    request = {"aircraft": pair, "allow": ["speed"], "dynamics": DYNAMICS}
    run = simulated(with_destinations(request, 200))
    assert (run["separated"], run["instructions"] <= 6) == (False, True)
    assert run["min_separation_nm"] > 4


def test_a_zone_beyond_the_destination_troubles_no_one():
    request = with_destinations(crossing_pair(zones=[{"x_nm": 60, "y_nm": 200, "radius_nm": 9}]))
    request["aircraft"].append(plane("C", 0, 200, 90, destination={"x_nm": 40, "y_nm": 200}))
    assert kept_apart(request)["flights"][2]["instructions"] == []
