import json
import subprocess
import sys
from xml.etree import ElementTree

import pytest

from app.batch.files import batch_items
from app.batch.items import resolve_item
from app.formats.options import ReadOptions
from models.traffic.generate import generate
from tests.support.traffic import crossing_pair, head_on, resolved

ACRP_PAIR = """\
param d := 0.05;
param n := 2;
param radius := 0.4;
param v0 := 1 4.5 2 4.5;
param cap := 1 3.14159265359 2 0;
"""


def test_resolve_prints_a_table_or_the_routes_body(cli):
    table = cli("resolve", "crossing-pair")
    assert table.code == 0
    assert all(word in table.out for word in ("AFR12", "DLH4", "optimal", "5.000 NM"))
    body = cli("resolve", "-", "--json", stdin=crossing_pair()).json
    assert body | {"solve_time_s": 0} == resolved(crossing_pair()) | {"solve_time_s": 0}


def test_an_acrp_file_is_resolved_to_the_closed_form(cli, tmp_path):
    (tmp_path / "pair.dat").write_text(ACRP_PAIR)
    answer = cli("resolve", tmp_path / "pair.dat", "--json").json
    assert answer["objective"]["value"] == pytest.approx(2 * (5 / 80) ** 2, rel=1e-6)


def test_flags_override_the_file(cli):
    run = cli(
        "resolve",
        "-",
        "--json",
        "--solver",
        "scip",
        "--time-limit",
        30,
        stdin=head_on(solver="native"),
    )
    assert (run.json["solver"], run.json["settings"]["time_limit_s"]) == ("scip", 30)


@pytest.mark.parametrize(
    ("arguments", "code"),
    [
        (("detect", "crossing-pair"), 1),
        (("detect", "crossing-pair", "--lookahead", 60), 0),
        (("resolve", "partial-plan"), 1),
        (("verify", "verify-turn"), 0),
        (("solvers",), 0),
        (("examples",), 0),
        (("examples", "head-on"), 0),
        (("simulate", "simulate-entries"), 0),
        (("--version",), 0),
    ],
)
def test_exit_codes(cli, arguments, code):
    run = cli(*arguments)
    assert (run.code, bool(run.out)) == (code, True)


@pytest.mark.parametrize(
    ("arguments", "stdin", "words"),
    [
        (("resolve", "crosing-pair"), b"", "did you mean 'crossing-pair'"),
        (("resolve", "no/such.json"), b"", "cannot read"),
        (("detect", "-"), b'{"aircraft": [}', "line 1"),
        (("resolve", "-"), {"aircraft": [{"id": "Q", "speed_kt": -1}]}, "aircraft 'Q', speed_kt"),
        (("resolve", "head-on", "--plot", "plan.gif"), b"", ".png or .svg"),
        (("resolve", "head-on", "--time-limit", -1), b"", "time_limit_s"),
        (("verify", "head-on", "-"), {"plan": []}, "no `maneuvers`"),
        (("generate", "circle", "-n", -3), b"", "number of aircraft"),
    ],
)
def test_bad_input_exits_2_with_a_message(cli, arguments, stdin, words):
    run = cli(*arguments, stdin=stdin)
    assert (run.code, run.out) == (2, "")
    assert words in run.err


def test_verify_takes_a_resolution_or_a_bare_list(cli):
    answer = cli("resolve", "head-on", "--json").json
    assert cli("verify", "head-on", "-", stdin=answer).code == 0
    assert cli("verify", "head-on", "-", "--json", stdin=[]).json["separated"] is False
    beyond_limits = cli("verify", "head-on", "-", stdin=[{"id": "BAW7", "turn_deg": 50}])
    assert (beyond_limits.code, "the limit is 30" in beyond_limits.out) == (1, True)


def test_verify_takes_clearances(cli):
    plan = {"clearances": []}
    assert cli("verify", "head-on", "-", "--json", stdin=plan).json["separated"] is False


def test_generate_prints_the_seeded_scenario(cli):
    assert cli("generate", "flow", "--aircraft", 6, "--seed", 3).json == generate("flow", 6, 3)


def test_users_text_stays_text_in_tables_and_plots(cli, tmp_path):
    scenario = crossing_pair()
    scenario["aircraft"][0]["id"], scenario["aircraft"][1]["id"] = "[/b]<x>", "$\\frac$\x1b[2J"
    run = cli("resolve", "-", "--plot", tmp_path / "plan.svg", stdin=scenario)
    assert (run.code, "[/b]<x>" in run.out, "\x1b" in run.out) == (0, True, False)
    assert ElementTree.parse(tmp_path / "plan.svg").getroot().tag.endswith("svg")


@pytest.mark.parametrize(
    "arguments",
    [
        ("resolve", "zones"),
        ("resolve", "geographic"),
        ("resolve", "flyable"),
        ("resolve", "-"),
        ("detect", "head-on"),
        ("verify", "verify-turn"),
        ("simulate", "simulate-entries"),
        ("simulate", "-"),
    ],
)
def test_plots_are_written(cli, tmp_path, arguments):
    cli(*arguments, "--plot", tmp_path / "plot.png", stdin={"aircraft": []})
    assert (tmp_path / "plot.png").read_bytes().startswith(b"\x89PNG")


def deconflict(*arguments, **options):
    command = [sys.executable, "-m", "app", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, **options)


def test_a_long_solve_shows_progress_beside_clean_json():
    run = deconflict(
        "resolve", "-", "--json", "--time-limit", 2, input=json.dumps(generate("circle", 20))
    )
    assert json.loads(run.stdout)["status"] == "feasible"
    assert "solving: " in run.stderr


def test_batch_reads_folders_lines_and_examples_and_sums_up(tmp_path):
    (tmp_path / "pair.dat").write_text(ACRP_PAIR)
    (tmp_path / "study.jsonl").write_text(
        f"{json.dumps(head_on())}\n{{broken\n{json.dumps(head_on(8))}\n"
    )
    run = deconflict("batch", tmp_path, "zones", "missing.json")
    assert run.returncode == 2
    assert "study.jsonl#2" in run.stdout
    assert run.stdout.strip().endswith("2 failed, 1 infeasible, 3 optimal")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_batch_file_is_read_however_it_was_saved(encoding):
    line = json.dumps(head_on()).replace('"A"', '"Zürich"')
    data = f"{line}\r\n{line}\r\n".encode(encoding)
    items = batch_items(["study.jsonl"], lambda name: data, ReadOptions(), {})
    ids = [json.loads(resolve_item(item).body)["maneuvers"][0]["id"] for item in items]
    assert ids == ["Zürich", "Zürich"]
