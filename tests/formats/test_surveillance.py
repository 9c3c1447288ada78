import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pyproj import Geod

from app.formats.options import ReadOptions
from app.formats.reading import read_recording
from models.errors import InputError
from tests.formats.samples import by_id, notes, read, sample

OPENSKY = sample("opensky.json")
READSB = sample("readsb.json")
RECORDING = sample("recording.csv")


def test_opensky_is_in_metres_and_metres_a_second():
    scenario = read(OPENSKY)
    assert by_id(scenario)["SWR12"] == {
        "id": "SWR12",
        "lat_deg": 47,
        "lon_deg": 7,
        "track_deg": 90,
        "speed_kt": 450,
        "altitude_ft": 35_000,
        "vertical_rate_fpm": 0,
    }
    assert scenario["separation"] == {"vertical_tolerance_ft": 200}
    assert scenario["source"]["time"] == "2023-11-14T22:13:20Z"


def test_every_aircraft_is_kept_or_counted():
    scenario = read(OPENSKY)
    assert [*by_id(scenario)] == ["SWR12", "DLH4", "39de03", "EZY1-400a04", "EZY1-400a05"]
    reasons = ["on_ground", "no_position", "no_altitude", "stale_position", "out_of_range"]
    assert scenario["source"]["left_out"] == dict.fromkeys(reasons, 1)
    assert "AUA8: 200 s" in notes(scenario)


def test_an_old_position_is_flown_on_to_the_instant():
    plane = by_id(read(OPENSKY))["DLH4"]
    lon, lat, _ = Geod(ellps="WGS84").fwd(8.5, 46, 0, 200 * 20)
    assert (plane["lon_deg"], plane["lat_deg"]) == pytest.approx((lon, lat), abs=1e-9)
    assert plane["altitude_ft"] == pytest.approx(33_000 + 1000 * 20 / 60)


def test_both_opensky_tables_equal_its_json():
    columns = (
        "icao24,callsign,origin_country,time_position,last_contact,longitude,latitude,"
        "baro_altitude,on_ground,velocity,true_track,vertical_rate,sensors,geo_altitude,squawk,"
        "spi,position_source"
    )
    rows = [",".join(map(str, state)) for state in json.loads(OPENSKY)["states"]]
    for table in (sample("opensky.csv"), "\n".join([columns, *rows])):
        assert read(table)["aircraft"] == read(OPENSKY)["aircraft"]
        assert read(table)["source"]["left_out"] == read(OPENSKY)["source"]["left_out"]


@pytest.mark.parametrize("empty", [{"time": 1, "states": None}, {"now": 1, "aircraft": []}])
def test_an_empty_sky_is_a_scenario(empty):
    assert read(empty)["aircraft"] == []


def test_readsb_uses_ground_speed_and_pressure_altitude():
    scenario = read(READSB)
    first, second = scenario["aircraft"]
    assert (first["speed_kt"], first["altitude_ft"]) == (450.5, 35_000)
    assert second["lat_deg"] == pytest.approx(46 + 1 / 60, abs=1e-4)
    assert second["altitude_ft"] == 33_020
    assert scenario["source"]["left_out"] == {"on_ground": 1, "no_position": 1, "stale_position": 1}


def test_old_dump1090_keys_and_the_api_wrapper_give_the_same():
    old = READSB.replace("alt_baro", "altitude").replace('"gs"', '"speed"')
    old = old.replace("baro_rate", "vert_rate").replace("geom_rate", "vert_rate")
    wrapped = READSB.replace('"aircraft"', '"ac"').replace("1700000000.5", "1700000000500")
    assert read(old) == read(wrapped) == read(READSB)


def test_the_first_dump1090_marks_missing_positions():
    plane = {"lat": 1, "lon": 2, "altitude": 9000, "track": 5, "speed": 250, "validtrack": 1}
    listed = [plane | {"hex": name, "validposition": valid} for name, valid in (("a", 1), ("b", 0))]
    assert [*by_id(read(listed))] == ["a"]


def test_a_climb_stops_at_the_selected_altitude_only_when_asked():
    assert "cleared_altitude_ft" not in by_id(read(READSB))["DLH4"]
    assert by_id(read(READSB, level_off="selected"))["DLH4"]["cleared_altitude_ft"] == 34_000


def test_each_choice_is_adjustable_and_reported():
    chosen = {"max_age_s": 300, "level_below_fpm": 0, "vertical_tolerance_ft": 50}
    scenario = read(OPENSKY, **chosen)
    assert "AUA8" in by_id(scenario)
    assert by_id(scenario)["SWR12"]["vertical_rate_fpm"] == pytest.approx(65, abs=0.1)
    assert scenario["separation"] == {"vertical_tolerance_ft": 50}
    assert chosen.items() <= scenario["source"]["choices"].items()


def test_filters_count_whom_they_leave_out():
    scenario = read(OPENSKY, min_altitude_ft=31_000, max_altitude_ft=37_000, area="46.5,6,48,8")
    assert [*by_id(scenario)] == ["SWR12"]
    counts = {"below_min_altitude": 1, "above_max_altitude": 1, "outside_area": 2}
    assert counts.items() <= scenario["source"]["left_out"].items()


def test_an_area_may_span_the_antimeridian():
    rows = "".join(f"\n{lon},0,{lon},0,400" for lon in (179, -179, 181, 0, -169))
    scenario = read("id,lat,lon,track,speed_kt" + rows, area="-5,170,5,-170")
    assert [*by_id(scenario)] == ["179", "-179", "181"]


