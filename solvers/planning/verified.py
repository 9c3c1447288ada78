"""The plan that the loop holds. It is verified at all times, and starts with nobody instructed."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from models.arrays import Ints
from models.flight.layout import Spans
from models.flight.plan import Plan
from models.flight.trajectory import Trajectories
from models.traffic.pairs import AnyPair, aircraft_in
from models.verifier.report import Passes, SeparationReport, losses_in
from models.verifier.traffic import Traffic
from solvers.planning.baseline import Baseline, Index, passes_of
from solvers.planning.parameters import TUNING
from solvers.planning.readings import AS_PRINTED, Reading, flights_in_time


class PassesByAircraft:
    """Passes, of which those of some aircraft can be looked up and replaced."""

    def __init__(self, passes: Passes, first_pairs_of: Index) -> None:
        """The index covers the passes. It is never changed, so it can be shared."""
        self.all = passes.copy()
        self._first_pairs_of = first_pairs_of
        self._later_pairs_of: dict[int, dict[AnyPair, None]] = defaultdict(dict)

    def of(self, aircraft: Iterable[int]) -> Passes:
        """The passes of some aircraft."""
        return passes_of(aircraft, self.all, self._first_pairs_of, self._later_pairs_of)

    def replace(self, aircraft: Iterable[int], passes: Passes) -> None:
        """Put these passes in the place of all that some aircraft had."""
        for pair in self.of(aircraft):
            del self.all[pair]
        self.all |= passes
        for pair in passes:
            for index in pair.aircraft:
                self._later_pairs_of[index][pair] = None


@dataclass(frozen=True)
class Review:
    """The verifier's word on a plan for some aircraft, with everyone else on the verified plan."""

    plan: Plan
    flights: dict[Reading, Trajectories]
    reports: dict[Reading, SeparationReport]
    # The worst of all readings.
    report: SeparationReport
    # The conflicts that it leaves, and those among them that forbid adopting it.
    left: Passes
    harm: Passes

    @cached_property
    def members(self) -> Ints:
        """The aircraft that were reviewed."""
        return self.plan.aircraft.copy()

    @property
    def spans(self) -> Spans:
        """Their spans, as flown."""
        return self.flights[Reading.FLOWN].spans


