"""`auto` for the objectives other than `deviation`: the cheapest steps that give a proof.

These costs are often at their least possible value, such as no delay at all. That needs no proof
from a solver, and the native engine's least-deviation plan then breaks the tie.
"""

from dataclasses import replace

import numpy as np

from models.continuous.costs import cost
from models.continuous.formulations.linear import has_curved_turns, why_not_linear
from models.continuous.formulations.ranges import least_cost
from models.continuous.formulations.size import too_large
from models.continuous.problem import Problem, Ratios
from solvers.continuous.backends.branching import GeneralBackend
from solvers.continuous.backends.general import guarded
from solvers.continuous.backends.plans import at_least_cost
from solvers.continuous.backends.timing import in_time
from solvers.continuous.engine_steps import engine_outcome
from solvers.continuous.protocol import Backend, Outcome
from solvers.continuous.registry import backend
from solvers.planning.budget import Budget, Stop

# Up to this many aircraft, a general solver can finish a tie-break in the short time it gets.
FEW_AIRCRAFT = 3


class AutoBackend:
    name = "auto"
    description = (
        "The native engine where it can prove a plan, or else HiGHS where it is exact, or SCIP."
    )
    proves_optimality = True
    has_quick_look = True

    def missing(self) -> str | None:
        return None

    def unfit(self, problem: Problem) -> str | None:
        return None

    def solve(self, problem: Problem, budget: Budget, start: Ratios | None = None) -> Outcome:
        first = engine_outcome(problem, budget, start)
        if first.stop is Stop.PROVEN or budget.quick:
            return first
        if reason := too_large(problem):
            warning = f"A group was solved for deviation, not {problem.objective}: {reason}."
            is_all_done = first.plan is not None and budget.remaining_s > 0
            stop = Stop.EXHAUSTED if is_all_done else Stop.TIME_LIMIT
            return replace(first, stop=stop, warnings=(warning,))
        exact = in_time(lambda: _exact_backend(problem, budget)) if budget.remaining_s else None
        if exact is None:
            return replace(first, stop=Stop.TIME_LIMIT)
        if first.plan is not None:
            first = _improved(problem, budget, first, exact)
            if first.stop is not Stop.EXHAUSTED:
                return first
        unproven = replace(first, stop=Stop.TIME_LIMIT)
        return _better(problem, exact.solve(problem, budget, first.plan), unproven)


def _improved(problem: Problem, budget: Budget, first: Outcome, exact: Backend) -> Outcome:
    """Better a plan with Ipopt, with the engine's own search, or with both."""
    from solvers.continuous.native import sums

    is_searched, start = sums.fits(problem), first.plan
    assert start is not None
    # Ipopt is the quicker way to no delay at all.
    if problem.objective == "delay" or not is_searched:
        local = guarded("ipopt", budget, lambda: _local_plan(problem, budget, start, exact))
        if local.stop is Stop.PROVEN:
            return local
        first = _better(problem, local, first)
    if not is_searched:
        return replace(first, stop=Stop.EXHAUSTED if budget.remaining_s else Stop.TIME_LIMIT)
    found = sums.solve(problem, budget, start if first.plan is None else first.plan)
    if (plan := found.plan) is None or found.stop is not Stop.PROVEN:
        return found
    tidy = guarded("ipopt", budget, lambda: Outcome("ipopt", _tidy(problem, budget, plan, exact)))
    return replace(found, plan=plan if tidy.plan is None else tidy.plan, warnings=tidy.warnings)


def _exact_backend(problem: Problem, budget: Budget) -> Backend:
    is_curved = why_not_linear(problem) or has_curved_turns(problem, budget.deadline)
    return backend("scip" if is_curved else "highs")


def _local_plan(problem: Problem, budget: Budget, start: Ratios, exact: Backend) -> Outcome:
    """Ipopt's plan, from the engine's first. It is `PROVEN` only if nothing could cost less."""
    from solvers.continuous.backends.guesses import first_plan

    floor = least_cost(problem, problem.objective)
    plan = first_plan(problem, start, budget.deadline)
    if plan is None or not at_least_cost(problem, plan):
        return Outcome("ipopt", plan, floor, stop=Stop.EXHAUSTED)
    return Outcome("ipopt", _tidy(problem, budget, plan, exact), floor)


def _tidy(problem: Problem, budget: Budget, plan: Ratios, exact: Backend) -> Ratios:
    from solvers.continuous.backends.rounds import ties_broken

    assert isinstance(exact, GeneralBackend)
    few = np.count_nonzero(problem.movable) <= FEW_AIRCRAFT
    return ties_broken(problem, plan, budget, exact if few else None)


def _better(problem: Problem, last: Outcome, first: Outcome) -> Outcome:
    """The cheaper plan, or the later one if that is proven, with the higher bound."""
    if first.plan is None:
        return last
    bound = max((one.bound for one in (first, last) if one.bound is not None), default=None)
    if last.plan is None:
        return replace(first, bound=bound)
    if last.stop is Stop.PROVEN or cost(problem, last.plan) <= cost(problem, first.plan):
        return replace(last, bound=bound)
    return replace(first, bound=bound)
