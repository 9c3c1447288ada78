"""Routes, hovering and landing: the page must draw them as the service flies them."""

import math

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.browser.driver import WRITTEN
from tests.browser.routed import (
    DYNAMICS,
    WIND,
    example,
    left_alone,
    on_globe,
    tangled,
)
from tests.support.traffic import plane

PLACES = {"plane": None, "antimeridian": (-17, 180), "pole": (89.5, 30)}
everywhere = pytest.mark.parametrize("place", PLACES.values(), ids=PLACES)

FLOWN = """state.scene.flights.map(({ before }, index) => ({
  endS: before.endS,
  points: given[index].map((timeS) => before.at(timeS)),
  feet: given[index].map((timeS) => before.profile.at(timeS)),
}))"""
APART_NM = """Math.hypot(...given.aircraft
  .map((id) => state.scene.flights.find((flight) => flight.id === id).before.at(given.closest_s))
  .reduce((a, b) => a.map((value, axis) => value - b[axis])))"""


def at(place, scenario):
    return on_globe(scenario, *place) if place else scenario


def least(radar, side):
    return min(nm for _, nm in radar.samples(side))


def in_view(radar):
    return radar.read("radar.view.blips.map((blip) => blip.flight.id)")


def waypoint(radar, name):
    x, y = radar.read(
        "radar.view.waypoints.filter((w) => w.waypoint.name === given).map((w) => [w.x, w.y])", name
    )[0]
    box = radar.page.locator("#radar").bounding_box()
    return complex(box["x"] + x, box["y"] + y)


@everywhere
@pytest.mark.parametrize(
    "settings", [WIND, DYNAMICS, DYNAMICS | WIND], ids=["sharp-wind", "fly-by", "fly-by-wind"]
)
def test_the_page_draws_awkward_routes_as_the_service_flies_them(radar, place, settings):
    scenario = at(place, tangled(60, **settings))
    flown = left_alone(scenario)
    span_s = radar.upload(scenario).read("state.scene.endS")
    ends_s = np.minimum(flown.end_s, span_s)
    times_s = np.linspace(0, ends_s, 80).T
    drawn = radar.read(FLOWN, times_s.tolist())
    assert np.minimum([one["endS"] for one in drawn], span_s) == pytest.approx(ends_s, abs=0.05)
    for index, one in enumerate(drawn):
        states = flown.at(index, times_s[index])
        assert np.linalg.norm(one["points"] - states.cartesian, axis=1).max() < 0.01, index
        assert one["feet"] == pytest.approx(states.altitude_ft, abs=2), index


@pytest.mark.parametrize(
    "place, settings",
    [(None, DYNAMICS | WIND), (PLACES["antimeridian"], {}), (PLACES["pole"], DYNAMICS)],
    ids=["fly-by-wind", "sharp-antimeridian", "fly-by-pole"],
)
def test_a_resolution_of_routes_is_drawn_and_charted_as_answered(radar, place, settings):
    answer = radar.upload(at(place, example(**settings))).answer
    expect(radar.verdict).to_contain_text("All separated")
    assert len(answer["conflicts"]) >= 2
    for conflict in answer["conflicts"]:
        assert radar.read(APART_NM, conflict) == pytest.approx(conflict["distance_nm"], abs=0.01)
    closest_nm = min(conflict["distance_nm"] for conflict in answer["conflicts"])
    assert least(radar, "before") == pytest.approx(closest_nm, abs=0.01)
    assert least(radar, "after") == pytest.approx(answer["min_separation_nm"], abs=0.015)


@pytest.mark.parametrize("place", [None, (-17, 180)], ids=["plane", "antimeridian"])
def test_a_simulation_of_routes_is_charted_as_answered(radar, place):
    scenario = at(place, example(**DYNAMICS, step_limit_s=20))
    for aircraft in scenario["aircraft"]:
        aircraft["entry_s"] = 45
    answer = radar.pick("simulate-entries").type(scenario).answer
    assert answer["instructions"] > 0
    assert least(radar, "after") == pytest.approx(answer["min_separation_nm"], abs=0.015)
    conflicts = radar.page.request.post(
        f"{radar.url}/v1/detect", data=at(place, example(**DYNAMICS))
    ).json()["conflicts"]
    closest_nm = min(conflict["distance_nm"] for conflict in conflicts)
    assert least(radar, "before") == pytest.approx(closest_nm, abs=0.015)
    assert "ROTOS" in radar.read(WRITTEN)


@pytest.mark.parametrize("change", [{"speed_change_kt": -20}, {"turn_deg": 4}], ids=str)
def test_a_manoeuvre_with_no_path_keeps_to_the_route_unless_it_turns(radar, change):
    radar.expected_statuses = {422}
    maneuvers = [{"id": "AFR12", **change}, {"id": "BAW7", **change}]
    answer = radar.upload({"scenario": example(**WIND), "maneuvers": maneuvers}).answer
    assert least(radar, "after") == pytest.approx(answer["min_separation_nm"], abs=0.01)
    ends_s = radar.read("[state.scene.flights[0].after.endS, state.scene.endS]")
    assert (ends_s[0] >= ends_s[1] - 1e-6) == ("turn_deg" in change)


