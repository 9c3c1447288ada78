import itertools
import math

import numpy as np
import pytest

from models.errors import TooLargeError
from models.schema.parsing import parse
from models.schema.scenario import Scenario
from models.traffic.fleet import Fleet
from models.verifier.measuring import measure
from models.verifier.rule import SeparationRule
from tests.support import flying
from tests.support.traffic import (
    EARTH,
    converging,
    crossing_pair,
    detected,
    head_on,
    on_earth,
    pairs,
    plane,
    scattered,
    verified,
)

PLACES = [(47, 8), (0, 179.9), (-70, -179.8), (89.8, 30), (90, 0)]


def conflicts_of(*aircraft, **settings):
    return detected({"aircraft": list(aircraft), **settings})["conflicts"]


def test_crossing_pair_has_the_closed_form_times():
    (conflict,) = detected(crossing_pair())["conflicts"]
    half_s = 5 / (450 * math.sqrt(2) / 3600)
    assert conflict["aircraft"] == ["A", "B"]
    assert [conflict[key] for key in ("start_s", "closest_s", "end_s", "distance_nm")] == (
        pytest.approx([480 - half_s, 480, 480 + half_s, 0], abs=1e-9)
    )


@pytest.mark.parametrize(
    ("other", "conflict"),
    [
        (plane("B", 80, 0, 270), True),
        (plane("B", 20, 0, 90, 400), True),
        (plane("B", 20, 0, 90, 500), False),
        (plane("B", -6, 0, 270), False),
        (plane("B", 0, 5, 90), False),
        (plane("B", 3, 4, 90), False),
        (plane("B", 80, 5, 270), False),
        (plane("B", 80, 4.999999, 270), True),
        (plane("B", 5, 0, 270), True),
    ],
    ids=[
        "head-on",
        "overtaking",
        "falling behind",
        "diverging",
        "abreast at the minimum",
        "equal velocities at the minimum",
        "passing at the minimum",
        "passing just inside",
        "closing from the minimum",
    ],
)
def test_simple_pairs(other, conflict):
    assert bool(conflicts_of(plane("A", 0, 0, 90), other)) == conflict


def test_a_parallel_pair_that_is_too_close_never_parts():
    (conflict,) = conflicts_of(plane("A", 0, 0, 90), plane("B", 0, 3, 90))
    assert (conflict["start_s"], conflict["end_s"], conflict["distance_nm"]) == (0, None, 3)


def test_the_lookahead_cuts_a_conflict_short_or_out():
    assert detected(head_on(lookahead_s=300))["conflicts"] == []
    (conflict,) = detected(head_on(lookahead_s=310))["conflicts"]
    assert (conflict["end_s"], conflict["distance_nm"]) == pytest.approx((310, 2.5))


@pytest.mark.parametrize(
    ("vertical", "tolerance_ft", "conflict"),
    [
        ({"altitude_ft": 36000}, 0, False),
        ({"altitude_ft": 35975}, 0, True),
        ({"altitude_ft": 35975}, 200, False),
        ({"altitude_ft": 30000, "vertical_rate_fpm": 1000}, 0, True),
        ({"altitude_ft": 30000, "vertical_rate_fpm": 1000, "cleared_altitude_ft": 34000}, 0, False),
        ({"altitude_ft": 30000, "vertical_rate_fpm": 3000}, 0, False),
        ({"altitude_ft": 30000, "vertical_rate_fpm": 3000, "cleared_altitude_ft": 35000}, 0, True),
    ],
)
def test_levels(vertical, tolerance_ft, conflict):
    found = conflicts_of(
        plane("A", 0, 0, 90, altitude_ft=35000),
        plane("B", 80, 0, 270, **vertical),
        separation={"vertical_tolerance_ft": tolerance_ft},
    )
    assert bool(found) == conflict


