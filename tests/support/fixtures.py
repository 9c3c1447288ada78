import io
import json
import sys
from dataclasses import dataclass

import httpx
import pytest

from app.cli.main import main
from tests.support.processes import COUNTING_CLOCK, PATIENCE_S, patient_server, running_first


@pytest.fixture(autouse=True)
def _hide_cyipopt_where_marked(request, monkeypatch):
    if request.node.get_closest_marker("without_cyipopt"):
        monkeypatch.setitem(sys.modules, "cyipopt", None)


@pytest.fixture(scope="session")
def server():
    """A real service on loopback, with default limits."""
    with patient_server() as started:
        yield started


@pytest.fixture(scope="session")
def counting_clock():
    """The environment variables that give a new process's solvers the counting clock."""
    with running_first(COUNTING_CLOCK) as variables:
        yield variables


@pytest.fixture
def client(server):
    with httpx.Client(base_url=server.url, timeout=PATIENCE_S, trust_env=False) as http:
        yield http


@dataclass
class Run:
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def cli(capfd, monkeypatch):
    """Run a command in this process: cli("resolve", "-", "--json", stdin=document)."""

    def run(*arguments, stdin=b""):
        data = stdin if isinstance(stdin, bytes) else json.dumps(stdin).encode()
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))
        with pytest.raises(SystemExit) as stopped:
            main([str(argument) for argument in arguments])
        return Run(stopped.value.code, *capfd.readouterr())

    return run
