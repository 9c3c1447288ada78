import pytest

from models.errors import InputError
from models.traffic.airspeed import cas_from_tas, tas_from_cas, tas_from_mach
from tests.formats.samples import by_id, notes, read, sample

SCENARIO = sample("traffic.scn")


def created(arguments):
    return read(f"00:00:00.00>CRE OK,B744,0,0,0,100,200\n00:00:00.00>CRE A,B744,{arguments}")


def test_airspeeds_match_the_standard_atmosphere():
    assert tas_from_mach(1, 0) == pytest.approx(661.48, abs=0.01)
    assert tas_from_mach(1, 40_000) == pytest.approx(573.57, abs=0.01)
    assert tas_from_cas(250, 0) == pytest.approx(250)
    assert tas_from_cas(250, 10_000) == pytest.approx(288.7, abs=0.05)
    # 300 kt meets Mach 0.78 at the crossover altitude of airliners' tables.
    assert cas_from_tas(tas_from_mach(0.78, 29_314), 29_314) == pytest.approx(300, abs=0.05)


def test_cre_speeds_are_cas_or_mach():
    planes = by_id(read(SCENARIO))
    assert planes["KL204"] == pytest.approx(
        {
            "id": "KL204",
            "lat_deg": 52.31,
            "lon_deg": 4.75,
            "track_deg": 90,
            "speed_kt": 461.13,
            "altitude_ft": 35_000,
        },
        abs=0.01,
    )
    assert planes["AF12"]["speed_kt"] == pytest.approx(288.7, abs=0.05)
    assert planes["AF12"]["vertical_rate_fpm"] == 2000
    assert planes["AF12"]["cleared_altitude_ft"] == 20_000


@pytest.mark.parametrize(
    "arguments",
    [
        "S10'30' W020'15' 090 FL350 M.8",
        "s10.5 , w20.25, 90T, 35000, m80",
        "-10°30',339.75,90,fl350,.8",
    ],
)
def test_every_way_to_write_one_aircraft(arguments):
    expected = created("-10.5,-20.25,90,35000,0.8")["aircraft"]
    assert len(expected) == 2
    assert created(arguments)["aircraft"] == expected


def test_continued_lines_and_several_commands_on_one():
    scenario = read("0:00:00>CREATE A,B744,\\\n 1,2,3,4000,250; CRE B B744 2 2 3 4000 250")
    assert [plane["lat_deg"] for plane in scenario["aircraft"]] == [1, 2]


def test_later_aircraft_and_other_commands_are_reported():
    scenario = read(SCENARIO + "CRE X,B744,0,0,0,100,200")
    assert scenario["source"]["left_out"] == {"created_later": 1}
    assert "come later, and are not applied: 1 HDG" in notes(scenario)
    assert "Other commands, not applied: 1 ASAS" in notes(scenario)
    assert "without a time stamp, as BlueSky does: line 8" in notes(scenario)


def test_a_later_instant_flies_everyone_on():
    planes = by_id(read(SCENARIO, at="00:06:00"))
    assert planes["BA7"]["lat_deg"] == pytest.approx(51 + 20 / 60, abs=1e-3)
    assert planes["KL204"]["track_deg"] == 120
    assert planes["AF12"]["altitude_ft"] == 20_000
    assert planes["AF12"]["speed_kt"] == pytest.approx(tas_from_cas(250, 20_000))
    assert "KL204" not in by_id(read(SCENARIO + "00:01:00>DEL KL204", at="last"))


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        ("EHAM,90,FL100,250", "named_place"),
        ("1,1,90M,FL100,250", "named_place"),
        ("91,1,90,FL100,250", "out_of_range"),
        ("1,1,90,high,250", "unreadable"),
        ("52,3,4,7,90,10000,250", "unreadable"),
        ("1,1,90,0,0", "on_ground"),
        ("1,1,90,FL100", "no_velocity"),
    ],
)
def test_an_aircraft_that_cannot_be_used_is_counted(arguments, reason):
    scenario = created(arguments)
    assert [*by_id(scenario)] == ["OK"]
    assert scenario["source"]["left_out"] == {reason: 1}


def test_a_file_that_creates_nobody_is_an_error():
    with pytest.raises(InputError, match=r"no CRE line.*MCRE"):
        read("00:00:00.00>MCRE 10")


def test_aircraft_that_the_simulator_places_are_counted_as_left_out():
    lines = ["CRE A,B744,52,4,90,FL350,0.82", "MCRE 5"]
    document = read("".join(f"00:00:00.00>{line}\n" for line in lines))
    assert document["source"]["left_out"] == {"generated": 5}
