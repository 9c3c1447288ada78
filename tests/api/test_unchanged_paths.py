"""`with_paths`: the paths of aircraft that are left alone, on every route and command."""

import json

import numpy as np
import pytest

from app import unchanged_paths
from app.jobs import DETECT, answer_json
from models.errors import TooLargeError
from tests.support.traffic import crossing_pair, plane

CORNER = [{"x_nm": 30, "y_nm": 0, "altitude_ft": 20_000}, {"x_nm": 30, "y_nm": 60}]


def paths(client, *aircraft, **settings):
    answer = client.post("/v1/detect", json={"aircraft": aircraft, "with_paths": True} | settings)
    assert answer.status_code == 200, answer.text
    return answer.json()["unchanged_paths"]


def rows(flight, fields=("t_s", "x_nm", "y_nm", "altitude_ft")):
    return np.array([[point[name] for name in fields] for point in flight["path"]])


def routed(name="A"):
    return plane(name, 0, 0, 90, altitude_ft=24_000, route=CORNER)


@pytest.mark.parametrize("job", ["detect", "resolve", "advise", "verify"])
def test_every_aircraft_has_a_path_on_request_and_the_command_agrees(client, cli, job):
    request = crossing_pair()
    ids = [one["id"] for one in request["aircraft"]]
    if job == "verify":
        request = {"scenario": request, "maneuvers": []}
    assert "unchanged_paths" not in client.post(f"/v1/{job}", json=request).json()
    flights = client.post(f"/v1/{job}", json=request | {"with_paths": True}).json()[
        "unchanged_paths"
    ]
    assert [flight["id"] for flight in flights] == ids
    assert "altitude_ft" not in flights[0]["path"][0]
    assert cli(job, "-", "--json", "--with-paths", stdin=request).json["unchanged_paths"] == flights


def test_a_batch_gives_paths_to_the_scenarios_that_ask(client):
    lines = client.post("/v1/batch", json=[crossing_pair(with_paths=True), crossing_pair()])
    answers = sorted(map(json.loads, lines.text.splitlines()), key=lambda line: line["index"])
    assert ["unchanged_paths" in line["resolution"] for line in answers] == [True, False]


@pytest.mark.parametrize("job", ["bands", "simulate", "export", "convert"])
def test_a_job_that_gives_no_unchanged_paths_refuses_the_field(client, job):
    request = crossing_pair(with_paths=True)
    if job == "bands":
        request["id"] = request["aircraft"][0]["id"]
    refusal = client.post(f"/v1/{job}", json=request)
    assert refusal.status_code == 422
    assert [fault["pointer"] for fault in refusal.json()["errors"]] == ["/with_paths"]


def test_an_answer_with_paths_can_be_written(client):
    resolution = client.post("/v1/resolve", json=crossing_pair(with_paths=True)).json()
    request = {"scenario": crossing_pair(), "resolution": resolution}
    assert client.post("/v1/write", json=request).status_code == 200


@pytest.mark.parametrize("settings", [{}, {"uncertainty": "typical"}], ids=["exact", "erring"])
def test_a_route_is_flown_to_its_end_with_its_altitudes_and_no_errors(client, settings):
    (flight,) = paths(client, routed(), **settings)
    expected = [[0, 0, 0, 24_000], [240, 30, 0, 20_000], [720, 30, 60, 20_000]]
    assert rows(flight) == pytest.approx(np.array(expected), abs=1e-6)
    assert flight["end"] == "arrives"


def test_a_path_stops_at_the_look_ahead_unless_the_answer_names_its_aircraft(client):
    (alone,) = paths(client, routed(), lookahead_s=120)
    assert rows(alone)[-1] == pytest.approx([120, 15, 0, 22_000])
    assert alone["end"] == "continues"
    beside = plane("B", 0, 3, 90, altitude_ft=24_000)
    named, straight = paths(client, routed(), beside, lookahead_s=120)
    assert (rows(named)[-1, 0], named["end"]) == (pytest.approx(720), "arrives")
    assert (rows(straight)[-1, 0], straight["end"]) == (120, "continues")


def test_with_no_look_ahead_a_path_goes_on_until_it_has_levelled_off(client):
    climb = {"altitude_ft": 20_000, "vertical_rate_fpm": 1000, "cleared_altitude_ft": 35_000}
    (flight,) = paths(client, plane("A", 0, 0, 90, **climb))
    expected = [[0, 20_000], [900, 35_000], [960, 35_000]]
    assert rows(flight, ("t_s", "altitude_ft")) == pytest.approx(np.array(expected))
    assert flight["end"] == "continues"


def test_a_descent_on_the_globe_lands(client):
    state = {"id": "A", "lat_deg": 47, "lon_deg": 4, "track_deg": 90, "speed_kt": 180}
    (flight,) = paths(client, state | {"altitude_ft": 3000, "vertical_rate_fpm": -900})
    assert rows(flight, ("t_s", "altitude_ft"))[-1] == pytest.approx([200, 0], abs=1e-6)
    assert flight["end"] == "lands"


def test_an_empty_sky_has_no_paths(client):
    assert paths(client) == []


def test_too_many_points_are_refused(monkeypatch):
    monkeypatch.setattr(unchanged_paths, "MAX_PATH_POINTS", 2)
    body = json.dumps({"aircraft": [routed()], "with_paths": True}).encode()
    with pytest.raises(TooLargeError, match="with_paths: the paths have more than the limit of 2"):
        answer_json(DETECT, body)
