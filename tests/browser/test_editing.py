"""Changing the request: by pointer, keyboard, menus, text and files."""

import csv
import json
import os
import subprocess
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.support.traffic import plane

FILES = Path(__file__).parents[1] / "formats" / "files"


def test_dragging_an_aircraft_and_its_vector_solves_again(radar):
    scale = radar.read("radar.camera.scale")
    place, _ = radar.blip("AFR12")
    radar.drag(place, place + 20 * scale)
    moved = radar.request["aircraft"][0]
    assert (moved["x_nm"], moved["y_nm"]) == pytest.approx((-40, 0), abs=0.3)
    expect(radar.verdict).to_contain_text("No conflicts")

    # At two thirds of the speed it is back in conflict.
    place, vector = radar.blip("AFR12")
    radar.drag(place + vector, place + vector * 2 / 3)
    assert radar.request["aircraft"][0]["speed_kt"] == pytest.approx(300, abs=15)
    expect(radar.verdict).to_contain_text("1 conflict cleared")

    place, vector = radar.blip("AFR12")
    radar.drag(place + vector, place + 40 - 40j)
    assert radar.request["aircraft"][0]["track_deg"] == pytest.approx(45, abs=2)


def test_a_geographic_aircraft_lands_under_the_pointer(radar):
    place, _ = radar.pick("geographic").blip("RYR2")
    radar.drag(place, place - 120 - 50j)
    assert radar.blip("RYR2")[0] == pytest.approx(place - 120 - 50j, abs=1.5)


def test_panning_and_zooming_leave_the_request_alone(radar):
    request, (place, _) = radar.request, radar.blip("AFR12")
    radar.drag(place - 100j, place + 60 - 70j)
    assert radar.blip("AFR12")[0] == pytest.approx(place + 60 + 30j, abs=1)
    scale = radar.read("radar.camera.scale")
    radar.page.locator("#radar").dispatch_event(
        "wheel", {"deltaY": -200, "clientX": place.real + 60, "clientY": place.imag + 30}
    )
    assert radar.read("radar.camera.scale") > 1.3 * scale
    assert radar.blip("AFR12")[0] == pytest.approx(place + 60 + 30j, abs=2)
    radar.page.get_by_role("button", name="Fit").click()
    assert radar.blip("AFR12")[0] == pytest.approx(place)
    assert radar.request == request


def test_the_keyboard_alone_selects_moves_and_scrubs(radar):
    page, keys = radar.page, radar.page.keyboard
    page.locator("#radar").focus()
    for key in ("n", "n", "Shift+ArrowUp", "Shift+ArrowUp", "]"):
        keys.press(key)
    assert radar.settled().request["aircraft"][1] == plane("DLH4", 0, -58, 1)
    page.get_by_label("May not manoeuvre").press("Space")
    page.get_by_label("Speed, kt", exact=True).fill("440")
    keys.press("Enter")
    assert radar.settled().request["aircraft"][1] == plane("DLH4", 0, -58, 1, 440, fixed=True)
    page.get_by_role("tab", name="Plan").click()
    expect(radar.rows("Instructions")).to_contain_text(["AFR12"])
    expect(radar.rows("Instructions")).to_have_count(1)
    page.get_by_role("slider", name="Time").press("ArrowRight")
    expect(page.locator("#clock")).to_contain_text("0:01 /")


def test_the_menus_set_the_controls_objective_and_solver(radar):
    choices = {"Controls": "Heading only", "Objective": "Largest turn", "Solver": "highs"}
    for name, label in choices.items():
        radar.page.get_by_role("combobox", name=name).select_option(label=label)
    answer = radar.settled().answer
    assert (answer["solver"], answer["objective"]["name"]) == ("highs", "max_turn")
    assert {maneuver["speed_change_kt"] for maneuver in answer["maneuvers"]} == {0}
    radar.pick("crossing-pair")
    expect(radar.page.get_by_role("combobox", name="Solver")).to_have_value("auto")


def test_a_dropped_file_is_read_and_its_notes_are_shown(radar):
    transfer = radar.page.evaluate_handle(
        """(text) => {
          const transfer = new DataTransfer();
          transfer.items.add(new File([text], "aircraft.json"));
          return transfer;
        }""",
        (FILES / "readsb.json").read_text(),
    )
    radar.page.dispatch_event("#radar", "dragover", {"dataTransfer": transfer})
    expect(radar.page.get_by_text("Drop to open")).to_be_visible()
    radar.page.dispatch_event("#radar", "drop", {"dataTransfer": transfer})
    notes = radar.settled().request["source"]["notes"]
    assert any("on the ground" in note for note in notes)
    expect(radar.page.locator("#reader li")).to_have_text(notes)


def test_a_recording_asks_for_its_instant(radar):
    radar.expected_statuses = {422}
    radar.upload((FILES / "recording.csv").read_bytes(), "recording.csv")
    expect(radar.verdict).to_contain_text("choose an instant with the option “at”")
    assert radar.read("state.scene.flights.length") == 0
    expect(radar.page.get_by_label("at", exact=True)).to_be_focused()
    radar.page.keyboard.type("first\n")
    assert radar.settled().request["source"]["time"].startswith("2023-11-14T22:13:00")
    expect(radar.verdict).to_have_attribute("data-tone", "safe")


def test_a_saved_request_opens_on_its_own_route(radar, client):
    radar.expected_statuses = {422}
    radar.upload(client.get("/v1/examples/streams-oblique").json())
    expect(radar.verdict).to_contain_text("The streams cross separated")


def test_the_plan_downloads_in_each_format(radar):
    answer = radar.pick("geographic").answer
    name, text = radar.download("json")
    assert (name, json.loads(text)) == ("geographic-plan.json", answer)
    rows = list(csv.DictReader(radar.download("csv")[1].splitlines()))
    assert {one["id"] for one in answer["maneuvers"]} <= {row["id"] for row in rows}
    assert json.loads(radar.download("geojson")[1])["type"] == "FeatureCollection"
    assert "CRE" in radar.download("bluesky")[1]


def test_the_copied_curl_gets_the_same_answer(radar):
    radar.type({"aircraft": [plane("O'HARE $HOME", -60, 0, 90), plane("JSON\\`", 0, -60, 0)]})
    environment = os.environ | {"no_proxy": "127.0.0.1"}
    run = subprocess.run(
        ["sh", "-c", radar.copy_curl()], capture_output=True, check=True, env=environment
    )
    assert json.loads(run.stdout)["maneuvers"] == radar.answer["maneuvers"]
