"""Wind in the files that are read, and in those that are written."""

import csv
import io
import json

import numpy as np
import pytest

from app.examples.catalogue import examples
from app.formats.writing import WriteRequest, write_plan
from models.geometry.frames import frame_for
from models.schema.parsing import parse
from models.schema.scenario import Scenario
from models.traffic.fleet import Fleet
from tests.formats.samples import by_id, notes, read
from tests.support.traffic import crossing_pair, on_earth, resolved

WIND = {"from_deg": 300, "speed_kt": 90}
CROSSING = (
    "WIND 0,0,300,90",
    "CRE A,A320,0,-1.2,90,FL300,280",
    "CRECONFS B,A320,A,-90,1,400",
)
ENCOUNTER = """NAME sx sy sz trk gs vs heading airspeed time
[none] [nmi] [nmi] [ft] [deg] [knot] [fpm] [deg] [knot] [s]
Own, 0, 0, 5000, 0, 120, 0, 0, 120, 0
Slow, 9, 9, 5000, 0, 60, 0, 0, 60, 0
Own, 0, 1, 5000, 0, 120, 0, 0, 80, 30
Slow, 9, 9.5, 5000, 0, 60, 0, 0, 60, 30
"""


def script(*lines):
    return "".join(f"00:00:00.00>{line}\n" for line in lines)


def written(scenario, answer, format):
    request = parse(WriteRequest, {"scenario": scenario, "resolution": answer})
    return write_plan(request.scenario, request.plan, format)


def assert_flies(text, answer):
    flown = by_id(read(text, at="1"))
    assert answer["maneuvers"]
    for maneuver in answer["maneuvers"]:
        for name, within in (("track_deg", 0.02), ("speed_kt", 0.01)):
            assert flown[maneuver["id"]][name] == pytest.approx(maneuver[name], abs=within)


def test_bluesky_gives_each_aircraft_the_wind_where_it_is():
    lines = ("WIND 0,0,10000,270,20,30000,270,60", "CRE A,A320,0,0,0,FL200,250")
    assert by_id(read(script(*lines)))["A"]["wind"] == {"from_deg": 270, "speed_kt": 40}


@pytest.mark.parametrize("wind", ["0,0,300,90", "0,0,10000,200,20,30000,300,90"])
def test_a_route_in_wind_is_predicted_as_it_is_flown(wind):
    fixes = ("0,0.05", "0,0.5", "0.5,0.5", "0.5,-1")
    route = (*(f"ADDWPT A {fix}" for fix in fixes), "ALT A FL250")
    text = script(f"WIND {wind}", "CRE A,A320,0,0,90,FL200,250", *route)
    fleet, later = Fleet.of(parse(Scenario, read(text))), by_id(read(text, at="900"))["A"]
    predicted = fleet.unchanged.at(0, np.array(900.0)).position
    flown = complex(later["lon_deg"], later["lat_deg"])
    assert frame_for(True).course(predicted, flown).distance_nm < 0.1


@pytest.mark.parametrize("route", [(), ("ADDWPT A 0,1",)])
def test_one_aircraft_too_slow_for_the_wind_does_not_refuse_the_file(route):
    document = read(script("WIND 0,0,270,80", "CRE A,C172,0,0,90,3000,70", *route))
    assert parse(Scenario, document).aircraft[0].fixed
    assert "headway" in notes(document)


def test_daidalus_has_the_wind_of_its_ownship_at_that_time():
    assert "wind" not in read(ENCOUNTER, at="0")
    scenario = parse(Scenario, read(ENCOUNTER, at="30"))
    assert scenario.wind.model_dump() == {"from_deg": 180, "speed_kt": 40}
    assert [plane.fixed for plane in scenario.aircraft] == [False, True]


@pytest.mark.parametrize("own", [{}, {"wind": {"from_deg": 100, "speed_kt": 40}}])
def test_a_bluesky_plan_flies_the_planned_tracks_and_ground_speeds(own):
    scenario = on_earth(crossing_pair(wind=WIND), 0, 8)
    scenario["aircraft"][0] |= own
    text = written(scenario, answer := resolved(scenario), "bluesky")
    assert ">WIND 0,0,300.00000,90.0000" in text
    assert_flies(text, answer)


@pytest.mark.parametrize(("lines", "fields"), [(CROSSING, {}), (CROSSING[1:], {"wind": WIND})])
def test_a_plan_for_a_bluesky_file_suits_the_wind_that_the_file_has(lines, fields):
    scenario = read(script(*lines)) | fields
    text = written(scenario, answer := resolved(scenario), "bluesky")
    assert ">WIND" not in text
    assert_flies(script(*lines) + text, answer)


def test_csv_gives_the_air_figures_and_the_pairs_that_lack_only_the_margin():
    limits = {"max_left_deg": 2, "max_right_deg": 2}
    scenario = crossing_pair(wind=WIND, uncertainty="typical", limits=limits)
    answer = resolved(scenario)
    rows = list(csv.DictReader(io.StringIO(written(scenario, answer, "csv")[1:])))
    for row, maneuver in zip(rows, answer["maneuvers"], strict=True):
        for name in ("true_heading_deg", "true_airspeed_kt"):
            assert float(row[name]) == maneuver[name]
    assert [row["only_margin_with"] for row in rows] == [row["id"] for row in rows[::-1]]


def test_geojson_gives_the_wind_and_outlines_exempt_volumes():
    scenario = examples()["low-levels"].request | {"wind": {"from_deg": 270, "speed_kt": 20}}
    features = json.loads(written(scenario, resolved(scenario), "geojson"))["features"]
    by_kind = {each["properties"]["kind"]: each["properties"] for each in features}
    assert by_kind["exempt"] == {"kind": "exempt", "id": "LSZH", "radius_nm": 10, "below_ft": 5000}
    assert by_kind["maneuver"]["wind_speed_kt"] == 20
    assert by_kind["maneuver"]["true_airspeed_kt"] != by_kind["maneuver"]["speed_kt"]
