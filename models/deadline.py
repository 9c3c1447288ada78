"""Long steps look at the clock as they go."""

import time


class OutOfTimeError(Exception):
    """The deadline passed before a step had anything to show."""


def check_time(deadline: float) -> None:
    """The deadline is on the clock of `time.monotonic`."""
    if time.monotonic() > deadline:
        raise OutOfTimeError
