"""No process of ours imports from the working folder."""

import json
import os
import subprocess
import sys

import httpx
import pytest

from benchmarks.server import Server, free_port, wait_until_ready
from tests.support.processes import DECONFLICT, PATIENCE_S
from tests.support.traffic import head_on

# Our own packages, what the libraries import, and what multiprocessing imports as it starts.
USERS_MODULES = ("app", "models", "solvers", "numpy", "random", "json", "signal", "pathlib")


@pytest.fixture
def folder(tmp_path):
    """A user's folder. The test fails if any of its modules is run, even by a silent process."""
    folder = tmp_path / "project"
    folder.mkdir()
    note = tmp_path / "imported"
    for name in USERS_MODULES:
        (folder / f"{name}.py").write_text(f"print({name!r}, file=open({str(note)!r}, 'a'))")
    yield folder
    assert not note.exists(), note.read_text()


def run_in(folder, *command):
    run = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    return run.stdout


def test_the_service_compiles_and_answers(folder, small_kernel, tmp_path):
    small_kernel.unlink()
    port = free_port()
    log = tmp_path / "serve.log"
    with log.open("wb") as output:
        process = subprocess.Popen(
            [DECONFLICT, "serve", "--port", str(port)], cwd=folder, stderr=output
        )
    server = Server(f"http://127.0.0.1:{port}", process, log)
    try:
        wait_until_ready(server)
        with httpx.Client(base_url=server.url, timeout=PATIENCE_S, trust_env=False) as client:
            # Bonmin adds two more processes: itself and its watchdog.
            for solver in ("auto", "bonmin"):
                request = head_on(solver=solver, time_limit_s=PATIENCE_S)
                assert client.post("/v1/resolve", json=request).json()["status"] == "optimal"
    finally:
        process.terminate()
        assert process.wait(PATIENCE_S) == 0
    assert small_kernel.exists()


def test_a_batch_is_answered_even_where_python_ignores_its_variables(folder):
    """pipx runs a command with `python -E`."""
    line = run_in(folder, sys.executable, "-E", DECONFLICT, "batch", "head-on", "--json")
    assert json.loads(line)["resolution"]["status"] == "optimal"


def test_the_command_runs_as_a_module(folder):
    (folder / "app.py").unlink()  # Python itself would take that for the module to run
    assert "head-on" in run_in(folder, sys.executable, "-m", "app", "examples")


def test_the_python_package_compiles_and_answers(folder, small_kernel):
    small_kernel.unlink()
    program = f"import deconflict; print(deconflict.resolve({head_on()!r}).status)"
    assert run_in(folder, sys.executable, "-P", "-c", program) == "optimal\n"
    assert small_kernel.exists()


def test_the_installers_children_keep_the_folder_off_their_path(folder, pytestconfig):
    """Its Python is a stand-in that installs nothing, but starts the real one on each call."""
    python = folder / ".venv/bin/python"
    python.parent.mkdir(parents=True)
    python.write_text(f"#!/bin/sh\necho called\nexec '{sys.executable}' -c 'import random'\n")
    python.chmod(0o755)
    run = subprocess.run(
        [sys.executable, pytestconfig.rootpath / "scripts/install.py", "map"],
        cwd=folder,
        env=os.environ | {"INSTALLER": "pip"},
        capture_output=True,
        text=True,
    )
    assert (run.returncode, "called" in run.stdout) == (0, True)
