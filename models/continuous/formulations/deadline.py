"""Stop building a model when its time is up."""

import time


class OutOfTimeError(Exception):
    """The deadline passed while a model was being built."""


def check_time(deadline: float) -> None:
    if time.monotonic() > deadline:
        raise OutOfTimeError
