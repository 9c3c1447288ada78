"""Routes, wind, settings and calls."""

import json
import math

import pytest

from models.errors import InputError, TooLargeError
from models.traffic.airspeed import cas_from_tas, tas_from_cas, tas_from_mach
from tests.formats.samples import by_id, notes, read

A = "CRE A,A320,0,0,90,FL200,250"
TRUE_KT = tas_from_cas(250, 20_000)
NM_A_DEGREE = 60.1077  # along the equator


def script(*lines):
    return "".join(f"{line}\n" if ">" in line else f"00:00:00.00>{line}\n" for line in lines)


def run(*lines, **options):
    return read(script(*lines), **options)


def plane(*lines, **options):
    return by_id(run(A, *lines, **options))["A"]


def names(*lines, **options):
    return [point["name"] for point in plane(*lines, **options)["route"] if "name" in point]


@pytest.mark.parametrize(
    ("stamp", "time_s"),
    [("0:00:07:50", 7), ("0 : 1 : 2.5 ", 62.5), ("100:0:0", 360_000), ("+0:90:1e1", 5410)],
)
def test_every_stamp_that_bluesky_takes(stamp, time_s):
    assert read(f"{stamp}>{A}")["source"]["choices"]["at_s"] == time_s


def test_the_first_second_is_one_scene():
    lines = (A, "0:0:0.05>CRE B,A320,1,1,0,FL200,250", "0:0:0.15>DEST A,0,5")
    assert [("route" in p) for p in run(*lines)["aircraft"]] == [True, False]
    assert [*by_id(run(*lines, at="0"))] == ["A"]


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        ((), ["A001", "X", "DEST"]),
        (("ORIG A,0,-1",), ["A001", "X", "DEST"]),
        (("A AFTER A001 ADDWPT Y",), ["A001", "Y", "X", "DEST"]),
        (("A BEFORE A001 ADDWPT Y",), ["Y", "A001", "X", "DEST"]),
        (("ADDWPT A,Y,,,A001",), ["A001", "Y", "X", "DEST"]),
        (("DIRECT A X",), ["X", "DEST"]),
        (("DELWPT A X",), ["A001", "DEST"]),
        (("DELRTE A", "ADDWAYPOINTS A 1,1,,,FLYBY,2,2,,,FLYBY"), ["A001", "A002"]),
        (("HDG A 0", "MOVE A,0.9,2,FL200,90", "LNAV A ON"), ["X", "DEST"]),
    ],
)
def test_a_route_is_edited_as_in_bluesky(lines, expected):
    route = ("DEFWPT X,1,2.5", "DEFWPT Y,1,1", "DEST A,0,5", "ADDWPT A,0,1", "A ADDWPT X")
    assert names(*route, *lines) == expected


def test_a_heading_takes_it_off_its_route():
    assert "route" not in plane("DEST A,0,5", "HDG A 10")


def test_vnav_climbs_at_once_and_descends_late():
    route = plane("ADDWPT A,0,1,FL230,300", "ADDWPT A,0,3,FL200", "VNAV A ON")["route"]
    assert [(p["lon_deg"], p["altitude_ft"]) for p in route[:4]] == [
        (pytest.approx(10 / NM_A_DEGREE, abs=1e-4), 23_000),
        (1, 23_000),
        (pytest.approx(3 - 10 / NM_A_DEGREE, abs=1e-4), 23_000),
        (3, 20_000),
    ]
    assert route[1]["speed_kt"] == pytest.approx(tas_from_cas(300, 23_000))


def test_without_a_top_of_descent_it_descends_steadily():
    lines = ("ADDWPT A,0,1,FL190", "SWTOD A OFF", "VNAV A ON")
    assert plane(*lines)["vertical_rate_fpm"] == pytest.approx(
        -1000 / NM_A_DEGREE * TRUE_KT / 60, 1e-4
    )


def test_without_vnav_a_route_has_no_altitudes_or_speeds():
    scenario = run(A, "ADDWPT A,0,9,FL100,200")
    assert scenario["aircraft"][0]["route"] == [{"lat_deg": 0, "lon_deg": 9, "name": "A001"}]
    assert "VNAV off" in notes(scenario)


def test_it_flies_on_past_its_last_waypoint_but_ends_at_its_destination(cli):
    other = "CRE B,A320,0,1.5,270,FL200,250"
    for command, found in (("ADDWPT A,0,0.1", 1), ("DEST A,0,0.1; VNAV A OFF", 0)):
        answer = cli("detect", "-", "--json", stdin=script(A, other, command).encode())
        assert len(json.loads(answer.out)["conflicts"]) == found


