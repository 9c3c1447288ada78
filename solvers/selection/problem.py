"""What the selection engine is given, and what it answers."""

from dataclasses import dataclass
from typing import Protocol

from models.arrays import Floats, Ints
from models.candidates.table import ConflictTable
from solvers.planning.budget import Stop
from solvers.planning.trace import Effort


@dataclass(frozen=True)
class Selection:
    """The problem of choosing one candidate for each mover.

    The best choice gives up the fewest soft constraints, then has the least count, and then the
    least cost.
    """

    table: ConflictTable
    # By candidate of the movers. Neither is negative. A mover's are sorted by count, then cost.
    count: Floats
    cost: Floats
    # A candidate for each mover, counted from its first, that breaks no hard constraint.
    start: Ints
    # Another choice to start from, if it is better.
    hint: Ints | None = None


@dataclass(frozen=True)
class Selected:
    """The best choice that a search has found, and what it has proven."""

    choice: Ints
    count: float
    cost: float
    left: int  # the soft constraints that it gives up
    least_left: int  # proven: no choice gives up fewer
    # Proven, among the choices that give up `least_left`; the cost among those of this one's count.
    count_bound: float
    cost_bound: float
    stop: Stop
    effort: Effort

    @property
    def is_settled(self) -> bool:
        """Whether more work could lower only the cost."""
        return self.left <= self.least_left and self.count <= self.count_bound * (1 + 1e-9)

    @property
    def least_rank(self) -> tuple[float, float, float]:
        """A proven bound on any choice: soft constraints given up, then count, and then cost."""
        if self.is_settled:
            return self.least_left, same_count(self.count), self.cost_bound
        return self.least_left, same_count(self.count_bound), 0.0


def same_count(count: float) -> float:
    """A count, rounded so that sums of the same weights in another order are equal."""
    return float(f"{count:.11g}")


class Searcher(Protocol):
    """Whatever solves a selection: the engine, or a general solver."""

    def run(self, deadline: float, most_work: float, most_once_settled: float) -> Selected:
        """Search until the deadline, or for about so much work. It may be called again."""
