import copy
import csv
import io
import json
import re
from itertools import pairwise

import pytest
from pyproj import Geod

from app.formats.writing import WriteRequest, format_for, write_plan
from app.http.routes.write import EXAMPLE
from models.errors import InputError
from models.schema.parsing import parse
from tests.formats.samples import by_id, read, sample

EARTH = Geod(ellps="WGS84")
PATH = [
    {"t_s": 0, "lat_deg": 0, "lon_deg": -0.5},
    {"t_s": 240, "lat_deg": -0.5, "lon_deg": -0.5},
    {"t_s": 480, "lat_deg": -0.5, "lon_deg": 0},
]


def written(format, plane=None, maneuver=None, scenario=None, **resolution):
    """The route's example, with changes to its first aircraft and its manoeuvre."""
    body = copy.deepcopy(EXAMPLE)
    body["scenario"] |= scenario or {}
    first = body["scenario"]["aircraft"][0]
    first |= plane or {}
    body["resolution"]["maneuvers"][0] |= {"id": first["id"]} | (maneuver or {})
    body["resolution"] |= resolution
    request = parse(WriteRequest, body)
    return write_plan(request.scenario, request.plan, format)


def rows(text, delimiter=","):
    return list(csv.DictReader(io.StringIO(text.removeprefix("\ufeff")), delimiter=delimiter))


def geometry(text, kind):
    features = json.loads(text)["features"]
    return next(f["geometry"] for f in features if f["properties"]["kind"] == kind)


def test_the_suffix_names_the_format():
    assert [*map(format_for, ("a.CSV", "a.geojson", "a.scn"))] == ["csv", "geojson", "bluesky"]
    with pytest.raises(InputError, match=r"\.csv, \.geojson, \.scn"):
        format_for("plan.txt")


def test_csv_keeps_every_digit_and_the_path():
    text = written("csv", maneuver={"track_deg": 100.123456789, "path": PATH, "resume_s": 240})
    (row,) = rows(text)
    assert text.startswith("\ufeffid,")
    assert (row["track_deg"], row["resume_s"]) == ("100.123456789", "240.0")
    assert row["path_wkt"] == "LINESTRING M (-0.5 0.0 0.0, -0.5 -0.5 240.0, 0.0 -0.5 480.0)"


def test_a_partial_plan_never_looks_whole():
    left = [{"aircraft": ["AFR12", "DLH4"], "reason": "limits", "detail": ""}]
    partial = {"status": "infeasible", "unresolved": left}
    assert [row["unresolved_with"] for row in rows(written("csv", **partial))] == ["DLH4", "AFR12"]
    assert "# NOT SEPARATED: 'AFR12' and 'DLH4'" in written("bluesky", **partial)
    assert '"unresolved_with": ["DLH4"]' in written("geojson", **partial)


@pytest.mark.parametrize("name", ["=1+1", " @A1", "\t-1", "A;=1+1", "A\n=1", "4e1234", "007"])
def test_a_spreadsheet_neither_runs_nor_rewrites_an_id(name):
    text = written("csv", {"id": name}, {"instruction": f"{name} turn", "avoids": [name]})
    for cell in re.split(r"[,;\t\n]", text):
        assert not cell.strip(' "').startswith(("=", "+", "-", "@"))
    assert rows(text)[0]["id"] != name


@pytest.mark.parametrize(("lon", "track"), [(179.5, 80), (-179.5, 280), (180.5, 280)])
def test_geojson_is_cut_at_the_antimeridian(lon, track):
    text = written("geojson", {"lat_deg": 60, "lon_deg": lon}, {"track_deg": track})
    before, after = geometry(text, "maneuver")["coordinates"]
    assert abs(before[-1][0]) == 180
    assert after[0] == [-before[-1][0], before[-1][1]]
    assert all(abs(a[0] - b[0]) < 1 for line in (before, after) for a, b in pairwise(line))
    assert after[-1] == pytest.approx(EARTH.fwd(lon, 60, track, 75 * 1852)[:2], abs=1e-6)


def test_geojson_follows_the_geodesic_past_the_pole():
    text = written("geojson", {"lat_deg": 89.5, "lon_deg": -90}, {"track_deg": 2})
    for (lon, lat), (next_lon, next_lat) in pairwise(geometry(text, "maneuver")["coordinates"]):
        bearing, _, metres = EARTH.inv(-90, 89.5, (lon + next_lon) / 2, (lat + next_lat) / 2)
        assert abs(bearing - 2) * metres * 0.01746 < 0.01 * 1852


