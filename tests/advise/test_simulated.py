import pytest

from models.schema.parsing import parse
from models.schema.simulation import SimulationRequest
from solvers.simulation.run import simulate
from tests.support.traffic import converging, head_on, on_earth, with_destinations, with_routes

CASES = {
    "destinations": with_destinations(converging(1, 6, 90), 180),
    "routes-on-earth": on_earth(with_routes(converging(2, 5, 90), 60, 180), 50, 8)
    | {"dynamics": {"delay_s": 5}},
    "levels": with_destinations(converging(4, 8, 90, levels=True), 180),
    "random": {"random_entries": {"mean_aircraft": 12}, "duration_s": 1800},
}


def run(document):
    return simulate(parse(SimulationRequest, document | {"mode": "advise", "step_limit_s": 10}))


@pytest.mark.parametrize("name", CASES)
def test_clearances_keep_a_run_separated(name):
    found = run(CASES[name])
    given = [each for flight in found.flights for each in flight.instructions]
    assert found.separated and found.completed and given
    assert not any("." in each.instruction for each in given)
    assert name == "random" or all(flight.exit_s for flight in found.flights)


def test_a_level_is_flown_and_reported():
    aircraft = [
        one | {"altitude_ft": 35000} for one in with_destinations(head_on(), 80)["aircraft"]
    ]
    found = run({"aircraft": aircraft, "menu": {"turns_deg": []}})
    (flight,) = [flight for flight in found.flights if flight.instructions]
    (advice,) = flight.instructions
    assert advice.cleared_altitude_ft == flight.path[-1].altitude_ft == 36000
    assert advice.instruction == f"{flight.id} climb flight level 360"


def test_one_that_enters_off_its_course_is_sent_direct():
    aircraft = head_on()["aircraft"][0] | {"destination": {"x_nm": 50, "y_nm": 50}}
    (flight,) = run({"aircraft": [aircraft]}).flights
    assert [each.instruction for each in flight.instructions] == ["A proceed direct destination"]
    assert flight.exit_s == pytest.approx(50 * 2**0.5 * 8)
