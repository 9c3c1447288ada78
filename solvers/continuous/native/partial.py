"""The best plan for a problem in which no plan satisfies every row."""

from models.continuous.problem import Plan, Problem
from solvers.continuous.protocol import Budget


def best_partial(problem: Problem, budget: Budget, start: Plan | None = None) -> Plan:
    """Satisfies every row that `start` does and as many others as it can, at least deviation."""
    from solvers.continuous.native import engine

    return engine.solve_partly(problem, budget, start)