def test_a_pair_can_share_a_level_twice():
    """B climbs through A's level and levels off; A, climbing slowly, then catches up."""
    found = conflicts_of(
        plane("A", 0, 0, 90, altitude_ft=30000, vertical_rate_fpm=500),
        plane(
            "B", 160, 0, 270, altitude_ft=28000, vertical_rate_fpm=4000, cleared_altitude_ft=35000
        ),
    )
    assert [round(conflict["closest_s"]) for conflict in found] == [640]


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("geographic", [False, True])
def test_detection_equals_flying_in_small_steps(seed, geographic):
    scenario = converging(seed, 8, levels=True) | {"lookahead_s": 900}
    scenario = on_earth(scenario, *PLACES[seed % 5]) if geographic else scenario
    times = flying.clock(scenario)
    least = flying.least_distances(scenario, flying.tracks(scenario, [], times), times)
    found = {tuple(c["aircraft"]): c["distance_nm"] for c in detected(scenario)["conflicts"]}
    assert {pair for pair, distance in least.items() if distance < 5} <= found.keys()
    for pair, distance in found.items():
        assert distance - 1e-6 <= least[pair] <= distance + 0.14


@pytest.mark.parametrize(("apart_nm", "conflict"), [(5, False), (4.99999, True)])
def test_the_minimum_is_measured_on_the_ellipsoid(apart_nm, conflict):
    lon, lat, back = EARTH.fwd(179.99, 60, 90, apart_nm * 1852)
    west = {"id": "A", "lat_deg": 60, "lon_deg": 179.99, "track_deg": 270, "speed_kt": 450}
    east = {"id": "B", "lat_deg": lat, "lon_deg": lon, "track_deg": back + 180, "speed_kt": 450}
    assert bool(conflicts_of(west, east)) == conflict


def test_parallel_tracks_converge_on_the_ellipsoid():
    """Two aircraft abreast at 5.001 NM, both due north, are drawn together by the meridians."""
    lon = EARTH.fwd(0, 0, 90, 5.001 * 1852)[0]
    pair = [
        {"id": name, "lat_deg": 0, "lon_deg": east, "track_deg": 0, "speed_kt": 480}
        for name, east in (("A", 0), ("B", lon))
    ]
    assert conflicts_of(*pair, lookahead_s=300) == []
    assert conflicts_of(*pair, lookahead_s=1800)[0]["closest_s"] == 1800


@pytest.mark.parametrize("seed", range(10))
def test_the_index_finds_what_all_pairs_finds(seed):
    scenario = scattered(seed, 300, 400 * (1 + seed)) | {"lookahead_s": [100, 600, 1800][seed % 3]}
    scenario = on_earth(scenario, *PLACES[seed // 2]) if seed % 2 else scenario
    indexed = verified(scenario, [])
    fleet, everyone = Fleet.of(parse(Scenario, scenario)), itertools.combinations(range(300), 2)
    rule = SeparationRule.of(fleet.scenario.separation)
    found = measure(fleet.unchanged, list(everyone), 0, fleet.horizon_s, rule)
    lost = found[found.distance_nm < 5]
    assert pairs(indexed["conflicts"]) == {(f"P{a}", f"P{b}") for a, b in lost[["first", "second"]]}
    assert indexed["min_separation_nm"] == pytest.approx(found.distance_nm.min(), abs=1e-9)


@pytest.mark.parametrize("settings", [{}, {"lookahead_s": 600}])
def test_thousands_on_one_point_are_refused(settings):
    aircraft = [plane(str(k), 0, 0, k % 360) for k in range(4000)]
    with pytest.raises(TooLargeError):
        detected({"aircraft": aircraft, **settings})


def test_zone_entries_have_their_times():
    square = [{"x_nm": x, "y_nm": y} for x, y in [(-5, -20), (5, -20), (5, -10), (-5, -10)]]
    zones = [{"id": "storm", "x_nm": 30, "y_nm": 3, "radius_nm": 5}, {"points": square}]
    entries = detected(crossing_pair(zones=zones))["zone_entries"]
    assert [(entry["aircraft"], entry["zone"]) for entry in entries] == [
        ("A", "storm"),
        ("B", "zone 2"),
    ]
    assert np.array([entry["start_s"] for entry in entries]) == pytest.approx([688, 320], abs=0.01)
