"""Output files are written before anything is printed, and whole or not at all."""

import json
import os
import resource
import stat
import subprocess

import pytest

from tests.support.processes import DECONFLICT


def with_closed_output(*arguments):
    """Run a command whose reader has already gone, as `head` does once it has enough."""
    reading, writing = os.pipe()
    os.close(reading)
    with os.fdopen(writing, "wb") as pipe:
        return subprocess.run([DECONFLICT, *arguments], stdout=pipe, stderr=subprocess.PIPE)


def test_the_answer_and_the_plot_are_written_though_the_reader_has_gone(tmp_path):
    answer = tmp_path / "run.json"
    plot = tmp_path / "run.svg"
    with_closed_output("simulate", "simulate-entries", "-o", answer, "--plot", plot)
    assert json.loads(answer.read_text())["flights"]
    assert plot.read_text().endswith("</svg>\n")


def test_a_batch_goes_on_for_its_file_though_the_reader_of_its_lines_has_gone(tmp_path):
    answers = tmp_path / "all.json"
    run = with_closed_output("batch", "head-on", "zones", "--json", "-o", answers)
    assert run.returncode == 0, run.stderr
    assert [line["index"] for line in json.loads(answers.read_text())] == [0, 1]


@pytest.mark.parametrize(
    "arguments",
    [
        "resolve head-on",
        "advise head-on",
        "bands crossing-pair AFR12",
        "detect head-on",
        "verify verify-turn",
        "detour detour-35",
        "crossing streams-oblique",
    ],
)
def test_every_command_writes_before_it_prints(cli, tmp_path, monkeypatch, arguments):
    answer = tmp_path / "answer.json"
    existed = []
    monkeypatch.setattr("app.cli.printing.write_text", lambda *_: existed.append(answer.exists()))
    cli(*arguments.split(), "--json", "-o", answer)
    assert existed == [True]


@pytest.mark.parametrize("before", [None, "an earlier answer"])
def test_a_write_that_fails_half_way_leaves_what_was_there(tmp_path, before):
    def allow_only_small_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))

    file = tmp_path / "out.json"
    if before:
        file.write_text(before)
    run = subprocess.run(
        [DECONFLICT, "examples", "circle-8", "-o", file],
        # Bytecode would be cut short too.
        env=os.environ | {"PYTHONDONTWRITEBYTECODE": "1"},
        preexec_fn=allow_only_small_files,
        capture_output=True,
        text=True,
    )
    assert (run.returncode, "cannot write" in run.stderr) == (2, True)
    assert [each.read_text() for each in tmp_path.iterdir()] == ([before] if before else [])


def test_a_link_stays_a_link_and_a_file_keeps_its_permissions(cli, tmp_path):
    file = tmp_path / "private.json"
    file.touch(0o600)
    link = tmp_path / "link.json"
    link.symlink_to(file)
    cli("examples", "head-on", "-o", link)
    assert link.is_symlink()
    assert json.loads(file.read_text())["aircraft"]
    assert stat.S_IMODE(file.stat().st_mode) == 0o600


def test_a_named_pipe_is_written_to_and_not_replaced(cli, tmp_path):
    pipe = tmp_path / "pipe"
    os.mkfifo(pipe)
    with os.fdopen(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        cli("examples", "head-on", "-o", pipe)
        assert json.loads(reader.read())["aircraft"]
    assert pipe.is_fifo()
