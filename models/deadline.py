"""Long steps look at the clock as they go."""

import gc
import time
from collections.abc import Iterator
from contextlib import contextmanager

PIECE_S = 0.005


class OutOfTimeError(Exception):
    """The deadline passed before a step had anything to show."""


def check_time(deadline: float) -> None:
    """The deadline is on the clock of `time.monotonic`."""
    if time.monotonic() > deadline:
        raise OutOfTimeError


@contextmanager
def collector_paused() -> Iterator[None]:
    """For work that makes many objects and no garbage, where a collection can take 0.1 s."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def paced(count: int, first: int, most: int = 10**9) -> Iterator[slice]:
    """Pieces of some work, sized by how long the last took, so that the clock is seen often."""
    start = 0
    size = min(first, most)
    while start < count:
        began = time.monotonic()
        yield slice(start, start + size)
        start = start + size
        taken_s = time.monotonic() - began
        size = min(max(int(size * min(PIECE_S / max(taken_s, 1e-6), 4)), 1), most)
