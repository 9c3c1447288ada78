"""One request from end to end: detect, plan within the time limit, and measure for the answer."""

import math
import time
from collections.abc import Callable
from typing import Generic, Literal, NamedTuple

from models.deadline import OutOfTimeError, collector_paused
from models.schema.answers import Status
from models.schema.statistics import PlanRequest, StepStatistics
from models.traffic.fleet import Fleet
from models.verifier.report import SeparationReport, between_aircraft, conflicts, zone_entries
from models.verifier.traffic import TIGHT
from models.verifier.verdict import report_unchanged, traffic_of
from solvers.planning.budget import Budget
from solvers.planning.loop import AnAim, Job, Loop
from solvers.planning.parameters import TUNING
from solvers.planning.readings import AS_PRINTED
from solvers.planning.trace import Trace

# However short the limit is, first looks get this much of the 50 ms that an answer may take too.
LEAST_S = 0.01
NOT_MEASURED = (
    "time_limit_s left no time to measure the pairs that stay well apart, so the least separation "
    "is a lower bound"
)


class Separations(NamedTuple):
    """The least distances under a plan, and a warning if they are only bounds."""

    min_separation_nm: float | None
    nominal_separation_nm: float | None
    warnings: list[str]


class Solve(Generic[AnAim]):
    """The loop of one request, with its clock.

    The time limit counts from the end of detection. Everything after that is either stopped by a
    deadline, or is the writing of the answer, for which time is kept back.
    """

    def __init__(
        self,
        fleet: Fleet,
        job_for: Callable[[Fleet, SeparationReport], Job[AnAim]],
        started: float,
        on_step: Callable[[StepStatistics], None] | None,
    ) -> None:
        self.fleet = fleet
        self.started = started
        self._has_uncertainty = fleet.scenario.has_uncertainty
        with collector_paused():
            traffic = traffic_of(fleet)
            report = report_unchanged(fleet, traffic)
            found_at = time.monotonic()
            losses = report.unresolved(fleet.scenario.in_full)
            self.conflicts = conflicts(losses, fleet.ids)
            self.zone_entries = zone_entries(losses, fleet.ids, fleet.zones)
            printed_at = time.monotonic()
            self.loop = Loop(job_for(fleet, report), traffic, Trace(on_step))
        limit_s = fleet.scenario.time_limit_s
        share, more_s = TUNING.review_grace
        self._grace_s = share * limit_s + more_s
        # Each conflict may have to be explained, which takes about three times as long as listing.
        explaining_s = 3 * (printed_at - found_at)
        self._ends = printed_at + limit_s - explaining_s
        # With few conflicts, the least separation is likely to need one more look at everyone.
        looks = 1 / (1 + len(losses) / 10) + self._has_uncertainty
        self._measuring_s = min(looks * (found_at - started), limit_s / 4)

    def run(
        self,
        share: float,
        on_plan: Callable[[], None] | None,
        on_progress: Callable[[float | None, float], None] | None = None,
    ) -> None:
        """Plan for a share of the time limit."""
        now = time.monotonic()
        deadline = now + max(share * (self._ends - self._measuring_s - now), LEAST_S)
        budget = Budget(deadline, self.fleet.scenario.gap, on_progress=on_progress)
        self.loop.run(budget, self._grace_s, on_plan)

    @property
    def deadline(self) -> float:
        """When the verifier must be done with whatever the answer asks of it."""
        # The time for writing is several times what a fast machine needs.
        return self._ends + 1.5 * self._grace_s - self.loop.writing_s / 2

    @property
    def optional_until(self) -> float:
        """When to stop looking for what an answer can do without, such as alternatives."""
        return self._ends - self.loop.writing_s

    def separations(self) -> Separations:
        """The least distances as printed. They are often known from the reviews."""
        fleet = self.fleet
        passes = between_aircraft(self.loop.verified.printed_passes.all).values()
        losses = [found for found in passes if found.is_loss]
        # For each: the least that is known, the distance up to which all is known, and the errors.
        wanted = [(min((each.distance_nm for each in passes), default=math.inf), TIGHT, True)]
        if self._has_uncertainty:
            wanted.append((min((each.nominal_nm for each in losses), default=math.inf), 1, False))
        bands_nm = [band.horizontal_nm for band in fleet.scenario.separation.bands]
        credit_nm = fleet.separation_nm - min(bands_nm, default=fleet.separation_nm)
        found: list[float | None] = []
        warnings = []
        for least_nm, minima, errs in wanted:
            known_nm = minima * fleet.separation_nm
            if least_nm > known_nm or bands_nm:
                try:
                    least_nm = self._measured_nm(errs)
                except OutOfTimeError:
                    least_nm = max(min(least_nm, known_nm) - credit_nm, 0.0)
                    warnings = [NOT_MEASURED]
            found.append(least_nm if least_nm < math.inf else None)
        return Separations(found[0], found[1] if len(found) > 1 else None, warnings)

    def _measured_nm(self, errs: bool) -> float:
        verified = self.loop.verified
        printed = AS_PRINTED.intersection(verified.readings)
        return min(verified.traffic(reading).least_nm(errs, self.deadline) for reading in printed)

    def stopped(self, status: Status) -> Literal["proven", "time_limit", "exhausted"]:
        """Why the solve ended, given the status that its plan has earned."""
        if status == "optimal":
            return "proven"
        if self.loop.agenda:
            return "time_limit"
        return "proven" if status == "infeasible" else "exhausted"

    def stats(self) -> list[StepStatistics] | None:
        """The trace, if the request asks for it."""
        request = self.fleet.scenario
        if not (isinstance(request, PlanRequest) and request.stats):
            return None
        return [record.to_wire() for record in self.loop.trace.records]
