"""A reader keeps the climbs that a file gives, from the ground too, and invents none."""

import pytest

from models.schema.parsing import parse
from models.schema.scenario import Scenario
from models.verifier.verdict import detect
from tests.formats.samples import by_id, notes, read

TABLE = "callsign,lat,lon,track,gs_kt,alt_ft,vs_fpm,CFL\n"


def script(*lines):
    return "".join(f"00:00:00.00>{line}\n" for line in lines)


def test_a_drone_that_lifts_off_meets_one_that_passes_over():
    lifting = ("CRE UP M600 0 0 0 0 0", "ALT UP 300 600")
    passing = "CRE OVER M600 0 -0.01 90 300 36"
    scenario = read(script("CASMACHTHR 0", "ZONER 0.1", "ZONEDH 50", *lifting, passing))
    (conflict,) = detect(parse(Scenario, scenario)).conflicts
    # It has 0.5 NM to fly to the edge of the zone, at 36 kt.
    assert conflict.start_s == pytest.approx(50, abs=1)


def test_a_reported_lift_off_is_not_on_the_ground():
    scenario = read(f"{TABLE}UP,1,1,0,0,0,600,\nPARKED,2,2,0,0,0,64,")
    assert ([*by_id(scenario)], scenario["source"]["left_out"]) == (["UP"], {"on_ground": 1})


def test_a_bluesky_descent_that_waits_for_its_top_is_no_clearance():
    text = script("CRE A B744 0 0 90 FL300 280", "ADDWPT A 0 5 FL100", "VNAV A ON")
    assert "cleared_altitude_ft" not in by_id(read(text))["A"]


def test_a_bluesky_climb_that_counts_as_level_does_not_start_again():
    text = script("CRE A B744 0 0 90 FL300 280", "ALT A FL340 200")
    plane = by_id(read(text, level_below_fpm=300))["A"]
    assert (plane["vertical_rate_fpm"], "cleared_altitude_ft" in plane) == (0, False)


def test_a_tables_cleared_level_is_kept_and_0_is_none():
    rows = ("GOES,1,1,0,400,31000,0,330", "THERE,2,2,0,400,32975,0,330", "FREE,3,3,0,400,31000,0,0")
    scenario = read(TABLE + "\n".join(rows))
    cleared_ft = [plane.get("cleared_altitude_ft") for plane in scenario["aircraft"]]
    assert cleared_ft == [33_000, 33_000, None]
    assert "taken to leave for it now: GOES." in notes(scenario)
    assert "taken as none, for 1: FREE." in notes(scenario)
