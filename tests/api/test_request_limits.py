import gzip
import json

import pytest

from tests.formats.samples import sample
from tests.support.traffic import crossing_pair, plane

SIZES = {"array": "maxItems", "object": "maxProperties"}


def unlimited(node, schemas, at, seen):
    """The places below a schema where a list or a mapping states no limit."""
    if (name := node.get("$ref", "").rpartition("/")[2]) and name not in seen:
        seen.add(name)
        yield from unlimited(schemas[name], schemas, name, seen)
    open_ended = node.get("type") in SIZES and node.get("additionalProperties") is not False
    if open_ended and SIZES[node["type"]] not in node:
        yield at
    for field, inner in node.get("properties", {}).items():
        yield from unlimited(inner, schemas, f"{at}.{field}", seen)
    below = [inner for key in ("anyOf", "oneOf", "allOf") for inner in node.get(key, ())]
    for inner in (*below, node.get("items"), node.get("additionalProperties")):
        if isinstance(inner, dict):
            yield from unlimited(inner, schemas, at, seen)


def test_every_list_of_every_request_states_a_limit(client):
    document, found, seen = client.get("/openapi.json").json(), [], set()
    for route, item in document["paths"].items():
        for content in item.get("post", {}).get("requestBody", {}).get("content", {}).values():
            found += unlimited(content["schema"], document["components"]["schemas"], route, seen)
    assert found == []
    assert {"Source", "Resolution", "Waypoint", "Arrival"} <= seen


def test_a_list_past_its_limit_is_named(client):
    response = client.post(
        "/v1/detect", json=crossing_pair(source={"format": "", "notes": [""] * 1001})
    )
    assert response.status_code == 413
    assert response.json()["detail"] == "source.notes: has 1001 entries, and the limit is 1000"


def test_faults_in_later_entries_are_listed_too(client):
    aircraft = [plane(name, 20 * k, 0, 0) for k, name in enumerate("ABCD")]
    aircraft[1] |= {"route": [{"x_nm": 1}, {"x_nm": 1, "y_nm": 9}, {"y_nm": 1}]}
    aircraft[3] |= {"weight": 0}
    errors = client.post("/v1/detect", json={"aircraft": aircraft}).json()["errors"]
    assert [(error["aircraft"], error["pointer"]) for error in errors] == [
        ("B", "/aircraft/1/route/0/y_nm"),
        ("B", "/aircraft/1/route/2/x_nm"),
        ("D", "/aircraft/3/weight"),
    ]


RECORDS = json.loads(sample("traffic.json"))
NAMES = ("opensky.json", "opensky.csv", "readsb.json", "traffic.json", "traffic.scn", "circle.dat")
OTHER_FORMATS = {name: sample(name).encode() for name in NAMES} | {
    "gzipped": gzip.compress(sample("typed.csv").encode()),
    "utf-16": sample("typed.csv").encode("utf-16"),
    "cp1252": b"id;x_nm;y_nm;track_deg;speed_kt\r\n\xc9;0;0;0;400",
    "lines": "\n".join(map(json.dumps, RECORDS)).encode(),
}


@pytest.mark.parametrize("name", OTHER_FORMATS)
@pytest.mark.parametrize("route", ["resolve", "detect", "simulate", "export"])
def test_a_file_in_another_format_is_pointed_to_convert(client, route, name):
    response = client.post(f"/v1/{route}", content=OTHER_FORMATS[name])
    assert (response.status_code, "/v1/convert" in response.json()["detail"]) == (422, True)


def test_a_table_posted_as_a_batch_is_pointed_to_convert(client):
    assert "/v1/convert" in client.post("/v1/batch", content=sample("typed.csv")).json()["detail"]


@pytest.mark.parametrize(
    "body",
    [
        "hello",
        "null",
        "[1]",
        '{"aircraft": [',
        json.dumps({"aircarft": crossing_pair()["aircraft"]}),
    ],
)
def test_a_broken_scenario_is_not_pointed_there(client, body):
    response = client.post("/v1/resolve", content=body)
    assert (response.status_code, "/v1/convert" in response.json()["detail"]) == (422, False)
