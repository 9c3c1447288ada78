import csv
import io
import json

import numpy as np
import pytest

from app.formats.writing import WriteRequest, write_plan
from models.errors import InputError
from models.schema.parsing import parse
from tests.formats.samples import by_id, read
from tests.support import words
from tests.support.routes import routed
from tests.support.traffic import EARTH, crossing_pair, on_earth, plane, with_destinations

FIXES = ((30, 0, {"name": "ONE"}), (60, 10, {"name": "TWO"}), (110, 35, {"name": "END"}))
ROUTED = on_earth({"aircraft": [routed("A", (0, 0), *FIXES, altitude_ft=33000)]}, 47, 8)
CLEARANCES = {
    "A in 1 minute turn right 20 degrees; after a further 2 minutes resume own "
    "navigation direct TWO": {
        "turn_deg": 20,
        "resume_s": 180,
        "resume_waypoint": 1,
    },
    "A in 1 minute reduce speed by 20 knots true airspeed; "
    "after a further 4 minutes resume normal speed": {
        "speed_change_kt": -20,
        "resume_s": 300,
    },
    "A in 1 minute climb flight level 350": {"cleared_altitude_ft": 35000},
    "A in 1 minute proceed direct END": {"direct_to": "END"},
}
TURN, SPEED, LEVEL, DIRECT = CLEARANCES


def written(format, scenario, **plan):
    request = parse(WriteRequest, {"scenario": scenario, **plan})
    return write_plan(request.scenario, request.plan, format)


def told(said):
    return [{"id": "A", "start_s": 60} | CLEARANCES[said]]


def rows(text):
    return list(csv.DictReader(io.StringIO(text.removeprefix("\ufeff"))))


def commands(text, *verbs):
    return [line for line in text.splitlines() if line.partition(">")[2].startswith(verbs)]


def bluesky_source():
    (one,) = ROUTED["aircraft"]
    lines = [f"CRE A,B744,{one['lat_deg']},{one['lon_deg']},90,33000,275"]
    for fix in one["route"]:
        lines += [f"DEFWPT {fix['name']},{fix['lat_deg']},{fix['lon_deg']}"]
        lines += [f"ADDWPT A,{fix['name']}"]
    return "".join(f"00:00:00.00>{line}\n" for line in lines)


def assert_flies_the_words(text, aircraft, said):
    for time_s in (50, 120, 250, 600):
        there = by_id(read(text, at=str(time_s)))["A"]
        (place,), (height_ft,) = words.state(aircraft, words.understood(said), np.array([time_s]))
        assert EARTH.inv(place.real, place.imag, there["lon_deg"], there["lat_deg"])[2] < 0.2 * 1852
        assert there["altitude_ft"] == pytest.approx(height_ft, abs=5)


@pytest.mark.parametrize("said", CLEARANCES)
def test_a_bluesky_file_that_runs_alone_flies_the_words(said):
    text = written("bluesky", ROUTED, clearances=told(said))
    assert f"# Cleared: '{said}'" in text
    assert_flies_the_words(text, ROUTED["aircraft"][0], said)


@pytest.mark.parametrize("said", CLEARANCES)
def test_commands_for_blueskys_own_traffic_fly_the_words(said):
    scenario = read(source := bluesky_source())
    text = written("bluesky", scenario, clearances=told(said))
    assert_flies_the_words(source + text, scenario["aircraft"][0], said)


@pytest.mark.parametrize(
    ("said", "expected"),
    [
        (TURN, ["00:01:00.00>HDG A,110.", "00:02:00.00>HDG A,110.", "00:03:00.00>DIRECT A,TWO"]),
        (SPEED, []),
        (LEVEL, ["00:01:00.00>ALT A,35000.0,1000.0"]),
        (DIRECT, ["00:01:00.00>DIRECT A,END"]),
    ],
)
def test_blueskys_own_aircraft_leaves_its_route_only_for_a_turn(said, expected):
    text = written("bluesky", read(bluesky_source()), clearances=told(said))
    found = commands(text, "HDG", "ALT", "DIRECT", "ADDWPT")
    assert [line[: len(start)] for line, start in zip(found, expected, strict=True)] == expected


def test_headings_lead_past_a_waypoint_that_bluesky_does_not_know():
    scenario = read(source := bluesky_source())
    del scenario["aircraft"][0]["route"][1]["name"]
    text = written("bluesky", scenario, clearances=told(TURN))
    assert [line.partition(">")[2] for line in commands(text, "DIRECT")] == ["DIRECT A,END"]
    assert_flies_the_words(source + text, read(source)["aircraft"][0], TURN)


