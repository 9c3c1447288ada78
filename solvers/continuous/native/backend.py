"""The native engine as a back end. The kernels are loaded at the first solve."""

from models.continuous.problem import Problem, Ratios
from solvers.continuous.protocol import Outcome
from solvers.planning.budget import Budget


class NativeBackend:
    """The back end that runs the compiled branch and bound."""

    name = "native"
    description = "Compiled exact search for the least deviation"
    proves_optimality = True
    has_quick_look = True

    def missing(self) -> str | None:
        """Return None, since this back end needs nothing more to be installed."""
        return None

    def unfit(self, problem: Problem) -> str | None:
        """Why this back end cannot solve a problem, or None if it can."""
        if problem.objective != "deviation":
            return f"it minimises only deviation, not {problem.objective}"
        return None

    def solve(self, problem: Problem, budget: Budget, start: Ratios | None = None) -> Outcome:
        """Search for the plan of least deviation within a budget, from `start` if it is given."""
        from solvers.continuous.native import engine

        return engine.solve(problem, budget, start)
