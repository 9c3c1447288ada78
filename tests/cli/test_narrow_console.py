import io
import json
import sys

import pytest

from app import discovery
from app.cli import commands
from app.cli.main import main
from tests.support.traffic import crossing_pair


@pytest.fixture
def narrow(monkeypatch):
    """Run a command on a console that has this code page."""

    def run(encoding, *arguments):
        console = io.TextIOWrapper(io.BytesIO(), encoding, write_through=True)
        monkeypatch.setattr(sys, "stdout", console)
        monkeypatch.setattr(sys, "stderr", console)
        with pytest.raises(SystemExit) as stopped:
            main([str(argument) for argument in arguments])
        return stopped.value.code, console.buffer.getvalue()

    return run


@pytest.fixture
def file(tmp_path):
    scenario = crossing_pair()
    scenario["aircraft"][0] |= {"id": "Ж7", "destination": {"x_nm": 60, "y_nm": 0}}
    path = tmp_path / "Ж7.json"
    path.write_text(json.dumps(scenario))
    return path


@pytest.mark.parametrize("encoding", ["ascii", "cp437"])
@pytest.mark.parametrize(
    ("command", "code"),
    [("detect", 1), ("resolve", 0), ("advise", 0), ("simulate", 0), ("detour", 0), ("batch", 0)],
)
def test_a_letter_that_the_console_lacks_is_escaped(narrow, file, command, code, encoding):
    ended, shown = narrow(encoding, command, file)
    assert (ended, rb"\u04167" in shown) == (code, True)


def test_an_error_is_escaped_and_json_stays_utf_8(narrow, file):
    code, shown = narrow("ascii", "detect", "Ж.csv")
    assert (code, rb"\u0416.csv" in shown) == (2, True)
    assert json.loads(narrow("ascii", "convert", file)[1])["aircraft"][0]["id"] == "Ж7"


@pytest.mark.parametrize("command", discovery.module_names(commands))
def test_every_command_shows_its_help(narrow, command):
    assert narrow("ascii", command, "--help")[0] == 0
