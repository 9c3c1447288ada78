import math

import numpy as np
import pytest
from pyproj import Geod

from models.clearances.kinds import resuming
from models.flight.intent import fly
from models.flight.plan import Plan
from models.schema.answers import VerifyRequest
from models.schema.parsing import parse
from models.schema.scenario import Scenario
from models.traffic.fleet import Fleet
from models.verifier.verdict import verify
from tests.advise.test_bands import banded
from tests.support import flying
from tests.support.traffic import (
    converging,
    crossing_pair,
    on_earth,
    plane,
    resolved,
    verified,
    with_destinations,
    with_routes,
)
from tests.support.words import advised

WIND = {"from_deg": 300, "speed_kt": 90}


def vector(track_deg, size):
    return flying.go(0, track_deg, size, False)


def blown(scenario, wind=WIND):
    """The same traffic in an air mass that moves."""

    def over_ground(one):
        ground = vector(one["track_deg"], one["speed_kt"]) - vector(
            wind["from_deg"], wind["speed_kt"]
        )
        return one | {"track_deg": 90 - np.angle(ground, deg=True), "speed_kt": abs(ground)}

    return scenario | {"aircraft": [over_ground(one) for one in scenario["aircraft"]], "wind": wind}


@pytest.mark.parametrize(
    "more", [{}, {"dynamics": {"delay_s": 5}}, {"solver": "scip"}, {"lookahead_s": 350}]
)
def test_a_uniform_wind_changes_no_resolution_in_the_air_s_frame(more):
    scenario = converging(2, 4) | more
    still, windy = resolved(scenario), resolved(blown(scenario))
    assert windy["status"] == still["status"]
    assert windy["objective"]["value"] == pytest.approx(still["objective"]["value"], rel=3e-3)
    for calm, each in zip(still["maneuvers"], windy["maneuvers"], strict=True):
        assert each["true_heading_deg"] == pytest.approx(calm["track_deg"], abs=0.1)
        ground = vector(each["true_heading_deg"], each["true_airspeed_kt"]) - vector(300, 90)
        assert vector(each["track_deg"], each["speed_kt"]) == pytest.approx(ground)
        assert "heading" in each["instruction"]


@pytest.mark.parametrize("more", [{}, {"dynamics": {}}])
def test_a_uniform_wind_changes_no_clearances_or_bands_in_the_air_s_frame(more):
    scenario = converging(5, 6, levels=True) | more
    still, windy = advised(scenario), advised(blown(scenario))
    assert [each["instruction"] for each in windy["clearances"]] == [
        each["instruction"] for each in still["clearances"]
    ]
    edges = [
        [band["to"] for band in banded(each, "P0")["turn_deg"]]
        for each in (scenario, blown(scenario))
    ]
    assert edges[1] == pytest.approx(edges[0], abs=0.01)


@pytest.mark.parametrize("solver", ["native", "scip"])
def test_each_aircraft_may_have_its_own_wind(solver):
    scenario = blown(converging(1, 2, 60, 2)) | {"solver": solver}
    scenario["aircraft"][0]["wind"] = {"from_deg": 100, "speed_kt": 60}
    answer = resolved(scenario)
    assert answer["status"] == "optimal"
    assert verified(scenario, answer["maneuvers"])["min_separation_nm"] == pytest.approx(
        5, abs=1e-3
    )
    least = flying.least_distances(
        scenario, flying.tracks(scenario, answer["maneuvers"], t := np.arange(0, 900, 0.1)), t
    )
    assert min(least.values()) == pytest.approx(5, abs=1e-3)


@pytest.mark.parametrize("geographic", [False, True])
@pytest.mark.parametrize("shape", ["circle", "box"])
def test_a_zone_stands_still_in_the_wind(shape, geographic):
    box = [{"x_nm": x, "y_nm": y} for x, y in ((40, -4), (50, -4), (50, 9), (40, 9))]
    zone = {"x_nm": 45, "y_nm": 2, "radius_nm": 6} if shape == "circle" else {"points": box}
    scenario = {
        "aircraft": [plane("A", 0, 0, 90)],
        "zones": [zone],
        "allow": ["heading"],
        "lookahead_s": 900,
    }
    scenario = on_earth(scenario, 20, 8) if geographic else scenario
    still, windy = (resolved(each) for each in (scenario, scenario | {"wind": WIND}))
    assert windy["status"] == still["status"] == "optimal"
    assert windy["maneuvers"][0]["track_deg"] == pytest.approx(
        still["maneuvers"][0]["track_deg"], abs=1e-3
    )
    assert (
        windy["maneuvers"][0]["turn_deg"] > 1.1 * still["maneuvers"][0]["turn_deg"]
    )  # in a tailwind


