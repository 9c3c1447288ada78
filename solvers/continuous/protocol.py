"""What every back end offers, and what it answers."""

from dataclasses import dataclass, field
from typing import Protocol

from models.continuous.problem import Problem, Ratios
from solvers.planning.budget import Budget, Stop
from solvers.planning.trace import Effort, StepRecord


@dataclass(frozen=True)
class Outcome:
    """What a solve found, kept apart from what it proved. The caller decides the status."""

    solver: str
    # Within the limits and keeping every row (`Problem.satisfied`), or None if none was found.
    plan: Ratios | None = None
    # A proven lower bound on the cost of any plan. A local solver gives None.
    bound: float | None = None
    # Proven: no plan exists. A local solver never says so.
    infeasible: bool = False
    stop: Stop = Stop.PROVEN
    warnings: tuple[str, ...] = ()
    # For the trace: the size of the search, and the stages within it.
    effort: Effort = field(default_factory=Effort)
    stages: tuple[StepRecord, ...] = ()


class Backend(Protocol):
    """A solver of continuous problems."""

    @property
    def name(self) -> str: ...

    @property
    def description(self) -> str: ...

    @property
    def proves_optimality(self) -> bool: ...

    @property
    def has_quick_look(self) -> bool:
        """Whether `Budget.quick` makes a solve cheap enough to repeat freely."""

    def missing(self) -> str | None:
        """Why it is not installed and how to get it, or None if it is ready."""

    def unfit(self, problem: Problem) -> str | None:
        """Why it cannot solve this problem, or None if it can."""

    def solve(self, problem: Problem, budget: Budget, start: Ratios | None = None) -> Outcome:
        """Solve within the budget. `start` is a hint, and need not keep the rows."""
