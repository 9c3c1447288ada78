"""One file for all that needs the engine, so that the private process starts once."""

import gzip
import json
import pickle
import re
from base64 import b64decode
from datetime import UTC, datetime
from pathlib import Path
from types import SimpleNamespace
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

import deconflict
from app.examples.catalogue import examples
from deconflict import InputError
from deconflict._svg import BLUE, GREY, RED
from tests.support.traffic import plane

ROOT = Path(__file__).parents[2]
FILES = ROOT / "tests/formats/files"
TIMES = ("solve_time_s", "run_time_s")


def example(name):
    return json.loads(json.dumps(examples()[name].request))


def pair():
    return example("crossing-pair")


def picture(shown):
    (image,) = re.findall(r'base64,([^"]*)"', shown)
    return ElementTree.fromstring(b64decode(image))


def test_the_manual_runs(server, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for page, least in (("README.md", 1), ("docs/python.md", 5)):
        blocks = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)
        assert len(blocks) >= least
        exec("\n".join(blocks).replace("http://127.0.0.1:8000", server.url), {})


@pytest.mark.parametrize(
    ("job", "name", "options", "column"),
    [
        ("detect", "zones", {}, "distance_nm"),
        ("resolve", "geographic", {}, "instruction"),
        ("advise", "advise-direct", {}, "kind"),
        ("bands", "bands-alps", {}, "control"),
        ("verify", "verify-turn", {}, "distance_nm"),
        ("verify", "verify-clearances", {}, "distance_nm"),
        ("simulate", "simulate-entries", {}, "fuel_kg"),
        ("detour", "detour-35", {"search": "step"}, "method"),
        ("crossing", "streams-oblique", {}, "slot_s"),
    ],
)
def test_a_call_answers_as_its_route_and_shows_itself(
    calls, client, tmp_path, job, name, options, column
):
    file = tmp_path / "request.json.gz"
    file.write_bytes(gzip.compress(json.dumps(example(name)).encode()))
    expected = client.post(f"/v1/{job}", json=example(name) | options).json()
    for source in (example(name), file):
        answer = getattr(calls, job)(source, **options)
        assert (
            answer.to_dict() | {key: expected[key] for key in TIMES if key in expected} == expected
        )
    assert column in answer.to_pandas().columns
    assert len(picture(answer._repr_html_())) > 3
    assert repr(answer).startswith(type(answer).__name__)


def test_options_go_over_the_input_field_by_field_and_leave_it_alone():
    scenario = pair() | {"separation": {"vertical_ft": 900}, "lookahead_s": 900}
    before = json.dumps(scenario)
    answer = deconflict.resolve(
        scenario, separation={"horizontal_nm": np.int64(7)}, lookahead_s=None, allow=("heading",)
    )
    assert answer.min_separation_nm == pytest.approx(7, abs=1e-3)
    assert answer.settings["separation"]["vertical_ft"] == 900
    assert (answer.settings["lookahead_s"], answer.settings["allow"]) == (900, ["heading"])
    assert json.dumps(scenario) == before


def test_parts_of_an_answer_can_be_passed_back():
    plan = deconflict.resolve(pair())
    assert deconflict.resolve(pair(), passing=plan.passing).passing == plan.passing


@pytest.mark.parametrize(("job", "part"), [("resolve", "maneuvers"), ("advise", "clearances")])
def test_a_plan_is_verified_in_any_form(job, part, tmp_path):
    scenario, file = example("routes"), tmp_path / "plan.json"
    plan = getattr(deconflict, job)(scenario)
    file.write_text(json.dumps(plan.to_dict()))
    for form in (plan, getattr(plan, part), plan.to_pandas(), plan.to_dict(), file):
        assert deconflict.verify(scenario, form).separated
    assert not deconflict.verify(scenario, []).separated
    assert not deconflict.verify(scenario, plan, separation={"horizontal_nm": 30}).separated


@pytest.mark.parametrize("empty", [None, np.nan, pd.NA, pd.NaT, ""])
def test_an_empty_cell_is_an_absent_value(empty):
    frame = pd.DataFrame(pair()["aircraft"]).set_index("id")
    frame = frame.assign(weight=[empty, 3], altitude_ft=empty, remark=[object(), empty])
    first, second = deconflict.read(frame)["aircraft"]
    assert (first["id"], "weight" in first, second["weight"]) == ("AFR12", False, 3)
    assert "altitude_ft" not in first


