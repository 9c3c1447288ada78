"""How worker processes are started: forked from one warm server process, where that is safe."""

import contextlib
import multiprocessing
import multiprocessing.forkserver
import multiprocessing.util
import os
import signal
import sys
import tempfile
from functools import cache
from pathlib import Path
from typing import Any

from models.compiled.cache import ROOT

# The fork server listens on a socket in the temporary folder, and such paths must be short.
LONGEST_SOCKET_FOLDER = 70


@cache
def process_context() -> Any:
    """The multiprocessing context that makes workers."""
    # Each worker has a core's worth of work at most, and idle library threads spin.
    for variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"):
        os.environ.setdefault(variable, "1")
    if not _runs_from_checkout():
        _keep_working_folder_off_the_path()
    if sys.platform != "linux":  # elsewhere the libraries do not survive a fork
        return multiprocessing.get_context("spawn")
    if len(os.fsencode(tempfile.gettempdir())) > LONGEST_SOCKET_FOLDER:
        usual = tempfile.tempdir
        tempfile.tempdir = "/tmp"
        multiprocessing.util.get_temp_dir()
        tempfile.tempdir = usual
    processes = multiprocessing.get_context("forkserver")
    processes.set_forkserver_preload(["app.workers.preload"])
    return processes


def kill_fork_server() -> None:
    """End the fork server, if there is one. Starts that wait for it then fail."""
    # multiprocessing has no public way to learn this.
    pid = multiprocessing.forkserver._forkserver._forkserver_pid  # type: ignore[attr-defined]
    if pid is not None:
        with contextlib.suppress(ProcessLookupError):
            os.kill(pid, signal.SIGKILL)


def _runs_from_checkout() -> bool:
    """Whether our own code came from the working folder, as with `python -m app` in a checkout."""
    return Path(sys.path[0]).resolve() == Path.cwd() == ROOT.resolve()


def _keep_working_folder_off_the_path() -> None:
    """Add `-P` to the `python -c` commands with which multiprocessing starts its processes.

    It has no setting for that. PYTHONSAFEPATH would not do: it is ignored under `python -E`,
    which is how pipx runs a command.
    """
    utilities: Any = multiprocessing.util
    usual_flags = utilities._args_from_interpreter_flags
    utilities._args_from_interpreter_flags = lambda: [*usual_flags(), "-P"]
