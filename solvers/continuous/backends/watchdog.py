"""Run a solver program in a folder of its own, and clear both away when the parent is done or dead.

A script: `python watchdog.py FOLDER PROGRAM ARGUMENT...`. It prints the program's exit code. A byte
on its input interrupts the program. The end of its input, as when the parent is killed, ends it.
"""

import contextlib
import os
import shutil
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path


def guard(folder: Path, command: list[str]) -> None:
    with (folder / "log.txt").open("wb") as log:
        program = subprocess.Popen(
            command, cwd=folder, stdin=subprocess.DEVNULL, stdout=log, stderr=log
        )
    threading.Thread(target=report_exit, args=[program], daemon=True).start()
    threading.Thread(target=follow_priority, args=[os.getppid()], daemon=True).start()
    try:
        while os.read(0, 1):
            program.send_signal(signal.SIGINT)
    finally:
        program.kill()
        program.wait()


def report_exit(program: "subprocess.Popen[bytes]") -> None:
    # The parent may have stopped listening, and a traceback here would hold up our exit.
    with contextlib.suppress(BrokenPipeError):
        os.write(1, b"%d\n" % program.wait())


def follow_priority(parent: int) -> None:
    """The service lowers a worker's priority as its job goes on, and the solver must go with it."""
    with contextlib.suppress(OSError):  # the parent has gone
        while True:
            os.setpriority(os.PRIO_PGRP, 0, os.getpriority(os.PRIO_PROCESS, parent))
            time.sleep(0.25)


if __name__ == "__main__":
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))
    try:
        guard(Path(sys.argv[1]), sys.argv[2:])
    finally:
        shutil.rmtree(sys.argv[1], ignore_errors=True)
