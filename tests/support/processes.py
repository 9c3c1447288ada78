"""Prepare real processes for a test, and wait for what they do."""

import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import psutil

from benchmarks.server import running_server

# The installed command. Unlike `python -m app`, it is what users run.
DECONFLICT = str(Path(sys.executable).with_name("deconflict"))
# Only a test that is failing waits this long.
PATIENCE_S = 600
COUNTING_CLOCK = "import tests.support.clock; tests.support.clock.install()\n"
REAL_CLOCK = "tests.support.clock.uninstall()\n"


def wait_for(condition):
    """Returns the condition's first true value."""
    deadline = time.monotonic() + PATIENCE_S
    while not (found := condition()):
        assert time.monotonic() < deadline, "it did not happen"
        time.sleep(0.02)
    return found


def has_ended(process):
    """An orphan stays a zombie where nothing reaps it, so that counts as ended."""
    try:
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def wait_until_ended(*processes):
    wait_for(lambda: all(map(has_ended, processes)))


@contextmanager
def running_first(code):
    """Yields the environment variables that make every Python process start with this code."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "sitecustomize.py").write_text(code)
        yield {"PYTHONPATH": folder}


@contextmanager
def patient_server(startup="", **environment):
    """A real service whose solvers have the counting clock, and are not killed for being slow.

    `startup` is code for each of its processes to run first.
    """
    patience = {"DECONFLICT_GRACE_S": str(PATIENCE_S), "DECONFLICT_MAX_WAIT_S": str(PATIENCE_S)}
    with (
        running_first(COUNTING_CLOCK + startup) as variables,
        running_server(**(variables | patience | environment)) as server,
    ):
        yield server
