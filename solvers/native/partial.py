"""The best that can be done where no plan keeps every row."""

from models.problem.problem import Plan, Problem
from solvers.protocol import Budget


def best_partial(problem: Problem, budget: Budget, start: Plan | None = None) -> Plan:
    """Keeps every row that `start` keeps and as many others as it can, at least deviation."""
    from solvers.native import engine

    return engine.solve_partly(problem, budget, start)
