import gzip
import subprocess
import sys

import pytest

from app.formats.options import ReadOptions
from app.http.routes.convert import TABLE
from app.http.routes.write import EXAMPLE
from tests.formats.samples import FILES, by_id, read, sample


def test_the_command_and_the_route_agree(cli, client):
    run = cli("convert", FILES / "recording.csv", "--at", "22:14", "--min-altitude-ft", 34_000)
    body = gzip.compress(sample("recording.csv").encode())
    answer = client.post("/v1/convert?at=22:14&min_altitude_ft=34000", content=body)
    assert (run.code, answer.status_code) == (0, 200)
    assert run.json == answer.json()
    assert [*by_id(run.json)] == ["SWR12"]


def test_a_converted_scenario_converts_to_itself(cli):
    scenario = read(TABLE)
    assert scenario["source"]["left_out"] == {"on_ground": 1}
    assert cli("convert", "-", stdin=scenario).json == scenario


def test_a_bad_file_is_exit_2(cli):
    run = cli("convert", FILES / "recording.csv")
    assert (run.code, run.out) == (2, "")
    assert "--at" in run.err


@pytest.mark.parametrize(
    ("query", "named"),
    [
        ("max_age=5", "did you mean 'max_age_s'"),
        ("max_age_s=nan", "max_age_s"),
        ("area=1,2", "SOUTH,WEST"),
        ("encoding=hex", "not a text encoding"),
        ("min_altitude_ft=2&max_altitude_ft=1", "min_altitude_ft"),
        ("at=first&at=last", "twice"),
    ],
)
def test_a_bad_query_is_refused(client, query, named):
    answer = client.post(f"/v1/convert?{query}", content=sample("opensky.json"))
    assert answer.status_code == 422
    assert named in answer.json()["detail"]


def test_every_option_is_a_documented_query(client):
    parameters = client.get("/openapi.json").json()["paths"]["/v1/convert"]["post"]["parameters"]
    assert {p["name"] for p in parameters if p["description"]} == set(ReadOptions.model_fields)


@pytest.mark.parametrize(
    ("format", "media_type", "saved_as"),
    [
        ("csv", "text/csv", "plan.csv"),
        ("geojson", "application/geo+json", "plan.geojson"),
        ("bluesky", "text/plain", "plan.scn"),
    ],
)
def test_write_answers_with_a_file(client, format, media_type, saved_as):
    answer = client.post(f"/v1/write?format={format}", json=EXAMPLE)
    assert answer.headers["content-type"].startswith(media_type)
    assert saved_as in answer.headers["content-disposition"]
    assert "AFR12" in answer.text


def test_a_resolved_bluesky_file_and_its_plan_read_back_as_separated(cli, tmp_path):
    traffic = b"0:0:0>CRE A,B744,0,-0.5,90,FL350,M.8\n0:0:0>CRE B,B744,-0.5,0,0,FL350,M.8\n"
    assert cli("detect", "-", stdin=traffic).code == 1
    assert cli("resolve", "-", "--output", tmp_path / "plan.scn", stdin=traffic).code == 0
    flown = read(traffic + (tmp_path / "plan.scn").read_bytes())
    assert cli("detect", "-", stdin=flown | {"separation": {"horizontal_nm": 4.99}}).code == 0


def test_plain_files_need_no_heavy_package():
    script = (
        "import sys, pathlib; from app.formats.reading import ReadOptions, convert\n"
        "for name in sys.argv[1:]: convert(pathlib.Path(name).read_bytes(), ReadOptions())\n"
        "print({'pyproj', 'scipy', 'numba', 'shapely', 'dateutil', 'fastapi'} & {*sys.modules})"
    )
    command = [sys.executable, "-c", script, FILES / "scenario.json", FILES / "circle.dat"]
    run = subprocess.run(command, capture_output=True, text=True, cwd=FILES.parents[2])
    assert run.stdout == "set()\n"