def test_a_flight_shows_its_level_and_speed_and_ends_at_its_last_waypoint(radar):
    route = [
        {"name": "<b>TOP", "x_nm": 30, "y_nm": 0, "altitude_ft": 30_000, "speed_kt": 300},
        {"name": "END", "x_nm": 30, "y_nm": 60, "altitude_ft": 20_000},
    ]
    radar.upload({"aircraft": [plane("A", 0, 0, 90, altitude_ft=30_000, route=route)]})
    assert {"<b>TOP", "END", "FL300 450 kt"} <= set(radar.read(WRITTEN))
    expect(radar.page.locator("#legend")).to_contain_text("waypoint")
    expect(radar.page.locator("#clock")).to_have_text("0:00 / 16:00")
    radar.scrub(600)
    assert "FL250↓ 300 kt" in radar.read(WRITTEN)
    middle = (waypoint(radar, "<b>TOP") + waypoint(radar, "END")) / 2
    assert radar.blip("A")[0] == pytest.approx(middle, abs=0.5)
    radar.page.mouse.click(middle.real, middle.imag)
    expect(radar.page.get_by_label("Name of waypoint 1")).to_have_value("<b>TOP")
    assert "END FL200" in radar.read(WRITTEN)

    radar.type(radar.request | {"lookahead_s": 1200}).scrub(959)
    assert in_view(radar) == ["A"]
    radar.scrub(961)
    assert in_view(radar) == []


def test_a_descent_ends_on_the_ground_and_a_hovering_aircraft_stays(radar):
    hovering = {"id": "HELI", "lat_deg": 47, "lon_deg": 4.6, "speed_kt": 0, "fixed": True}
    landing = {"id": "A", "lat_deg": 47, "lon_deg": 4, "track_deg": 90, "speed_kt": 180}
    landing |= {"altitude_ft": 3000, "vertical_rate_fpm": -900}
    answer = radar.upload({"aircraft": [hovering | {"altitude_ft": 500}, landing]}).answer
    assert {"FL005 hovering", "lands at 3:20"} <= set(radar.read(WRITTEN))
    assert least(radar, "before") == pytest.approx(answer["min_separation_nm"], abs=0.01)
    assert max(s for s, nm in radar.samples("before") if math.isfinite(nm)) == pytest.approx(200)
    place, _ = radar.blip("HELI")
    radar.scrub(201)
    assert in_view(radar) == ["HELI"]
    assert radar.blip("HELI") == pytest.approx((place, 0))
    radar.scrub(0)
    moved = radar.drag(place, place + 40j).request["aircraft"][0]
    assert (moved["speed_kt"], moved["lat_deg"] < 47) == (0, True)


def test_dragging_keeps_the_route_and_the_knob_sets_only_speed(radar):
    scenario = example()
    scenario["aircraft"][0]["track_deg"] = 56
    route = scenario["aircraft"][0]["route"]
    place, _ = radar.upload(scenario).blip("AFR12")
    moved = radar.drag(place, place - 50j).request["aircraft"][0]
    assert (moved["route"], "track_deg" in moved) == (route, False)
    now, vector = radar.blip("AFR12")
    assert now == pytest.approx(place - 50j, abs=1)
    way = waypoint(radar, route[0]["name"]) - now
    assert vector / abs(vector) == pytest.approx(way / abs(way), abs=0.01)

    slowed = radar.drag(now + vector, now + 0.7j * vector).request["aircraft"][0]
    assert slowed == moved | {"speed_kt": pytest.approx(0.7 * 450, abs=20)}

    # Under way, it takes its route along.
    radar.page.get_by_role("button", name="Before").click()
    radar.scrub(400)
    place, _ = radar.blip("AFR12")
    assert radar.drag(place, place + 30j).blip("AFR12")[0] == pytest.approx(place + 30j, abs=1)


def test_a_dragged_waypoint_moves_in_every_route_that_shares_it(radar):
    place = waypoint(radar.pick("routes"), "ROTOS")
    radar.drag(place, place + 25 - 20j)
    assert waypoint(radar, "ROTOS") == pytest.approx(place + 25 - 20j, abs=1)
    shared = [w for one in radar.request["aircraft"] for w in one["route"] if w["name"] == "ROTOS"]
    assert len(shared) == 2 and shared[0] == shared[1]
    assert least(radar, "after") == pytest.approx(radar.answer["min_separation_nm"], abs=0.015)


def test_a_refused_route_is_drawn_as_far_as_it_makes_sense(radar):
    radar.expected_statuses.add(422)
    good = {"name": "OK", "x_nm": 20, "y_nm": 5, "speed_kt": -3, "altitude_ft": "high"}
    routes = [7, [], [None, {"lat_deg": 1}, good], [{"x_nm": 0, "y_nm": 30}]]
    aircraft = [plane(f"A{k}", 0, 10 * k, 90, route=route) for k, route in enumerate(routes)]
    radar.upload({"aircraft": aircraft, "dynamics": {"bank_deg": 90}})
    expect(radar.verdict).to_have_attribute("data-tone", "error")
    assert radar.read("radar.view.waypoints.length") == 2
    assert {"A0", "A1", "A2"} <= set(in_view(radar))
