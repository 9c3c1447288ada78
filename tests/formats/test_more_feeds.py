"""DAIDALUS, BaseStation, Flightradar24, readsb traces, dump1090 and acrp's flight levels."""

import json

import pytest

from models.errors import InputError, TooLargeError
from tests.formats.samples import INSTANTS, by_id, notes, read, sample

LOG = sample("basestation.sbs")
SAMPLES = {
    "encounter.daa": "daidalus",
    "encounter.xyz": "daidalus",
    "basestation.sbs": "basestation",
    "flightradar.csv": "flightradar24",
    "flightradar.json": "flightradar24",
    "trace.json": "readsb-trace",
    "dump1090.json": "dump1090",
    "levels.dat": "acrp",
    "routes.scn": "bluesky",
}
CLIMBING = {"id": "OWN12", "lat_deg": 46.5, "lon_deg": 7.25, "track_deg": 0, "speed_kt": 305}
CLIMBING |= {"altitude_ft": 13000, "vertical_rate_fpm": 2000}


@pytest.mark.parametrize("name", SAMPLES)
def test_each_is_recognised(name):
    assert read(sample(name), at=INSTANTS.get(name))["source"]["format"] == SAMPLES[name]


@pytest.mark.parametrize("name", SAMPLES)
def test_each_is_pointed_to_convert_by_the_other_routes(client, name):
    response = client.post("/v1/detect", content=sample(name))
    assert (response.status_code, "/v1/convert" in response.json()["detail"]) == (422, True)


@pytest.mark.parametrize(
    "text",
    [
        "NAME sx sy sz vx vy vz\n" + "a\n" * 30_000,
        LOG + "\n" * 30_000 + "x",
        json.dumps({"icao": "a", "timestamp": 1, "trace": [[]] * 30_000}),
        json.dumps({"identification": {}, "trail": [{}] * 30_000}),
    ],
    ids=["daidalus", "basestation", "trace", "flightradar"],
)
def test_many_rows_of_next_to_nothing_are_refused(text):
    with pytest.raises(TooLargeError):
        read(text)


def test_daidalus_units_and_velocity_components():
    scenario = read(sample("encounter.daa"))
    own, other = scenario["aircraft"]
    assert (own["track_deg"], own["altitude_ft"], other["track_deg"]) == (90, 10_000, 180)
    assert (own["speed_kt"], own["vertical_rate_fpm"]) == pytest.approx((194.384, 200), abs=1e-3)
    assert "separation" not in scenario
    assert "Parameters not read: lookahead_time. Columns not read: alerter." in notes(scenario)


def test_daidalus_on_a_plane_is_a_recording():
    with pytest.raises(InputError, match="recording from 0 s to 10 s"):
        read(sample("encounter.xyz"))
    planes = by_id(read(sample("encounter.xyz"), at="10"))
    assert (planes["Own"]["x_nm"], planes["Other"]["x_nm"]) == pytest.approx((-8, 8.5 - 1 / 3))


def test_daidalus_defaults_and_ditto_marks():
    text = 'name sx sy sz trk gs vs time\nA 0 0 900 0 60 0 0\n" 0 1 900 0 60 0 60\n'
    assert by_id(read(text, at="last"))["A"]["y_nm"] == 1


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("[m] ", "[kg] ", r"line 4: '\[kg\]' is not a unit of alt"),
        ("100.0", "fast", "line 5: vx 'fast' is not a number"),
        ("46.5, 7.25", "46,5, 7,25", "line 5 has 11 cells"),
    ],
)
def test_a_bad_daidalus_line_is_named(old, new, cause):
    with pytest.raises(InputError, match=cause):
        read(sample("encounter.daa").replace(old, new))


def test_a_plain_table_with_daidalus_names_still_needs_its_units():
    with pytest.raises(InputError, match="the unit is not given"):
        read("name,lat,lon,alt,trk,gs,vs\nA,1,2,3000,90,100,0")


def test_basestation_messages_are_merged_and_flown_to_one_instant():
    scenario = read(LOG, at="last")
    own, other = scenario["aircraft"]
    assert (own["id"], own["speed_kt"], own["altitude_ft"]) == ("OWN12", 360, 20_200)
    assert own["lat_deg"] == pytest.approx(46.5 + 1 / 60, abs=1e-4)
    assert (other["id"], other["speed_kt"], other["lat_deg"]) == ("f0a002", 410.5, 47.25)
    assert scenario["source"]["left_out"] == {"on_ground": 1, "no_position": 1}
    assert scenario["source"]["time"] == "2024-03-14T09:00:12Z"


