"""Run a solver as a child process: its own limit counts CPU time, and ours is the wall clock."""

import selectors
import subprocess
import sys
import tempfile
import time
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from models.errors import SolverError
from solvers.continuous.backends.quiet import show_log

# A solver is interrupted this long before the deadline, to give it time to write its best plan.
WIND_UP_S, WIND_UP_SHARE = 1.0, 0.15
# Killing a solver and clearing its folder away takes this long, and starting one at least that.
KILLING_S, STARTING_S = 0.02, 0.04


@dataclass(frozen=True)
class Remains:
    """What a solver wrote. The answer is None if it had to be killed first."""

    answer: str | None
    log: str
    interrupted: bool


def run_child(
    name: str, command: list[str], files: Mapping[str, str], answer_file: str, deadline: float
) -> Remains:
    if deadline - time.monotonic() < STARTING_S + KILLING_S:
        return Remains(None, "", interrupted=True)
    with tempfile.TemporaryDirectory(prefix="deconflict-") as place:
        folder = Path(place)
        for file_name, text in files.items():
            (folder / file_name).write_text(text, encoding="ascii")
        script = Path(__file__).with_name("watchdog.py")
        # In a group of its own, it outlives a kill of ours for long enough to tidy. Not a session:
        # Linux shares the processor between sessions whatever their priorities.
        with subprocess.Popen(
            [sys.executable, "-I", "-S", str(script), place, *command],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            bufsize=0,
            process_group=0,
        ) as watchdog:
            code, interrupted = _wait(watchdog, deadline - KILLING_S)
            log = _read(folder / "log.txt") or ""
            answer = _read(folder / answer_file) if code == "0" else None
    show_log(log)
    if answer is None and not interrupted:
        ending = f"exit code {code}" if code else "it could not be started"
        last_words = " ".join(log.strip().splitlines()[-2:])[-300:]
        raise SolverError(f"{name} gave no answer ({ending}). {last_words}".strip())
    return Remains(answer, log, interrupted)


def _wait(watchdog: subprocess.Popen[bytes], deadline: float) -> tuple[str, bool]:
    """The solver's exit code, if any, and whether it had to be interrupted."""
    assert watchdog.stdin is not None and watchdog.stdout is not None
    with selectors.DefaultSelector() as selector:
        selector.register(watchdog.stdout, selectors.EVENT_READ)
        left_s = min(max(deadline - time.monotonic(), 0), 1e6)
        wind_up_s = min(WIND_UP_S, WIND_UP_SHARE * left_s)
        interrupted = not selector.select(left_s - wind_up_s)
        if interrupted:
            with suppress(BrokenPipeError):
                watchdog.stdin.write(b"!")
            if not selector.select(wind_up_s):
                return "", True
    return watchdog.stdout.readline().decode().strip(), interrupted


def _read(path: Path) -> str | None:
    return path.read_text(errors="replace") if path.exists() else None
