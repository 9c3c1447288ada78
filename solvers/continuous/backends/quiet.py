"""Run Pyomo and the solver libraries one at a time, and keep what they print off the terminal."""

import ctypes
import io
import os
import sys
import tempfile
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from pathlib import Path

# Pyomo keeps global state while it builds and writes a model.
PYOMO_LOCK = threading.RLock()

_shows_logs = ContextVar("shows_logs", default=False)


@contextmanager
def showing_logs(shown: bool = True) -> Iterator[None]:
    """Inside the block, the general solvers write their own logs to standard error."""
    token = _shows_logs.set(shown)
    try:
        yield
    finally:
        _shows_logs.reset(token)


def shows_logs() -> bool:
    """Whether solvers should write their logs."""
    return _shows_logs.get()


def show_log(text: str) -> None:
    """Pass on a log that a solver wrote to a file, if logs are wanted."""
    if shows_logs():
        sys.stderr.write(text)
        sys.stderr.flush()


@contextmanager
def silenced() -> Iterator[None]:
    """Discard what C code prints, or send it to standard error if logs are wanted.

    Python's own streams, such as a progress bar, keep working.
    """
    with PYOMO_LOCK, ExitStack() as undo, Path(os.devnull).open("wb") as nowhere:
        target = os.dup(2 if shows_logs() else nowhere.fileno())
        undo.callback(os.close, target)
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
            os.dup2(target, descriptor)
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
