"""The plan that a group's next selection starts from, and must be no worse than."""

from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from models.arrays import Ints
from models.flight.layout import Spans
from models.flight.plan import Plan
from models.verifier.report import Passes, SeparationReport
from solvers.planning.verified import Review, VerifiedPlan

ByAircraft = TypeVar("ByAircraft", Plan, Spans)


@dataclass(frozen=True)
class Draft:
    """The verified plan, with a reviewed one laid over it that does no harm but is not adopted.

    A model's plan may be cheaper than the adopted one, yet rank lower until it has recoveries.
    """

    verified: VerifiedPlan
    review: Review | None

    def plan_of(self, who: Ints) -> Plan:
        """The instructions of some aircraft."""
        plan = self.verified.plan.take(who)
        return _overlaid(plan, who, self.review.plan, self.review.members) if self.review else plan

    def spans_of(self, who: Ints) -> Spans:
        """The spans of some aircraft, as flown."""
        spans = self.verified.flown.spans.take(who)
        if self.review is None:
            return spans
        return _overlaid(spans, who, self.review.spans, self.review.members)

    def report_on(self, who: Ints) -> SeparationReport:
        """What the verifier has found of some aircraft."""
        report = self.verified.report_on(who)
        if self.review is None:
            return report
        replaced = set(self.review.members.tolist())
        wanted = set(who.tolist())

        def overlaid(old: Passes, new: Passes) -> Passes:
            standing = {pair: old[pair] for pair in old if replaced.isdisjoint(pair.aircraft)}
            return standing | {
                pair: new[pair] for pair in new if not wanted.isdisjoint(pair.aircraft)
            }

        new = self.review.report
        return SeparationReport(
            overlaid(report.passes, new.passes), overlaid(report.later, new.later)
        )

    def left_of(self, who: Ints) -> Passes:
        """The conflicts that it leaves some aircraft in."""
        return self.report_on(who).unresolved(self.verified.baseline.in_full)


def _overlaid(records: ByAircraft, who: Ints, others: ByAircraft, owners: Ints) -> ByAircraft:
    place = np.minimum(np.searchsorted(owners, who), len(owners) - 1)
    is_replaced = owners[place] == who
    records[is_replaced] = others[place[is_replaced]]
    return records
