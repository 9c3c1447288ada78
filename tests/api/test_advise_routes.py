import json

import highspy
import pytest
from prometheus_client.parser import text_string_to_metric_families

from app.examples.catalogue import examples
from tests.support.traffic import crossing_pair

PAIR = crossing_pair()
ADVISED = PAIR | {"mode": "advise"}


def answers_in(response):
    lines = sorted(map(json.loads, response.iter_lines()), key=lambda line: line.pop("index"))
    return [key for line in lines for key in line]


def counted(client, name):
    families = text_string_to_metric_families(client.get("/metrics").text)
    samples = [sample for family in families for sample in family.samples if sample.name == name]
    return sum(sample.value for sample in samples if sample.labels["status"] == "optimal")


@pytest.mark.parametrize(
    ("name", "kinds"),
    [
        ("advise-turns", ["turn", "turn"]),
        ("advise-levels", ["level", "level"]),
        ("advise-direct", ["direct"]),
        ("advise-menu", ["turn", "turn"]),
    ],
)
def test_each_example_shows_its_kind_and_is_verified_and_written(client, name, kinds):
    scenario = examples()[name].request
    advisory = client.post("/v1/advise", json=scenario).json()
    clearances = advisory["clearances"]
    assert (advisory["status"], [each["kind"] for each in clearances]) == ("optimal", kinds)
    verdict = client.post("/v1/verify", json={"scenario": scenario, "clearances": clearances})
    assert verdict.json()["separated"] and verdict.json()["within_limits"]
    for plan in ({"advisory": advisory}, {"clearances": clearances}):
        text = client.post("/v1/write?format=bluesky", json={"scenario": scenario} | plan).text
        assert all(each["instruction"] in text for each in clearances)


@pytest.mark.parametrize(
    ("query", "body", "expected"),
    [
        ("", json.dumps({"mode": "advise", "scenarios": [PAIR]}), ["advisory"]),
        ("", json.dumps({"scenarios": [PAIR], "mode": "advise"}), ["advisory"]),
        ("", json.dumps({"mode": None, "scenarios": [PAIR | {"menu": {}}]}), ["resolution"]),
        (
            "?mode=advise",
            json.dumps([PAIR, PAIR | {"mode": "resolve"}]),
            ["advisory", "resolution"],
        ),
        ("", f"{json.dumps(ADVISED)}\n{json.dumps(PAIR)}", ["advisory", "resolution"]),
        ("", json.dumps([PAIR | {"mode": "advice"}, ADVISED]), ["error", "advisory"]),
    ],
    ids=["before", "after", "null", "query", "lines", "slip"],
)
def test_every_form_of_a_batch_carries_a_mode(client, query, body, expected):
    assert answers_in(client.post(f"/v1/batch{query}", content=body)) == expected


@pytest.mark.parametrize(
    ("route", "body", "message"),
    [
        ("batch?mode=resolve", {"mode": "advise", "scenarios": []}, "resolve in the query"),
        ("batch?mode=advice", [], "mode"),
        ("batch", {"mode": "advice", "scenarios": []}, "mode"),
        ("batch", {"scenarios": [], "gap": 1}, "no other field but `mode`"),
        ("export?mode=resolve", ADVISED, "resolve in the query"),
    ],
)
def test_a_wrong_mode_is_refused(client, route, body, message):
    response = client.post(f"/v1/{route}", json=body)
    assert (response.status_code, message in response.json()["detail"]) == (422, True)


@pytest.mark.parametrize(
    ("query", "body", "is_selection"),
    [
        ("", PAIR, False),
        ("&mode=advise", PAIR, True),
        ("", ADVISED, True),
        ("", PAIR | {"menu": {}}, True),
        ("&mode=resolve", PAIR | {"menu": {}}, False),
    ],
)
def test_export_chooses_its_model(client, query, body, is_selection):
    response = client.post(f"/v1/export?format=gams{query}", json=body)
    assert (response.status_code, "selection model" in response.text) == (200, is_selection)


def test_the_exported_model_has_the_advisorys_optimum(client, tmp_path):
    scenario = examples()["advise-menu"].request
    text = client.post("/v1/export?format=lp", json=scenario).text
    (file := tmp_path / "choice.lp").write_text(text)
    solver = highspy.Highs()
    solver.silent()
    solver.readModel(str(file))
    solver.run()
    advisory = client.post("/v1/advise", json=scenario).json()
    price = float(text.partition(" x instructed")[0].split()[-1])
    expected = price * advisory["instructed"] + advisory["cost"]
    assert solver.getObjectiveValue() == pytest.approx(expected)


def test_advisories_are_counted_apart_from_resolutions(client):
    names = ("deconflict_advisories_total", "deconflict_resolutions_total")
    before = [counted(client, name) for name in names]
    client.post("/v1/advise", json=PAIR)
    client.post("/v1/batch", json=[ADVISED, PAIR])
    assert [counted(client, name) for name in names] == [before[0] + 2, before[1] + 1]
