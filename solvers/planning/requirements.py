"""What candidates must keep to, so that a selection is no worse than the plan before it."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator
from itertools import count
from typing import NamedTuple

from models.candidates.parties import Requirement
from models.traffic.pairs import AnyPair, Pair
from models.verifier.report import Pass, SeparationReport
from models.verifier.rule import ROUNDING_NM
from solvers.planning.baseline import HARM_NM, Baseline


class Requirements(NamedTuple):
    """What most pairs must keep, as margins on their minimum, and what some pairs keep instead."""

    usual: list[Requirement]
    special: dict[AnyPair, list[Requirement]]

    def new_softs(self) -> Iterator[int]:
        """Numbers for soft constraints that are not yet in use."""
        used = (each.soft for own in self.special.values() for each in own)
        return count(1 + max(used, default=-1))

    def end_at(self, time_s: float, pairs: Collection[AnyPair]) -> None:
        """Ask nothing of some pairs beyond a time."""
        for pair in pairs:
            own = (each for each in self.special[pair] if each.from_s < time_s)
            self.special[pair] = [each._replace(until_s=min(each.until_s, time_s)) for each in own]


def minimum_nm(baseline: Baseline, pair: AnyPair) -> float:
    """The distance that a pair needs. From a zone's edge that is none."""
    return baseline.fleet.separation_nm if isinstance(pair, Pair) else 0.0


def requirements(
    baseline: Baseline, report: SeparationReport, followed: Collection[AnyPair], margin_nm: float
) -> Requirements:
    """The requirements that make a selection no worse than the plan that `report` is on.

    A conflict may be resolved or left. If it is left, it comes no closer. The `followed` pairs are
    also kept apart beyond the look-ahead.
    """
    fleet = baseline.fleet
    horizon_s = fleet.horizon_s
    numbers = count()
    soft_of: dict[AnyPair, int] = defaultdict(numbers.__next__)
    special = {}
    for pair in sorted(report.passes.keys() | followed):
        needed_nm = minimum_nm(baseline, pair) + margin_nm - ROUNDING_NM
        near = report.passes.get(pair)
        may_be_resolved = not (near and near.is_loss and baseline.is_hopeless(pair))
        own = []
        if near is None:
            own.append(Requirement(0, horizon_s, needed_nm))
        elif not near.is_loss:
            own.append(Requirement(0, horizon_s, min(needed_nm, near.distance_nm - ROUNDING_NM)))
        else:
            if may_be_resolved:
                own.append(Requirement(0, horizon_s, needed_nm, soft_of[pair]))
            if isinstance(pair, Pair):
                own.append(Requirement(0, horizon_s, near.distance_nm - HARM_NM / 4))
        if pair in followed and horizon_s < math.inf:
            beyond = Requirement(horizon_s, fleet.followed_s, needed_nm)
            if baseline.in_full:
                if may_be_resolved:
                    own.append(beyond._replace(soft=soft_of[pair]))
                if isinstance(pair, Pair):
                    floor_nm = baseline.conflicts[pair].distance_nm - HARM_NM / 4
                    own.append(beyond._replace(needed_nm=floor_nm))
            elif may_be_resolved:
                beyond = beyond._replace(first_reading_only=True)
                own.append(beyond._replace(soft=next(numbers)) if pair in report.later else beyond)
        special[pair] = own
    return Requirements([Requirement(0, horizon_s, margin_nm - ROUNDING_NM)], special)


def add_nominal(wanted: Requirements, baseline: Baseline, report: SeparationReport) -> None:
    """Require of each conflict that is left what it needs if nobody errs.

    One that lacks only its margin must stay that way, and resolving a nominal one is a gain.
    """
    fleet = baseline.fleet
    numbers = wanted.new_softs()
    left: dict[AnyPair, Pass] = report.unresolved(baseline.in_full)
    for pair, loss in left.items():
        until_s = (
            fleet.followed_s if baseline.in_full and pair in baseline.conflicts else fleet.horizon_s
        )
        apart = Requirement(0, until_s, minimum_nm(baseline, pair) - ROUNDING_NM, is_nominal=True)
        own = wanted.special[pair]
        if not loss.is_nominal_loss:
            own.append(apart)
            continue
        own.append(apart._replace(soft=next(numbers)))
        if isinstance(pair, Pair):
            own.append(apart._replace(needed_nm=loss.nominal_nm - HARM_NM / 4))