def test_a_level_is_held_until_the_routes_levels_are_resumed():
    one = routed("A", (0, 0), (75, 0, {"altitude_ft": 23000}), altitude_ft=33000)
    stop = {"id": "A", "cleared_altitude_ft": 31000, "start_s": 60, "resume_s": 300}
    text = written("bluesky", {"aircraft": [one]}, clearances=[stop])
    assert commands(text, "ALT") == [
        "00:00:00.00>ALT A,32000.0,-1000.0",
        "00:01:00.00>ALT A,31000.0,-1000.0",
        "00:05:00.00>ALT A,23000.0,-1600.0",
    ]


def test_commands_wait_for_the_reaction_delay():
    text = written("bluesky", ROUTED | {"dynamics": {"delay_s": 12}}, clearances=told(DIRECT))
    assert commands(text, "DIRECT") == ["00:01:12.00>DIRECT A,A001"]


def test_csv_gives_an_advisorys_figures_words_and_paths():
    scenario = with_destinations(crossing_pair())
    advisory = words.advised(scenario)
    (row,), (clearance,) = rows(written("csv", scenario, advisory=advisory)), advisory["clearances"]
    for name in ("id", "kind", "turn_deg", "resume_s", "delay_s", "cost", "instruction"):
        assert row[name] == str(clearance[name])
    assert row["alternatives"].split(" | ") == [a["instruction"] for a in clearance["alternatives"]]
    points = row["path_wkt"].removeprefix("LINESTRING M (").removesuffix(")").split(", ")
    assert [float(figure) for point in points for figure in point.split()] == pytest.approx(
        [point[key] for point in clearance["path"] for key in ("x_nm", "y_nm", "t_s")], abs=1e-6
    )


def test_bare_clearances_are_judged():
    small, large = (
        rows(written("csv", crossing_pair(), clearances=[{"id": "A", "turn_deg": turn_deg}]))
        for turn_deg in (1, 10)
    )
    assert [(row["id"], row["status"], row["unresolved_with"]) for row in small + large] == [
        ("A", "not separated", "B"),
        ("B", "not separated", "A"),
        ("A", "separated", ""),
    ]


def test_a_path_shows_a_level_change_that_ends_after_the_lookahead():
    scenario = {"aircraft": [plane("A", 0, 0, 90, altitude_ft=33000)], "lookahead_s": 30}
    (row,) = rows(written("csv", scenario, clearances=told(LEVEL)))
    assert row["path_wkt"].startswith("LINESTRING ZM (")
    assert row["path_wkt"].endswith(" 35000.0 240.0)")


def test_names_stay_text():
    name = "=1\n00:00:00.00>QUIT"
    one = routed(name, (0, 0), (30, 0), (60, 9, {"name": name}))
    plan = [{"id": name, "direct_to": name}]
    (row,) = rows(written("csv", {"aircraft": [one]}, clearances=plan))
    assert [row[key][:2] for key in ("id", "direct_to", "instruction")] == ["'="] * 3
    lines = written("bluesky", {"aircraft": [one]}, clearances=plan).splitlines()
    verbs = [line.partition(">")[2].split()[0] for line in lines if not line.startswith("#")]
    assert verbs == ["CRE", "ADDWPT", "DIRECT", "DEL"]


def test_geojson_draws_the_cleared_flight_beside_the_original():
    original, flown = json.loads(written("geojson", ROUTED, clearances=told(DIRECT)))["features"]
    expected = {"kind": "clearance", "clearance_kind": "direct", "instruction": DIRECT}
    assert flown["properties"].items() >= expected.items()
    skipped, end = (
        pytest.approx([fix["lon_deg"], fix["lat_deg"]], abs=1e-6)
        for fix in ROUTED["aircraft"][0]["route"][1:]
    )
    assert skipped in original["geometry"]["coordinates"]
    assert skipped not in flown["geometry"]["coordinates"]
    assert flown["geometry"]["coordinates"][-1] == end


@pytest.mark.parametrize(
    ("plan", "message"),
    [
        ({}, "give resolution, advisory or clearances"),
        ({"clearances": [{"id": "a", "turn_deg": 5}]}, "did you mean 'A'"),
        ({"clearances": [{"id": "A", "turn_deg": 5, "start_s": 1e6}]}, "ends at 86,400 s"),
    ],
)
def test_refusals(plan, message):
    with pytest.raises(InputError, match=message):
        written("csv", crossing_pair(), **plan)


def test_an_edited_advisory_is_checked():
    advisory = words.advised(crossing_pair())
    with pytest.raises(InputError, match="give one plan"):
        written("csv", crossing_pair(), advisory=advisory, clearances=[])
    advisory["clearances"][0]["turn_deg"] = 1e300
    with pytest.raises(InputError, match=r"clearance of '.', turn_deg"):
        written("csv", crossing_pair(), advisory=advisory)
