"""The plan that the loop holds. It is verified at all times, and starts with nobody instructed."""

import math
import time
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from models.arrays import Ints
from models.flight.intent import Plan, instructions, is_change, is_same
from models.flight.trajectory import Trajectories
from models.verifier.report import Passes, SeparationReport, losses_in
from models.verifier.traffic import TIGHT, Traffic
from solvers.resolve.baseline import Baseline, PassesByAircraft
from solvers.resolve.readings import Reading, flights

# Passes within this multiple of the minimum are reported: a small change may make them losses.
NEAR = 1.15


@dataclass(frozen=True)
class Review:
    """The verifier's word on a plan for some aircraft, with everyone else on the verified plan."""

    baseline: Baseline
    plan: Plan  # for each of them, in order
    flights: dict[Reading, Trajectories]
    reports: dict[Reading, SeparationReport]

    @cached_property
    def members(self) -> Ints:
        return np.array(self.plan["aircraft"])

    @cached_property
    def report(self) -> SeparationReport:
        return SeparationReport.worst(list(self.reports.values()))

    @cached_property
    def harm(self) -> Passes:
        return self.baseline.harm(self.report)

    @cached_property
    def left(self) -> Passes:
        return self.report.unresolved(self.baseline.in_full)


class VerifiedPlan:
    def __init__(self, baseline: Baseline, traffic: Traffic, readings: tuple[Reading, ...]) -> None:
        """`traffic` has nobody instructed yet."""
        self.baseline, self.readings, fleet = baseline, readings, baseline.fleet
        self.plan = instructions(np.arange(len(fleet)))
        self._traffic = {Reading.FLOWN: traffic}
        # The worst of all readings, within the look-ahead and beyond; and as the answer prints it.
        self.passes = PassesByAircraft(baseline.report.passes, baseline.pairs_of)
        self.later = PassesByAircraft(baseline.report.later, baseline.pairs_of)
        self.as_printed = (
            PassesByAircraft(baseline.report.passes, baseline.pairs_of)
            if len(readings) > 1
            else self.passes
        )
        self.adoptions = 0
        self._instructed: Plan | None = None

    @property
    def flown(self) -> Trajectories:
        return self._traffic[Reading.FLOWN].trajectories

    @property
    def instructed(self) -> Plan:
        if self._instructed is None:
            self._instructed = self.plan[is_change(self.plan)]
        return self._instructed

    @property
    def report(self) -> SeparationReport:
        return SeparationReport(self.passes.all, self.later.all, math.nan)

    def report_on(self, aircraft: Ints) -> SeparationReport:
        listed = aircraft.tolist()
        return SeparationReport(self.passes.of(listed), self.later.of(listed), math.nan)

    def traffic(self, reading: Reading) -> Traffic:
        """Each is copied when it is first reviewed, which is before the first adoption."""
        if reading not in self._traffic:
            self._traffic[reading] = self._traffic[Reading.FLOWN].copy()
        return self._traffic[reading]

    def review(self, plan: Plan) -> Review:
        baseline, who = self.baseline, plan["aircraft"].copy()
        fleet, reports = baseline.fleet, {}
        followed = baseline.conflicts_of(who.tolist()) if fleet.horizon_s < math.inf else {}
        flown = flights(fleet, plan, self.readings)
        for reading, trajectories in flown.items():
            traffic = self.traffic(reading)
            with traffic.trying(who, trajectories):
                reports[reading] = traffic.report_on(who, followed, NEAR)
        return Review(baseline, plan, flown, reports)

    def losses_if(self, plan: Plan) -> Passes:
        """What is left if these instructions are flown, and if they are held."""
        baseline, who = self.baseline, plan["aircraft"].copy()
        readings = [each for each in self.readings if each in (Reading.FLOWN, Reading.HELD)]
        followed, reports = baseline.conflicts_of(who.tolist()) if baseline.in_full else {}, []
        for reading, trajectories in flights(baseline.fleet, plan, readings).items():
            with self.traffic(reading).trying(who, trajectories):
                reports.append(self.traffic(reading).report_on(who, followed, 1.0))
        return SeparationReport.worst(reports).unresolved(baseline.in_full)

    def harmless(self, review: Review, deadline: float) -> Review | None:
        """Less the instructions that do harm, until none does. None if nothing new is left."""
        while review.harm:
            plan, present = review.plan.copy(), self.plan[review.members]
            is_new = ~is_same(plan, present)
            culprits = is_new & np.isin(review.members, np.array(list(review.harm)))
            if not culprits.any() or (culprits == is_new).all() or time.monotonic() > deadline:
                return None
            plan[culprits] = present[culprits]
            review = self.review(plan)
        return review

    def adopt(self, review: Review) -> None:
        assert not review.harm
        self._take(review)

    def impose(self, plan: Plan) -> None:
        """Whatever it does to the worst case. It is one that does no harm if nobody errs."""
        self._take(self.review(plan))

    def _take(self, review: Review) -> None:
        who, listed = review.members, review.members.tolist()
        self.plan.put(who, review.plan)
        self._instructed = None
        for reading, trajectories in review.flights.items():
            self.traffic(reading).replace(who, trajectories)
        if self.as_printed is not self.passes:
            printed = [
                r for key, r in review.reports.items() if key in (Reading.FLOWN, Reading.PRINTED)
            ]
            self.as_printed.replace(listed, SeparationReport.worst(printed).passes)
        self.passes.replace(listed, review.report.passes)
        self.later.replace(listed, review.report.later)
        self.adoptions += 1

    def min_separation_nm(self) -> float | None:
        """As printed. Only if no pair is near the minimum must everyone be measured again."""
        passes, tight_nm = self.as_printed.all.items(), TIGHT * self.baseline.fleet.separation_nm
        least_nm = min(
            (found.distance_nm for pair, found in passes if pair[1] >= 0), default=math.inf
        )
        if least_nm > tight_nm or self.baseline.fleet.scenario.separation.bands:
            printed = {Reading.FLOWN, Reading.PRINTED}.intersection(self.readings)
            least_nm = min(self.traffic(reading).least_nm() for reading in printed)
        return least_nm if least_nm < math.inf else None

    def nominal_separation_nm(self) -> float | None:
        """Any pair within the minimum is a loss, so the least is often known already."""
        fleet, passes = self.baseline.fleet, self.as_printed.all.items()
        if not fleet.scenario.has_uncertainty:
            return None
        losses_nm = (found.nominal_nm for pair, found in passes if pair[1] >= 0 and found.is_loss)
        least_nm = min(losses_nm, default=math.inf)
        if least_nm > fleet.separation_nm or fleet.scenario.separation.bands:
            printed = {Reading.FLOWN, Reading.PRINTED}.intersection(self.readings)
            least_nm = min(self.traffic(reading).least_nm(errs=False) for reading in printed)
        return least_nm if least_nm < math.inf else None

    def is_separated_as_printed(self) -> bool:
        return not losses_in(self.as_printed.all) and not (self.baseline.in_full and self.later.all)
