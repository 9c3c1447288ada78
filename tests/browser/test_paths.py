"""The page asks the service for unchanged flights' paths, and keeps that out of the user's way."""

import json

import pytest
from playwright.sync_api import expect

from tests.support.traffic import plane

ROUTE = [{"x_nm": 30, "y_nm": 0}, {"x_nm": 30, "y_nm": 60}]
CORNER = {"aircraft": [plane("A", 0, 0, 90, route=ROUTE)]}
AT_480_S = "state.scene.flights[0].before.at(480)"
PAST_THE_CORNER = pytest.approx([30, 30, 0])


@pytest.mark.parametrize("own", [{}, {"with_paths": False}, {"with_paths": True}], ids=str)
def test_the_download_has_paths_only_if_the_users_request_asks(radar, own):
    radar.upload({"aircraft": [plane("A", 0, 0, 90)]}).type(CORNER | own)
    assert radar.read(AT_480_S) == PAST_THE_CORNER
    assert radar.request == CORNER | own
    assert ("unchanged_paths" in json.loads(radar.download("json")[1])) == any(own.values())
    assert radar.download("csv")[1]
    assert radar.select("A").read("Boolean(state.bands.answer)")


def test_a_field_that_is_given_twice_is_still_refused(radar):
    radar.expected_statuses = {422}
    radar.type('{"aircraft": [], "gap": 0, "gap": 0.1}')
    expect(radar.verdict).to_contain_text("twice")


def test_routes_are_flown_while_a_slow_solve_runs_and_while_the_json_is_half_typed(radar):
    radar.expected_statuses = {422}
    held = []
    radar.page.route("**/v1/resolve", lambda route: held.append(route), times=1)
    file = {"name": "corner.json", "mimeType": "", "buffer": json.dumps(CORNER).encode()}
    radar.page.set_input_files("#file", file)
    expect(radar.page.locator("#hint")).to_have_text("Not checked: no conflicts are marked")
    assert radar.read(AT_480_S) == PAST_THE_CORNER
    held[0].continue_()
    radar.settled().type('{"aircraft": [')
    assert radar.read(AT_480_S) == PAST_THE_CORNER


def test_a_refused_request_says_that_its_routes_are_not_flown(radar):
    radar.expected_statuses = {422}
    radar.upload(CORNER | {"gap": -1})
    expect(radar.page.locator("#hint")).to_contain_text("no route or climb is flown")


def test_paths_that_are_too_large_do_not_cost_the_answer(radar):
    radar.expected_statuses = {413}
    problem = {"status": 413, "detail": "too many points", "errors": [{"pointer": "/with_paths"}]}
    refusal = {"status": 413, "body": json.dumps(problem)}
    radar.page.route("**/v1/resolve", lambda route: route.fulfill(**refusal), times=1)
    expect(radar.pick("head-on").verdict).to_contain_text("All separated")
    expect(radar.page.locator("body")).to_contain_text("only present tracks and levels")


@pytest.mark.parametrize("time_s", [0, 400])
def test_a_dragged_aircraft_follows_the_pointer_before_the_service_answers(radar, time_s):
    radar.upload(CORNER).scrub(time_s)
    place, _ = radar.blip("A")
    held = []
    radar.page.route("**/v1/resolve", lambda route: held.append(route), times=1)
    radar.page.mouse.move(place.real, place.imag)
    radar.page.mouse.down()
    with radar.page.expect_request("**/v1/resolve"):
        radar.page.mouse.move(place.real + 40, place.imag)
    assert radar.blip("A")[0] == pytest.approx(place + 40, abs=1)
    held[0].continue_()
    radar.page.mouse.up()
    assert radar.settled().blip("A")[0] == pytest.approx(place + 40, abs=1)
