"""The working memory of the verifier's kernels, which allocate none of their own."""

from collections.abc import Callable
from typing import TypeVar

import numpy as np

from models.arrays import Floats
from models.compiled import clock
from models.compiled.jit import inlined
from models.flight.layout import MOST_VARIANTS
from models.schema.airspace import MAX_BANDS

Found = TypeVar("Found")

# The rows of the scratch array: stretches of time that wait their turn, each aircraft's chords,
# the window that waits for each minimum, and the watch.
WAITING = 160
STACK_ROWS = WAITING + 2 * (MOST_VARIANTS + 1)
FIRST_WINDOW_ROW = STACK_ROWS
WATCH_ROW = FIRST_WINDOW_ROW + MAX_BANDS + 1
SHAPE = (WATCH_ROW + 1, 8)


def run(deadline: float, kernel: Callable[..., Found], *arguments: object) -> Found:
    """Call a kernel whose last argument is the scratch. It raises `OutOfTimeError` if stopped."""
    scratch = np.empty(SHAPE)
    watch = scratch[WATCH_ROW]
    clock.set_watch(watch, deadline)
    found = kernel(*arguments, scratch)
    clock.stop_if_late(watch)
    return found


@inlined
def is_late(scratch: Floats) -> bool:
    """Whether the kernel should give up. Nothing that it has found will then be used."""
    return clock.is_late(scratch[WATCH_ROW])
