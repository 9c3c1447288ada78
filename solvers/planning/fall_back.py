"""Give up a group's margin for errors, where keeping it would leave a nominal conflict.

The group is solved in a second loop, whose aircraft make smaller errors or none. Its plan there is
then laid over the verified one, with as few other aircraft as that needs. The rest keep theirs.
"""

from dataclasses import dataclass, replace

import numpy as np

from models.deadline import check_time
from models.traffic.pairs import AnyPair, aircraft_in
from models.verifier.report import Passes
from solvers.planning.budget import Budget, Stop
from solvers.planning.loop import Aim, Attempt, Following, Loop
from solvers.planning.parameters import TUNING
from solvers.planning.steps import Group, Phase, Priority, Result, Stopped
from solvers.planning.verified import VerifiedPlan


@dataclass(frozen=True, kw_only=True)
class FallBackResult(Result):
    """A plan that was made for smaller errors."""

    gives_up_margin: bool = True


@dataclass(frozen=True)
class FallBackStep:
    """Resolve a group's nominal conflicts with only a share of the errors."""

    loop: Loop[Aim]
    group: Group
    factor: float

    @property
    def name(self) -> str:
        """What the trace calls it."""
        return f"errors × {self.factor:g}"

    @property
    def priority(self) -> Priority:
        """After the round's searches with the full errors."""
        return Priority(self.group.round, Phase.FALL_BACK)

    def solve(self, verified: VerifiedPlan, budget: Budget) -> FallBackResult:
        """Give the aircraft in nominal conflicts the other loop's plan, if it leaves fewer."""
        certain = self.loop.with_errors_times(0.0, budget.deadline).baseline
        nominal = nominal_conflicts(verified.left_of(self.group.members))
        wanted = aircraft_in(pair for pair in nominal if not certain.is_hopeless(pair))
        if not wanted:
            return FallBackResult(stop=Stop.EXHAUSTED)
        other = self.loop.with_errors_times(self.factor, budget.deadline)
        while True:
            stop = self._solve_in(other, wanted, budget)
            who = np.array(sorted(wanted))
            plan = other.verified.plan.take(who)
            # Whoever is in the way of this plan must take the other loop's plan too.
            review = verified.review(plan, budget.deadline, gives_up_margin=True)
            unforeseen = nominal_conflicts(review.left) - nominal_conflicts(
                other.verified.left_of(who)
            )
            needed = aircraft_in([*unforeseen, *review.harm])
            if needed <= wanted:
                is_gain = len(nominal_conflicts(review.left)) < len(
                    nominal_conflicts(verified.left_of(who))
                )
                return FallBackResult(stop=stop, plan=plan if is_gain else None)
            wanted |= needed

    def _solve_in(self, other: Loop[Aim], aircraft: set[int], budget: Budget) -> Stop:
        """Take the other loop's steps for some aircraft, as far as this group's round."""
        while entries := other.agenda.entries_of(aircraft):
            entry = min(entries)
            if self.group.round < entry.round < np.inf:
                return Stop.WORK_LIMIT
            check_time(budget.deadline)
            own = replace(budget.share(TUNING.search_share), quick=entry.round < 1)
            other.take(entry, own, budget.deadline, prefix=f"{self.name}: ")
        return Stop.EXHAUSTED


def nominal_conflicts(left: Passes) -> set[AnyPair]:
    """Those of some conflicts that are there even if nobody errs."""
    return {pair for pair, loss in left.items() if loss.is_nominal_loss}


def fall_back(attempt: Attempt[Group, Result]) -> Following:
    """If a nominal conflict is left, try the next smaller share of the errors."""
    loop = attempt.loop
    group = attempt.group
    if not loop.may_fall_back or not nominal_conflicts(loop.verified.left_of(group.members)):
        return None
    first = group.members[:1].tolist()
    for factor in TUNING.fall_backs:
        step = FallBackStep(loop, group, factor)
        if group.untried(step.name, first):
            group.note_tried(step.name, first)
            return step
    return None


def note_fall_back(attempt: Attempt[Group, FallBackResult]) -> None:
    """Go on from the verified plan, and come back next round if the other loop has more to do."""
    attempt.group.draft = None
    attempt.group.may_resolve_more |= not attempt.result.stop.is_final


def fall_back_in_haste(attempt: Attempt[Group, Stopped]) -> Following:
    """A group that runs out of time with its errors may still have time without them."""
    attempt.group.may_resolve_more = True
    return fall_back(attempt)
