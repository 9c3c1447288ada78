"""`auto` for the objectives other than `deviation`: the cheapest steps that give a proof.

These costs are often at their least possible value, such as no delay at all. That needs no proof
from a solver, and the native engine's least-deviation plan then breaks the tie.
"""

import time
from dataclasses import replace

import numpy as np

from models.formulations.ranges import least_cost
from models.problem.costs import cost
from models.problem.problem import Plan, Problem
from solvers.backends.general import GeneralBackend, guarded, too_large
from solvers.backends.plans import at_least_cost, is_best_unchanged
from solvers.protocol import Backend, Budget, Outcome
from solvers.registry import backend

# Once the engine has a plan, how long it may go on to prove that none deviates less.
TIE_BREAK_S = 0.3
# Up to this many aircraft, a general solver can finish a tie-break in the short time it gets.
FEW_AIRCRAFT = 3


class AutoBackend:
    name = "auto"
    description = "The native engine for a first plan, then HiGHS where it is exact, or SCIP."
    proves_optimality = True
    has_quick_look = True

    def missing(self) -> str | None:
        return None

    def unfit(self, problem: Problem) -> str | None:
        return None

    def solve(self, problem: Problem, budget: Budget, start: Plan | None = None) -> Outcome:
        first = _engine_plan(problem, budget, start)
        if first.infeasible or first.finished or budget.quick:
            return first
        if reason := too_large(problem):
            warning = f"A group was solved for deviation, not {problem.objective}: {reason}."
            return replace(first, finished=budget.remaining_s > 0, warnings=(warning,))
        if budget.remaining_s == 0:
            return first
        exact = backend("scip" if backend("highs").unfit(problem) else "highs")
        if (plan := first.plan) is not None:
            local = guarded("ipopt", budget, lambda: _local_plan(problem, budget, plan, exact))
            if local.finished:
                return local
            first = first if local.plan is None else local
        return _better(problem, exact.solve(problem, budget, first.plan), first)


def _engine_plan(problem: Problem, budget: Budget, start: Plan | None) -> Outcome:
    """The engine's plan. It is `finished` only if nothing could cost less."""
    floor = least_cost(problem, problem.objective)
    if is_best_unchanged(problem):
        return Outcome("native", problem.holding_course(), floor)
    if (free := _free_control_only(problem)) is not None:
        plan = _least_deviation(free, budget.share(0.25), None).plan
        if plan is not None:
            return Outcome("native", plan, floor)
    found = _least_deviation(problem, budget.share(0.5), start)
    if found.infeasible:
        return found
    finished = found.plan is not None and at_least_cost(problem, found.plan)
    return Outcome("native", found.plan, floor, finished=finished)


def _free_control_only(problem: Problem) -> Problem | None:
    """The problem without the control that costs, where the other one is left."""
    zeros = np.zeros(len(problem))
    if not (problem.can_turn.any() and problem.can_change_speed.any()):
        return None
    if problem.objective in ("total_turn", "max_turn"):
        return replace(problem, max_left_rad=zeros, max_right_rad=zeros)
    if problem.objective == "total_speed_change":
        return replace(problem, min_ratio=zeros + 1, max_ratio=zeros + 1)
    return None


def _least_deviation(problem: Problem, budget: Budget, start: Plan | None) -> Outcome:
    problem = replace(problem, objective="deviation", recovery=None)
    native, unwatched = backend("native"), replace(budget, on_progress=None)
    found = native.solve(problem, replace(unwatched, quick=True), start)
    if found.finished or budget.quick:
        return found
    if found.plan is None:
        return native.solve(problem, replace(unwatched, gap=0.5), start)
    deadline = min(budget.deadline, time.monotonic() + TIE_BREAK_S)
    longer = native.solve(problem, replace(unwatched, deadline=deadline), found.plan)
    return found if longer.plan is None else longer


def _local_plan(problem: Problem, budget: Budget, start: Plan, exact: Backend) -> Outcome:
    """Ipopt's plan, from the engine's first. It is `finished` only if nothing could cost less."""
    from solvers.backends.guesses import first_plan
    from solvers.backends.search import ties_broken

    floor = least_cost(problem, problem.objective)
    plan = first_plan(problem, start, budget.deadline)
    if plan is None or not at_least_cost(problem, plan):
        return Outcome("ipopt", plan, floor, finished=False)
    assert isinstance(exact, GeneralBackend)
    few = np.count_nonzero(problem.movable) <= FEW_AIRCRAFT
    return Outcome("ipopt", ties_broken(problem, plan, budget, exact if few else None), floor)


def _better(problem: Problem, last: Outcome, first: Outcome) -> Outcome:
    """The last outcome, unless time ran out before it could take up the first one's plan."""
    if first.plan is None:
        return last
    if last.plan is not None and (
        last.finished or cost(problem, last.plan) <= cost(problem, first.plan)
    ):
        return last
    return replace(first, finished=False)
