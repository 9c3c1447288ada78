"""DAIDALUS files give what NASA's SequenceReader reads from them."""

import math

import pytest

from models.errors import InputError
from tests.formats.samples import by_id, notes, read

HEADER = "NAME lat lon alt trk gs vs time\n"
UNITS = "[none] [deg] [deg] [ft] [deg] [knot] [fpm] [s]\n"
OWN = "Own, 36, -76, 5000, 10, 120, 0, 0\n"


def other(row):
    return by_id(read(f"{HEADER}{UNITS}{OWN}{row}"))["B"]


@pytest.mark.parametrize(
    ("altitude_ft", "speed_kt", "rate_fpm"),
    [(60_000, 0, 0), (0, 0, 500), (0, 0, 0), (95_000, 1900, -25_000)],
    ids=["balloon", "lifting off", "at rest", "spaceplane"],
)
def test_no_rule_for_surveillance_drops_a_state(altitude_ft, speed_kt, rate_fpm):
    plane = other(f"B, 36, -75, {altitude_ft}, 0, {speed_kt}, {rate_fpm}, 0")
    state = (plane["altitude_ft"], plane["speed_kt"], plane["vertical_rate_fpm"])
    assert state == (altitude_ft, speed_kt, rate_fpm)


def test_a_jump_is_not_a_glitch():
    rows = [
        f"B, 36, -75, {9000 if time_s == 2 else 4000}, 0, 0, 0, {time_s}\n" for time_s in range(5)
    ]
    assert by_id(read(HEADER + UNITS + "".join(rows), at="2"))["B"]["altitude_ft"] == 9000


@pytest.mark.parametrize(
    ("given", "track_deg"), [("-270, 80", 90), ("400, 80", 40), ("30, -80", 210)]
)
def test_any_track_and_speed_make_a_velocity(given, track_deg):
    plane = other(f"B, 36, -75, 5000, {given}, 0, 0")
    assert (plane["track_deg"], plane["speed_kt"]) == (track_deg, 80)


@pytest.mark.parametrize("time", ["", " time"])
def test_the_last_row_of_a_name_and_time_counts(time):
    rows = ["A 0 0 900 0 60 0", "B 9 9 900 0 60 0", "A 0 1 900 0 60 0"]
    text = f"name sx sy sz trk gs vs{time}\n" + "".join(f"{row}{time and ' 5'}\n" for row in rows)
    scenario = read(text)
    assert [(plane["id"], plane["y_nm"]) for plane in scenario["aircraft"]] == [("A", 1), ("B", 9)]
    assert scenario["source"]["left_out"] == {"duplicate": 1}


@pytest.mark.parametrize(
    ("units", "expected"),
    [
        ("[radian] [yard] [fps] [feet/second]", (math.degrees(2), 3000, 59.2484, 600)),
        ("[degree] [meter] [meter_per_second] [foot_per_minute]", (2, 3280.84, 194.384, 10)),
        ("[°] [inch] [kilometre_per_hour] [mph]", (2, 83.3333, 53.9957, 880)),
        ("[internal] [none] [unitless] -", (math.degrees(2), 3280.84, 194.384, 1968.5)),
        ("[unspecified] [unspecified] [kts] [ft/min]", (2, 1000, 100, 10)),
        ("deg internal knot fpm", (2, 3280.84, 100, 10)),
    ],
)
def test_nasas_names_of_units(units, expected):
    plane = read(f"name sx sy trk sz gs vs\n- nautical_mile mile {units}\nA 1 1 2 1000 100 10")
    fields = ("track_deg", "altitude_ft", "speed_kt", "vertical_rate_fpm")
    assert [plane["aircraft"][0][field] for field in fields] == pytest.approx(expected, rel=1e-5)


def test_a_column_in_si_for_want_of_a_unit_is_noted():
    scenario = read(HEADER + UNITS.replace("[ft]", "[none]") + OWN)
    assert "is in m, m/s or radians: alt." in notes(scenario)


@pytest.mark.parametrize(("clock", "time_s"), [("12:30", 750), ("1:02:03.5", 3723.5), ("90", 90)])
def test_a_clock(clock, time_s):
    scenario = read(f"name sx sy sz vx vy vz clock\nA 0 0 900 0 60 0 {clock}")
    assert scenario["source"]["choices"]["at_s"] == time_s


def test_numbers_that_end_in_a_point_are_no_remark():
    assert other("B 36. -75. 4000. 0. 90. 0. 0.")["altitude_ft"] == 4000


def test_a_name_that_a_table_takes_for_a_blank():
    assert [*by_id(read(HEADER + UNITS + OWN.replace("Own", "None")))] == ["None"]


@pytest.mark.parametrize("air", ["", " - -"])
def test_a_row_may_leave_out_heading_and_airspeed(air):
    scenario = read(f"name sx sy sz trk gs vs heading airspeed\nA 0 0 900 0 60 0{air}")
    assert ([*by_id(scenario)], "wind" in scenario) == (["A"], False)


@pytest.mark.parametrize(
    "text",
    [
        "".join(f"parameter_{number} = 1\n" for number in range(300)) + HEADER + UNITS + OWN,
        "filetype = state\n" + HEADER + OWN.replace(",", ""),
        HEADER.replace("trk gs vs", "vx vy vz") + OWN.replace(",", ""),
        HEADER + OWN.replace(",", "") + '" 36 -76 5000 10 120 0 1',
    ],
    ids=["long preamble", "filetype", "components", "ditto"],
)
def test_other_marks_of_the_format(text):
    assert read(text, at="first")["source"]["format"] == "daidalus"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("filetype = plan\n" + HEADER + UNITS + OWN, "line 1: filetype must be state"),
        (HEADER + UNITS + OWN + "name sx sy sz trk gs vs time", "line 4: .* both lat and sx"),
    ],
)
def test_what_is_not_one_encounter_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)
