"""Groups of aircraft, the steps that solve them, and what a step gives."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import IntEnum, auto
from typing import NamedTuple, Protocol

import numpy as np

from models.arrays import Ints
from models.flight.plan import Plan
from models.traffic.pairs import AnyPair, Pair
from solvers.planning.budget import Budget, Stop
from solvers.planning.proofs import Proof
from solvers.planning.trace import Effort, StepRecord
from solvers.planning.verified import Review, VerifiedPlan


class Phase(IntEnum):
    """The order of the steps within a round."""

    SEARCH = auto()  # a group's own search
    RECOVERY = auto()  # the way back, for a plan that is safe to hold
    WIDER_SEARCH = auto()  # for the conflicts that are left
    FALL_BACK = auto()  # to smaller errors
    POLISH = auto()  # a plan that is good enough is made better


class Priority(NamedTuple):
    """When a step is taken: the lowest first.

    Every group gets round 0, the first look, before any gets the longer searches of round 1.
    """

    round: float
    phase: Phase = Phase.SEARCH


@dataclass(eq=False, kw_only=True)
class Group:
    """Aircraft that are solved together, and how far they have got. Only rules change it."""

    members: Ints
    round: int = 0
    # A reviewed plan that does no harm and has not been adopted, which selections start from.
    draft: Review | None = None
    # The steps that each aircraft has had in this round, by name.
    tried: set[tuple[str, int]] = field(default_factory=set)
    # Whether some search of this round stopped early, with a conflict left.
    may_resolve_more: bool = False

    def untried(self, step: str, aircraft: Iterable[int]) -> list[int]:
        """Those of some aircraft that have not had a step in this round, in order and each once."""
        return [index for index in dict.fromkeys(aircraft) if (step, index) not in self.tried]

    def note_tried(self, step: str, aircraft: Iterable[int]) -> None:
        """Note that some aircraft are about to have a step."""
        self.tried.update((step, index) for index in aircraft)

    def begin_round(self) -> None:
        """Go on to the next round, in which everything may be tried again with more work."""
        self.round += 1
        self.tried.clear()
        self.may_resolve_more = False


@dataclass(frozen=True, kw_only=True)
class Result:
    """What a step found, and what it proved. The verifier has not seen it yet."""

    stop: Stop
    plan: Plan | None = None
    proof: Proof | None = None
    # The back end whose plan this is. A selection that only finishes another's plan names none.
    solver: str | None = None
    warnings: tuple[str, ...] = ()
    # Whether the plan may take a pair's margin for errors, to resolve a nominal conflict.
    gives_up_margin: bool = False
    # For the trace: the plan's cost, the bound, the search's size, and the stages within it.
    value: float | None = None
    bound: float | None = None
    effort: Effort = field(default_factory=Effort)
    stages: tuple[StepRecord, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Stopped(Result):
    """The result of a step that ran out of time before its plan was reviewed."""

    stop: Stop = Stop.TIME_LIMIT


class Step(Protocol):
    """One search for some or all of a group's aircraft. It changes nothing itself."""

    @property
    def name(self) -> str:
        """What the trace calls it."""

    @property
    def group(self) -> Group:
        """The group that it is for."""

    @property
    def priority(self) -> Priority:
        """When it is to be taken."""

    def solve(self, verified: VerifiedPlan, budget: Budget) -> Result:
        """Search. It may raise `OutOfTimeError` if it has nothing to show by the deadline."""


def components(pairs: Iterable[AnyPair], loners: Iterable[int] = ()) -> list[Ints]:
    """The connected sets of aircraft, each sorted, largest first. Zones join nothing."""
    neighbours: dict[int, list[int]] = {index: [] for index in loners}
    for pair in pairs:
        own = neighbours.setdefault(pair.first, [])
        if isinstance(pair, Pair):
            own.append(pair.second)
            neighbours.setdefault(pair.second, []).append(pair.first)
    found = []
    seen = set()
    for start in sorted(neighbours):
        if start in seen:
            continue
        seen.add(start)
        component = [start]
        for index in component:
            fresh = set(neighbours[index]) - seen
            seen.update(fresh)
            component += fresh
        found.append(np.array(sorted(component), np.int64))
    return sorted(found, key=len, reverse=True)
