"""What the native engine, which minimises only deviation, can do for the other objectives."""

import time
from dataclasses import replace

import numpy as np

from models.continuous.costs import cost, within_gap
from models.continuous.formulations.ranges import least_cost
from models.continuous.problem import Problem, Ratios
from solvers.continuous.backends.plans import at_least_cost, is_best_unchanged
from solvers.continuous.protocol import Outcome
from solvers.continuous.registry import backend
from solvers.planning.budget import Budget, Stop

# Once the engine has a plan, how long it may go on to prove that none deviates less.
TIE_BREAK_S = 0.3
# With this gap the engine stops at almost any plan.
ANY_PLAN_GAP = 0.9


def engine_outcome(problem: Problem, budget: Budget, start: Ratios | None) -> Outcome:
    """What the engine can find and prove. It stops at `WORK_LIMIT` where others may go on."""
    from solvers.continuous.native.timing import has_time_to_start

    floor = least_cost(problem, problem.objective)
    if not has_time_to_start(problem, budget):
        return Outcome("native", bound=floor, stop=Stop.TIME_LIMIT)
    if is_best_unchanged(problem):
        return Outcome("native", problem.holding_course(), floor)
    if budget.remaining_s and (free := _free_control_only(problem)) is not None:
        found = _any_plan(free, budget.share(0.25), None)
        if found.plan is not None:
            return Outcome("native", _least_deviating(free, budget, found), floor)
    found = _any_plan(problem, budget.share(0.5), start)
    if found.plan is None:
        return found if found.infeasible else Outcome("native", bound=floor, stop=Stop.WORK_LIMIT)
    plan = found.plan
    if at_least_cost(problem, plan):
        better = _least_deviating(problem, budget, found)
        return Outcome("native", better if at_least_cost(problem, better) else plan, floor)
    if problem.objective == "max_turn" and not budget.quick:
        return _least_max_turn(problem, budget.share(0.7), plan)
    return Outcome("native", plan, floor, stop=Stop.WORK_LIMIT)


def _least_max_turn(problem: Problem, budget: Budget, plan: Ratios) -> Outcome:
    """Bisect on the turn limit: each step finds a plan or proves that there is none."""
    bound, value = 0.0, cost(problem, plan)
    while not (proven := within_gap("max_turn", value, bound, budget.gap / 2)):
        if not budget.remaining_s:
            break
        limit = (bound + value) / 2
        found = _any_plan(_turning_at_most(problem, limit), budget, None)
        if found.infeasible:
            bound = limit
        elif found.plan is None:
            break
        else:
            plan, value = found.plan, cost(problem, found.plan)
        if budget.on_progress:
            budget.on_progress(value, bound)
    best = Outcome("native", plan, bound, stop=Stop.WORK_LIMIT)
    if not proven:
        return best
    return Outcome(
        "native", _least_deviating(_turning_at_most(problem, value), budget, best), bound
    )


def _turning_at_most(problem: Problem, weighted_deg: float) -> Problem:
    most = np.radians(weighted_deg / problem.weight)
    return replace(
        problem,
        max_left_rad=np.minimum(problem.max_left_rad, most),
        max_right_rad=np.minimum(problem.max_right_rad, most),
    )


def _free_control_only(problem: Problem) -> Problem | None:
    """The problem without the control that costs, where the other one is left."""
    if not (problem.can_turn.any() and problem.can_change_speed.any()):
        return None
    if problem.objective in ("total_turn", "max_turn"):
        return _turning_at_most(problem, 0)
    if problem.objective == "total_speed_change":
        return replace(problem, min_ratio=np.ones(len(problem)), max_ratio=np.ones(len(problem)))
    return None


def _any_plan(problem: Problem, budget: Budget, start: Ratios | None) -> Outcome:
    """A quick look, which is `PROVEN` if it also proved the least deviation, then a search."""
    found = _engine(problem, replace(budget, quick=True), start)
    if (
        found.stop is Stop.PROVEN
        or found.plan is not None
        or budget.quick
        or not budget.remaining_s
    ):
        return found
    return replace(_engine(problem, replace(budget, gap=ANY_PLAN_GAP), start), stop=Stop.WORK_LIMIT)


def _least_deviating(problem: Problem, budget: Budget, found: Outcome) -> Ratios:
    assert found.plan is not None
    if found.stop is Stop.PROVEN or budget.quick or not budget.remaining_s:
        return found.plan
    deadline = min(budget.deadline, time.monotonic() + TIE_BREAK_S)
    plan = _engine(problem, replace(budget, deadline=deadline), found.plan).plan
    return found.plan if plan is None else plan


def _engine(problem: Problem, budget: Budget, start: Ratios | None) -> Outcome:
    problem = replace(problem, objective="deviation", recovery=None)
    return backend("native").solve(problem, replace(budget, on_progress=None), start)
