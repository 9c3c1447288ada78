"""Keep a solve within its deadline, though no kernel can be interrupted."""

import time
from contextlib import closing
from dataclasses import replace

import numpy as np

from models.continuous.problem import Problem, Ratios
from solvers.continuous.native import kernels
from solvers.continuous.native.context import MILLISECOND, Activity, SolveContext
from solvers.planning.budget import Budget, Stop

# Packing this many rows takes about a millisecond. Up to four times as many are not timed.
SAMPLE_ROWS = 4096
# Packing, scoring the start and taking a first step, as a multiple of the packing alone.
SET_UP = 2.5
PROGRESS_EVERY_S = 0.25


def has_time_to_start(problem: Problem, budget: Budget) -> bool:
    """Whether the budget leaves time to pack the problem and take a first step.

    This is judged by packing a sample of the rows, so it holds on a machine of any speed.
    """
    count = len(problem.encounters) + len(problem.barriers)
    if count <= 4 * SAMPLE_ROWS:
        return True
    # One stall of a busy machine must not be multiplied up, so any of three samples will do.
    needed_s = (SET_UP * _packing_s(problem, SAMPLE_ROWS / count) for _ in range(3))
    return budget.remaining_s > 0 and any(need_s < budget.remaining_s for need_s in needed_s)


def _packing_s(problem: Problem, share: float) -> float:
    """How long all rows would take, from this share of them."""
    rows = problem.encounters
    barriers = problem.barriers
    began = time.monotonic()
    sample = replace(
        problem,
        encounters=rows.take(np.arange(int(share * len(rows)))),
        barriers=barriers.take(np.arange(int(share * len(barriers)))),
    )
    kernels.pack(sample, problem.holding_course())
    return (time.monotonic() - began) / share


def context_in_time(
    problem: Problem, budget: Budget, start: Ratios, partial: bool
) -> SolveContext | None:
    """The context of a solve, or None if packing the problem would leave no time to solve it."""
    if not has_time_to_start(problem, budget):
        return None
    # Fresh memory can be several times slower than the sample's, so packing watches the clock too.
    try:
        return SolveContext(problem, budget.gap, start, partial, budget.share(1 / SET_UP).deadline)
    except TimeoutError:
        return None


def drive(context: SolveContext, activity: Activity, budget: Budget, most_work: float) -> Stop:
    """Run an activity while there is time for another step, and return why it stopped.

    That is `EXHAUSTED` if the activity itself ends.
    """
    work = 0
    longest_s = 0.0
    limit = context.model.polish_limit
    began = told = before = time.monotonic()
    # A polish can take 50 ms in one step, so it is told how much work there is time for.
    limit["work"] = MILLISECOND * (1 + 1000 * budget.remaining_s)
    with closing(activity):
        for spent in activity:
            work = work + spent
            now = time.monotonic()
            # The record fades, or one stall of a busy machine would be kept back for good.
            longest_s = max(now - before, 0.98 * longest_s)
            if work >= most_work:
                return Stop.WORK_LIMIT
            if limit["reached"] or now + longest_s >= budget.deadline:
                return Stop.TIME_LIMIT
            if budget.on_progress and now > told + PROGRESS_EVERY_S:
                told = now
                budget.on_progress(context.best.full_cost, context.bound)
            pace = (work + MILLISECOND) / (now - began + 0.001)
            before = now
            limit["work"] = pace * (budget.deadline - now)
    return Stop.TIME_LIMIT if limit["reached"] else Stop.EXHAUSTED