def test_a_recording_of_the_traffic_library_is_read(calls):
    times = pd.to_datetime(["2024-05-01 14:00:00", "2024-05-01 14:00:10"]).repeat(2)
    frame = pd.DataFrame(
        {
            "timestamp": times.tz_localize("Europe/Paris"),
            "icao24": ["39a1b2", "3c4d5e"] * 2,
            "callsign": ["AFR12", "DLH4"] * 2,
            "latitude": [47.0, 46.0, 47.0, 46.02],
            "longitude": [6.5, 8.0, 6.53, 8.0],
            "groundspeed": 450.0,
            "track": [90.0, 0.0] * 2,
            "altitude": 35000.0,
            "vertical_rate": [0.0, None, None, 0.0],
            "destination": ["LSZH", None] * 2,
        }
    ).convert_dtypes(dtype_backend="pyarrow")
    scenario = calls.read(frame, at=datetime(2024, 5, 1, 12, tzinfo=UTC), area=(40, 0, 50, 10))
    assert scenario["source"]["time"] == "2024-05-01T12:00:00Z"
    assert list(scenario.to_pandas()["lon_deg"]) == [6.5, 8.0]
    assert len(picture(scenario._repr_html_())) > 3
    (conflict,) = calls.detect(SimpleNamespace(data=frame), at="last", lookahead_s=900).conflicts
    assert conflict.aircraft == ["AFR12", "DLH4"]
    assert calls.verify(frame, calls.advise(frame, at="first"), at="first").separated


def test_a_table_keeps_its_routes_and_entry_times():
    scenario = deconflict.read(example("routes"))
    assert deconflict.read(scenario.to_pandas())["aircraft"] == scenario["aircraft"]
    run = deconflict.simulate(pd.DataFrame(pair()["aircraft"]).assign(entry_s=[0, 200]))
    assert [flight.entry_s for flight in run.flights] == [0, 200]


def test_detours_and_crossings_take_tables():
    frame = pd.DataFrame(pair()["aircraft"]).assign(airline="x")
    answer = deconflict.detour(frame, search="step", turning="DLH4")
    assert answer.avoids == ["AFR12"]
    assert "Columns not read: airline." in answer.warnings
    arrivals = pd.DataFrame({"id": ["A", "B"], "route": [1, 2], "time_s": [0, 0]})
    assert len(deconflict.crossing(arrivals, speed_kt=450, spacing_nm=6).flights) == 2


@pytest.mark.parametrize("name", ["opensky.json", "readsb.json", "typed.csv", "traffic.scn"])
def test_files_and_feeds_are_read_as_the_service_reads_them(calls, client, name):
    file = FILES / name
    expected = client.post("/v1/convert", content=file.read_bytes()).json()
    assert calls.read(str(file)) == expected
    source = json.loads(file.read_text()) if file.suffix == ".json" else file
    assert calls.detect(source).to_dict() == client.post("/v1/detect", json=expected).json()


def test_a_local_file_may_call_its_neighbour(tmp_path):
    (tmp_path / "main.scn").write_text("0:0:0>CRE A B744 52 4 90 FL350 250\n0:0:0>PCALL more\n")
    (tmp_path / "more.scn").write_text("0:0:0>CRE B B744 53 4 90 FL350 250\n")
    assert list(deconflict.read(tmp_path / "main.scn").to_pandas()["id"]) == ["A", "B"]


@pytest.mark.parametrize(
    "request_",
    [
        {"aircraft": [{"id": "A", "x_nm": 0, "y_nm": 0, "track_deg": 0, "speed": 450}]},
        {"aircraft": [], "gap": float("nan")},
        {"aircraft": [], "zones": [{}] * 201},
        {"aircrafts": []},
    ],
)
def test_bad_input_has_the_message_of_the_service(calls, client, request_):
    problem = client.post("/v1/resolve", content=json.dumps(request_)).json()
    with pytest.raises(InputError) as caught:
        calls.resolve(request_)
    assert (str(caught.value), caught.value.errors) == (problem["detail"], problem["errors"])


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: deconflict.detect("missing.csv"), "cannot read 'missing.csv': No such file"),
        (lambda: deconflict.detect(7), "a dict, a path or a pandas DataFrame, not int"),
        (lambda: deconflict.detect([1, 2]), "not recognised"),
        (lambda: deconflict.detect(pair(), zones={1}), "a set"),
        (lambda: deconflict.detect(pair(), at="12:00"), "does not apply to this scenario"),
        (lambda: deconflict.verify({"scenario": "a.csv"}), "scenario: should be a JSON object"),
        (lambda: deconflict.read(FILES / "typed.csv", max_age=1), "did you mean 'max_age_s'"),
        (lambda: deconflict.bands(pair(), "AFR13"), "did you mean 'AFR12'"),
        (lambda: deconflict.verify(pair()), "give maneuvers or clearances"),
        (lambda: deconflict.verify(pair(), deconflict.detect(pair())), "holds no `maneuvers`"),
        (lambda: deconflict.crossing(FILES / "typed.csv"), "is not JSON"),
        (lambda: deconflict.detect(pd.DataFrame([[1, 2]], columns=["x", "x"])), "called 'x'"),
        (lambda: deconflict.detect(pair()).to_pandas("plan"), "choose from conflicts, zone_e"),
    ],
)
def test_other_slips_are_the_same_exception(call, words):
    with pytest.raises(InputError, match=words):
        call()


