"""The best that can be done where no plan keeps every row."""

from models.continuous.problem import Plan, Problem
from solvers.continuous.protocol import Budget


def best_partial(problem: Problem, budget: Budget, start: Plan | None = None) -> Plan:
    """Keeps every row that `start` keeps and as many others as it can, at least deviation."""
    from solvers.continuous.native import engine

    return engine.solve_partly(problem, budget, start)
