"""The best plan for a problem in which no plan satisfies every row."""

from models.continuous.problem import Problem, Ratios
from solvers.planning.budget import Budget


def best_partial(problem: Problem, budget: Budget, start: Ratios | None = None) -> Ratios:
    """Find a plan that satisfies as many rows as it can, at least deviation.

    It satisfies every row that `start` does.
    """
    from solvers.continuous.native import engine

    return engine.solve_partly(problem, budget, start)
