"""One private process that runs the solvers.

They live in packages called `app`, `models` and `solvers`, which a user's own modules may shadow.
So they are never imported here, but in a process that finds ours first.
"""

import logging
import os
import signal
import subprocess
import sys
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Any

from deconflict._errors import ServiceError
from deconflict._messages import receive, send

ROOT = Path(__file__).absolute().parents[1]
EXIT_WAIT_S = 5.0
LAST_WORDS_BYTES = 2000

log = logging.getLogger("deconflict")


class Process:
    def __init__(self) -> None:
        if not (ROOT / "app" / "embedded" / "__main__.py").is_file():
            raise ServiceError(
                "only the client is installed, without the solvers: call a service with "
                "deconflict.Client(url), or install atm-deconflict in its place"
            )
        self._output = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
        # Nothing is ever written to this pipe. Its closing tells even a busy worker that we ended.
        theirs, ours = os.pipe()
        self._lifeline = os.fdopen(ours, "wb", buffering=0)
        posix = sys.platform != "win32"
        try:
            self._process = subprocess.Popen(
                [sys.executable, "-m", "app.embedded", str(theirs)],
                bufsize=0,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=self._output,
                env=_environment(),
                pass_fds=[theirs] if posix else [],
                # Out of reach of the terminal's Ctrl-C, and one signal ends all that it starts.
                process_group=0 if posix else None,
            )
        except OSError as error:
            self._output.close()
            self._lifeline.close()
            raise ServiceError(f"the solvers' process could not be started: {error}") from None
        finally:
            os.close(theirs)

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def ask(self, head: dict[str, Any], body: bytes) -> tuple[dict[str, Any], bytes]:
        assert self._process.stdin is not None and self._process.stdout is not None
        try:
            send(self._process.stdin, head, body)
            while "note" in (answer := receive(self._process.stdout))[0]:
                log.warning("%s", answer[0]["note"])
        except (EOFError, BrokenPipeError):
            raise ServiceError(f"the solver crashed: {self._ending()}", 500) from None
        return answer

    def stop(self) -> None:
        if self.alive and sys.platform != "win32":
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self._process.pid, signal.SIGKILL)
        self._process.kill()
        self._process.wait()
        self.let_go()

    def let_go(self) -> None:
        self._process.poll()  # after a fork, this learns that it is not ours to wait for
        for stream in (self._process.stdin, self._process.stdout, self._lifeline, self._output):
            assert stream is not None
            stream.close()

    def _ending(self) -> str:
        try:
            code = self._process.wait(EXIT_WAIT_S)
            how = f"was ended by signal {-code}" if code < 0 else f"exited with code {code}"
        except subprocess.TimeoutExpired:
            how = "closed its pipe"
        self._output.seek(max(self._output.seek(0, os.SEEK_END) - LAST_WORDS_BYTES, 0))
        return f"its process {how}\n{self._output.read().decode(errors='replace')}".strip()


def _environment() -> dict[str, str]:
    # Idle library threads spin, and the engine has its own.
    threads = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}
    path = os.pathsep.join(filter(None, (str(ROOT), os.environ.get("PYTHONPATH"))))
    # As variables and not flags, so that they also hold for whatever the worker starts.
    return threads | dict(os.environ) | {"PYTHONPATH": path, "PYTHONSAFEPATH": "1"}