@pytest.mark.parametrize("dynamics", [None, {}])
def test_a_route_holds_its_track_and_its_airspeed(dynamics):
    route = [{"x_nm": 60, "y_nm": 0}, {"x_nm": 60, "y_nm": 80}]
    document = {"aircraft": [plane("A", 0, 0, 90, 500, route=route)], "dynamics": dynamics}
    flown = Fleet.of(
        parse(Scenario, document | {"wind": {"from_deg": 270, "speed_kt": 100}})
    ).unchanged
    end = flown.at(0, flown.end_s[0])
    assert complex(end.position) == pytest.approx(60 + 80j)
    assert float(end.speed_kt) == pytest.approx(
        math.sqrt(400**2 - 100**2), abs=0 if dynamics is None else 8
    )
    times = np.arange(0, flown.end_s[0], 0.5)
    air_kt = np.abs(np.diff(flown.at(0, times).position) * 7200 - 100)
    assert np.median(air_kt) == pytest.approx(400) and (dynamics is None or np.ptp(air_kt) < 0.1)


def test_a_turn_back_in_wind_is_smooth_and_ends_at_the_destination():
    document = with_destinations({"aircraft": [plane("A", 0, 0, 20)]}, 90) | {
        "dynamics": {},
        "wind": WIND,
    }
    fleet = Fleet.of(parse(Scenario, document))
    flown = fly(
        fleet.intents,
        resuming(fleet, Plan.steering([0], 30, -15), np.array([200.0])),
        fleet.agility,
    )
    path = flown.at(0, np.arange(0, flown.end_s[0], 0.2)).position
    assert np.abs(np.diff(path, 2)).max() / 0.04 <= 1.01 * math.hypot(
        fleet.agility.turning, 1 / 3600
    )
    assert complex(flown.at(0, flown.end_s[0]).position) == pytest.approx(fleet.goal[0])


def test_speed_alone_keeps_a_route_s_track_in_wind():
    scenario = with_routes(crossing_pair(), 100, 240) | {"wind": WIND, "allow": ["speed"]}
    answer = resolved(scenario | {"limits": {"min_speed_ratio": 0.8}})
    tracks = {one["id"]: one["track_deg"] for one in scenario["aircraft"]}
    assert answer["maneuvers"]
    assert all(
        each["track_deg"] == pytest.approx(tracks[each["id"]]) for each in answer["maneuvers"]
    )


@pytest.mark.parametrize("seed", range(20))
def test_tight_corners_in_wind_are_flown_without_a_jump(seed):
    rng = np.random.default_rng(seed)
    route = [{"x_nm": float(x), "y_nm": float(y)} for x, y in rng.integers(-12, 13, (5, 2)) + 0.5]
    document = {"aircraft": [plane("A", 0, 0, 40 * (seed % 9), route=route)], "dynamics": {}}
    fleet = Fleet.of(parse(Scenario, document | {"wind": WIND}))
    path = fleet.unchanged.at(0, np.arange(0, fleet.unchanged.end_s[0], 0.2)).position
    assert np.abs(np.diff(path, 2)).max() / 0.04 <= 1.01 * fleet.agility.turning
    assert abs(path[-1] - fleet.goal[0]) < 0.05


def test_a_repeated_waypoint_s_speed_is_that_of_the_next_real_leg():
    route = [
        {"x_nm": 30, "y_nm": 0, "speed_kt": 400},
        {"x_nm": 30, "y_nm": 0},
        {"x_nm": 90, "y_nm": 0},
    ]
    scenario = parse(Scenario, {"aircraft": [plane("A", 0, 0, 90, route=route)], "wind": WIND})
    assert float(Fleet.of(scenario).unchanged.at(0, 500).speed_kt) == pytest.approx(400)


@pytest.mark.parametrize(("ratio", "is_broken"), [(1.0, False), (1.2, True)])
def test_north_turning_round_a_polar_path_breaks_no_speed_limit(ratio, is_broken):
    """Its ground speed is held, while the tailwind that it starts in comes round to the side."""
    times_s = np.arange(0, 2401, 300.0)
    metres = ratio * 550 * 1852 / 3600 * times_s
    lon, lat, _ = Geod(ellps="WGS84").fwd(*np.broadcast_arrays(0.0, 82.0, 90.0, metres))
    path = [
        {"lon_deg": a, "lat_deg": b, "t_s": t} for a, b, t in zip(lon, lat, times_s, strict=True)
    ]
    aircraft = [{"id": "A", "lat_deg": 82, "lon_deg": 0, "track_deg": 90, "speed_kt": 550}]
    scenario = {"aircraft": aircraft, "wind": {"from_deg": 270, "speed_kt": 100}}
    verdict = verify(
        parse(VerifyRequest, {"scenario": scenario, "maneuvers": [{"id": "A", "path": path}]})
    )
    assert bool(verdict.violations) == is_broken
