"""Share the time between heuristics and proof.

The order of work depends on counts alone. The clock only ever ends it.
"""

import math
from contextlib import closing
from dataclasses import replace
from itertools import repeat

import numpy as np

from models.continuous.problem import Plan, Problem
from solvers.continuous.native import kernels
from solvers.continuous.native.heuristics import Heuristics
from solvers.continuous.native.job import MILLISECOND, Activity, Job
from solvers.continuous.native.proof import prove
from solvers.continuous.native.search import is_exhausted
from solvers.continuous.native.subgroups import bound_by_subgroups
from solvers.continuous.native.timing import drive, has_time_to_start
from solvers.continuous.protocol import Budget, Outcome

# The most aircraft that are searched together. The work of one node grows with their square.
MOST_SEARCHED = 150
# From this many on, bounds from sub-groups come sooner than one from the whole.
MANY = 60
# Weights this far apart hide a light aircraft's dead ends from the branching.
LOPSIDED = 1e4
# Most problems are proven in less time than a heuristic would take.
HEAD_START = 20 * MILLISECOND
# Work limits for up to 40 aircraft: of a quick look, and of a partial plan.
QUICK, PARTIAL = 40 * MILLISECOND, 60 * MILLISECOND
MOST_EXACT_PARTIAL = 16


def solve(problem: Problem, budget: Budget, start: Plan | None) -> Outcome:
    start = _start_or_holding(problem, start)
    if not has_time_to_start(problem, budget):
        return Outcome("native", bound=0.0, finished=False)
    job = Job(problem, budget.gap, start)
    most_work = _scaled(QUICK, job, budget) if budget.quick else math.inf
    finished = job.is_settled or drive(job, _until_settled(job), budget, most_work)
    if job.is_infeasible:
        return Outcome("native", infeasible=True)
    plan = None if job.best.full_cost is None else job.best.plan
    return Outcome("native", plan, min(job.bound, job.best.upper_bound), finished=finished)


def solve_partly(problem: Problem, budget: Budget, start: Plan | None) -> Plan:
    start = _start_or_holding(problem, start)
    if not has_time_to_start(problem, budget):
        return problem.clamped(start)
    job = Job(problem, budget.gap, start, partial=True)
    if len(job.movable) and job.best.rank != (0, 0.0):
        drive(job, _partial_search(job), Budget(budget.deadline), _scaled(PARTIAL, job, budget))
    return job.best.plan


def _start_or_holding(problem: Problem, start: Plan | None) -> Plan:
    if start is None:
        return problem.holding_course()
    if len(start) != len(problem):
        raise ValueError(f"a start for {len(start)} aircraft does not fit {len(problem)}")
    return np.where(np.isfinite(start), start, 1)


def _scaled(work: int, job: Job, budget: Budget) -> float:
    """A work limit grows with the number of pairs, up to a point."""
    return work * min(max((len(job.movable) / 40) ** 2, 1), 6 if budget.quick else 50)


def _interleaved(job: Job) -> Activity:
    """Each step of the proof earns the heuristics some work."""
    improving, proving, credit = _improving(job), 0, 0.0
    head_start = HEAD_START if len(job.movable) < MANY else 0
    searched, last_gain, (broken, cost) = 0, 0, job.best.rank
    with closing(_bounding(job)) as bounding:
        for spent in bounding:
            yield spent
            proving += spent
            if proving > head_start:
                credit += spent * _heuristic_share(job, searched - 2 * last_gain)
            while credit > 0:
                used = next(improving)
                yield used
                credit, searched = credit - used, searched + used
                if job.best.rank < (broken, 0.999 * cost):
                    last_gain, (broken, cost) = searched, job.best.rank


def _until_settled(job: Job) -> Activity:
    with closing(_interleaved(job)) as activity:
        for spent in activity:
            if job.is_settled:
                return
            yield spent


def _heuristic_share(job: Job, fruitless: int) -> float:
    """Work per unit of proof: more where a proof is far off, a tenth once gains have dried up."""
    size, cost = len(job.movable), job.best.full_cost
    # Without a plan, the size has to stand for the ratio of cost to bound.
    distance = size / 18 if cost is None else cost / max(job.bound, 1e-3 * cost)
    share = min(max(distance**2 / 2, 1), 10)
    return share if fruitless < (size * share) ** 2 * MILLISECOND / 20 else share / 10


def _improving(job: Job) -> Activity:
    """Allocates nothing until it is first asked for work."""
    yield from Heuristics(job, job.problem.holding_course()).run()


def _feasibility(job: Job) -> Activity:
    """Whether there is any plan does not depend on the weights, so ask without them."""
    even = replace(job.problem, weight=np.ones(len(job.problem)))
    plain = Job(even, job.gap, even.holding_course())
    with closing(prove(plain)) as proof:
        for spent in proof:
            if plain.best.full_cost is not None or job.best.full_cost is not None:
                break
            yield spent
    job.best.consider(job.scored(plain.best.plan))
    if plain.is_infeasible:
        job.bound = job.best.ceiling
    yield 1


def _bounding(job: Job) -> Activity:
    weight = job.problem.weight
    if len(job.movable) < MANY and weight.max() > LOPSIDED * weight.min():
        yield from _feasibility(job)
    if len(job.movable) >= MANY:
        yield from bound_by_subgroups(job)
    # Where there can be no proof, all time goes to the heuristics.
    yield from prove(job) if len(job.movable) <= MOST_SEARCHED else repeat(MILLISECOND)


def _partial_search(job: Job) -> Activity:
    """Heuristics, and on a small problem, in turn with them, an exact search."""
    improving = Heuristics(job, job.best.plan.copy()).run()
    if len(job.movable) > MOST_EXACT_PARTIAL:
        yield from improving
    search = job.whole_search(partial=True)
    job.aim_at_whole(search, job.best.ceiling)
    while True:
        credit = kernels.advance(job.model, search, job.best, MILLISECOND)
        if is_exhausted(search):
            return
        yield credit
        while credit > 0:
            spent = next(improving)
            credit -= spent
            yield spent
