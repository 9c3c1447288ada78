"""The service's handle on one worker process."""

import asyncio
import contextlib
import os
import pickle
import shutil
import signal
import socket
import sys
import tempfile
from typing import Any

from app.limits import RequestLimits
from app.workers.child import work
from app.workers.messages import HEADER, Kind
from app.workers.starting import kill_fork_server, process_context
from models.errors import SolverError

EXIT_WAIT_S = 5.0


class Worker(asyncio.Protocol):
    def __init__(self, limits: RequestLimits) -> None:
        self.messages: asyncio.Queue[tuple[Kind, Any]] = asyncio.Queue()
        self.alive = True
        self.niceness = 0
        self._limits = limits
        self._process: Any = None
        self._received = bytearray()
        self._transport: asyncio.WriteTransport | None = None

    async def start(self) -> None:
        """Do not cancel this: the process would be left without an owner."""
        link, their_link = socket.socketpair()
        self._lifeline, their_lifeline = socket.socketpair()
        self._folder = tempfile.mkdtemp(prefix="deconflict-")
        arguments = (their_link, their_lifeline, self._folder, self._limits)
        self._process = process_context().Process(target=work, args=arguments)
        try:
            with their_link, their_lifeline:
                await asyncio.to_thread(self._process.start)
        except (OSError, EOFError) as error:
            link.close()
            self._release()
            raise SolverError(f"a worker could not be started: {error}") from error
        loop = asyncio.get_running_loop()
        self._transport, _ = await loop.create_connection(lambda: self, sock=link)
        if (await self.messages.get())[0] is not Kind.READY:
            await self.stop()
            raise SolverError("a worker died as it started; the log has the cause")

    def abort_start(self) -> None:
        """Make `start` fail soon, by killing whichever process is still warming up."""
        if self._process is not None and self._process.pid is not None:
            self._process.kill()
        else:
            kill_fork_server()

    def send(self, message: bytes) -> None:
        assert self._transport is not None
        if self.alive:
            self._transport.write(message)

    def data_received(self, data: bytes) -> None:
        self._received += data
        while len(self._received) >= HEADER.size:
            end = HEADER.size + HEADER.unpack_from(self._received)[0]
            if len(self._received) < end:
                return
            self.messages.put_nowait(pickle.loads(self._received[HEADER.size : end]))
            del self._received[:end]

    def connection_lost(self, exc: Exception | None) -> None:
        self.alive = False
        self.messages.put_nowait((Kind.DIED, None))

    def lower_priority(self, niceness: int) -> None:
        """Below the service's own, and for good: only root could raise it again."""
        self.niceness = niceness
        if sys.platform != "win32":
            with contextlib.suppress(OSError):  # it has died, or is lower already
                own = os.getpriority(os.PRIO_PROCESS, 0)
                os.setpriority(os.PRIO_PGRP, self._process.pid, own + niceness)

    def kill(self) -> None:
        with contextlib.suppress(ProcessLookupError, PermissionError):
            if sys.platform == "win32":
                self._process.kill()
            else:
                os.killpg(self._process.pid, signal.SIGKILL)

    async def stop(self) -> None:
        self.kill()
        if self._transport is not None:
            self._transport.abort()
        await asyncio.to_thread(self._reap)

    def _reap(self) -> None:
        self._process.join(EXIT_WAIT_S)
        self._release()

    def _release(self) -> None:
        self._lifeline.close()
        shutil.rmtree(self._folder, ignore_errors=True)
