"""Building a scenario without JSON, undoing it, and keeping it."""

import pytest
from playwright.sync_api import expect

from tests.support.traffic import plane


def test_aircraft_routes_and_zones_are_drawn_deleted_and_undone(radar):
    page, original = radar.page, radar.request
    added = radar.press("Add an aircraft").click_at(30 - 30j, 30 - 10j).request["aircraft"][2]
    assert added == pytest.approx(plane("NEW1", 30, -30, 0), abs=0.3)
    radar.enter("Callsign", "SAS1").press("Draw a route").click_at(30 - 10j, 40 + 10j)
    routed = radar.press("Finish").enter("Speed from waypoint 1", 400).request["aircraft"][2]
    assert (routed["id"], "track_deg" in routed) == ("SAS1", False)
    assert routed["route"][0] == pytest.approx({"x_nm": 30, "y_nm": -10, "speed_kt": 400}, abs=0.3)
    assert len(radar.press("Delete waypoint 2").request["aircraft"][2]["route"]) == 1

    radar.press("Draw a round zone").click_at(-30 + 0j, -30 + 6j)
    radar.press("Draw a zone with corners").click_at(-40 - 40j, -20 - 40j, -30 - 25j, -40 - 40j)
    circle, polygon = radar.request["zones"]
    assert (circle["radius_nm"], len(polygon["points"])) == pytest.approx((6, 3), abs=0.3)
    assert [entry["zone"] for entry in radar.answer["zone_entries"]] == ["Z1"]
    assert len(radar.press("Delete aircraft").request["aircraft"]) == 2
    page.get_by_role("tab", name="Scenario").click()
    assert radar.press("Delete zone 1").request["zones"] == [polygon]

    page.locator("#radar").focus()
    for _ in range(9):
        page.keyboard.press("Control+z")
    assert radar.settled().request == original
    expect(page.get_by_role("button", name="Undo")).to_be_disabled()
    assert radar.press("Redo").request["aircraft"][2] == added


def test_the_scenario_tab_sets_minima_wind_and_uncertainty(radar):
    page = radar.page
    page.get_by_role("tab", name="Scenario").click()
    radar.enter("Horizontal, NM", 3).enter("Look-ahead, s", 900).enter("Wind speed, kt", 40)
    page.get_by_label("Errors").select_option("typical")
    typical = radar.settled().answer["settings"]["uncertainty"]
    settings = radar.enter("Speed, %", 1).answer["settings"]
    assert (settings["separation"]["horizontal_nm"], settings["lookahead_s"]) == (3, 900)
    assert settings["wind"] == {"from_deg": 270, "speed_kt": 40}
    assert settings["uncertainty"] == typical | {"speed_ratio": 0.01}
    assert "wind" not in radar.enter("Wind speed, kt", "").request
    radar.expected_statuses = {422}
    radar.enter("Position, NM", -1)
    expect(page.get_by_label("Position, NM")).to_have_attribute("aria-invalid", "true")


def test_the_inspector_rounds_what_it_shows_and_keeps_what_it_holds(radar):
    given = plane("A", 1 / 3, 0, 100 / 3, 1000 / 3)
    radar.upload({"aircraft": [given]}).select("A")
    for label, shown in {"East, NM": "0.33", "Track, °": "33.3", "Speed, kt": "333"}.items():
        expect(radar.page.get_by_label(label, exact=True)).to_have_value(shown)
    edited = radar.enter("North, NM", 2).request["aircraft"][0]
    assert given.items() - edited.items() == {("y_nm", 0)}


def test_a_drag_is_one_edit_which_survives_back_and_a_reload(radar):
    page, original = radar.page, radar.request
    place, _ = radar.blip("AFR12")
    edited = radar.drag(place, place + 60).request
    assert radar.press("Undo").request == original
    assert radar.press("Redo").request == edited != original

    radar.pick("head-on")
    for come_back in (page.go_back, page.reload):
        come_back()
        expect(page.locator("#examples option:checked")).to_have_text("crossing-pair (edited)")
        assert radar.settled().request == edited
    page.go_forward()
    expect(page.get_by_label("Example")).to_have_value("head-on")
