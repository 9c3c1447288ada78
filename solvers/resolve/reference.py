"""The plan that a selection starts from, and must be no worse than."""

import math
from dataclasses import dataclass

import numpy as np

from models.arrays import Ints
from models.candidates.parties import within_reach
from models.compiled.jit import Records
from models.flight.intent import Plan
from models.verifier.report import Passes, SeparationReport
from solvers.resolve.readings import Reading
from solvers.resolve.verified import Review, VerifiedPlan

# Aircraft within these multiples of the minima are near enough to be in another's way.
NEAR_HORIZONTAL, NEAR_VERTICAL = 8.0, 1.5
MOST_COMPARED = 300


@dataclass(frozen=True)
class Reference:
    """The verified plan, with a group's part replaced by one that does no harm."""

    verified: VerifiedPlan
    review: Review | None

    def plan_of(self, who: Ints) -> Plan:
        if self.review is None:
            return self.verified.plan[who]
        return _overlaid(self.verified.plan[who], who, self.review.plan, self.review.members)

    def spans_of(self, who: Ints) -> Records:
        spans = self.verified.flown.spans[who]
        if self.review is None:
            return spans
        return _overlaid(spans, who, self.review.flights[Reading.FLOWN].spans, self.review.members)

    def report_on(self, who: Ints) -> SeparationReport:
        report = self.verified.report_on(who)
        if self.review is None:
            return report
        replaced, wanted = set(self.review.members.tolist()), set(who.tolist())

        def overlaid(old: Passes, new: Passes) -> Passes:
            standing = {pair: found for pair, found in old.items() if replaced.isdisjoint(pair)}
            return standing | {p: found for p, found in new.items() if not wanted.isdisjoint(p)}

        new = self.review.report
        return SeparationReport(
            overlaid(report.passes, new.passes), overlaid(report.later, new.later), math.nan
        )

    def nearest_to(self, index: int, time_s: float, count: int) -> list[int]:
        fleet, flown = self.verified.baseline.fleet, self.verified.flown
        others = within_reach(fleet, np.array([index]), fleet.horizon_s, MOST_COMPARED, ())
        states, own = flown.at(others, time_s), flown.at(index, time_s)
        apart_nm = np.linalg.norm(states.cartesian - own.cartesian, axis=1)
        above_ft = np.abs(states.altitude_ft - own.altitude_ft)
        near = above_ft < NEAR_VERTICAL * fleet.scenario.separation.vertical_ft
        near &= apart_nm < NEAR_HORIZONTAL * fleet.separation_nm
        return list(others[near][np.argsort(apart_nm[near], kind="stable")][:count].tolist())


def _overlaid(records: Records, who: Ints, others: Records, owners: Ints) -> Records:
    place = np.minimum(np.searchsorted(owners, who), len(owners) - 1)
    is_replaced = owners[place] == who
    records[is_replaced] = others[place[is_replaced]]
    return records
