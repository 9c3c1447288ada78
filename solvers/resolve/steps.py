"""What the loop asks of a job, and what one solve of a group gives."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import Protocol

from models.arrays import Ints
from models.compiled.jit import Records
from models.flight.intent import Plan
from models.verifier.report import Pair, Passes
from solvers.continuous.protocol import Budget
from solvers.resolve.verified import Review, VerifiedPlan


class Stop(Enum):
    FINISHED = auto()  # more time would change nothing
    CUT_SHORT = auto()  # by the clock, or because it was only a first look


@dataclass(frozen=True)
class Proof:
    """Holds for every plan that separates these aircraft and keeps these pairs on their sides."""

    members: Ints
    infeasible: bool = False
    bound: float | None = None
    # No plan for them ranks lower, where plans are ranked by several figures.
    least_rank: tuple[float, ...] | None = None
    sides: frozenset[Pair] = frozenset()


@dataclass(frozen=True)
class GroupResult:
    plan: Plan | None
    stop: Stop
    solver: str | None = None
    proof: Proof | None = None
    warnings: tuple[str, ...] = ()


# Gives the aircraft that are solved together with any of these, these included.
Groups = Callable[[Iterable[int]], Ints]


class Step(Protocol):
    """One solve of a group. It never changes: what is learnt goes into the steps that follow."""

    @property
    def members(self) -> Ints: ...

    @property
    def round(self) -> float:
        """Below 1 is a first look, which takes a small, fixed amount of work."""

    def solve(self, verified: VerifiedPlan, budget: Budget) -> "Solved": ...


class Solved(Protocol):
    @property
    def result(self) -> GroupResult: ...

    def next_steps(
        self, verified: VerifiedPlan, review: Review | None, groups: Groups
    ) -> Sequence[Step]:
        """Merge or refine, given the verifier's word on the result's plan."""


# Lower is better. It is given a plan for some aircraft, their spans as flown, and what they leave.
Rank = Callable[[Plan, Records, Passes], tuple[float, ...]]
