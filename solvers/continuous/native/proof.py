"""Prove a bound by searching the whole tree below a target, for ever higher targets.

A depth-first search that is cut short proves next to nothing. Each finished pass proves its target,
and costs a few times the one before, so the early passes add little.
"""

import math
from contextlib import closing
from typing import NamedTuple

from solvers.continuous.native import kernels
from solvers.continuous.native.branch_and_bound import is_exhausted, proven_bound
from solvers.continuous.native.context import MILLISECOND, Activity, SolveContext
from solvers.continuous.native.model import stiffen
from solvers.continuous.native.passes import TargetPasses
from solvers.continuous.native.symmetry import symmetries_of

# Many problems are done after one plain search of this length.
FIRST_LOOK = 3 * MILLISECOND // 2
# Each pass should cost this many times the last.
GROWTH = 4.0
# The final pass should cost at most this many times the one before.
FINAL_GROWTH = 40.0
# A pass longer than this may well be cut short and prove nothing, so it is approached with care.
RISKY = 3000 * MILLISECOND
RISKY_GROWTH = 10.0
# A long pass is given up at this many times the work that was expected.
OVERRUN = 10
LONG = 8 * MILLISECOND


class FinishedPass(NamedTuple):
    """The target that one pass has proven, and the work that this took."""

    target: float
    work: int


def prove(context: SolveContext) -> Activity:
    """Raise the solve's bound by passes with ever higher targets.

    It ends once the tree is exhausted up to the incumbent's cost, or up to the ceiling.
    """
    search = context.whole_search()
    best = context.best
    context.aim_at_whole(search, best.ceiling)
    spent = kernels.advance(context.model, search, best, FIRST_LOOK)
    context.bound = max(context.bound, proven_bound(search))
    if is_exhausted(search):
        return
    near_root = search.levels["bound"][: min(search.progress["depth"], 4)]
    root = float(near_root[0])
    target = max((root + near_root[-1]) / 2, 1.02 * root, 1e-12 * best.ceiling)
    last = FinishedPass(root, 1)
    if len(context.model.terms):  # their first bounds are 0
        target = max(target, best.upper_bound / 10)
    else:
        stiffen(context.model, best.full_cost or float(near_root[-1]))
    yield spent
    passes = TargetPasses(context, search, symmetries_of(context.model))
    expected = 1.0
    while True:
        work = 1
        allowed = max(OVERRUN * expected, RISKY / 8)
        with closing(passes.below(target)) as activity:
            for spent in activity:
                yield spent
                if (work := work + spent) > allowed:
                    break
        if work > allowed:
            # Its incumbent is kept, and a lower target shows better how the work grows.
            target = (last.target + min(target, best.upper_bound)) / 2
            expected = work
        elif target >= best.upper_bound:
            return
        else:
            before = last
            last = FinishedPass(target, work)
            target = _next_target(root, before, last, best.upper_bound)
            expected = work * math.exp(min(_slope(before, last) * (target - last.target), 10))


def _slope(before: FinishedPass, last: FinishedPass) -> float:
    """The rate at which the logarithm of the work grows with the target, taken to be constant."""
    return math.log(max(last.work / before.work, 1.05)) / (last.target - before.target)


def _next_target(root: float, before: FinishedPass, last: FinishedPass, final: float) -> float:
    slope = _slope(before, last)
    is_long = last.work > LONG
    # Short passes say little about longer ones.
    boldest = root + (last.target - root) * (4 if is_long else 1.6)
    if before.work == 1:
        return min(boldest, final)
    most_growth = min(max(RISKY / last.work, RISKY_GROWTH), FINAL_GROWTH)
    if (is_long or final < boldest) and slope * (final - last.target) < math.log(most_growth):
        return final
    return min(last.target + math.log(GROWTH) / slope, boldest, final)
