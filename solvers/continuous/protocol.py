"""What every back end offers, and what it answers."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

from models.continuous.problem import Plan, Problem


@dataclass(frozen=True)
class Budget:
    """How long a solve may take, and how close it must come."""

    deadline: float  # on the clock of time.monotonic
    gap: float = 1e-4
    # A first look: stop after a small, fixed amount of work with the best plan so far.
    quick: bool = False
    # Told the best cost (or None) and the bound now and then during a long solve.
    on_progress: Callable[[float | None, float], None] | None = None

    @property
    def remaining_s(self) -> float:
        return max(self.deadline - time.monotonic(), 0.0)

    def share(self, fraction: float) -> "Budget":
        """The same budget, ending after a fraction of the time that is left."""
        deadline = time.monotonic() + fraction * self.remaining_s
        return Budget(deadline, self.gap, self.quick, self.on_progress)


@dataclass(frozen=True)
class Outcome:
    """What a solve found, kept apart from what it proved. The caller decides the status."""

    solver: str
    # Within the limits and keeping every row (`Problem.satisfied`), or None if none was found.
    plan: Plan | None = None
    # A proven lower bound on the cost of any plan. A local solver gives None.
    bound: float | None = None
    # Proven: no plan exists. A local solver never says so.
    infeasible: bool = False
    # False if time or a quick budget ran out, so that more time might improve the outcome.
    finished: bool = True
    warnings: tuple[str, ...] = ()


class Backend(Protocol):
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

    def solve(self, problem: Problem, budget: Budget, start: Plan | None = None) -> Outcome:
        """Solve within the budget. `start` is a hint, and need not keep the rows."""
