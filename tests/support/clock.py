"""A clock for the solvers that counts their steps, so that no result depends on the machine.

Each time that code in `models` or `solvers` reads `time.monotonic`, this clock moves on by one
tick. A time limit then allows the same work on any machine, however busy. All other code keeps
the real time.

SCIP, HiGHS, Ipopt and Bonmin are handed what is left of a limit and count it in real seconds. A
test that needs one of them to finish gives it `UNHURRIED_S`.
"""

import itertools
import sys
import time

# About a millisecond, which is about what a step of the engines takes. A power of two adds exactly.
TICK_S = 2**-10
UNHURRIED_S = 3600
COUNTED_PACKAGES = ("models.", "solvers.")


class CountingClock:
    def __init__(self, real_clock):
        self._real_clock = real_clock
        self._readings = itertools.count(1)

    def __call__(self):
        caller = sys._getframe(1).f_globals.get("__name__", "")
        if caller.startswith(COUNTED_PACKAGES):
            return self.counted_s()
        return self._real_clock()

    def counted_s(self):
        return next(self._readings) * TICK_S


def install():
    if not isinstance(time.monotonic, CountingClock):
        time.monotonic = CountingClock(time.monotonic)


def uninstall():
    time.monotonic = time.monotonic._real_clock


def deadline_in(seconds=UNHURRIED_S):
    """A deadline on the solvers' clock."""
    return time.monotonic.counted_s() + seconds
