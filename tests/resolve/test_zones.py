import math

import numpy as np
import pytest
import shapely

from tests.support import flying
from tests.support.traffic import converging, on_earth, plane, resolved, with_destinations


def polygon(*corners):
    return {"points": [{"x_nm": x, "y_nm": y} for x, y in corners]}


def alone(zone, **settings):
    return {"aircraft": [plane("A", 0, 0, 90)], "zones": [zone], **settings}


def test_a_circle_is_passed_on_its_tangent():
    answer = resolved(alone({"id": "storm", "x_nm": 50, "y_nm": 0, "radius_nm": 10}))
    (maneuver,) = answer["maneuvers"]
    assert (answer["status"], maneuver["avoids"]) == ("optimal", ["storm"])
    assert abs(maneuver["turn_deg"]) == pytest.approx(math.degrees(math.asin(10 / 50)))


@pytest.mark.parametrize("geographic", [False, True])
def test_heading_straight_at_a_corner_does_not_slip_through_it(geographic):
    scenario = alone(polygon((40, 0), (50, 8), (60, 0), (50, -10)), lookahead_s=900)
    answer = resolved(on_earth(scenario, 60, 180) if geographic else scenario)
    assert answer["status"] == "optimal"
    assert answer["maneuvers"][0]["turn_deg"] == pytest.approx(
        -math.degrees(math.atan(8 / 50)), 1e-4
    )


def test_an_aircraft_on_the_edge_heading_in_turns_along_it():
    answer = resolved(alone(polygon((-20, -4), (20, 4), (20, -20))))
    assert answer["status"] == "optimal"
    assert answer["maneuvers"][0]["turn_deg"] == pytest.approx(-math.degrees(math.atan(0.2)), 1e-4)


@pytest.mark.parametrize(
    ("zone", "fixed", "reason"),
    [
        ({"x_nm": 1, "y_nm": 0, "radius_nm": 5}, False, "already_lost"),
        (polygon((-1, -1), (5, 0), (-1, 1)), False, "already_lost"),
        ({"x_nm": 50, "y_nm": 0, "radius_nm": 5}, True, "both_fixed"),
        (polygon((10, -40), (20, 0), (10, 40)), False, "limits"),
    ],
)
def test_a_zone_that_cannot_be_avoided_is_unresolved(zone, fixed, reason):
    scenario = alone(zone)
    scenario["aircraft"][0]["fixed"] = fixed
    answer = resolved(scenario)
    (left,) = answer["unresolved"]
    assert (answer["status"], left["aircraft"], left["zone"]) == ("infeasible", ["A"], "zone 1")
    assert left["reason"] == reason


def star(chance, centre):
    radii = chance.uniform(3, 14, 9)
    corners = centre + radii * np.exp(1j * np.arange(9) * math.tau / 9)
    return [(corner.real, corner.imag) for corner in corners]


@pytest.mark.parametrize("seed", range(12))
def test_the_way_round_a_concave_polygon_equals_a_grid_search(seed):
    chance = np.random.default_rng(seed)
    corners, lookahead_s = star(chance, 50 + 1j * chance.uniform(-3, 3)), chance.uniform(360, 460)
    turn, speed = np.meshgrid(np.radians(np.linspace(-30, 30, 601)), np.linspace(0.94, 1.03, 46))
    ratio = (speed * np.exp(1j * turn)).ravel()
    end = ratio * 450 / 3600 * lookahead_s
    lines = shapely.linestrings(np.stack([np.zeros((len(end), 2)), np.c_[end.real, end.imag]], 1))
    on_grid = np.abs(ratio[~shapely.intersects(lines, shapely.Polygon(corners))] - 1).min()
    answer = resolved(alone(polygon(*corners), lookahead_s=lookahead_s))
    assert answer["status"] == "optimal"
    assert on_grid - 0.006 <= math.sqrt(answer["objective"]["value"]) <= on_grid * 1.0001 + 1e-12


@pytest.mark.parametrize("seed", range(6))
def test_no_returned_path_enters_a_zone(seed):
    corners = star(np.random.default_rng(seed), 4 + 3j)
    scenario = with_destinations(converging(seed, 3, radius_nm=60), 150) | {
        "zones": [polygon(*corners)]
    }
    scenario |= {"dynamics": {"delay_s": 10}} if seed % 2 else {}
    answer = resolved(scenario)
    assert answer["status"] == ("feasible" if seed % 2 else "optimal")
    assert all("resume_s" in maneuver for maneuver in answer["maneuvers"])
    flying.assert_sound(scenario, answer)
    core = shapely.Polygon(corners).buffer(-1e-6)
    for track in flying.tracks(scenario, answer["maneuvers"], flying.clock(scenario)).values():
        assert not shapely.contains_xy(core, track.real, track.imag).any()


@pytest.mark.parametrize("dynamics", [None, {"delay_s": 10}])
def test_no_one_is_sent_back_through_a_zone_beyond_the_lookahead(dynamics):
    zone = {"x_nm": 90, "y_nm": 0, "radius_nm": 20}
    scenario = with_destinations(alone(zone, lookahead_s=600, dynamics=dynamics), 200)
    (maneuver,) = resolved(scenario)["maneuvers"]
    flown = flying.along_path(maneuver["path"], np.arange(maneuver["path"][-1]["t_s"]))
    assert maneuver["resume_s"] > 0
    assert np.abs(flown - 90).min() >= 20


@pytest.mark.parametrize("lon_deg", [8.0, 8.4])
def test_flying_along_a_meridian_that_is_an_edge_is_no_entry(lon_deg):
    corners = ((49.5, 8), (49.9, 8), (49.9, 8.4), (49.5, 8.4))
    zone = {"points": [{"lat_deg": lat, "lon_deg": lon} for lat, lon in corners]}
    aircraft = {"id": "A", "lat_deg": 49.4, "lon_deg": lon_deg, "track_deg": 0, "speed_kt": 450}
    answer = resolved({"aircraft": [aircraft], "zones": [zone]})
    assert (answer["zone_entries"], answer["maneuvers"]) == ([], [])
