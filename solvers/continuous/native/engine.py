"""Share the time between heuristics and proof.

The order of work depends on counts alone. The clock only ever ends it.
"""

import math
from contextlib import closing
from dataclasses import replace
from itertools import repeat

import numpy as np

from models.continuous.problem import Problem, Ratios
from solvers.continuous.native import kernels
from solvers.continuous.native.branch_and_bound import is_exhausted
from solvers.continuous.native.context import MILLISECOND, Activity, SolveContext
from solvers.continuous.native.heuristics import Heuristics
from solvers.continuous.native.proof import prove
from solvers.continuous.native.subgroups import bound_by_subgroups
from solvers.continuous.native.timing import context_in_time, drive
from solvers.continuous.protocol import Outcome
from solvers.planning.budget import Budget, Stop
from solvers.planning.trace import Effort

# The most aircraft that are searched together. The work of one node grows with their square.
MOST_SEARCHED = 150
# From this many aircraft on, bounds from sub-groups come sooner than one from the whole.
MANY = 60
# Weights this far apart hide a light aircraft's dead ends from the branching.
LOPSIDED = 1e4
# Most problems are proven in less time than a heuristic would take.
HEAD_START = 3 * MILLISECOND
# Once there is a plan, heuristics reach half of their share after this much work on the proof.
RAMP = 1000 * MILLISECOND
# A quick look that has a plan ends after this share of its work.
CONTENT = 0.2
# Work limits for up to 40 aircraft: of a quick look, and of a partial plan.
QUICK = 40 * MILLISECOND
PARTIAL = 60 * MILLISECOND
MOST_EXACT_PARTIAL = 16
# The least work, for each aircraft, that a quick look for a partial plan spends without a gain.
PATIENCE = MILLISECOND // 2


def solve(problem: Problem, budget: Budget, start: Ratios | None) -> Outcome:
    """Search for the plan of least deviation, and prove it."""
    context = context_in_time(problem, budget, _start_or_holding(problem, start), partial=False)
    if context is None:
        return Outcome("native", bound=0.0, stop=Stop.TIME_LIMIT)
    stop = Stop.PROVEN
    if not context.is_settled:
        most_work = _scaled(QUICK, context, budget) if budget.quick else math.inf
        stop = drive(context, _until_planned(context, CONTENT * most_work), budget, most_work)
    if context.is_settled:
        stop = Stop.PROVEN
    elif budget.quick and stop is Stop.EXHAUSTED:
        stop = Stop.WORK_LIMIT  # a quick look is content with a plan
    rows = len(problem.encounters) + len(problem.barriers)
    effort = Effort(None, 2 * len(context.movable), rows, context.nodes)
    if context.is_infeasible:
        return Outcome("native", infeasible=True, effort=effort)
    plan = None if context.best.full_cost is None else context.best.plan
    bound = min(context.bound, context.best.upper_bound)
    return Outcome("native", plan, bound, stop=stop, effort=effort)


def solve_partly(problem: Problem, budget: Budget, start: Ratios | None) -> Ratios:
    """Search for the plan that breaks the fewest rows, and of those has the least deviation."""
    start = _start_or_holding(problem, start)
    context = context_in_time(problem, budget, start, partial=True)
    if context is None:
        return problem.clamped(start)
    if len(context.movable) and context.best.rank != (0, 0.0):
        search = _partial_search(context)
        search = _while_gaining(context, search) if budget.quick else search
        drive(context, search, Budget(budget.deadline), _scaled(PARTIAL, context, budget))
    return context.best.plan


def _start_or_holding(problem: Problem, start: Ratios | None) -> Ratios:
    if start is None:
        return problem.holding_course()
    if len(start) != len(problem):
        raise ValueError(f"a start for {len(start)} aircraft does not fit {len(problem)}")
    return np.where(np.isfinite(start), start, 1)


def _scaled(work: int, context: SolveContext, budget: Budget) -> float:
    """A work limit, scaled up with the number of pairs as far as a cap."""
    return work * min(max((len(context.movable) / 40) ** 2, 1), 6 if budget.quick else 50)


