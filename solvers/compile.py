"""Get the compiled code ready. `python -P -m solvers.compile` does it ahead of time."""

import gc
import os
import subprocess
import sys
from contextlib import ExitStack
from functools import cache
from pathlib import Path

from models import candidates, flight, verifier
from models.compiled.cache import ROOT
from solvers import selection
from solvers.continuous import native
from solvers.parent_watch import ending_with_parent

# What can be compiled side by side, the longest first.
TASKS = (
    (native.LIBRARY,),
    (flight.LIBRARY,),
    (verifier.LIBRARY,),
    (candidates.LIBRARY, selection.LIBRARY),
)
LIBRARIES = tuple(library for task in TASKS for library in task)
# Its arguments are the parent's process id, and the folders to import from.
_COMPILER = (
    "import sys; sys.path[:] = sys.argv[2:]; "
    "from solvers.compile import work; work(int(sys.argv[1]))"
)


def is_compiled() -> bool:
    return all(library.is_compiled for library in LIBRARIES)


@cache
def warm_up() -> None:
    """Load every library, compiling it first if need be."""
    if not is_compiled():
        _compile_elsewhere()
    # What another process has failed to compile is compiled here, which shows why.
    for library in LIBRARIES:
        library.load()


def _compile_elsewhere() -> None:
    """In a process for each core. The memory that compiling takes goes with them."""
    missing = [
        number
        for number, task in enumerate(TASKS)
        if any(library.folder and not library.is_compiled for library in task)
    ]
    with ExitStack() as compilers:
        queue, filling = os.pipe()
        compilers.callback(os.close, queue)
        os.write(filling, bytes(missing))
        os.close(filling)
        command = [sys.executable, "-P", "-c", _COMPILER, str(os.getpid()), *_import_path()]
        quiet = subprocess.DEVNULL
        for _ in missing[: os.cpu_count() or 1]:
            compilers.enter_context(
                subprocess.Popen(command, stdin=queue, stdout=quiet, stderr=quiet)
            )


def _import_path() -> list[str]:
    """This process's path, less the working folder unless our own code is there."""
    folders = [Path(entry).resolve() for entry in sys.path]
    return [str(folder) for folder in folders if folder != Path.cwd() or folder == ROOT.resolve()]


def work(parent_pid: int) -> None:
    """Take tasks from standard input, which all compilers share: a byte is one task's number."""
    gc.disable()  # nearly all that compiling makes is kept
    with ending_with_parent(parent_pid):
        while taken := os.read(0, 1):
            for library in TASKS[taken[0]]:
                library.load()
    os._exit(0)  # all is written, and taking it apart would take a second


if __name__ == "__main__":
    warm_up()
