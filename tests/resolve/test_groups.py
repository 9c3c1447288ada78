import pytest

from models.continuous.build import whole_problem
from models.continuous.costs import cost
from models.schema.parsing import parse
from models.schema.scenario import Scenario
from solvers.continuous.native.backend import NativeBackend
from solvers.planning.budget import Budget
from solvers.planning.parameters import tuned
from tests.support.flying import assert_sound
from tests.support.traffic import converging, on_earth, plane, resolved, scattered


@pytest.fixture(autouse=True)
def always_in_groups():
    with tuned(solved_whole=0):
        yield


def without_close_starts(scenario):
    kept = []
    for one in scenario["aircraft"]:
        spots = (
            complex(other["x_nm"] - one["x_nm"], other["y_nm"] - one["y_nm"]) for other in kept
        )
        if all(abs(spot) > 17 for spot in spots):
            kept.append(one)
    return scenario | {"aircraft": kept}


@pytest.mark.parametrize("seed", range(15))
def test_solving_in_groups_equals_solving_all_at_once(seed):
    scenario = without_close_starts(scattered(seed, 60, 170))
    problem = whole_problem(parse(Scenario, scenario))
    at_once = NativeBackend().solve(problem, Budget(float("inf")))
    answer = resolved(scenario)
    assert answer["status"] == "optimal"
    assert answer["objective"]["value"] == pytest.approx(cost(problem, at_once.plan), rel=2e-4)
    assert_sound(scenario, answer)


def test_a_group_grows_when_its_plan_hits_an_outsider():
    """The head-on pair is hemmed in on both sides by aircraft that are in no conflict."""
    aircraft = [plane("A", 0, 0, 90), plane("B", 80, 0, 270)]
    aircraft += [plane("C", 0, 5.5, 90), plane("D", 0, -5.5, 90)]
    scenario = {"aircraft": aircraft, "lookahead_s": 400}
    answer = resolved(scenario)
    assert (answer["status"], len(answer["conflicts"])) == ("optimal", 1)
    assert len(answer["maneuvers"]) > 2
    assert_sound(scenario, answer)


def test_groups_on_opposite_sides_of_the_earth_cost_what_they_cost_alone():
    parts = [
        on_earth(converging(k, 4), lat, lon) for k, (lat, lon) in enumerate([(47, 8), (-47, -172)])
    ]
    aircraft = [one | {"id": f"{k}{one['id']}"} for k in (0, 1) for one in parts[k]["aircraft"]]
    together = resolved({"aircraft": aircraft})
    assert together["status"] == "optimal"
    alone = sum(resolved(part)["objective"]["value"] for part in parts)
    assert together["objective"]["value"] == pytest.approx(alone, rel=2e-4)
