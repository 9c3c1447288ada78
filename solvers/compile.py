"""Get the compiled code ready. `python -m solvers.compile` does it ahead of time."""

import os
import subprocess
import sys
from contextlib import ExitStack
from functools import cache

from models import candidates, flight, verifier
from models.compiled.cache import ROOT, Library
from solvers import selection
from solvers.continuous import native

# Two lists that take about as long as each other to compile.
HERE, BESIDE = (
    (flight.LIBRARY, verifier.LIBRARY),
    (native.LIBRARY, candidates.LIBRARY, selection.LIBRARY),
)
LIBRARIES = (*HERE, *BESIDE)


def is_compiled() -> bool:
    return all(library.is_compiled for library in LIBRARIES)


@cache
def warm_up() -> None:
    """Load every library, compiling it first if need be, on two cores where there are two."""
    missing = [library for library in BESIDE if library.folder and not library.is_compiled]
    with ExitStack() as waiting:
        if missing and (os.cpu_count() or 1) > 1:
            waiting.enter_context(_compiling(missing))
        for library in HERE:
            library.load()
    # If the other process has failed, this compiles them here, and shows why.
    for library in BESIDE:
        library.load()


def _compiling(libraries: list[Library]) -> subprocess.Popen[bytes]:
    imports = ", ".join(f"{library.package}.kernels" for library in libraries)
    code = f"import sys; sys.path.insert(0, sys.argv[1]); import {imports}"
    quiet = subprocess.DEVNULL
    return subprocess.Popen(
        [sys.executable, "-c", code, ROOT], stdin=quiet, stdout=quiet, stderr=quiet
    )


if __name__ == "__main__":
    warm_up()
