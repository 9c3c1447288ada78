"""The native engine as a back end. The kernels are loaded at the first solve."""

from models.continuous.problem import Problem, Ratios
from solvers.continuous.protocol import Outcome
from solvers.planning.budget import Budget


class NativeBackend:
    name = "native"
    description = "Compiled exact search for the least deviation"
    proves_optimality = True
    has_quick_look = True

    def missing(self) -> str | None:
        return None

    def unfit(self, problem: Problem) -> str | None:
        if problem.objective != "deviation":
            return f"it minimises only deviation, not {problem.objective}"
        return None

    def solve(self, problem: Problem, budget: Budget, start: Ratios | None = None) -> Outcome:
        from solvers.continuous.native import engine

        return engine.solve(problem, budget, start)