def test_a_later_instant_follows_the_route():
    later = plane("ADDWPT A,0,0.5", "ADDWPT A,3,0.5", at="600")
    north_nm = TRUE_KT / 6 - NM_A_DEGREE / 2
    assert (later["lon_deg"], later["lat_deg"]) == pytest.approx((0.5, north_nm / 59.705), abs=1e-3)


def test_a_route_is_read_as_far_as_the_file_defines_it():
    lines = ("ADDWPT A,0,1", "ADDWPT A,SUGOL", "ADDWPT A,5,5")
    assert names(*lines) == ["A001"]
    assert "does not define: A at SUGOL" in notes(run(A, *lines))


def test_a_route_past_the_limit_is_cut_and_says_so():
    scenario = run(A, *(f"ADDWPT A,0,{k / 10}" for k in range(1, 250)))
    assert len(scenario["aircraft"][0]["route"]) == 200
    assert "limit of 200 points" in notes(scenario)


def test_defined_waypoints_place_and_aim():
    other = by_id(run("DEFWPT P,1,2", "DEFWPT Q,3,2", "CRE B A320 P Q FL100 250"))["B"]
    assert (other["lat_deg"], other["lon_deg"], other["track_deg"]) == (1, 2, 0)


def test_minima_and_look_ahead():
    scenario = run("PZR 3", "ZONEDH 800", "DTLOOK 02:00", A, vertical_tolerance_ft=100)
    expected = {"horizontal_nm": 3, "vertical_ft": 800, "vertical_tolerance_ft": 100}
    assert (scenario["separation"], scenario["lookahead_s"]) == (expected, 120)
    scenario = run(A, "CRE B,A320,1,1,0,FL200,250", "ZONER 8 B", "DTLOOK 4000")
    assert (scenario["separation"]["horizontal_nm"], scenario["lookahead_s"]) == (8, 1800)
    assert "the largest of those given" in notes(scenario)
    assert "the most allowed, and not 4000" in notes(scenario)


def test_resooff_is_a_switch():
    assert plane("RESOOFF A")["fixed"]
    assert "fixed" not in plane("RESOOFF A", "A RESOOFF")


def test_below_the_threshold_a_speed_is_mach():
    assert plane("SPD A 0.6")["speed_kt"] == pytest.approx(tas_from_mach(0.6, 20_000))
    assert plane("CASMACHTHR 0", "SPD A 0.6")["speed_kt"] == pytest.approx(
        tas_from_cas(0.6, 20_000)
    )


def test_cre_holds_the_cas_of_its_mach_and_spd_holds_the_mach():
    lines = ("CRE A,A320,0,0,90,FL300,M.7", "ALT A FL200 5000")
    cas_kt = cas_from_tas(tas_from_mach(0.7, 30_000), 30_000)
    held = [run(*lines, *more, at="300")["aircraft"][0]["speed_kt"] for more in ([], ["SPD A M.7"])]
    assert held == pytest.approx([tas_from_cas(cas_kt, 20_000), tas_from_mach(0.7, 20_000)])


def test_wind_drifts_a_heading_but_not_a_track_that_is_held():
    drifting = by_id(run("WIND 0,0,,360,50", A))["A"]
    assert drifting["speed_kt"] == pytest.approx(math.hypot(TRUE_KT, 50))
    assert drifting["track_deg"] == pytest.approx(90 + math.degrees(math.atan(50 / TRUE_KT)))
    crabbing = plane("WIND 0,0,360,50")
    assert (crabbing["track_deg"], crabbing["speed_kt"]) == pytest.approx(
        (90, math.sqrt(TRUE_KT**2 - 50**2))
    )


@pytest.mark.parametrize(
    ("lines", "tail_kt"),
    [
        (["WIND 5,5,10000,270,20,FL300,270,60"], 40),
        (["WIND 1,0,270,50", "WIND -2,0,270,100"], 60),
        (["WIND 0,0,270,50", "DEL WIND"], 0),
    ],
)
def test_wind_is_blended_by_height_and_distance(lines, tail_kt):
    assert plane(*lines)["speed_kt"] == pytest.approx(TRUE_KT + tail_kt)


