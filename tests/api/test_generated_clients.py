import json

import pytest

from app.batch.lines import BatchLine
from app.examples.catalogue import examples


@pytest.fixture
def document(client):
    return client.get("/openapi.json").json()


def test_every_route_is_in_one_described_group(document):
    groups = [[tag["name"]] for tag in document["tags"] if tag["description"]]
    for route, item in document["paths"].items():
        assert all(one.get("tags") in groups for one in item.values()), route
    assert [*document["paths"]][:2] == ["/v1/resolve", "/v1/advise"]


def test_the_traffic_comes_first(document):
    schemas = document["components"]["schemas"]
    for model, first in (("Scenario", "aircraft"), ("SimulationRequest", "aircraft")):
        assert next(iter(schemas[model]["properties"])) == first
    assert next(iter(schemas["Aircraft"]["properties"])) == "id"


def test_no_optional_field_looks_required_to_a_generator(document):
    schemas = document["components"]["schemas"]
    for model, schema in schemas.items():
        assert [n for n, one in schema.get("properties", {}).items() if "default" in one] == [], (
            model
        )
    assert schemas["Scenario"]["required"] == ["aircraft"]
    assert schemas["Scenario"]["properties"]["solver"]["description"].endswith('Default: `"auto"`.')


@pytest.mark.parametrize("count", [0, 1, 3])
def test_a_batch_can_be_one_json_array(client, document, count):
    scenarios = [{}, *[examples()["crossing-pair"].request] * 2][:count]
    answer = client.post("/v1/batch?format=array", json={"scenarios": scenarios})
    lines = sorted((BatchLine(**line) for line in answer.json()), key=lambda line: line.index)
    assert [line.error is None for line in lines] == [False, True, True][:count]
    stated = document["paths"]["/v1/batch"]["post"]["responses"]["200"]["content"]
    assert stated[answer.headers["content-type"]]["schema"]["items"]["$ref"].endswith("/BatchLine")


def test_a_batch_stays_in_lines_for_a_client_that_accepts_json(client):
    answer = client.post("/v1/batch", json=[{}, {}], headers={"Accept": "application/json"})
    assert sorted(json.loads(line)["index"] for line in answer.text.splitlines()) == [0, 1]
