"""What the selection engine is given, and what it answers."""

from dataclasses import dataclass
from typing import Protocol

from models.arrays import Floats, Ints
from models.candidates.table import ConflictTable


@dataclass(frozen=True)
class Selection:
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
    choice: Ints
    count: float
    left: int  # the soft constraints that it gives up
    least_left: int  # proven: no choice gives up fewer
    # Proven, among the choices that give up `least_left`; the cost among those of this one's count.
    count_bound: float
    cost_bound: float
    finished: bool

    @property
    def is_settled(self) -> bool:
        """Whether more work could lower only the cost."""
        return self.left <= self.least_left and self.count <= self.count_bound * (1 + 1e-9)


class Searcher(Protocol):
    def run(self, deadline: float, most_work: float) -> Selected:
        """Stop at the deadline, or after about so much work. It may be called again."""
