"""False reports in a recording are passed over, and real manoeuvres are not."""

import cmath
import math

import pytest

from app.formats.options import ReadOptions
from app.formats.reading import read_recording
from app.formats.tables.track import PERIOD_S
from models.schema.parsing import parse
from models.schema.scenario import Scenario
from models.verifier.verdict import detect
from tests.formats.samples import by_id, notes, read

START_S = 1_710_000_000
COUNT = 13
GLITCHES = {
    "far position": ({"y_nm": 300}, "position"),
    "near position": ({"y_nm": 6}, "position"),
    "altitude": ({"altitude_ft": 12_000}, "altitude"),
    "one level": ({"altitude_ft": 29_000}, "altitude"),
    "speed": ({"speed_kt": 60}, "speed"),
    "at rest": ({"speed_kt": 0, "altitude_ft": 19_000}, "altitude"),
    "track": ({"track_deg": 200}, "speed or track"),
    "rate": ({"vertical_rate_fpm": -15_000}, "vertical rate"),
}


def straight(name="EAST", start_nm=0, track_deg=90, every_s=10, count=COUNT):
    """Level at 360 kt, which is 1 NM in 10 s."""
    way = 1 if track_deg == 90 else -1
    return [
        {
            "time_s": START_S + number * every_s,
            "callsign": name,
            "x_nm": start_nm + way * number * every_s / 10,
            "y_nm": 0,
            "altitude_ft": 28_000,
            "speed_kt": 360,
            "track_deg": track_deg,
            "vertical_rate_fpm": 0,
        }
        for number in range(count)
    ]


def changed(reports, numbers, change):
    return [each | change if k in numbers else each for k, each in enumerate(reports)]


def at(reports, after_s, **options):
    return read(reports, at=str(START_S + after_s), **options)


def wrong_values(reports):
    text = "\n".join(",".join(map(str, row)) for row in [reports[0], *map(dict.values, reports)])
    recording = read_recording(text.encode(), ReadOptions())
    (track,) = recording.tracks
    return [recording.glitches.wrong_value(track, index) for index in range(len(reports))]


@pytest.mark.parametrize("number", [0, 1, 6, COUNT - 2, COUNT - 1])
@pytest.mark.parametrize(("change", "value"), GLITCHES.values(), ids=GLITCHES)
def test_one_false_report_does_not_hide_a_conflict(change, value, number):
    oncoming = straight("WEST", start_nm=50, track_deg=270)
    scenario = at(changed(straight(), [number], change) + oncoming, 10 * number)
    clean = at(straight() + oncoming, 10 * number)
    assert by_id(scenario)["EAST"] == pytest.approx(by_id(clean)["EAST"])
    assert f"its own track contradicts: EAST ({value})" in notes(scenario)
    assert len(detect(parse(Scenario, scenario)).conflicts) == 1


@pytest.mark.parametrize("number", [0, 1, 6, COUNT - 2, COUNT - 1])
@pytest.mark.parametrize(("change", "value"), GLITCHES.values(), ids=GLITCHES)
def test_no_sound_report_goes_with_a_false_one(change, value, number):
    expected = [value if k == number else None for k in range(COUNT)]
    assert wrong_values(changed(straight(), [number], change)) == expected


@pytest.mark.parametrize(
    "change", [{"track_deg": 105}, {"speed_kt": 420}, {"vertical_rate_fpm": 2000}]
)
def test_a_possible_value_is_false_if_the_track_shows_none_of_it(change):
    found = wrong_values(changed(straight(), [6], change))
    assert [number for number, value in enumerate(found) if value] == [6]


def test_a_track_that_turns_while_the_positions_go_straight():
    reports = straight()
    for number, track_deg in zip(range(4, 9), (115, 140, 165, 140, 115), strict=True):
        reports[number]["track_deg"] = track_deg
    assert wrong_values(reports)[5:8] == ["track"] * 3


def test_several_false_altitudes_in_a_row():
    reports = changed(straight(), [4, 5], {"altitude_ft": 36_000})
    reports = changed(reports, [6], {"altitude_ft": 9000})
    assert wrong_values(reports) == [None] * 4 + ["altitude"] * 3 + [None] * 6


def test_a_position_that_stands_still_is_flown_on():
    reports = changed(straight(), range(5, 9), {"x_nm": 4})
    assert by_id(at(reports, 80))["EAST"]["x_nm"] == pytest.approx(8)
    assert wrong_values(reports)[9:] == [None] * 4


def test_of_positions_that_were_filled_backwards_the_last_is_true():
    reports = changed(straight(), range(2), {"x_nm": 2})
    assert wrong_values(reports) == ["position"] * 2 + [None] * 11


def test_a_repeated_position_with_its_age_is_sound():
    reports = [each | {"time_position_s": each["time_s"]} for each in straight()]
    reports = changed(reports, range(5, 9), {"x_nm": 4, "time_position_s": START_S + 40})
    assert not any(wrong_values(reports))


