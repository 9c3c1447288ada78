"""What advise offers in a selection, and how its plans are ranked."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from models.arrays import Bools, Floats, Ints
from models.clearances.costs import costs_of
from models.clearances.offers import REJOINS, Offer, offers
from models.errors import Fault, InputError
from models.flight.intent import fly
from models.flight.layout import Spans
from models.flight.plan import Plan
from models.flight.trajectory import Trajectories
from models.schema.menu import Menu
from models.schema.scenario import Scenario
from models.traffic.fleet import Fleet
from models.traffic.pairs import aircraft_in
from models.verifier.report import Passes, SeparationReport
from solvers.planning.baseline import Baseline
from solvers.planning.neighbourhood import Candidates
from solvers.planning.parameters import TUNING
from solvers.planning.readings import Reading
from solvers.planning.requirements import Requirements, requirements
from solvers.selection.engine import Search
from solvers.selection.problem import Searcher, Selection, same_count

SOLVERS = ("auto", "native", "highs", "scip")
# Aircraft are offered times to resume up to this long after the look-ahead and their conflicts.
RESUMES_AFTER_S = 600.0
# The offers of so many aircraft are worked out at once. Each call costs as much as a few offers.
BATCH = 64


@dataclass(frozen=True)
class Advising:
    """What all steps of one advise share: the traffic and the menu."""

    baseline: Baseline
    menu: Menu
    readings: tuple[Reading, ...] = (Reading.FLOWN,)
    # Each aircraft's offer that has been worked out, by its thinning and then by aircraft.
    _offers: dict[int, dict[int, Offer]] = field(default_factory=dict)

    @property
    def fleet(self) -> Fleet:
        """The aircraft."""
        return self.baseline.fleet

    @cached_property
    def solver(self) -> str:
        """The name of the solver that chooses clearances."""
        return solver_for(self.fleet.scenario)

    @cached_property
    def resolvable(self) -> Passes:
        """The conflicts that some clearance might resolve."""
        conflicts = self.baseline.conflicts
        return {pair: conflicts[pair] for pair in conflicts if not self.baseline.is_hopeless(pair)}

    @cached_property
    def _wanted_soon(self) -> list[int]:
        """The aircraft in conflict that have few clearances, since they have no goal to resume."""
        in_conflict = aircraft_in(self.resolvable)
        return sorted((k for k in in_conflict if not self.fleet.has_goal[k]), reverse=True)

    def offers_for(self, who: Ints, thinning: int, deadline: float) -> list[Offer]:
        """The offer of each aircraft. With `thinning`, only every so many of its resumptions."""
        known = self._offers.setdefault(thinning, {})
        if missing := set(who.tolist()) - known.keys():
            while self._wanted_soon and len(missing) < BATCH:
                missing |= {self._wanted_soon.pop()} - known.keys()
            for batch in np.array_split(sorted(missing), -(-len(missing) // BATCH)):
                until_s = self._last_resume_s[batch]
                found = offers(self.fleet, self.menu, batch, until_s, thinning, deadline)
                known.update(zip(batch.tolist(), found, strict=True))
        return [known[index] for index in who.tolist()]

    def clearance_counts(self, who: Ints, thinning: int = 0) -> Floats:
        """About how many clearances each aircraft is offered, without working them out."""
        fleet = self.fleet
        menu = self.menu
        until_s = np.fmin(fleet.planned_arrival_s[who], self._last_resume_s[who])
        times = until_s / menu.resume_step_s / max(thinning, 1) + 1
        waypoints = fleet.intents.waypoint_counts[who]
        rejoins = waypoints.clip(1, 1 if thinning else REJOINS)
        sizes_deg = sorted(menu.turns_deg)
        turns = np.searchsorted(sizes_deg, fleet.max_left_deg[who], "right")
        turns += np.searchsorted(sizes_deg, fleet.max_right_deg[who], "right")
        each = (turns * rejoins + len(menu.speed_changes_kt)) * np.where(waypoints, times, 1)
        each += 2 * len(menu.level_changes_ft) + menu.direct * (waypoints - 1).clip(0)
        return np.asarray(len(menu.starts_s) * each * self.baseline.movable[who])

    def fits(self, who: Ints, most_clearances: int, thinning: int = 0) -> bool:
        """Whether some aircraft's clearances go into a table of a size. A pair's always do."""
        if len(who) <= 2:
            return True
        counts = self.clearance_counts(who, thinning)
        legs = counts @ self.fleet.intents.table_legs[who]
        return bool(counts.sum() <= most_clearances and legs <= TUNING.most_legs)

    @cached_property
    def first_thinning(self) -> int:
        """How far the menu must be thinned for all who are in conflict to fit one table.

        If that is not 0, the traffic is crowded: to table every group whole would take seconds.
        """
        who = np.array(sorted(aircraft_in(self.resolvable)), np.int64)
        thinnings = (0, *TUNING.thinnings)
        fitting = (each for each in thinnings if self.fits(who, TUNING.most_clearances, each))
        return next(fitting, thinnings[-1])

    @cached_property
    def table_sizes(self) -> Floats:
        """About how many legs each aircraft's clearances have."""
        counts = self.clearance_counts(np.arange(len(self.fleet)))
        return np.asarray(counts * self.fleet.intents.table_legs)

    @cached_property
    def _last_resume_s(self) -> Floats:
        last_s = np.full(len(self.fleet), self.fleet.horizon_s)
        for pair, loss in self.baseline.conflicts.items():
            for index in pair.aircraft:
                last_s[index] = max(last_s[index], loss.end_s)
        return np.asarray(last_s + RESUMES_AFTER_S)

    def rank(self, plan: Plan, spans: Spans, left: Passes) -> tuple[float, ...]:
        """How good a plan is, lowest first: conflicts left, aircraft instructed, and cost."""
        if not (changes := plan.is_change).any():
            return len(left), 0.0, 0.0
        count = self.fleet.weight[plan.aircraft[changes]].sum()
        return len(left), same_count(count), costs_of(self.fleet, self.menu, plan, spans).sum()


