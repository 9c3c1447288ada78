"""Keep a solve within its deadline, though no kernel can be interrupted."""

import time
from contextlib import closing
from dataclasses import replace

import numpy as np

from models.continuous.problem import Problem
from solvers.continuous.native import kernels
from solvers.continuous.native.context import Activity, Context
from solvers.continuous.protocol import Budget

# Packing this many rows takes about a millisecond. Up to four times as many are always packed.
SAMPLE_ROWS = 4096
# Packing, scoring the start and taking a first step, as a multiple of the packing alone.
SET_UP = 2.5
PROGRESS_EVERY_S = 0.25


def has_time_to_start(problem: Problem, budget: Budget) -> bool:
    """Judged by packing a sample of the rows, so it holds on a machine of any speed."""
    rows, barriers = problem.encounters, problem.barriers
    count = len(rows) + len(barriers)
    if count <= 4 * SAMPLE_ROWS:
        return True
    began = time.monotonic()
    sample = replace(
        problem,
        encounters=rows.take(np.arange(len(rows) * SAMPLE_ROWS // count)),
        barriers=barriers.take(np.arange(len(barriers) * SAMPLE_ROWS // count)),
    )
    kernels.pack(sample, problem.holding_course())
    return SET_UP * (time.monotonic() - began) * count / SAMPLE_ROWS < budget.remaining_s


def drive(context: Context, activity: Activity, budget: Budget, most_work: float) -> bool:
    """Take steps while there is time for another. Returns whether the activity came to its end."""
    work, longest_s = 0, 0.0
    told = before = time.monotonic()
    with closing(activity):
        for spent in activity:
            work, now = work + spent, time.monotonic()
            # The record fades, or one stall of a busy machine would be kept back for good.
            longest_s = max(now - before, 0.98 * longest_s)
            if work >= most_work or now + longest_s >= budget.deadline:
                return False
            if budget.on_progress and now > told + PROGRESS_EVERY_S:
                told = now
                budget.on_progress(context.best.full_cost, context.bound)
            before = now
    return True
