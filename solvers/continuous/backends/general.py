"""What the general back ends share. Importing this loads neither Pyomo nor any solver."""

import math
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from importlib.util import find_spec
from typing import Any, Protocol

from models.continuous.costs import LEAST_GAP
from models.continuous.formulations.size import check_size
from models.continuous.formulations.spec import Formulation, ModelSpec
from models.continuous.problem import Problem, Ratios
from models.deadline import OutOfTimeError
from models.errors import InputError, SolverError
from solvers.continuous.backends.quiet import PYOMO_LOCK, silenced
from solvers.continuous.protocol import Outcome
from solvers.planning.budget import Budget, Stop
from solvers.planning.trace import Effort


@dataclass(frozen=True)
class RunLimits:
    """When one run of a solver may stop. Costs are scaled like the model's objective."""

    deadline: float
    gap: float
    absolute_gap: float
    # Only plans that cost less are wanted. A solver is free to ignore it.
    cutoff: float = math.inf
    # A first plan is all that is wanted: it will shrink the model for the real search.
    scouting: bool = False
    # It is told the bound now and then.
    on_progress: Callable[[float], None] | None = None
    # The solver's own options, which win over ours. Only a caller in Python can give any.
    options: Mapping[str, Any] = field(default_factory=dict)

    @classmethod
    def to_better(
        cls, value: float, absolute_gap: float, scale: float, gap: float, deadline: float
    ) -> "RunLimits":
        """For a run that must beat a cost, which is infinite if there is no plan yet.

        Half the gap goes to the solver, and the rest covers its tolerances.
        """
        gap = max(gap, LEAST_GAP) / 2
        absolute_gap /= 2
        cutoff = value - max(gap * abs(value), absolute_gap) if value < math.inf else math.inf
        return cls(deadline, gap, absolute_gap * scale, cutoff * scale)


@dataclass(frozen=True)
class Run:
    """The result of one run. A solution is left in the model's variables."""

    solved: bool
    finished: bool
    # Infinite if the model is proven infeasible.
    bound: float = -math.inf
    effort: Effort = field(default_factory=Effort)


class Runner(Protocol):
    """What is needed of a back end to drive it in rounds."""

    name: str
    proves_optimality: bool
    scouts: bool
    reopens_sides: bool

    def formulate(self, spec: ModelSpec) -> Formulation: ...

    def run(self, formulation: Formulation, limits: RunLimits) -> Run: ...


class PyomoBackend(ABC):
    name: str
    description: str
    proves_optimality: bool
    # The module to import, and the package that holds it.
    library: tuple[str, str]
    has_quick_look = False

    def missing(self) -> str | None:
        module, package = self.library
        return None if find_spec(module) else f"run `pip install {package}`"

    def unfit(self, problem: Problem) -> str | None:
        return None

    def solve(self, problem: Problem, budget: Budget, start: Ratios | None = None) -> Outcome:
        check_size(problem, self.name)
        return guarded(self.name, budget, lambda: self._search(problem, budget, start))

    @abstractmethod
    def _search(self, problem: Problem, budget: Budget, start: Ratios | None) -> Outcome: ...


@contextmanager
def alone(name: str, deadline: float) -> Iterator[None]:
    """Solve alone and in silence, and report a library's breakdown as a SolverError."""
    if not PYOMO_LOCK.acquire(timeout=min(max(deadline - time.monotonic(), 0), 1e6)):
        raise OutOfTimeError
    try:
        with silenced():
            yield
    except (InputError, SolverError, OutOfTimeError):
        raise
    except Exception as error:  # pyscipopt raises plain Exception
        raise SolverError(f"{name} failed: {error}") from error
    finally:
        PYOMO_LOCK.release()


def guarded(name: str, budget: Budget, solve: Callable[[], Outcome]) -> Outcome:
    try:
        with alone(name, budget.deadline):
            return solve()
    except OutOfTimeError:
        return Outcome(name, stop=Stop.TIME_LIMIT)
