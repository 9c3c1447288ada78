"""What candidates must keep to, so that a selection is no worse than the plan before it."""

import math
from collections import defaultdict
from itertools import count

from models.candidates.parties import Requirement
from models.traffic.fleet import Fleet
from models.verifier.report import Pair, SeparationReport
from solvers.resolve.baseline import HARM_NM, Baseline

# The verifier allows this much for rounding.
ROUNDING_NM = 1e-9
# For a pair that is left: shares of the minimum to try for, and times by which to regain all of it.
EASED_SHARES = (0.2, 0.4, 0.6, 0.7, 0.8, 0.9, 0.95)
REGAINED_S = (30.0, 60.0, 120.0, 240.0)
WORTHWHILE_NM, WORTHWHILE_S = 0.05, 15.0


def requirements(
    baseline: Baseline, reference: SeparationReport, followed: set[Pair], margin_nm: float
) -> dict[Pair, list[Requirement]]:
    """For the pairs that are near in the reference, or that are followed beyond the look-ahead.

    A conflict may be resolved or left. If it is left, it comes no closer than in the reference.
    """
    fleet, numbers = baseline.fleet, count()
    soft: dict[Pair, int] = defaultdict(numbers.__next__)
    horizon_s, found = fleet.horizon_s, {}
    for pair in sorted(reference.passes.keys() | followed):
        minimum_nm = fleet.separation_nm * (pair[1] >= 0)
        needed_nm, near, later = (
            minimum_nm + margin_nm - ROUNDING_NM,
            reference.passes.get(pair),
            reference.later.get(pair),
        )
        is_hopeless = near is not None and near.is_loss and baseline.is_hopeless(pair)
        if near is None:
            own = [Requirement(0, horizon_s, needed_nm)]
        elif near.is_loss:
            own = [] if is_hopeless else [Requirement(0, horizon_s, needed_nm, soft[pair])]
            own += [Requirement(0, horizon_s, near.distance_nm - HARM_NM / 4)] * (pair[1] >= 0)
        else:
            own = [Requirement(0, horizon_s, min(needed_nm, near.distance_nm - ROUNDING_NM))]
        if pair in followed and horizon_s < math.inf:
            beyond = Requirement(
                horizon_s, fleet.followed_s, needed_nm, first_reading_only=not baseline.in_full
            )
            if not baseline.in_full:
                own += [beyond._replace(soft=next(numbers)) if later else beyond] * (
                    not is_hopeless
                )
            else:
                floor_nm = baseline.conflicts[pair].distance_nm - HARM_NM / 4
                own += [beyond._replace(soft=soft[pair])] * (not is_hopeless)
                own += [beyond._replace(needed_nm=floor_nm)] * (pair[1] >= 0)
        found[pair] = own
    return found


def with_easing(
    found: dict[Pair, list[Requirement]], reference: SeparationReport, fleet: Fleet
) -> dict[Pair, list[Requirement]]:
    """With a ladder of soft constraints for each pair that is left. Each rung is a gain."""
    numbers = count(1 + max((each.soft for own in found.values() for each in own), default=-1))
    eased, minimum_nm = dict(found), fleet.separation_nm
    for pair, loss in reference.losses.items():
        rungs = [(0.0, share * minimum_nm) for share in EASED_SHARES]
        rungs = [rung for rung in rungs if rung[1] > loss.distance_nm + WORTHWHILE_NM]
        rungs += [
            (by_s, minimum_nm)
            for by_s in REGAINED_S
            if loss.at_once and by_s < loss.end_s - WORTHWHILE_S
        ]
        if pair[1] >= 0:
            more = [Requirement(from_s, fleet.horizon_s, nm, next(numbers)) for from_s, nm in rungs]
            eased[pair] = found[pair] + more
    return eased