@dataclass(frozen=True)
class Clearances:
    """The `Source` of the menu's clearances, or of every so many of its times to resume."""

    job: Advising
    name: str
    solver: str
    thinning: int = 0

    def candidates(self, present: Plan, report: SeparationReport, deadline: float) -> Candidates:
        """A clearance counts its aircraft's weight."""
        found = self.job.offers_for(present.aircraft, self.thinning, deadline)
        plan = Plan.joined([offer.plan for offer in found])
        count = self.job.fleet.weight[plan.aircraft] * plan.is_change
        return Candidates(plan, count, np.concatenate([offer.cost for offer in found]))

    def requirements(self, movers: Ints, report: SeparationReport) -> Requirements:
        """No harm, with every conflict followed beyond the look-ahead."""
        baseline = self.job.baseline
        return requirements(baseline, report, baseline.conflicts_of(movers.tolist()), 0.0)

    def fly(self, plan: Plan) -> Sequence[Trajectories]:
        """Clearances are flown in one way only: as worded."""
        fleet = self.job.fleet
        return [fly(fleet.intents, plan, fleet.agility, 1)]

    def searcher(self, selection: Selection) -> Searcher:
        """The selection engine, or the general solver that the scenario names."""
        gap = self.job.fleet.scenario.gap
        if self.solver == "native":
            return Search(selection, gap)
        from solvers.advise.general import GeneralSearch

        return GeneralSearch(selection, gap, self.solver)


def solver_for(scenario: Scenario) -> str:
    """The solver that a scenario names. One that cannot choose clearances is refused."""
    if scenario.solver not in SOLVERS:
        detail = f"{scenario.solver} cannot choose clearances. These can: {', '.join(SOLVERS)}."
        raise InputError(detail, [Fault(detail, pointer="/solver", field="solver")])
    return "native" if scenario.solver == "auto" else scenario.solver


def may_be_cleared(fleet: Fleet, menu: Menu) -> Bools:
    """Which aircraft the menu has any kind of clearance for."""
    turns = bool(menu.turns_deg) | (menu.direct & fleet.has_route)
    may = (fleet.can_turn & turns) | (fleet.can_change_speed & bool(menu.speed_changes_kt))
    return np.asarray(may | (fleet.is_free & (fleet.has_altitudes and bool(menu.level_changes_ft))))