def test_a_field_given_twice_in_a_file_is_refused(tmp_path):
    (file := tmp_path / "twice.json").write_text('{"aircraft": [], "gap": 0, "gap": 0.1}')
    with pytest.raises(InputError, match="twice"):
        deconflict.detect(file)


def test_a_callsign_stays_text_in_a_notebook():
    scenario, name = pair(), "<script>&\x01"
    scenario["aircraft"][0]["id"] = name
    scenario["source"] = {"format": "csv", "notes": ["<script>"]}
    for answer in (deconflict.resolve(scenario), deconflict.read(scenario)):
        shown = answer._repr_html_()
        assert "<script>" not in shown
        assert "&lt;script&gt;&amp;" in shown
        assert "<script>&?" in picture(shown).itertext()


def drawn_lines(answer, colour):
    """Each line of that colour in the picture, as pixels right + i down."""
    return [
        [complex(*map(float, point.split(","))) for point in line.get("points").split()]
        for line in picture(answer._repr_html_())
        if line.tag.endswith("polyline") and line.get("stroke") == colour
    ]


def corner(**settings):
    """One aircraft that turns left by 90 degrees after 30 NM."""
    route = [{"x_nm": 30, "y_nm": 0}, {"x_nm": 30, "y_nm": 30}]
    return {"aircraft": [plane("A", 0, 0, 90, route=route)], **settings}


@pytest.mark.parametrize("job", ["detect", "resolve", "advise"])
def test_the_picture_shows_the_path_that_the_service_flew(calls, job):
    asked = getattr(calls, job)(corner(dynamics={}), with_paths=True)
    (flown,) = asked.unchanged_paths
    (line,) = drawn_lines(asked, GREY)
    assert len(line) == len(flown.path) > 10
    unasked = getattr(calls, job)(corner(dynamics={}))
    assert drawn_lines(unasked, GREY) == [line]
    assert unasked.unchanged_paths is None


def test_the_picture_stops_a_route_at_the_look_ahead_and_draws_straight_flight_on():
    ((start, turn, end),) = drawn_lines(deconflict.detect(corner(lookahead_s=360)), GREY)
    assert abs(end - turn) / abs(turn - start) == pytest.approx(0.5, abs=0.01)
    head_on = [plane("A", 0, 0, 90), plane("B", 300, 0, 270)]
    (start, end), (other_start, _) = drawn_lines(deconflict.detect({"aircraft": head_on}), RED)
    assert abs(end - start) / abs(other_start - start) == pytest.approx(0.75, abs=0.01)


def test_a_verified_clearance_is_drawn_as_it_was_flown(calls):
    plan = [{"id": "A", "turn_deg": 20, "start_s": 30, "resume_s": 90}]
    asked = calls.verify(corner(), plan, with_paths=True)
    assert [len(asked.paths), len(asked.unchanged_paths)] == [1, 1]
    (line,) = drawn_lines(calls.verify(corner(), plan), BLUE)
    assert len(line) == len(asked.paths[0].path)


def test_a_pickled_result_holds_no_key_and_says_that_its_picture_has_no_paths(server):
    with deconflict.Client(server.url, api_key="sesame") as client:
        pickled = pickle.dumps(client.detect(corner()))
    assert b"sesame" not in pickled
    assert "with_paths=True" in pickle.loads(pickled)._repr_html_()
    assert len(drawn_lines(pickle.loads(pickled), GREY)[0]) == 3


def test_of_two_names_that_would_overlap_the_one_in_conflict_is_written():
    aircraft = [plane("MEETS", 0, 0, 90), plane("FAR", 300, 0, 270), plane("BESIDE", -6, 0, 270)]
    written = set(picture(deconflict.detect({"aircraft": aircraft})._repr_html_()).itertext())
    assert written & {"MEETS", "FAR", "BESIDE"} == {"MEETS", "FAR"}


def test_an_empty_sky_is_shown():
    shown = deconflict.resolve({"aircraft": []})._repr_html_()
    assert "No maneuvers." in shown
    assert picture(shown).tag.endswith("svg")


def test_export_gives_the_routes_text(calls, client):
    document = pair() | {"allow": ["speed"], "limits": {"min_speed_ratio": 0.7}}
    expected = client.post("/v1/export?format=lp", json=document).text
    assert calls.export(pair(), "lp", allow=["speed"], limits={"min_speed_ratio": 0.7}) == expected
    advising = client.post("/v1/export?mode=advise", json=pair()).text
    assert calls.export(pair(), mode="advise") == advising != calls.export(pair())
    with pytest.raises(deconflict.InputError, match="format"):
        calls.export(pair(), "mps")


def test_the_built_in_examples_are_listed_and_given(calls):
    assert [one["name"] for one in calls.examples()] == list(examples())
    assert calls.example("thesis-3") == example("thesis-3")
    with pytest.raises(deconflict.InputError, match="did you mean 'thesis-3'"):
        calls.example("thesis3")