def _interleaved(context: SolveContext) -> Activity:
    """Alternate steps of the proof with a proportional amount of heuristic work."""
    improving = _improving(context)
    proving = 0
    credit = 0.0
    ramp = RAMP if len(context.movable) < MANY else 0
    searched = 0
    last_gain = 0
    broken, cost = context.best.rank
    with closing(_bounding(context)) as bounding:
        for spent in bounding:
            yield spent
            proving += spent
            if proving > HEAD_START or not ramp:
                share = _heuristic_share(context, searched - 2 * last_gain)
                if ramp and context.best.full_cost is not None:
                    share *= proving / (proving + ramp)
                credit += spent * share
            while credit > 0:
                used = next(improving)
                yield used
                credit = credit - used
                searched = searched + used
                if context.best.rank < (broken, 0.999 * cost):
                    last_gain = searched
                    broken, cost = context.best.rank


def until_settled(context: SolveContext) -> Activity:
    """Alternate proof and heuristics until the problem is settled."""
    with closing(_interleaved(context)) as activity:
        for spent in activity:
            if context.is_settled:
                return
            yield spent


def _until_planned(context: SolveContext, least_work: float) -> Activity:
    """Search until there is a plan and this much work is done, or until the problem is settled."""
    with closing(until_settled(context)) as activity:
        for spent in activity:
            least_work -= spent
            if least_work < 0 and context.best.full_cost is not None:
                return
            yield spent


def _heuristic_share(context: SolveContext, fruitless: int) -> float:
    """Heuristic work per unit of proof: more where the gap is wide, a tenth once gains stop."""
    size = len(context.movable)
    cost = context.best.full_cost
    # Without a plan, the size has to stand for the ratio of cost to bound.
    distance = size / 18 if cost is None else cost / max(context.bound, 1e-3 * cost)
    share = min(max(distance**2 / 2, 1), 10)
    share = share if fruitless < (size * share) ** 2 * MILLISECOND / 20 else share / 10
    # This near to the bound, the search itself is the likelier to find a better plan.
    return share if cost is None else share * min(5 * (distance - 1), 1)


def _improving(context: SolveContext) -> Activity:
    """Run the heuristics. They allocate nothing until they are first asked for work."""
    yield from Heuristics(context, context.problem.holding_course()).run()


def _feasibility(context: SolveContext) -> Activity:
    """Search for any plan at all, with equal weights.

    Whether there is a plan does not depend on the weights.
    """
    even = replace(context.problem, weight=np.ones(len(context.problem)))
    plain = SolveContext(even, context.gap, even.holding_course())
    with closing(prove(plain)) as proof:
        for spent in proof:
            if plain.best.full_cost is not None or context.best.full_cost is not None:
                break
            yield spent
    context.best.consider(context.scored(plain.best.plan))
    if plain.is_infeasible:
        context.bound = context.best.ceiling
    yield 1


def _bounding(context: SolveContext) -> Activity:
    weight = context.problem.weight
    if len(context.movable) < MANY and weight.max() > LOPSIDED * weight.min():
        yield from _feasibility(context)
    if len(context.movable) >= MANY:
        yield from bound_by_subgroups(context)
    # Where there can be no proof, all time goes to the heuristics.
    yield from prove(context) if len(context.movable) <= MOST_SEARCHED else repeat(MILLISECOND)


def _while_gaining(context: SolveContext, activity: Activity) -> Activity:
    """Run an activity while it keeps satisfying more rows.

    It ends once no further row has been satisfied for as long as it took to satisfy the last.
    """
    work = 0
    last_gain = 0
    broken = context.best.rank[0]
    with closing(activity):
        for spent in activity:
            work += spent
            if context.best.rank[0] < broken:
                last_gain = work
                broken = context.best.rank[0]
            if work > 2 * last_gain + PATIENCE * len(context.movable):
                return
            yield spent


def _partial_search(context: SolveContext) -> Activity:
    """Run the heuristics for a partial plan, in turn with an exact search on a small problem."""
    improving = Heuristics(context, context.best.plan.copy()).run()
    if len(context.movable) > MOST_EXACT_PARTIAL:
        yield from improving
    search = context.whole_search(partial=True)
    context.aim_at_whole(search, context.best.ceiling)
    while True:
        credit = kernels.advance(context.model, search, context.best, MILLISECOND)
        if is_exhausted(search):
            return
        yield credit
        while credit > 0:
            spent = next(improving)
            credit -= spent
            yield spent
