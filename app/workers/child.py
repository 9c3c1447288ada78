"""A worker process: take a job, answer it, and wait for the next."""

import contextlib
import gc
import importlib
import os
import pickle
import signal
import socket
import sys
import tempfile
from typing import Any

from app.limits import RequestLimits
from app.replies import Interim
from app.workers.context import context
from app.workers.crashes import CrashError
from app.workers.messages import HEADER, Kind, framed
from models.errors import InputError

# New objects. A short job makes fewer.
COLLECT_EVERY = 10_000


def work(link: socket.socket, lifeline: socket.socket, folder: str, limits: RequestLimits) -> None:
    _detach(lifeline)
    os.environ["TMPDIR"] = tempfile.tempdir = folder
    os.dup2(2, 1)  # standard output belongs to the parent's answers
    importlib.import_module("app.workers.preload")
    gc.set_threshold(COLLECT_EVERY)

    def send(kind: Kind, content: Any = None) -> None:
        link.sendall(framed(kind, content))

    context.limits = limits
    context.tell_time_limit = lambda *seconds: send(Kind.TIME_LIMIT, seconds)
    context.tell_interim = lambda answer: send(Kind.INTERIM, Interim.of(answer))
    with contextlib.suppress(ConnectionError), link.makefile("rb") as incoming:
        send(Kind.READY)
        while header := incoming.read(HEADER.size):
            send(*_outcome(incoming.read(HEADER.unpack(header)[0])))
            gc.collect(1)  # while nobody waits, so that a short job has no need to


def _outcome(message: bytes) -> tuple[Kind, Any]:
    try:
        _, (function, arguments) = pickle.loads(message)
        return Kind.RESULT, function(*arguments)
    except InputError as error:
        return Kind.ERROR, error
    except Exception as error:
        return Kind.ERROR, CrashError.of(error)


def _detach(lifeline: socket.socket) -> None:
    """Leave it to the parent to end this process, but do not outlive the parent."""
    if sys.platform == "win32":
        return
    import fcntl

    # A group of its own: one signal then ends the worker and any solver that it started.
    os.setpgid(0, 0)
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: None)
    # When the parent's end closes the kernel sends SIGIO, which on Linux ends even a busy solver.
    fcntl.fcntl(lifeline, fcntl.F_SETOWN, -os.getpid())
    fcntl.fcntl(lifeline, fcntl.F_SETFL, os.O_ASYNC)
