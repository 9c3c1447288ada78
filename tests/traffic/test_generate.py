import pytest

from models.traffic.generate import FAMILIES, generate
from tests.support.traffic import detected


@pytest.mark.parametrize("kind", FAMILIES)
def test_a_seed_gives_one_scenario(kind):
    assert generate(kind, 12, seed=4) == generate(kind, 12, seed=4) != generate(kind, 12, seed=5)


@pytest.mark.parametrize("kind", FAMILIES)
@pytest.mark.parametrize("count", [17, 60, 150])
def test_traffic_starts_separated_and_has_conflicts(kind, count):
    scenario = generate(kind, count, seed=count)
    conflicts = detected(scenario)["conflicts"]
    assert len(scenario["aircraft"]) == count
    assert conflicts
    assert min(conflict["start_s"] for conflict in conflicts) > 0