class VerifiedPlan:
    """An instruction for every aircraft, with all that the verifier has found of them.

    Only `adopt` changes it, and only to a plan that was reviewed in full and does no harm.
    """

    def __init__(self, baseline: Baseline, traffic: Traffic, readings: tuple[Reading, ...]) -> None:
        """`traffic` has nobody instructed yet."""
        self.baseline = baseline
        self.readings = readings
        self.plan = Plan.unchanged(np.arange(len(baseline.fleet)))
        self.adoptions = 0
        # The worst of all readings, within the look-ahead and beyond it.
        self.passes = PassesByAircraft(baseline.report.passes, baseline.pairs_of)
        self.later = PassesByAircraft(baseline.report.later, baseline.pairs_of)
        # The same in only the readings that an answer prints.
        self.printed_passes = self.passes
        self.printed_later = self.later
        if not AS_PRINTED.issuperset(readings):
            self.printed_passes = PassesByAircraft(baseline.report.passes, baseline.pairs_of)
            self.printed_later = PassesByAircraft(baseline.report.later, baseline.pairs_of)
        self._traffic = {Reading.FLOWN: traffic}
        self._instructed: Plan | None = None

    @property
    def flown(self) -> Trajectories:
        """Everyone's trajectories."""
        return self._traffic[Reading.FLOWN].trajectories

    @property
    def instructed(self) -> Plan:
        """The instructions that change something."""
        if self._instructed is None:
            self._instructed = self.plan[self.plan.is_change]
        return self._instructed

    @property
    def left(self) -> Passes:
        """The conflicts that the plan leaves."""
        return SeparationReport(self.passes.all, self.later.all).unresolved(self.baseline.in_full)

    def report_on(self, aircraft: Ints) -> SeparationReport:
        """What the verifier has found of some aircraft."""
        listed = aircraft.tolist()
        return SeparationReport(self.passes.of(listed), self.later.of(listed))

    def left_of(self, aircraft: Ints) -> Passes:
        """The conflicts that the plan leaves some aircraft in."""
        return self.report_on(aircraft).unresolved(self.baseline.in_full)

    def is_separated_as_printed(self) -> bool:
        """Whether the paths in the answer are separated, whatever other readings show."""
        is_left_later = self.baseline.in_full and self.printed_later.all
        return not losses_in(self.printed_passes.all) and not is_left_later

    def traffic(self, reading: Reading) -> Traffic:
        """Everyone's flights in one reading."""
        # Each is copied when it is first reviewed, which is before the first adoption.
        if reading not in self._traffic:
            self._traffic[reading] = self._traffic[Reading.FLOWN].copy()
        return self._traffic[reading]

    def review(self, plan: Plan, deadline: float, gives_up_margin: bool = False) -> Review:
        """Fly and verify a plan. If that takes too long it raises `OutOfTimeError`.

        If it `gives_up_margin`, only what it does when nobody errs can count as harm.
        """
        flown, reports = self._judged(plan, self.readings, TUNING.near, deadline)
        report = SeparationReport.worst(list(reports.values()))
        left = report.unresolved(self.baseline.in_full)
        return Review(plan, flown, reports, report, left, self._harm(report, gives_up_margin))

    def losses_if(self, plan: Plan, deadline: float) -> Passes:
        """What is left if these instructions are flown, and if they are held."""
        readings = [each for each in self.readings if each in (Reading.FLOWN, Reading.HELD)]
        reports = self._judged(plan, readings, 1.0, deadline)[1]
        return SeparationReport.worst(list(reports.values())).unresolved(self.baseline.in_full)

    def _judged(
        self, plan: Plan, readings: Collection[Reading], minima: float, deadline: float
    ) -> tuple[dict[Reading, Trajectories], dict[Reading, SeparationReport]]:
        fleet = self.baseline.fleet
        who = plan.aircraft.copy()
        followed = self.baseline.conflicts_of(who.tolist()) if fleet.horizon_s < math.inf else {}
        flown = flights_in_time(fleet, plan, readings, deadline)
        reports = {}
        for reading, trajectories in flown.items():
            traffic = self.traffic(reading)
            with traffic.trying(who, trajectories):
                reports[reading] = traffic.report_on(who, followed, minima, deadline)
        return flown, reports

    def _harm(self, report: SeparationReport, gives_up_margin: bool) -> Passes:
        """The losses that are worse than if nobody moved, and worse than they are in this plan."""
        baseline = self.baseline
        is_worse = baseline.is_nominally_worse if gives_up_margin else baseline.is_worse
        periods = [(report.losses, baseline.losses, self.passes.all)]
        if baseline.in_full:
            periods.append((report.later, baseline.conflicts, self.later.all))
        return {
            pair: loss
            for losses, at_first, now in periods
            for pair, loss in losses.items()
            if is_worse(pair, loss, at_first.get(pair))
            and (is_worse(pair, loss, now.get(pair)) or not self._is_given_up(pair, at_first, now))
        }

    def _is_given_up(self, pair: AnyPair, at_first: Passes, now: Passes) -> bool:
        """Whether this plan has already given up a pair's margin, to resolve a nominal conflict."""
        return self.baseline.is_worse(pair, now[pair], at_first.get(pair))

    def harmless(self, review: Review, deadline: float) -> Review | None:
        """A review's plan less the instructions that do harm. None if nothing new is then left."""
        while review.harm:
            plan = review.plan.copy()
            present = self.plan.take(review.members)
            is_new = ~plan.is_same(present)
            culprits = is_new & np.isin(review.members, list(aircraft_in(review.harm)))
            if not culprits.any() or (culprits == is_new).all():
                return None
            plan[culprits] = present[culprits]
            review = self.review(plan, deadline)
        return review

    def adopt(self, review: Review) -> None:
        """Make a reviewed plan part of this one."""
        assert not review.harm
        who = review.members
        listed = who.tolist()
        self.plan.put(who, review.plan)
        self._instructed = None
        for reading, trajectories in review.flights.items():
            self.traffic(reading).replace(who, trajectories)
        self.passes.replace(listed, review.report.passes)
        self.later.replace(listed, review.report.later)
        if self.printed_passes is not self.passes:
            printed = [report for key, report in review.reports.items() if key in AS_PRINTED]
            worst = SeparationReport.worst(printed)
            self.printed_passes.replace(listed, worst.passes)
            self.printed_later.replace(listed, worst.later)
        self.adoptions += 1
