"""What all steps of one advise share, and how its plans are ranked."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from models.arrays import Bools, Ints
from models.clearances.costs import costs_of
from models.clearances.offers import REJOINS, Offer, offers
from models.compiled.jit import Records
from models.errors import Fault, InputError
from models.flight.intent import Plan, is_change
from models.schema.menu import Menu
from models.schema.scenario import Scenario
from models.traffic.fleet import Fleet
from models.verifier.report import Passes
from solvers.resolve.baseline import Baseline

SOLVERS = ("auto", "native", "highs", "scip")
# Aircraft are offered times to resume up to this long after the look-ahead and their conflicts.
RESUMES_AFTER_S = 600.0
# The offers of so many aircraft are worked out at once. Each call costs as much as a few offers.
BATCH = 64


@dataclass(frozen=True)
class Context:
    baseline: Baseline
    menu: Menu
    # For a first plan from part of a large menu: only every so many times to resume.
    thinning: int = 0
    _offers: dict[int, Offer] = field(default_factory=dict)
    _thinned: dict[int, "Context"] = field(default_factory=dict)

    @property
    def fleet(self) -> Fleet:
        return self.baseline.fleet

    @cached_property
    def solver(self) -> str:
        return solver_for(self.fleet.scenario)

    @cached_property
    def resolvable(self) -> Passes:
        conflicts, is_hopeless = self.baseline.conflicts, self.baseline.is_hopeless
        return {pair: loss for pair, loss in conflicts.items() if not is_hopeless(pair)}

    @cached_property
    def _wanted_soon(self) -> list[int]:
        """Those in conflict that have few clearances, since they have no goal to return to."""
        parties = {party for pair in self.resolvable for party in pair if party >= 0}
        return sorted((k for k in parties if not self.fleet.has_goal[k]), reverse=True)

    def thinned(self, thinning: int) -> "Context":
        return self._thinned.setdefault(thinning, Context(self.baseline, self.menu, thinning))

    def offers_for(self, who: Ints, deadline: float) -> list[Offer]:
        if missing := {index for index in who.tolist() if index not in self._offers}:
            while self._wanted_soon and len(missing) < BATCH:
                missing |= {self._wanted_soon.pop()} - self._offers.keys()
            for batch in np.array_split(sorted(missing), -(-len(missing) // BATCH)):
                until_s = np.array([self._last_resume_s(index) for index in batch.tolist()])
                found = offers(self.fleet, self.menu, batch, until_s, self.thinning, deadline)
                self._offers.update(zip(batch.tolist(), found, strict=True))
        return [self._offers[index] for index in who.tolist()]

    def most_clearances(self, who: Ints) -> float:
        """Roughly, without working them out."""
        fleet, menu = self.fleet, self.menu
        until_s = np.fmin(
            fleet.planned_arrival_s[who], list(map(self._last_resume_s, who.tolist()))
        )
        resumes = np.where(
            fleet.has_goal[who], until_s / menu.resume_step_s / max(self.thinning, 1) + 1, 1
        )
        rejoins = fleet.intents.waypoint_counts[who].clip(1, 1 if self.thinning else REJOINS)
        turns = sum(
            np.searchsorted(sorted(menu.turns_deg), most[who], "right")
            for most in (fleet.max_left_deg, fleet.max_right_deg)
        )
        each = (turns * rejoins + len(menu.speed_changes_kt)) * resumes + 2 * len(
            menu.level_changes_ft
        )
        return float(len(menu.starts_s) * each @ self.baseline.movable[who])

    def _last_resume_s(self, index: int) -> float:
        ends_s = [loss.end_s for loss in self.baseline.conflicts_of([index]).values()]
        return max([self.fleet.horizon_s, *ends_s]) + RESUMES_AFTER_S

    def rank(self, plan: Plan, spans: Records, left: Passes) -> tuple[float, ...]:
        if not (changes := is_change(plan)).any():
            return len(left), 0.0, 0.0
        count = self.fleet.weight[plan["aircraft"][changes]].sum()
        return (
            len(left),
            same_count(count),
            costs_of(self.fleet, self.menu.costs, plan, spans).sum(),
        )


def same_count(count: float) -> float:
    """Sums of the same weights in another order differ by rounding error."""
    return float(f"{count:.11g}")


def solver_for(scenario: Scenario) -> str:
    if scenario.solver not in SOLVERS:
        detail = f"{scenario.solver} cannot choose clearances. These can: {', '.join(SOLVERS)}."
        raise InputError(detail, [Fault(detail, pointer="/solver", field="solver")])
    return "native" if scenario.solver == "auto" else scenario.solver


def may_be_cleared(fleet: Fleet, menu: Menu) -> Bools:
    turns = bool(menu.turns_deg) | (menu.direct & fleet.has_route)
    may = (fleet.can_turn & turns) | (fleet.can_change_speed & bool(menu.speed_changes_kt))
    return np.asarray(may | (fleet.is_free & (fleet.has_altitudes and bool(menu.level_changes_ft))))
