import json

import pytest

from app.examples.catalogue import examples
from tests.support.flying import assert_sound
from tests.support.traffic import crossing_pair, head_on, resolved


def test_resolve_answers_as_the_function_does_and_its_plan_verifies(client):
    answer = client.post("/v1/resolve", json=crossing_pair()).json()
    assert answer | {"solve_time_s": 0} == resolved(crossing_pair()) | {"solve_time_s": 0}
    assert_sound(crossing_pair(), answer)
    request = {"scenario": crossing_pair(), "maneuvers": answer["maneuvers"]}
    assert client.post("/v1/verify", json=request).json()["separated"]
    assert (
        client.post("/v1/detect", json=crossing_pair()).json()["conflicts"] == answer["conflicts"]
    )


def test_the_echoed_settings_can_be_posted_back(client):
    answer = client.post("/v1/resolve", json=head_on()).json()
    again = client.post(
        "/v1/resolve", json=head_on(**answer["settings"], passing=answer["passing"])
    )
    assert again.json()["objective"]["value"] == pytest.approx(answer["objective"]["value"])


@pytest.mark.parametrize(
    ("body", "words"),
    [
        (b"", "empty"),
        (b'{"aircraft": [', "line 1"),
        (b"\xff\xfe\x00", ""),
        (b'{"aircraft": [], "aircraft": []}', "twice"),
        (json.dumps(crossing_pair()).replace("-60", "NaN", 1), "aircraft 'A', x_nm"),
        (json.dumps(crossing_pair()).replace("-60", "1e999", 1), "aircraft 'A', x_nm"),
        (json.dumps(crossing_pair()).replace("-60", "9" * 400, 1), "aircraft 'A', x_nm"),
        (json.dumps(crossing_pair()).replace('"A"', r'"\ud800"'), "id"),
        (json.dumps(crossing_pair()).replace('"x_nm"', r'"\ud800"'), ""),
        (json.dumps(crossing_pair(solver="highs", objective="max_turn")), "scip"),
    ],
)
def test_bad_input_is_a_problem_document(client, body, words):
    response = client.post("/v1/resolve", content=body)
    assert (response.status_code, response.headers["content-type"]) == (
        422,
        "application/problem+json",
    )
    assert response.json()["status"] == 422
    assert words in response.json()["detail"]


def test_unknown_routes_and_examples_are_problem_documents(client):
    assert client.get("/v2/resolve").json()["status"] == 404
    assert client.get("/v1/resolve").json()["status"] == 405
    assert "did you mean 'head-on'" in client.get("/v1/examples/headon").json()["detail"]


def test_cors_is_off_by_default(client):
    response = client.get("/v1/solvers", headers={"Origin": "http://radar.test"})
    assert "access-control-allow-origin" not in response.headers


def test_solvers_lists_what_is_installed(client):
    installed = {
        solver["name"] for solver in client.get("/v1/solvers").json() if solver["available"]
    }
    assert installed >= {"native", "highs", "scip", "bonmin", "ipopt"}


def test_every_example_is_served_and_shown_in_swagger(client):
    document = client.get("/openapi.json").json()
    listed = client.get("/v1/examples").json()
    assert [entry["name"] for entry in listed] == list(examples())
    for entry in listed:
        content = document["paths"][entry["route"]]["post"]["requestBody"]["content"]
        shown = content["application/json"]["examples"][entry["name"]]["value"]
        assert shown == client.get(f"/v1/examples/{entry['name']}").json()


def test_every_try_it_out_example_succeeds_as_it_stands(client):
    for route, item in client.get("/openapi.json").json()["paths"].items():
        if "post" not in item:
            continue
        media_type, content = next(iter(item["post"]["requestBody"]["content"].items()))
        assert content["examples"], route
        for name, example in content["examples"].items():
            body = json.dumps(example["value"]) if "json" in media_type else example["value"]
            assert client.post(route, content=body).status_code == 200, (route, name)


UNITS = {
    "_nm": "NM",
    "_kt": ("knot", "kt"),
    "_deg": "degree",
    "_ft": "feet",
    "_fpm": "feet a minute",
    "_kg": ("kg", "kilogram"),
    "_s": ("second", ", s"),
}


def test_every_field_is_described_with_its_unit(client):
    for model, schema in client.get("/openapi.json").json()["components"]["schemas"].items():
        for name, field in schema.get("properties", {}).items():
            assert field.get("description"), (model, name)
            for suffix, words in UNITS.items():
                words = [words] if isinstance(words, str) else words
                said = any(word.lower() in field["description"].lower() for word in words)
                assert said or not name.endswith(suffix), (model, name)


@pytest.mark.parametrize(
    "wrap",
    [
        lambda texts: '{"scenarios": [' + ", ".join(texts) + "]}",
        lambda texts: "[\n" + ",\n".join(texts) + "\n]\n",
        lambda texts: "\r\n\r\n".join(texts),
    ],
    ids=["object", "list", "lines"],
)
def test_one_bad_scenario_of_a_batch_fails_alone(client, wrap):
    texts = [
        '{"gap": 0, "gap": 1}',
        json.dumps(crossing_pair()),
        json.dumps(head_on(allow=["speed"])),
    ]
    response = client.post("/v1/batch", content=wrap(texts))
    assert response.headers["content-type"] == "application/x-ndjson"
    bad, good, hopeless = sorted(
        map(json.loads, response.iter_lines()), key=lambda line: line["index"]
    )
    assert "twice" in bad["error"]["detail"]
    assert (good["resolution"]["status"], hopeless["resolution"]["status"]) == (
        "optimal",
        "infeasible",
    )


@pytest.mark.parametrize(
    "body", ["", "[{}", '{"scenario": []}', '{"scenarios": [], "gap": 1}', "7"]
)
def test_a_batch_of_the_wrong_shape_is_refused_whole(client, body):
    assert client.post("/v1/batch", content=body).status_code == 422


def test_an_empty_batch_has_no_lines(client):
    response = client.post("/v1/batch", json={"scenarios": []})
    assert (response.status_code, response.text) == (200, "")


def test_no_post_route_ignores_a_query_that_it_does_not_know(client):
    paths = client.get("/openapi.json").json()["paths"]
    routes = [route for route, methods in paths.items() if "post" in methods]
    assert "/v1/resolve" in routes
    for route in routes:
        refused = client.post(route, params={"solver": "bonmin"}, json={"aircraft": []})
        assert refused.status_code == 422, route
        assert refused.json()["detail"].startswith("solver: "), route
