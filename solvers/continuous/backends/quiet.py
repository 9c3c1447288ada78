"""Run Pyomo and the solver libraries one at a time, and keep what they print off the terminal."""

import ctypes
import io
import os
import sys
import tempfile
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

# Pyomo keeps global state while it builds and writes a model.
PYOMO_LOCK = threading.RLock()


@contextmanager
def silenced() -> Iterator[None]:
    """Discard what C code prints. Python's own streams, such as a progress bar, keep working."""
    with PYOMO_LOCK, ExitStack() as undo, Path(os.devnull).open("wb") as nowhere:
        _flush_c_streams()
        for descriptor, stream in ((1, sys.__stdout__), (2, sys.__stderr__)):
            if stream is None:
                continue
            saved = os.dup(descriptor)
            undo.callback(os.close, saved)
            raw = getattr(stream.buffer, "raw", stream.buffer)
            if isinstance(raw, io.FileIO) and not raw.closed and raw.fileno() == descriptor:
                _point(raw, saved)
                undo.callback(_point, raw, descriptor)
            os.dup2(nowhere.fileno(), descriptor)
            undo.callback(os.dup2, saved, descriptor)
        undo.callback(_flush_c_streams)
        yield


@contextmanager
def as_file(text: str, suffix: str) -> Iterator[str]:
    """The path of a file that holds the text, for as long as a library takes to read it."""
    with tempfile.TemporaryDirectory(prefix="deconflict-") as folder:
        path = Path(folder, "model" + suffix)
        path.write_text(text, encoding="ascii")
        yield str(path)


def _point(raw: io.FileIO, descriptor: int) -> None:
    """Re-aim the file in place, as others hold references to the stream above it."""
    io.FileIO.__init__(raw, descriptor, "w", closefd=False)


def _flush_c_streams() -> None:
    if os.name == "posix":
        ctypes.CDLL(None).fflush(None)
