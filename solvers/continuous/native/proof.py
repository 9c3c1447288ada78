"""Prove a bound by searching the whole tree below a target, for ever higher targets.

A depth-first search that is cut short proves next to nothing. Each finished pass proves its target,
and costs a few times the one before, so the early passes add little.
"""

import math
import os
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import NamedTuple

from solvers.continuous.native import kernels
from solvers.continuous.native.branch_and_bound import Search, hand_over, is_exhausted, proven_bound
from solvers.continuous.native.context import MILLISECOND, Activity, Context
from solvers.continuous.native.model import stiffen

# Many problems are done after one plain search of this length.
FIRST_LOOK = 3 * MILLISECOND // 2
# Each pass should cost this many times the last, and the final one at most that many times.
GROWTH, FINAL_GROWTH = 4.0, 40.0
# A pass that lasts longer than this is shared with a second thread.
WORTH_SHARING = 8 * MILLISECOND


class Pass(NamedTuple):
    target: float
    work: int


def prove(context: Context) -> Activity:
    """Ends once the tree is exhausted up to the incumbent's cost, or up to the ceiling."""
    search, best = context.whole_search(), context.best
    context.aim_at_whole(search, best.ceiling)
    spent = kernels.advance(context.model, search, best, FIRST_LOOK)
    context.bound = max(context.bound, proven_bound(search))
    if is_exhausted(search):
        return
    near_root = search.levels["bound"][: min(search.progress["depth"], 4)]
    root = float(near_root[0])
    target = max((root + near_root[-1]) / 2, 1.02 * root, 1e-12 * best.ceiling)
    last = Pass(root, 1)
    stiffen(context.model, best.full_cost or float(near_root[-1]))
    yield spent
    while True:
        work = 1
        for spent in _one_pass(context, search, target):
            work += spent
            yield spent
        if target >= best.upper_bound:
            return
        done = Pass(target, work)
        target, last = _next_target(root, last, done, best.upper_bound), done


def _next_target(root: float, before: Pass, last: Pass, final: float) -> float:
    """Takes the logarithm of the work to be linear in the target."""
    slope = math.log(max(last.work / before.work, 1.05)) / (last.target - before.target)
    is_long = last.work > WORTH_SHARING
    # Short passes say little about longer ones.
    boldest = root + (last.target - root) * (4 if is_long else 1.6)
    if before.work == 1:
        return min(boldest, final)
    if (is_long or final < boldest) and slope * (final - last.target) < math.log(FINAL_GROWTH):
        return final
    return min(last.target + math.log(GROWTH) / slope, boldest, final)


def _one_pass(context: Context, search: Search, target: float) -> Activity:
    context.aim_at_whole(search, target)
    work = 0
    while not is_exhausted(search) and work < WORTH_SHARING:
        spent = kernels.advance(context.model, search, context.best, 2 * MILLISECOND)
        work += spent
        context.bound = max(context.bound, proven_bound(search))
        yield spent
    if not is_exhausted(search):
        yield from _shared_pass(context, search, target)


def _shared_pass(context: Context, search: Search, target: float) -> Activity:
    """Two searches that meet after fixed amounts of work, so timing cannot change the result."""
    other, others_best, work = context.whole_search(), context.best.copy(), WORTH_SHARING
    context.aim_at_whole(other, target)
    other.progress["at_root"] = False
    with ThreadPoolExecutor(1, "engine") as thread:
        while not (is_exhausted(search) and is_exhausted(other)):
            if is_exhausted(other):
                hand_over(search, other)
            elif is_exhausted(search):
                hand_over(other, search)
            others_best.consider(context.best)
            allowance = min(work // 16, 5 * MILLISECOND)
            others_turn = partial(kernels.advance, context.model, other, others_best, allowance)
            pending = thread.submit(others_turn) if _has_second_core() else None
            spent = kernels.advance(context.model, search, context.best, allowance)
            # On a busy machine the thread may not even have started.
            spent += others_turn() if pending is None or pending.cancel() else pending.result()
            context.best.consider(others_best)
            work += spent
            context.bound = max(context.bound, min(proven_bound(search), proven_bound(other)))
            yield spent


def _has_second_core() -> bool:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return (cores or 1) > 1
