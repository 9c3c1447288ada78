"""Do the work on this machine, in a process that starts at the first call and ends with ours."""

import atexit
import json
import os
import sys
import threading
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from deconflict._errors import error_for
from deconflict._process import Process


class Worker:
    def __init__(self) -> None:
        self._process: Process | None = None
        self._turn = threading.Lock()

    def __reduce__(self) -> str:
        """So that the functions can be handed to a process pool, where each has its own."""
        return "WORKER"

    def run(self, job: str, request: bytes) -> Any:
        return self._ask({"job": job}, request)

    def convert(self, data: bytes, options: Mapping[str, str], folder: Path | None) -> Any:
        head = {"job": "convert", "options": options, "folder": folder and str(folder)}
        return self._ask(head, data)

    def export(self, request: bytes, format: str) -> str:
        return str(self._ask({"job": "export", "format": format}, request))

    def examples(self, name: str | None) -> Any:
        return self._ask({"job": "examples", "name": name}, b"")

    def stop(self) -> None:
        process, self._process = self._process, None
        if process is not None:
            process.stop()

    def disown(self) -> None:
        """After a fork. The process is the parent's, and our copies of its pipes would keep it."""
        process, self._process, self._turn = self._process, None, threading.Lock()
        if process is not None:
            process.let_go()

    def _ask(self, head: dict[str, Any], body: bytes) -> Any:
        with self._turn:
            if self._process is None or not self._process.alive:
                self.stop()
                self._process = Process()
            try:
                outcome, answer = self._process.ask(head, body)
            except BaseException:
                # Ctrl-C too: the solve must end, and its answer must not reach the next call.
                self.stop()
                raise
        if outcome["failed"]:
            raise error_for(json.loads(answer))
        return json.loads(answer)


WORKER = Worker()
atexit.register(WORKER.stop)
if sys.platform != "win32":
    os.register_at_fork(after_in_child=WORKER.disown)
