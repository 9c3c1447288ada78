import numpy as np
import pytest
from scipy.optimize import minimize, minimize_scalar

from tests.support import flying
from tests.support.traffic import converging, head_on, on_earth, resolved

PLACES = [(47, 8), (0, 179.9), (-70, -179.8), (89.8, 30)]


@pytest.mark.parametrize("seed", range(12))
def test_plans_hold_on_the_ellipsoid_and_cost_about_what_they_do_on_the_plane(seed):
    flat = converging(seed, 5, levels=seed % 2 == 0) | {"lookahead_s": 600}
    scenario = on_earth(flat, *PLACES[seed % 4])
    answer = resolved(scenario)
    assert answer["status"] == "optimal"
    flying.assert_sound(scenario, answer)
    assert answer["objective"]["value"] == pytest.approx(
        resolved(flat)["objective"]["value"], rel=2e-3
    )


def test_a_tie_between_the_two_sides_is_still_proven():
    assert resolved(on_earth(head_on(400, lookahead_s=1800), 0, 0))["status"] == "optimal"


@pytest.mark.parametrize("seed", range(3))
def test_the_optimum_is_that_of_a_search_on_the_ellipsoid_itself(seed):
    flat = converging(seed, 2, radius_nm=190, scatter_nm=1) | {"lookahead_s": 1800}
    for one in flat["aircraft"]:
        one["speed_kt"] = abs(flying.spot(one)) / 1500 * 3600
    scenario = on_earth(flat, 65, 179)

    def closest_nm(change):
        def distance_nm(time_s):
            spots = []
            for one, (along, across) in zip(
                scenario["aircraft"], change.reshape(2, 2) / 100, strict=True
            ):
                ratio = complex(1 + along, across)
                figures = {
                    "track_deg": one["track_deg"] + np.degrees(np.angle(ratio)),
                    "speed_kt": one["speed_kt"] * abs(ratio),
                }
                spots.append(flying.straight(one, figures, np.array([time_s])))
            return flying.apart_nm(*spots, True)[0]

        return minimize_scalar(distance_nm, bounds=(0, 1800), options={"xatol": 1e-4}).fun

    apart = {"type": "ineq", "fun": lambda change: closest_nm(change) - 5}
    searches = [
        minimize(
            lambda x: x @ x,
            np.array([0, 3, 0, 3]) * side,
            constraints=apart,
            options={"eps": 1e-5, "ftol": 1e-9},
        )
        for side in (1, -1)
    ]
    objective = resolved(scenario)["objective"]
    best = min(search.fun for search in searches) / 100**2
    assert objective["value"] == pytest.approx(best, rel=1e-4)
    assert objective["bound"] <= best * (1 + 1e-6)