@pytest.mark.parametrize(
    "at", ["22:14", "2023-11-14T22:14:00Z", "2023-11-14 23:14+01:00", "1700000040", "1700000040000"]
)
def test_a_recording_gives_the_latest_complete_report_before_the_instant(at):
    scenario = read(RECORDING, at=at)
    assert by_id(scenario)["SWR12"]["lon_deg"] == 7.183
    assert by_id(scenario)["DLH4"]["altitude_ft"] == 33_200
    assert scenario["source"]["left_out"] == {"not_reporting": 1}


def test_a_landed_aircraft_is_not_flown_on_from_an_earlier_report():
    scenario = read(RECORDING.replace(",,", ",ground,"), at="22:14")
    assert scenario["source"]["left_out"]["on_ground"] == 1


@pytest.mark.parametrize(
    ("at", "message"),
    [(None, "recording from 2023-11-14T22:13:00Z.*--at"), ("09:00", "not in"), ("noon", "cannot")],
)
def test_a_recording_needs_an_instant_within_it(at, message):
    with pytest.raises(InputError, match=message):
        read(RECORDING, at=at)


def test_a_time_of_day_is_ambiguous_over_two_days():
    with pytest.raises(InputError, match="add the date"):
        read(RECORDING.replace("14 22:20", "15 22:20"), at="22:14")


def test_snapshots_of_one_recording_do_not_share_their_reports():
    recording = read_recording(RECORDING.encode(), ReadOptions())
    first = recording.snapshot("22:14")
    assert [*by_id(recording.snapshot("last"))] == ["AFR7"]
    assert recording.snapshot("22:14") == first


def test_traffic_records_as_a_list_as_lines_and_as_columns():
    records = json.loads(sample("traffic.json"))
    lines = "\n".join(map(json.dumps, records))
    columns = {key: {str(k): row[key] for k, row in enumerate(records)} for key in records[0]}
    scenario = read(records, at="last")
    assert [plane["altitude_ft"] for plane in scenario["aircraft"]] == [34_975, 33_000]
    assert read(lines, at="last") == read(columns, at="last") == scenario


def test_logged_feed_snapshots_are_a_recording():
    earlier = json.loads(READSB)
    later = earlier | {"now": earlier["now"] + 600}
    log = f"{json.dumps(earlier)}\n{json.dumps(later)}\n"
    assert read(log, at="first")["aircraft"] == read(READSB)["aircraft"]


def test_one_address_is_one_aircraft_and_one_callsign_may_be_two():
    feed = json.loads(OPENSKY)
    feed["states"].append(feed["states"][0])
    assert read(feed)["aircraft"] == read(OPENSKY)["aircraft"]
    scenario = read("callsign,lat,lon,track,gs_kt\nA,1,1,0,99\nA,2,2,0,99\nA,2,2,0,99\n,3,3,0,99")
    assert [*by_id(scenario)] == ["A-row1", "A-row2", "row4"]
    assert scenario["source"]["left_out"] == {"duplicate": 1}


def test_one_broken_clock_does_not_make_everyone_else_stale():
    table = sample("opensky.csv").replace("1700000000,39de03", "1800000000,39de03")
    assert read(table)["aircraft"] == read(OPENSKY)["aircraft"]


def test_a_file_with_no_sound_aircraft_is_not_an_empty_sky():
    with pytest.raises(InputError, match=r"no aircraft can be used.*altitude_ft 3"):
        read(RECORDING, at="last", altitude_unit="fl")


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("circle.dat", {"min_altitude_ft": 0}),
        ("circle.dat", {"at": "first"}),
        ("opensky.json", {"speed_unit": "kt"}),
        ("opensky.json", {"decimal": "comma"}),
        ("opensky.json", {"level_off": "selected"}),
        ("opensky.csv", {"date_order": "dmy"}),
        ("typed.csv", {"area": "0,0,1,1"}),
        ("typed.csv", {"at": "first"}),
        ("traffic.scn", {"max_age_s": 60}),
    ],
)
def test_an_option_that_cannot_apply_is_refused(name, options):
    with pytest.raises(InputError, match=f"{next(iter(options))}.*does not apply"):
        read(sample(name), **options)


JUNK = st.one_of(
    st.none(),
    st.booleans(),
    st.floats(),
    st.integers(),
    st.text(max_size=120),
    st.sampled_from([10**400, [], {}, "ground", "SWR12", "EZY1-400a04", "\ud800", 90, -90, 0]),
)


@settings(max_examples=100)
@given(st.lists(st.tuples(st.integers(1, 9), st.integers(0, 11), JUNK), max_size=8))
def test_junk_in_some_aircraft_never_costs_the_others(changes):
    feed = json.loads(OPENSKY)
    for row, column, value in changes:
        feed["states"][row][column] = value
    scenario = read(feed)
    assert scenario["aircraft"][0]["speed_kt"] == 450
    assert len(scenario["aircraft"]) + sum(scenario["source"]["left_out"].values()) == 10


def test_readsb_gives_a_calculated_track_where_none_is_sent():
    plane = {"hex": "4b1816", "alt_baro": 35000, "gs": 450, "calc_track": 93, "lat": 47, "lon": 9}
    assert read(json.dumps({"now": 1.7e9, "aircraft": [plane]}))["aircraft"][0]["track_deg"] == 93