def test_geojson_draws_paths_zones_and_conflicts():
    zone = {"lat_deg": 5, "lon_deg": 5, "radius_nm": 10}
    conflict = {"start_s": 220, "end_s": 260, "closest_s": 240.4, "distance_nm": 0}
    text = written(
        "geojson",
        maneuver={"path": PATH},
        scenario={"zones": [zone]},
        conflicts=[conflict | {"aircraft": ["AFR12", "DLH4"]}],
    )
    line = geometry(text, "maneuver")["coordinates"]
    assert all([point["lon_deg"], point["lat_deg"]] in line for point in PATH)
    assert geometry(text, "conflict")["coordinates"] == pytest.approx([0, 0], abs=1e-3)
    for lon, lat in geometry(text, "zone")["coordinates"]:
        assert EARTH.inv(5, 5, lon, lat)[2] == pytest.approx(18_520, abs=5)


def test_a_planar_plan_is_for_bluesky_but_not_for_geojson():
    planar = json.loads(sample("scenario.json"))
    with pytest.raises(InputError, match="planar"):
        written("geojson", scenario=planar)
    first, second = read(written("bluesky", scenario=planar))["aircraft"]
    assert (second["lon_deg"] - first["lon_deg"]) * 60.04 == pytest.approx(60.5, abs=0.01)
    assert (first["track_deg"], first["speed_kt"]) == pytest.approx((100, 450), abs=1e-3)


def test_bluesky_commands_fly_the_geodesic_through_a_climb():
    aircraft = copy.deepcopy(EXAMPLE["scenario"]["aircraft"])
    aircraft[1]["altitude_ft"] = 30_000
    climb = {"altitude_ft": 30_000, "vertical_rate_fpm": 1000, "cleared_altitude_ft": 36_000}
    text = written("bluesky", climb | {"lat_deg": 70}, scenario={"aircraft": aircraft})
    plane = by_id(read(text, at="600"))["AFR12"]
    planned = EARTH.fwd(-0.5, 70, 100, 75 * 1852)[:2]
    assert EARTH.inv(*planned, plane["lon_deg"], plane["lat_deg"])[2] < 0.1 * 1852
    assert plane["altitude_ft"] == 36_000


def test_bluesky_commands_follow_a_path():
    text = written("bluesky", maneuver={"path": PATH, "resume_s": 240})
    plane = by_id(read(text, at="480"))["AFR12"]
    assert (plane["lat_deg"], plane["lon_deg"]) == pytest.approx((-0.5, 0), abs=1e-4)


def test_a_plan_for_a_bluesky_file_only_steers_its_aircraft_from_its_instant():
    text = written("bluesky", scenario=read(sample("traffic.scn"), at="150"))
    commands = [line for line in text.splitlines() if not line.startswith("#")]
    assert "PCALL this file at time 0" in text
    assert commands[0].startswith("00:02:30.00>HDG KL204,100.")
    assert all(re.search(r">(HDG|SPD) KL204,", command) for command in commands)


@pytest.mark.parametrize("name", ["A;QUIT", "A\n00:00:00.00>QUIT", "A B,C", "A#\\", "*", "dlh4"])
def test_an_id_cannot_add_a_command_or_address_another_aircraft(name):
    planes = by_id(read(text := written("bluesky", {"id": name})))
    assert planes.pop("DLH4")["track_deg"] == 270
    assert [round(plane["track_deg"]) for plane in planes.values()] == [100]
    command = r"#.*|[\d:.]+>(CRE|HDG|SPD) [\w:.>]+(,[-\w.]+)+"
    assert all(re.fullmatch(command, line) for line in text.splitlines())


@pytest.mark.parametrize(
    ("maneuver", "message"),
    [
        ({"id": "NOBODY"}, "not in the scenario"),
        ({"speed_kt": 1e300}, "speed_kt"),
        ({"path": PATH[::-1]}, "times that rise"),
        ({"path": [{"t_s": t, "x_nm": 0, "y_nm": 0} for t in (0, 1)]}, "same frame"),
    ],
)
def test_a_resolution_must_fit_its_scenario(maneuver, message):
    with pytest.raises(InputError, match=message):
        written("geojson", maneuver=maneuver)
