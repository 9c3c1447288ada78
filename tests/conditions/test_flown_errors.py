import numpy as np
import pytest

from models.schema.parsing import parse
from models.schema.simulation import SimulationRequest
from solvers.simulation.run import simulate
from tests.support.traffic import converging, plane, with_destinations

ERRORS = {"position_nm": 0.4, "speed_ratio": 0.02, "delay_s": 8}


def run(document):
    return simulate(parse(SimulationRequest, document | {"step_limit_s": 5, "time_limit_s": 200}))


def test_flights_err_within_their_bounds_and_by_their_seed():
    aircraft = [plane(f"P{k}", 0, 30 * k, 90) for k in range(20)]
    scenario = with_destinations({"aircraft": aircraft}, 100)
    runs = [run(scenario | {"errors": {"seed": seed, "within": ERRORS}}) for seed in (1, 1, 2)]
    paces = [np.array([800 / flight.exit_s for flight in each.flights]) for each in runs]
    off_nm = [abs(f.path[0].point - 30j * k) for k, f in enumerate(runs[0].flights)]
    assert 0.01 < np.abs(paces[0] - 1).max() <= 0.02
    assert 0.2 < max(off_nm) <= 0.4
    assert (paces[0] == paces[1]).all() and (paces[0] != paces[2]).all()


def test_a_wind_that_is_not_forecast_makes_a_flight_early_or_late():
    scenario = with_destinations(
        {"aircraft": [plane("E", 0, 0, 90), plane("W", 100, 50, 270)]}, 100
    )
    east, west = run(scenario | {"errors": {"seed": 3, "wind_kt": 30}}).flights
    assert east.delay_s * west.delay_s < 0
    assert east.path[-1].point == pytest.approx(100)


@pytest.mark.parametrize("mode", ["resolve", "advise"])
def test_a_run_that_plans_for_its_errors_stays_separated(mode):
    scenario = with_destinations(converging(1, 5, 90), 180) | {"mode": mode, "uncertainty": ERRORS}
    scenario["wind"] = {"from_deg": 200, "speed_kt": 50}
    for seed in range(3):
        found = run(scenario | {"errors": {"seed": seed, "wind_kt": 3}})
        assert found.separated and found.instructions
        assert all(flight.exit_s for flight in found.flights)


def test_a_run_that_does_not_loses_separation():
    scenario = with_destinations(converging(1, 5, 90), 180)
    assert not run(scenario | {"errors": {"within": ERRORS}}).separated
