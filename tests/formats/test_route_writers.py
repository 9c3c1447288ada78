import csv
import io
import json

import numpy as np
import pytest

from app.formats.writing import WriteRequest, write_plan
from models.schema.parsing import parse
from tests.formats.samples import by_id, read
from tests.support import flying
from tests.support.routes import after_a_turn, routed, sharp_route, state
from tests.support.traffic import EARTH, on_earth, plane, resolved


def traffic(**settings):
    """A and B meet after a corner. C, far off, turns, slows and descends undisturbed."""
    scenario = after_a_turn(**settings)
    slower = {"speed_kt": 380, "altitude_ft": 31000}
    scenario["aircraft"].append(routed("C", (-80, 0), (-80, 30, slower), (-120, 30)))
    for one in scenario["aircraft"]:
        one["altitude_ft"] = 33000
    return on_earth(scenario, 47, 8)


def written(scenario, answer, format):
    request = parse(WriteRequest, {"scenario": scenario, "resolution": answer})
    return write_plan(request.scenario, request.plan, format)


def features(text, kind):
    found = json.loads(text)["features"]
    return [feature for feature in found if feature["properties"]["kind"] == kind]


def lines(text, kind):
    return {f["properties"]["id"]: f["geometry"]["coordinates"] for f in features(text, kind)}


def corner(point):
    return pytest.approx([point["lon_deg"], point["lat_deg"]], abs=1e-6)


def test_csv_gives_the_way_back_to_the_route():
    answer = resolved(scenario := traffic())
    rows = csv.DictReader(io.StringIO(written(scenario, answer, "csv").removeprefix("\ufeff")))
    assert answer["maneuvers"]
    for row, maneuver in zip(rows, answer["maneuvers"], strict=True):
        assert (row["id"], row["instruction"]) == (maneuver["id"], maneuver["instruction"])
        assert float(row["resume_s"]) == maneuver["resume_s"]
        assert int(row["resume_waypoint"]) == maneuver["resume_waypoint"]
        points = row["path_wkt"].removeprefix("LINESTRING M (").removesuffix(")").split(", ")
        assert [[*map(float, point.split())] for point in points] == [
            [point["lon_deg"], point["lat_deg"], point["t_s"]] for point in maneuver["path"]
        ]


def test_geojson_draws_each_route_to_its_end_and_the_conflict_on_it():
    answer = resolved(scenario := traffic())
    text = written(scenario, answer, "geojson")
    planned, flown = lines(text, "original") | lines(text, "unchanged"), lines(text, "maneuver")
    for one in scenario["aircraft"]:
        assert all(corner(waypoint) in planned[one["id"]] for waypoint in one["route"])
        assert planned[one["id"]][-1] == corner(one["route"][-1])
    assert answer["maneuvers"]
    for maneuver in answer["maneuvers"]:
        assert all(corner(point) in flown[maneuver["id"]] for point in maneuver["path"])
        assert flown[maneuver["id"]][-1] == planned[maneuver["id"]][-1]
    (conflict,) = features(text, "conflict")
    (meeting,) = on_earth({"aircraft": [plane("M", 30, 30, 0)]}, 47, 8)["aircraft"]
    assert conflict["geometry"]["coordinates"] == pytest.approx(
        [meeting["lon_deg"], meeting["lat_deg"]], abs=1e-3
    )


@pytest.mark.parametrize("time_s", [100, 300, 550])
def test_bluesky_commands_fly_the_plan_and_the_routes(time_s):
    answer = resolved(scenario := traffic())
    paths = {maneuver["id"]: maneuver["path"] for maneuver in answer["maneuvers"]}
    flown = by_id(read(written(scenario, answer, "bluesky"), at=str(time_s)))
    assert paths and "C" not in paths
    for one in scenario["aircraft"]:
        (place,), (altitude_ft,) = state(one, paths.get(one["id"]), np.array([float(time_s)]))
        there = flown[one["id"]]
        assert EARTH.inv(place.real, place.imag, there["lon_deg"], there["lat_deg"])[2] < 0.2 * 1852
        assert there["altitude_ft"] == pytest.approx(altitude_ft, abs=5)


def test_bluesky_commands_fly_by_a_corner():
    answer = resolved(scenario := traffic(dynamics={}))
    text = written(scenario, answer, "bluesky")
    assert answer["maneuvers"]
    for maneuver in answer["maneuvers"]:
        (place,) = flying.along_path(maneuver["path"], np.array([700.0]))
        there = by_id(read(text, at="700"))[maneuver["id"]]
        assert EARTH.inv(place.real, place.imag, there["lon_deg"], there["lat_deg"])[2] < 0.2 * 1852


def test_bluesky_deletes_an_aircraft_at_the_end_of_its_route():
    scenario = traffic()
    text = written(scenario, resolved(scenario), "bluesky")
    end_s = sharp_route(scenario["aircraft"][2])[-1]["t_s"]
    assert by_id(read(text, at=str(end_s - 1))).keys() == {"A", "B", "C"}
    assert by_id(read(text, at=str(end_s + 1))).keys() == {"A", "B"}


def test_bluesky_keeps_an_aircraft_that_does_not_rejoin_its_route():
    answer = resolved(scenario := traffic())
    held = {"path": None, "resume_s": None, "resume_waypoint": None}
    turned = next(maneuver for maneuver in answer["maneuvers"] if maneuver["turn_deg"])
    text = written(scenario, answer | {"maneuvers": [turned | held]}, "bluesky")
    assert by_id(read(text, at="3000")).keys() == {turned["id"]}


def test_a_hovering_aircraft_is_written_where_it_is():
    pair = [routed("A", (0, 0), (30, 0), (30, 90)), plane("H", 30, 25, 0, 0, fixed=True)]
    answer = resolved(scenario := on_earth({"aircraft": pair}, 47, 8))
    hovering = scenario["aircraft"][1]
    assert lines(written(scenario, answer, "geojson"), "unchanged")["H"] == [corner(hovering)] * 2
    (command,) = [
        line for line in written(scenario, answer, "bluesky").split("\n") if " H," in line
    ]
    assert ">CRE H," in command and command.endswith(",0")