def test_basestation_as_a_spreadsheet_saves_it():
    saved = LOG.replace(",", ";").replace(".", ",").replace("2024/03/14", "14.03.2024")
    assert read(saved, at="last")["aircraft"] == read(LOG, at="last")["aircraft"]


def test_basestation_behind_a_loggers_time_stamps():
    stamped = "".join(f"2024-03-14T08:00:00.217+00:00,{line}\n" for line in LOG.splitlines())
    assert read(stamped, at="last") == read(LOG, at="last")


def test_a_basestation_log_that_was_cut_in_mid_number():
    last = "MSG,3,1,1,F0A001,1,2024/03/14,09:00:12.000,2024/03/14,09:00:12.000,,20200,,,46.51,7"
    scenario = read(LOG + last, at="last")
    assert by_id(scenario)["OWN12"]["lon_deg"] == pytest.approx(7.25)
    assert "no whole message: line 9" in notes(scenario)


def test_an_old_basestation_velocity_is_not_used():
    late = "MSG,3,1,1,F0A001,1,2024/03/14,09:01:10.000,2024/03/14,09:01:10.000,,21000,,,46.6,7.25"
    assert read(f"{LOG}{late},,,,,,0\n", at="last")["source"]["left_out"]["no_velocity"] == 1


def test_basestation_messages_without_times():
    text = (
        "MSG,3,,,F0A001,,,,,,,9000,,,46.5,7.25,,,0,0,0,0\nMSG,4,,,F0A001,,,,,,,,200,90,,,0,,0,0,0,0"
    )
    scenario = read(text)
    assert by_id(scenario)["f0a001"]["speed_kt"] == 200
    assert "have no times" in notes(scenario)


def test_flightradar_csv_is_one_flight_with_rates_from_its_altitudes():
    scenario = read(sample("flightradar.csv"), at="last")
    assert scenario["aircraft"] == [CLIMBING | {"lat_deg": 46.54}]
    with pytest.raises(InputError, match="1 on the ground"):
        read(sample("flightradar.csv"), at="first")


def test_the_points_of_a_flightradar_position_do_not_settle_a_spreadsheets_thousands():
    saved = "Timestamp;Callsign;Position;Altitude;Speed;Direction\n"
    saved += "1710406830;OWN12;46.5,7.25;13.000;305;0\n"
    with pytest.raises(InputError, match="may hold thousands or decimals"):
        read(saved)
    assert read(saved, decimal="comma")["aircraft"][0]["altitude_ft"] == 13_000


POINT = {"timestamp": "2024-03-14T09:00:30Z", "lat": 46.5, "lon": 7.25, "alt": 13000}
POINT |= {"gspeed": 305, "vspeed": 2000, "track": 0, "callsign": "OWN12"}
PLAYED = {"latitude": 46.5, "longitude": 7.25, "altitude": {"feet": 13000, "meters": 3962}}
PLAYED |= {"speed": {"kts": 305}, "verticalSpeed": {"fpm": 2000}, "heading": 0, "timestamp": 17e8}
NAMED = {"identification": {"callsign": "OWN12"}}
TRAIL = {"lat": 46.5, "lng": 7.25, "alt": 13000, "spd": 305, "hd": 0, "ts": 1710406830}
GRANULAR = """\
network_time,hex,callsign,latitude,longitude,no_position,altitude,speed,track,vspeed,on_ground,position_class,,
2024-03-14 09:00:29Z.250,0xf0a001,,0,0,N,0,0,0,0,N,ADS-B,P:0,
2024-03-14 09:00:30Z.500,0xf0a001,OWN12,46.5,7.25,P,13000,305,0,2000,A,ADS-B,P:8,C:25
"""


@pytest.mark.parametrize(
    "content",
    [
        sample("flightradar.json"),
        GRANULAR,
        {"data": [{"fr24_id": "3a000001", **POINT}]},
        [{"fr24_id": "3a000001", "tracks": [POINT]}],
        {"data": [{"fr24_id": "3a000001", "tracks": [POINT]}, {"fr24_id": "3a2", "tracks": None}]},
        {"result": {"response": {"data": {"flight": {**NAMED, "track": [PLAYED]}}}}},
        {**NAMED, "aircraft": {}, "trail": [TRAIL, TRAIL | {"alt": 12000, "ts": 1710406800}]},
    ],
    ids=["feed", "granular", "positions", "tracks", "sdk", "playback", "trail"],
)
def test_every_other_flightradar_file(content):
    assert read(content, at="last")["aircraft"] == [CLIMBING]


