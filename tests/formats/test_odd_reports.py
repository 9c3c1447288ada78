"""Reports that do not mean what they seem to: at rest, falsely on the ground, or an echo."""

import pytest

from tests.formats.samples import by_id, notes, read

OWN = {"hex": "f0a001", "flight": "OWN12", "type": "adsb_icao", "lat": 46.5, "lon": 7.25}
OWN |= {"alt_baro": 3000, "gs": 120, "track": 90}
OTHER = OWN | {"hex": "f0a002", "flight": "OTHER", "lon": 7.5}
ECHO = OWN | {"hex": "~2b0001", "flight": None, "type": "tisb_trackfile", "lat": 46.505, "gs": 110}
HEADER = "callsign,lat,lon,track,gs_kt,alt_ft,on_ground\nOK,0,0,0,400,30000,false\n"


def sky(*planes):
    return {"now": 17e8, "aircraft": [OWN, *planes]}


@pytest.mark.parametrize("motion", [{"gs": 0}, {"gs": 1.4, "track": None}])
def test_a_hovering_aircraft_is_an_obstacle(cli, motion):
    scenario = read(sky(OTHER | motion))
    assert (by_id(scenario)["OTHER"]["speed_kt"], by_id(scenario)["OTHER"]["fixed"]) == (0, True)
    assert "1 hovering, and so fixed: OTHER" in notes(scenario)
    assert "1 conflict" in cli("detect", "-", stdin=sky(OTHER | motion)).out


@pytest.mark.parametrize(("altitude", "reason"), [(0, "on_ground"), (35_000, "out_of_range")])
def test_nothing_hovers_on_the_ground_or_at_cruise(altitude, reason):
    assert read(sky(OTHER | {"gs": 0, "alt_baro": altitude}))["source"]["left_out"] == {reason: 1}


def test_a_typed_table_may_hover():
    assert read("id,x_nm,y_nm,track_deg,speed_kt\nH,0,0,0,0")["aircraft"][0]["fixed"]


@pytest.mark.parametrize("motion", ["450,35000", "180,21000", "280,6000"])
def test_a_ground_flag_in_flight_is_ignored(motion):
    scenario = read(f"{HEADER}A,1,1,0,{motion},true")
    assert [*by_id(scenario)] == ["OK", "A"]
    assert "Ignored the ground flag of 1" in notes(scenario)


@pytest.mark.parametrize("motion", ["15,35000", "160,13000", "fast,"])
def test_a_ground_flag_that_may_be_true_holds(motion):
    assert read(f"{HEADER}A,1,1,0,{motion},true")["source"]["left_out"] == {"on_ground": 1}


@pytest.mark.parametrize(
    "echo",
    [
        ECHO,
        ECHO | {"hex": "~f0a001", "lat": 46.53, "track": 150},
        ECHO | {"hex": "f0a777", "flight": "OWN12", "type": None, "mlat": ["lat", "lon"]},
    ],
)
def test_an_echo_is_not_a_second_aircraft(echo):
    scenario = read(sky(echo))
    assert ([*by_id(scenario)], scenario["source"]["left_out"]) == (["OWN12"], {"echo": 1})


@pytest.mark.parametrize(
    "difference",
    [
        {"track": 270},
        {"alt_baro": 3500},
        {"lat": 46.53},
        {"flight": "WING2"},
        {"hex": "f0a777", "type": "mlat"},
    ],
)
def test_a_neighbour_is_not_an_echo(difference):
    assert len(read(sky(ECHO | difference))["aircraft"]) == 2


def test_of_one_address_the_aircrafts_own_position_is_kept():
    relayed = OWN | {"type": "mlat", "lat": 46.51, "seen_pos": 0}
    scenario = read({"now": 17e8, "aircraft": [relayed, OWN | {"seen_pos": 1}]})
    assert scenario["aircraft"][0]["lat_deg"] == pytest.approx(46.5)


def test_vspeed_and_dir_are_columns():
    table = "id,x_nm,y_nm,dir,speed_kt,alt_ft,vspeed\nA,0,0,45,400,9000,1500"
    plane = read(table, vertical_rate_unit="fpm")["aircraft"][0]
    assert (plane["track_deg"], plane["vertical_rate_fpm"]) == (45, 1500)


def test_totals_below_surveillance_are_skipped_but_a_callsign_is_not():
    table = "time,callsign,lat,lon,track,gs_kt\n17e8,SUM,1,1,0,400\n17e8,B,2,1,0,400\n"
    table = table.replace("17e8", "1700000000")
    assert [*by_id(read(f"{table}Total,,3,2,0,800"))] == ["SUM", "B"]
    assert "totals" not in notes(read(f"{table}1700000009,SUM,1,1,0,400", at="last"))
