"""readsb's aircraft read the same from a snapshot, from its stream and from a table."""

import io
import json

import pandas as pd
import pytest

from tests.formats.samples import by_id, notes, read

NOW_S = 1_710_000_000
FIRST = {"hex": "f0b001", "type": "adsb_icao", "flight": "ONE", "t": "A320", "alt_baro": 21_000}
FIRST |= {"gs": 380, "track": 10, "baro_rate": 1200, "nav_altitude_mcp": 24_000}
FIRST |= {"lat": 51.0, "lon": 3.0, "seen_pos": 2, "seen": 2}
SECOND = {"hex": "f0b002", "flight": "TWO", "alt_baro": 30_000, "gs": 410, "calc_track": 200}
SECOND |= {"geom_rate": -1800, "nav_altitude_fms": 26_000, "lat": 52.0, "lon": 3.0}
SECOND |= {"seen_pos": 0, "seen": 0}
UNPLACED = {key: value for key, value in SECOND.items() if key not in ("lat", "lon", "seen_pos")}


def stream(*planes):
    return "".join(json.dumps({"now": NOW_S} | plane) + "\n" for plane in planes)


def snapshot(*planes):
    return {"now": NOW_S, "aircraft": planes}


@pytest.mark.parametrize(
    "planes",
    [
        (FIRST, SECOND),
        (SECOND,),
        (FIRST, UNPLACED | {"lastPosition": {"lat": 52.0, "lon": 3.0, "seen_pos": 30}}),
        (FIRST, FIRST | {"hex": "f0b009", "type": "mlat"}),
        (FIRST, SECOND | {"calc_track": None, "dir": 77}),
        ({"hex": "f0b003", "seen": 1}, FIRST),
    ],
    ids=["stand-ins", "one line", "last position", "echo", "bearing", "first has nothing"],
)
def test_the_stream_gives_what_a_snapshot_gives(planes):
    streamed = read(stream(*planes), level_off="selected")
    listed = read(snapshot(*planes), level_off="selected")
    assert streamed["aircraft"] == listed["aircraft"]
    assert streamed["source"]["left_out"] == listed["source"]["left_out"]


@pytest.mark.parametrize("writer", ["to_csv", "to_parquet", "to_json"])
def test_a_table_of_the_stream_has_the_same_stand_ins(writer):
    saved = io.BytesIO()
    getattr(pd.DataFrame([FIRST, SECOND]).assign(now=NOW_S), writer)(saved)
    plane = by_id(read(saved.getvalue(), level_off="selected"))["TWO"]
    state = (plane["track_deg"], plane["vertical_rate_fpm"], plane["cleared_altitude_ft"])
    assert state == (200, -1800, 26_000)


def test_an_aircrafts_type_is_not_a_time():
    assert [*by_id(read([FIRST, SECOND]))] == ["ONE", "TWO"]


def test_a_line_that_readsb_breaks_before_the_owner():
    text = stream(FIRST, SECOND | {"ownOp": "Club"}).replace(' "ownOp"', '\n"ownOp"')
    assert [*by_id(read(text))] == ["ONE", "TWO"]


def trace(address, details, rate_fpm=0):
    point = [0, 51.0, 3.0, 21_000, 380, 10, 0, rate_fpm, details]
    return {"icao": address, "timestamp": NOW_S, "trace": [point]}


def test_a_trace_takes_the_altitude_of_the_fms():
    scenario = read(trace("f0b001", {"nav_altitude_fms": 23_008}, 900), level_off="selected")
    assert scenario["aircraft"][0]["cleared_altitude_ft"] == 23_008


def test_an_old_trace_has_its_source_in_the_details():
    traces = [trace("f0b001", {"type": "adsb_icao", "flight": "ONE"})]
    traces.append(trace("f0b009", {"type": "mlat", "flight": "ONE"}))
    assert read(traces)["source"]["left_out"] == {"echo": 1}


@pytest.mark.parametrize(("selected_ft", "is_noted"), [(21_008, False), (9000, True)])
def test_a_selected_altitude_starts_no_climb_or_descent(selected_ft, is_noted):
    level = FIRST | {"baro_rate": 64, "nav_altitude_mcp": selected_ft}
    scenario = read(snapshot(level), level_off="selected")
    assert "cleared_altitude_ft" not in scenario["aircraft"][0]
    assert ("taken to stay level: ONE" in notes(scenario)) == is_noted
