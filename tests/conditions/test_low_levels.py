"""Smaller minima low down, and volumes in which pairs are not judged."""

import numpy as np
import pytest

from models.errors import InputError
from tests.conditions.test_worst_case import judged
from tests.support import flying
from tests.support.traffic import converging, detected, head_on, on_earth, pairs, plane, resolved
from tests.support.words import advised

BANDS = [{"below_ft": 10000, "horizontal_nm": 3}, {"below_ft": 5000, "horizontal_nm": 2}]


def at_level(feet, beside_nm=0, **separation):
    aircraft = [
        plane("A", 0, 0, 90, altitude_ft=feet),
        plane("B", 80, beside_nm, 270, altitude_ft=feet),
    ]
    return {"aircraft": aircraft, "separation": separation, "lookahead_s": 600}


@pytest.mark.parametrize(("feet", "minimum_nm"), [(10000, 5), (9999, 3), (5000, 3), (4000, 2)])
def test_a_pair_needs_the_minimum_of_its_band(feet, minimum_nm):
    assert not detected(at_level(feet, minimum_nm, bands=BANDS))["conflicts"]
    (conflict,) = detected(at_level(feet, minimum_nm - 0.01, bands=BANDS))["conflicts"]
    assert conflict["distance_nm"] == pytest.approx(minimum_nm - 0.01)
    answer = resolved(at_level(feet, bands=BANDS))
    assert (answer["status"], answer["min_separation_nm"]) == ("optimal", pytest.approx(minimum_nm))


def test_the_higher_of_the_two_sets_the_minimum():
    scenario = at_level(9800, 4, bands=BANDS)
    scenario["aircraft"][0]["altitude_ft"] = 10200
    assert detected(scenario)["conflicts"]


def test_a_pair_is_judged_until_both_are_in_a_volume():
    def found(x_nm, radius_nm, below_ft=4000):
        volume = {"x_nm": x_nm, "y_nm": 0, "radius_nm": radius_nm, "below_ft": below_ft}
        return [
            (each["start_s"], each["end_s"])
            for each in detected(at_level(3000, exempt=[volume]))["conflicts"]
        ]

    assert found(40, 3) == []
    assert found(40, 3, below_ft=3000) == [pytest.approx((300, 340))]
    assert found(41, 3) == [pytest.approx((300, 340))]


def low_traffic(seed):
    rng, scenario = np.random.default_rng(seed), converging(seed, 6, 40, 7)
    for one in scenario["aircraft"]:
        rate = float(rng.choice([0, 0, -400, 400]))
        one |= {
            "altitude_ft": float(rng.choice([9500, 10000])) - rate * 5.3,
            "vertical_rate_fpm": rate,
        }
    exempt = [{"x_nm": 3, "y_nm": 0, "radius_nm": 7, "below_ft": 9900}] * (seed % 2)
    return scenario | {"separation": {"bands": BANDS, "exempt": exempt}, "lookahead_s": 600}


def stepped_conflicts(scenario, maneuvers):
    times, found = np.arange(0, 600, 0.05), set()
    points = flying.tracks(scenario, maneuvers, times)
    feet = {one["id"]: flying.altitude_ft(one, times) for one in scenario["aircraft"]}
    has_volume = bool(scenario["separation"]["exempt"])
    inside = {k: has_volume & (np.abs(points[k] - 3) < 7) & (feet[k] < 9900) for k in points}
    for a in points:
        for b in (b for b in points if b > a):
            needed_nm = np.where(np.maximum(feet[a], feet[b]) < 10000, 3, 5) - 1e-6
            is_judged = (np.abs(feet[a] - feet[b]) < 1000) & ~(inside[a] & inside[b])
            found |= (
                {(a, b)}
                if (is_judged & (np.abs(points[a] - points[b]) < needed_nm)).any()
                else set()
            )
    return found


@pytest.mark.parametrize("seed", range(16))
def test_detection_and_plans_agree_with_small_steps(seed):
    scenario = low_traffic(seed)
    resolution, advisory = resolved(scenario), advised(scenario)
    assert pairs(resolution["conflicts"]) == stepped_conflicts(scenario, [])
    assert resolution["unresolved"] == advisory["unresolved"] == []
    assert not stepped_conflicts(scenario, resolution["maneuvers"])
    assert judged(scenario, advisory["clearances"]).separated
    assert seed % 2 or resolution["status"] == "optimal"


def test_volumes_lie_on_the_earth_too():
    scenario = on_earth(at_level(3000), 47, 8)
    volume = on_earth(
        {"aircraft": [{"x_nm": 40, "y_nm": 0, "radius_nm": 4, "below_ft": 4000}]}, 47, 8
    )
    assert detected(scenario)["conflicts"]
    assert not detected(scenario | {"separation": {"exempt": volume["aircraft"]}})["conflicts"]


def test_bands_that_make_no_sense_are_refused():
    with pytest.raises(InputError, match="is more than the 5 NM that holds above it"):
        detected(at_level(3000, bands=[{"below_ft": 1e4, "horizontal_nm": 6}]))
    with pytest.raises(InputError, match="needs aircraft with altitudes"):
        detected(head_on(separation={"bands": BANDS}))