def test_creconfs_makes_the_conflict_that_it_asks_for(cli):
    text = script(A, "CRECONFS B,B744,A,120,2,200")
    (conflict,) = json.loads(cli("detect", "-", "--json", stdin=text.encode()).out)["conflicts"]
    assert conflict["start_s"] == pytest.approx(200, abs=2)
    assert conflict["distance_nm"] == pytest.approx(2, abs=0.15)  # BlueSky aims on a sphere


def test_creconfs_from_above_descends_to_its_target():
    other = by_id(run(A, "CRECONFS B,B744,A,90,0,300,3000,120,280"))["B"]
    vertical = [other[key] for key in ("altitude_ft", "vertical_rate_fpm", "cleared_altitude_ft")]
    assert vertical == [23_000, -1000, 20_000]
    assert other["speed_kt"] == pytest.approx(tas_from_cas(280, 23_000))


def test_delays_all_aircraft_and_commands_on_creation():
    assert plane("DELAY 30 A HDG 10", "SCHEDULE 1:00 HDG * 20", at="45")["track_deg"] == 10
    assert plane("DELAY 30 A HDG 10", "SCHEDULE 1:00 HDG * 20", at="60")["track_deg"] == 20
    assert run("CRECMD HDG 33", A)["aircraft"][0]["track_deg"] == 33


def test_at_rest_in_the_air_is_hovering():
    assert (plane("SPD A 0")["speed_kt"], plane("SPD A 0")["fixed"]) == (0, True)


def test_faulty_and_unmodelled_commands_are_named():
    scenario = run(A, "ALT A high", "HDG NOBODY 10", "BANK A 10")
    assert "line 2 ALT: altitude HIGH, line 3 HDG: no aircraft NOBODY" in notes(scenario)
    assert "are not modelled: 1 BANK" in notes(scenario)


def test_a_short_file_cannot_ask_for_endless_work():
    made = [f"CRE A{k},A320,0,0,90,FL200,250" for k in range(600)]
    with pytest.raises(TooLargeError, match="more steps"):
        run(*made, *["SPD * 250"] * 600)


@pytest.fixture
def folder(tmp_path):
    (home := tmp_path / "home" / "Parts").mkdir(parents=True)
    (home / "Make.SCN").write_text(script("CRE %0,A320,%1,0,90,FL200,250", "0:0:10>HDG %0 45"))
    (tmp_path / "secret.scn").write_text(script("CRE SECRET,A320,9,9,90,FL200,250"))
    (home / "link.scn").symlink_to(tmp_path / "secret.scn")
    return home.parent


def converted(cli, folder, *lines, flags=()):
    (folder / "main.scn").write_text(script(A, *lines))
    return json.loads(cli("convert", folder / "main.scn", *flags).out)


@pytest.mark.parametrize("name", ["Parts/Make.SCN", "parts\\make", "home/parts/make.scn"])
def test_a_call_is_followed_with_its_arguments_and_its_time(cli, folder, name):
    for at, track_deg in (("65", 90), ("70", 45)):
        other = by_id(converted(cli, folder, f"0:1:0>PCALL {name} B 3", flags=("--at", at)))["B"]
        assert (round(other["lat_deg"]), other["track_deg"]) == (3, track_deg)


@pytest.mark.parametrize(
    "name", ["../secret", "parts/link", "{above}/secret.scn", "parts/../../secret"]
)
def test_a_call_never_leaves_the_folder(cli, folder, name):
    scenario = converted(cli, folder, f"CALL {name.format(above=folder.parent)}")
    assert [*by_id(scenario)] == ["A"]
    assert "is outside the file's folder" in notes(scenario)


def test_a_file_that_calls_itself_ends(cli, folder):
    assert "main calls itself" in notes(converted(cli, folder, "CALL main"))


def test_posted_and_piped_files_call_nothing(cli, client, folder, monkeypatch):
    monkeypatch.chdir(folder)
    text = script(A, "PCALL parts/make B 3", f"PCALL {folder}/Parts/Make.SCN C 4")
    piped = json.loads(cli("convert", "-", stdin=text.encode()).out)
    for scenario in (piped, client.post("/v1/convert", content=text).json()):
        assert [*by_id(scenario)] == ["A"]
        assert "Calls not followed, 2 in all" in notes(scenario)
    with pytest.raises(InputError, match=r"no CRE line.*Calls not followed"):
        run("CALL parts/make")


def test_a_batch_follows_calls(cli, folder):
    (folder / "main.scn").write_text(script(A, "PCALL parts/make B 3"))
    assert "Read 2 aircraft" in cli("batch", folder / "main.scn", "--workers", 1, "--json").out