@pytest.mark.parametrize("data", [[], None])
def test_an_empty_answer_of_flightradars_api_is_an_empty_sky(data):
    scenario = read({"data": data})
    assert (scenario["aircraft"], scenario["source"]["format"]) == ([], "flightradar24")


def test_a_flightradar_receivers_own_feed():
    rest = ["1000", 0, "", "", 1710406830, "", "", "", 0, 2000]
    scenario = read(
        {
            "xf0a001": ["F0A001", 46.5, 7.25, 0, 13000, 305, *rest, "OWN12"],
            "xf0a002": ["F0A002", 0, 0, 0, 5000, 0, *rest, ""],
        }
    )
    assert (scenario["aircraft"], scenario["source"]["left_out"]) == (
        [CLIMBING],
        {"no_position": 1},
    )


def test_dump1090s_zeros_are_no_velocity_as_text_too():
    planes = json.loads(sample("dump1090.json"))
    as_text = [{key: str(value) for key, value in plane.items()} for plane in planes]
    assert read(as_text)["source"]["left_out"] == {"no_velocity": 1}


def test_a_basestation_log_with_a_spreadsheets_grouped_thousands():
    log = sample("basestation.sbs")
    grouped = log.replace(",20000,", ',"20,000",').replace(",1200,", ',"1,200",')
    assert grouped != log
    assert read(grouped, at="last")["aircraft"] == read(log, at="last")["aircraft"]


def test_a_trace_keeps_each_flights_callsign_and_selected_altitude():
    assert [*by_id(read(sample("trace.json"), at="first"))] == ["OWN12"]
    plane = by_id(read(sample("trace.json"), at="1710406820.5", level_off="selected"))["OWN12"]
    assert (plane["altitude_ft"], plane["cleared_altitude_ft"]) == (12_700, 15_000)
    with pytest.raises(InputError, match=r"on the ground \(OWN13\)"):
        read(sample("trace.json"), at="last")


def test_traces_joined_by_cat_are_one_recording():
    other = sample("trace.json").replace("f0a001", "f0a002").replace("OWN", "TWO")
    assert [*by_id(read(sample("trace.json") + other, at="first"))] == ["OWN12", "TWO12"]


def test_a_geometric_altitude_in_a_trace_does_not_stand_in():
    with pytest.raises(InputError, match="1 without an altitude"):
        read({"icao": "f0a001", "timestamp": 17e8, "trace": [[0, 1, 2, 9000, 200, 0, 8, 0]]})


def test_the_first_dump1090_in_either_units():
    scenario = read(sample("dump1090.json"))
    assert by_id(scenario)["OWN12"]["speed_kt"] == 305
    assert scenario["source"]["left_out"] == {"no_velocity": 1}
    metric = read(sample("dump1090.json"), speed_unit="km/h", altitude_unit="m")
    assert metric["aircraft"][0]["speed_kt"] == pytest.approx(305 / 1.852)


def test_acrp_levels_are_a_thousand_feet_apart():
    scenario = read(sample("levels.dat"))
    assert [plane["altitude_ft"] for plane in scenario["aircraft"]] == [32_000, 30_000, 32_000]
    names = ("max_left_deg", "max_right_deg", "min_altitude_ft", "max_altitude_ft")
    assert [scenario["limits"][name] for name in names] == [15, 15, 30_000, 32_000]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [("2 1\n", "2 4\n", "aircraft 2 on level 4"), ("param nf := 3;", "", "nf must be given")],
)
def test_bad_acrp_levels(old, new, cause):
    with pytest.raises(InputError, match=cause):
        read(sample("levels.dat").replace(old, new))


@pytest.mark.parametrize(
    "content",
    [
        {"type": "FeatureCollection", "features": []},
        {"states": [{"name": "Ohio"}]},
        {"aircraft": [{"registration": "HB-AAA", "seats": 180}]},
        {"aircraft": {"model": "A320"}, "owner": "someone"},
        [[1, 2], [3, 4]],
        [{"name": "Bern", "lat": 46.9, "lon": 7.5}],
        "name,date,amount\nrent,2024-03-01,900\n",
        "name,lat,lon\nBern,46.9,7.5\n",
        "param cost := 3;\n",
        '<?xml version="1.0"?>\n<kml></kml>',
        b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR\x81\x8d",
    ],
)
def test_an_unknown_file_is_told_the_formats(content):
    with pytest.raises(InputError, match=r"not recognised.*The formats are.*DAIDALUS") as raised:
        read(content)
    assert "missing" not in str(raised.value)


def test_a_scenario_with_a_slip_is_still_told_the_slip():
    with pytest.raises(InputError, match="did you mean"):
        read({"aircrafts": []})
