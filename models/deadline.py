"""Helpers with which long steps watch a deadline as they go."""

import gc
import time
from collections.abc import Iterator
from contextlib import contextmanager

PIECE_S = 0.005


class OutOfTimeError(Exception):
    """The deadline passed before a step had anything to show."""


def check_time(deadline: float) -> None:
    """Raise `OutOfTimeError` if the deadline, a time of `time.monotonic`, has passed."""
    if time.monotonic() > deadline:
        raise OutOfTimeError


@contextmanager
def collector_paused() -> Iterator[None]:
    """Pause the garbage collector for the length of a `with` block.

    This is for work that makes many objects and no garbage, where a collection can take 0.1 s.
    """
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def paced(count: int, first: int, most: int = 10**9) -> Iterator[slice]:
    """Cut `count` items of work into slices that each take about `PIECE_S`.

    The first slice has `first` items. Each later one is sized by how long the last took, so that
    the caller can look at the clock often.
    """
    start = 0
    size = min(first, most)
    while start < count:
        began = time.monotonic()
        yield slice(start, start + size)
        start = start + size
        taken_s = time.monotonic() - began
        size = min(max(int(size * min(PIECE_S / max(taken_s, 1e-6), 4)), 1), most)
