"""Pick the back end for a problem."""

from models.continuous.problem import Problem
from models.errors import Fault, InputError
from models.schema.scenario import SolverName
from solvers.continuous.protocol import Backend
from solvers.continuous.registry import all_backends, backend


def choose(problem: Problem, requested: SolverName) -> Backend:
    """Raises InputError if the requested solver is not installed or cannot solve the problem."""
    if requested == "auto" and problem.objective != "deviation":
        from solvers.continuous.auto import AutoBackend

        return AutoBackend()
    chosen = backend("native" if requested == "auto" else requested)
    if reason := chosen.missing():
        raise _refusal(f"{chosen.name} is not installed: {reason}.")
    if reason := chosen.unfit(problem):
        fitting = [
            other.name for other in all_backends() if not (other.missing() or other.unfit(problem))
        ]
        raise _refusal(
            f"{chosen.name} cannot solve this scenario: {reason}. "
            f"These can: {', '.join(['auto', *fitting])}."
        )
    return chosen


def _refusal(detail: str) -> InputError:
    return InputError(detail, [Fault(detail, pointer="/solver", field="solver")])
