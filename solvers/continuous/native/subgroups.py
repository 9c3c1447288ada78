"""Split a problem that is too large to search, for a bound.

Leaving out the rows between groups is a relaxation, so the groups' bounds add up to a valid one.
"""

import math
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace

import numpy as np

from models.arrays import Ints
from models.continuous.problem import NOBODY, Problem
from solvers.continuous.native.context import MILLISECOND, Activity, SolveContext
from solvers.continuous.native.proof import prove

GROUP_SIZE = 20
GROUP_WORK = 6 * MILLISECOND


def bound_by_subgroups(context: SolveContext) -> Activity:
    """Raise the solve's bound to the sum of the bounds of small, disjoint groups of aircraft."""
    total = 0.0
    for members in _groups(context):
        rows = np.unique(np.concatenate([_rows_of(context, who) for who in members]))
        problem = _restricted(context.problem, members, rows)
        part = SolveContext(problem, context.gap, problem.holding_course())
        work = MILLISECOND
        if not part.is_settled:
            with closing(prove(part)) as proof:
                for spent in proof:
                    work += spent
                    if work > GROUP_WORK:
                        break
                    yield 0  # a pause for the clock; the work is reported with the bound
        total += math.inf if part.is_infeasible else part.bound
        context.bound = max(context.bound, min(total, context.best.ceiling))
        yield work


def _groups(context: SolveContext) -> Iterator[Ints]:
    """Disjoint groups, each grown by the aircraft that has most conflicts with its members."""
    rows = context.problem.encounters
    count = len(context.problem)
    in_conflict = context.model.obstacles["in_conflict"][count : count + len(rows)].copy()
    # Among equals, take the aircraft with most conflicts of all.
    appeal = _conflicts(context.problem, np.flatnonzero(in_conflict)) / (len(rows) + 1)
    for first in range(0, count, GROUP_SIZE):
        members = np.empty(min(GROUP_SIZE, count - first), np.int64)
        links = appeal.copy()
        for k in range(len(members)):
            members[k] = who = int(links.argmax())
            theirs = _rows_of(context, who)
            links += _conflicts(context.problem, theirs[in_conflict[theirs]])
            links[who] = appeal[who] = -math.inf
        yield np.sort(members)


def _rows_of(context: SolveContext, who: int) -> Ints:
    """The encounters that an aircraft is party to."""
    model = context.model
    rows = model.involved[model.involved_from[who] : model.involved_from[who + 1]] - len(
        context.problem
    )
    return rows[(rows >= 0) & (rows < len(context.problem.encounters))]


def _conflicts(problem: Problem, rows: Ints) -> Ints:
    """How many of these encounters each aircraft is party to."""
    parties = np.concatenate([problem.encounters.first[rows], problem.encounters.second[rows]])
    return np.bincount(parties[parties != NOBODY], minlength=len(problem))


def _restricted(problem: Problem, members: Ints, rows: Ints) -> Problem:
    first, second = problem.encounters.first[rows], problem.encounters.second[rows]
    rows = rows[np.isin(first, members) & (np.isin(second, members) | (second == NOBODY))]
    encounters = problem.encounters.take(rows)
    first, second = np.searchsorted(members, [encounters.first, encounters.second])
    second[encounters.second == NOBODY] = NOBODY
    barriers = problem.barriers.take(np.isin(problem.barriers.aircraft, members))
    names = ("speed_kt", "weight", "max_left_rad", "max_right_rad", "min_ratio", "max_ratio")
    return replace(
        problem,
        **{name: getattr(problem, name)[members] for name in names},
        encounters=replace(encounters, first=first, second=second),
        barriers=replace(barriers, aircraft=np.searchsorted(members, barriers.aircraft)),
    )
