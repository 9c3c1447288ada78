"""How long a search may go on, and why it stopped."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum


class Stop(StrEnum):
    """Why a search stopped."""

    PROVEN = "proven"  # its plan is the best, or there is none
    EXHAUSTED = "exhausted"  # it has nothing more to try, and no proof
    WORK_LIMIT = "work_limit"  # it has done the counted work that it was given
    TIME_LIMIT = "time_limit"

    @property
    def is_final(self) -> bool:
        """Whether more time would change nothing."""
        return self is Stop.PROVEN or self is Stop.EXHAUSTED


@dataclass(frozen=True)
class Budget:
    """How long a solve may take, and how close it must come."""

    deadline: float  # on the clock of time.monotonic
    gap: float = 1e-4
    # A first look: stop after a small, fixed amount of work with the best plan so far.
    quick: bool = False
    # It is told the best cost (or None) and the bound now and then during a long solve.
    on_progress: Callable[[float | None, float], None] | None = None
    # Setting a search up may go on this long past the deadline: to stop half way would lose it all.
    spare_s: float = 0.0

    @property
    def remaining_s(self) -> float:
        """The time that is left, which is never negative."""
        return max(self.deadline - time.monotonic(), 0.0)

    def share(self, fraction: float) -> "Budget":
        """The same budget, ending after a fraction of the time that is left."""
        now = time.monotonic()
        deadline = now + fraction * max(self.deadline - now, 0.0)
        return Budget(deadline, self.gap, self.quick, self.on_progress, self.spare_s)