def test_a_jump_that_lasts_is_believed():
    reports = changed(straight(), range(9, COUNT), {"y_nm": 40})
    assert not any(wrong_values(reports))


def test_of_two_reports_neither_is_known_to_be_false():
    assert wrong_values(changed(straight(count=2), [1], {"y_nm": 40})) == [None, None]


def test_a_report_that_is_a_little_off_does_not_condemn_the_sound_ones():
    reports = straight(every_s=1, count=40)
    for number, off_ft in {20: -300, 21: 300, 27: 300, 28: -300}.items():
        reports[number]["altitude_ft"] += off_ft
    assert not any(wrong_values(reports)[22:27])


def manoeuvre(speed_kt, turn_deg_s, rate_fpm, lasts_s, every_s):
    """A minute straight and level, the manoeuvre, and a minute straight and level again."""
    state = straight()[0] | {"speed_kt": speed_kt}
    reports = []
    for second in range(120 + lasts_s):
        is_on = 60 <= second < 60 + lasts_s
        # The rate builds up and dies away at a third of g.
        wanted_fpm = (rate_fpm if is_on else 0) - state["vertical_rate_fpm"]
        state["vertical_rate_fpm"] += max(-640, min(wanted_fpm, 640))
        state["track_deg"] = (state["track_deg"] + turn_deg_s * is_on) % 360
        step_nm = cmath.rect(speed_kt / 3600, math.radians(90 - state["track_deg"]))
        state["x_nm"] += step_nm.real
        state["y_nm"] += step_nm.imag
        state["altitude_ft"] += state["vertical_rate_fpm"] / 60
        if second % every_s == 0:
            reports.append(state | {"time_s": START_S + second})
    return reports


@pytest.mark.parametrize("every_s", [1, 10, 30])
@pytest.mark.parametrize(
    "flown",
    [
        (450, 1.5, 0, 60),
        (230, 3, 0, 120),
        (50, 18, 300, 100),
        (450, 0, -8000, 60),
        (450, 0, 2500, 8),
    ],
    ids=["turn", "orbit", "glider", "emergency descent", "resolution advisory"],
)
def test_a_real_manoeuvre_is_kept_even_as_the_last_report(flown, every_s):
    reports = manoeuvre(*flown, every_s)
    started = 60 // every_s
    for end in (*range(started + 1, started + 5), len(reports)):
        assert not any(wrong_values(reports[:end]))


@pytest.mark.parametrize("number", [6, COUNT - 1])
def test_a_false_report_from_the_ground(number):
    scenario = at(changed(straight(), [number], {"altitude_ft": "ground"}), 10 * number)
    assert by_id(scenario)["EAST"]["altitude_ft"] == 28_000
    assert "EAST (on the ground)" in notes(scenario)


def test_low_down_only_later_flight_contradicts_the_ground():
    low = changed(straight(), range(COUNT), {"altitude_ft": 900})
    reports = changed(low, [6, COUNT - 1], {"altitude_ft": "ground"})
    assert wrong_values(reports) == [None] * 6 + ["on the ground"] + [None] * 6


def test_a_false_report_is_kept_if_no_other_is_near_enough():
    scenario = at(changed(straight(), [6], {"y_nm": 300}), 60, max_age_s=5)
    assert by_id(scenario)["EAST"]["y_nm"] == 300
    assert "Kept a report of 1 that its own track contradicts" in notes(scenario)


def test_two_aircraft_with_one_callsign_do_not_contradict_each_other():
    other = [each | {"y_nm": 30} for each in straight()[5:7]]
    assert len(at(straight() + other, 60)["aircraft"]) == 2


def test_a_report_is_judged_across_the_start_of_a_period():
    shift_s = -START_S % PERIOD_S - 60
    reports = [each | {"time_s": each["time_s"] + shift_s} for each in straight()]
    found = wrong_values(changed(reports, [4, 5, 6, 7], {"y_nm": 50}))
    assert found == [None] * 4 + ["position"] * 4 + [None] * 5


def test_the_antimeridian_is_no_jump():
    reports = straight()
    for each in reports:
        each["lat_deg"] = each.pop("y_nm")
        each["lon_deg"] = (each.pop("x_nm") - 11.5) / 60 % 360 - 180
    assert not any(wrong_values(reports))


@pytest.mark.parametrize("after_s", [60, 70])
def test_a_false_altitude_gives_flightradar_no_false_rate(after_s):
    lines = ["Timestamp,Callsign,Position,Altitude,Speed,Direction"]
    for number in range(COUNT):
        altitude_ft = 29_000 if number == 6 else 28_000
        lines.append(f'{START_S + 10 * number},FR1,"{number / 60},0",{altitude_ft},360,0')
    plane = by_id(at("\n".join(lines), after_s))["FR1"]
    assert (plane["altitude_ft"], plane["vertical_rate_fpm"]) == (28_000, 0)
