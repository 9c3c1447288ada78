"""Keep a Pyomo solve within its deadline.

Building a model can be stopped at any row. Writing it, a solver's reading it and freeing it cannot,
but they take time in proportion to the build, so that is kept back for them.
"""

import gc
import time
from collections.abc import Callable
from typing import TypeVar

from models.deadline import OutOfTimeError
from solvers.planning.budget import Budget

Result = TypeVar("Result")

# A model that takes more than this share of the time left to build could not be solved in the rest.
BUILD_SHARE = 1 / 3
# Freeing a model and checking its plan, as a multiple of the time that the build took.
CLEARING_UP = 0.6
# A solver stops in time for its plan to be polished: this long, plus a multiple of the model's
# build time, but no more than a share of what is left.
POLISH_S = 0.15
POLISH_BUILDS = 5
POLISH_SHARE = 0.3


def build_deadline(deadline: float) -> float:
    now = time.monotonic()
    return now + BUILD_SHARE * (deadline - now)


def solver_deadline(budget: Budget, build_s: float) -> float:
    """When a solver must stop, given how long its model took to build."""
    polish_s = min(POLISH_S + POLISH_BUILDS * build_s, POLISH_SHARE * budget.remaining_s)
    return budget.deadline - max(polish_s, CLEARING_UP * build_s)


def in_time(use_model: Callable[[], Result]) -> Result | None:
    """Call a function that builds and solves one model. None if it ran out of time.

    A model is many small objects in cycles, and would set off collections of the whole heap that
    take 0.1 s each. So it is kept in the youngest generation, and only that is collected after it.
    """
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        return use_model()
    except OutOfTimeError:
        return None
    finally:
        if was_enabled:
            gc.collect(0)
            gc.enable()
