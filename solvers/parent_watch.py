"""End a helper process when the process that started it has gone."""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager

INTERVAL_S = 0.1


@contextmanager
def ending_with_parent(parent_pid: int) -> Iterator[None]:
    """Exit at once if the parent ends during the block, however it ends.

    The watching thread is gone after the block, so the process may then fork.
    """
    done = threading.Event()

    def watch() -> None:
        while not done.wait(INTERVAL_S):
            if os.getppid() != parent_pid:  # an orphan is given a new parent
                os._exit(1)

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        yield
    finally:
        done.set()
        watcher.join()
