"""Long steps look at the clock as they go."""

import gc
import time
from collections.abc import Iterator
from contextlib import contextmanager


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
