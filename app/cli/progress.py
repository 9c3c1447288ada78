"""Show on standard error that a long solve is alive, and how far it has come."""

import gc
import os
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from app.cli.reports.steps import step_in_words
from models.schema.statistics import StepStatistics
from solvers.continuous.backends.quiet import showing_logs

QUIET_S = 1.0
TERMINAL_INTERVAL_S = 0.2
LOG_INTERVAL_S = 5.0
CLEAR_LINE = "\r\x1b[K"


def load_engine() -> None:
    """Outside the time limit, since the first compile takes longer than most limits."""
    from solvers.compile import is_compiled, warm_up

    if not is_compiled():
        print("compiling the engine; this happens once...", file=sys.stderr, flush=True)
    warm_up()
    gc.freeze()  # a collection through all that has been loaded would pause a solve


class Progress(NamedTuple):
    """What a solve tells as it goes."""

    # It is told the best cost, if any, and the bound.
    note: Callable[[float | None, float], None]
    # With `--verbose`, it is told each step as it ends.
    on_step: Callable[[StepStatistics], None] | None


@contextmanager
def solve_progress(limit_s: float, verbose: bool = False) -> Iterator[Progress]:
    """Show a line of progress while a solve runs, and with `verbose` its steps and logs."""
    started, done, figures = time.monotonic(), threading.Event(), [""]
    # A descriptor of its own, because back ends silence the process's standard error.
    stream = os.dup(2)
    terminal = os.isatty(stream)

    def note(best: float | None, bound: float) -> None:
        figures[0] = ("" if best is None else f", best {best:.6g}") + f", bound {bound:.6g}"

    def show_step(step: StepStatistics) -> None:
        line = f"{time.monotonic() - started:7.3f} s  {step_in_words(step)}\n"
        os.write(stream, (CLEAR_LINE + line if terminal else line).encode())

    def show() -> None:
        wait_s = QUIET_S
        while not done.wait(wait_s):
            line = f"solving: {time.monotonic() - started:.0f} of {limit_s:g} s{figures[0]}"
            os.write(stream, (CLEAR_LINE + line if terminal else line + "\n").encode())
            wait_s = TERMINAL_INTERVAL_S if terminal else LOG_INTERVAL_S
        if terminal:
            os.write(stream, CLEAR_LINE.encode())

    shower = threading.Thread(target=show, daemon=True)
    shower.start()
    try:
        with showing_logs(verbose):
            yield Progress(note, show_step if verbose else None)
    finally:
        done.set()
        shower.join()
        os.close(stream)
