import json

import pytest

from tests.support.traffic import head_on


@pytest.mark.parametrize(
    "arguments",
    [
        "resolve head-on",
        "detect head-on",
        "verify verify-turn",
        "simulate simulate-entries",
        "detour detour-35",
        "crossing streams-oblique",
    ],
)
def test_the_answer_is_also_written_as_json(cli, tmp_path, arguments):
    run = cli(*arguments.split(), "--json", "-o", tmp_path / "answer.JSON")
    assert json.loads((tmp_path / "answer.JSON").read_text()) == run.json


@pytest.mark.parametrize(
    "arguments",
    [
        "convert head-on",
        "generate circle",
        "examples head-on",
        "examples --json",
        "solvers --json",
        "export head-on --format gams",
    ],
)
def test_a_document_is_written_instead_of_printed(cli, tmp_path, arguments):
    assert cli(*arguments.split(), "-o", tmp_path / "out.json").out == ""
    assert (tmp_path / "out.json").read_text() == cli(*arguments.split()).out


def test_a_saved_resolution_is_a_plan_for_verify(cli, tmp_path):
    assert cli("resolve", "head-on", "-o", tmp_path / "plan.json").out.startswith("1 conflict")
    assert cli("verify", "head-on", tmp_path / "plan.json").code == 0


def test_a_batch_is_written_in_order_as_a_list_or_as_lines(cli, tmp_path):
    cli("batch", "head-on", "missing.json", "-o", tmp_path / "all.json")
    first, second = json.loads((tmp_path / "all.json").read_text())
    assert (first["resolution"]["status"], "error" in second) == ("optimal", True)
    cli("batch", "head-on", "missing.json", "-o", tmp_path / "all.jsonl")
    lines = (tmp_path / "all.jsonl").read_text().splitlines()
    assert [json.loads(line)["index"] for line in lines] == [0, 1]


@pytest.mark.parametrize(
    ("command", "name", "words"),
    [
        ("resolve", "plan.txt", "one of .csv, .geojson, .scn, .json"),
        ("detect", "found.csv", "end its name in .json"),
        ("resolve", "no/plan.json", "no such folder"),
        ("resolve", "traffic.json", "would replace the input"),
    ],
)
def test_a_wrong_output_is_refused_before_the_work(cli, tmp_path, command, name, words):
    (file := tmp_path / "traffic.json").write_text(json.dumps(head_on()))
    run = cli(command, file, "-o", tmp_path / name)
    assert (run.code, run.out, words in run.err) == (2, "", True)
    assert json.loads(file.read_text()) == head_on()
