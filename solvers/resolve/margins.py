"""Give up the margin for errors, where keeping it would leave a real conflict."""

import time
from collections.abc import Callable

import numpy as np

from models.flight.intent import Plan, is_same
from models.schema.answers import Unresolved
from models.text import listed
from models.traffic.fleet import Fleet
from models.verifier.measuring import entries
from models.verifier.report import Pair, by_pair
from models.verifier.rule import ROUNDING_NM
from solvers.continuous.protocol import Budget
from solvers.resolve.loop import Loop
from solvers.resolve.verified import VerifiedPlan

# What is kept of the errors, in turn: of the aircraft in real conflicts, and of everyone else.
KEPT = ((0.5, 1.0), (0.0, 1.0), (0.0, 0.0))


def solved(
    loop: Loop,
    loop_for: Callable[[Fleet], Loop],
    budget: Budget,
    on_plan: Callable[[], None] | None = None,
) -> None:
    """Run the loop. Its plan gives way to one for smaller errors that has fewer real conflicts."""
    fleet = loop.verified.baseline.fleet
    if not fleet.errs.any():
        loop.run(budget, on_plan)
        return
    loop.run(budget.share(0.5), on_plan)
    if not budget.remaining_s:
        return
    fewest, plan = _with_less_margin(loop.verified, loop_for, budget.share(0.7))
    loop.run(budget.share(1 if plan is None else 0.5), on_plan)
    if plan is not None and fewest < len(real_conflicts(loop.verified)):
        loop.verified.impose(plan[~is_same(plan, loop.verified.plan)])


def _with_less_margin(
    verified: VerifiedPlan, loop_for: Callable[[Fleet], Loop], budget: Budget
) -> tuple[int, Plan | None]:
    fleet, real, plan = verified.baseline.fleet, real_conflicts(verified), None
    if not real:
        return len(real), None
    before = time.monotonic()
    certain = loop_for(fleet.with_errors_times(np.zeros(len(fleet))))
    hopeless, setting_up_s = (
        set(filter(certain.verified.baseline.is_hopeless, real)),
        time.monotonic() - before,
    )
    for number, (own, others) in enumerate(KEPT):
        if real <= hopeless or budget.remaining_s < 2 * setting_up_s:
            break
        kept = np.full(len(fleet), others)
        kept[[party for pair in real - hopeless for party in pair if party >= 0]] = own
        loop = loop_for(fleet.with_errors_times(kept)) if (kept * fleet.errs).any() else certain
        loop.run(budget.share(1 if loop is certain else 1 / (len(KEPT) - number)))
        if len(left := real_conflicts(loop.verified)) < len(real):
            real, plan = left, loop.verified.plan
        if loop is certain:
            break
    return len(real), plan


def real_conflicts(verified: VerifiedPlan) -> set[Pair]:
    """Of what the plan leaves, those that are conflicts even if nobody errs."""
    baseline, fleet = verified.baseline, verified.baseline.fleet
    left, needed_nm = (
        verified.report.unresolved(baseline.in_full),
        fleet.separation_nm - ROUNDING_NM,
    )
    real = {pair for pair, loss in left.items() if pair[1] >= 0 and loss.nominal_nm < needed_nm}
    until_s = fleet.followed_s if baseline.in_full else fleet.horizon_s
    doubtful: set[Pair] = set()
    for pair in (pair for pair in left if pair[1] < 0):
        span, entry = verified.flown.spans[pair[0]], left[pair]
        is_deep = -entry.distance_nm > span["position_nm"] + span["gap_nm"] * (1 + span["variants"])
        is_real = not fleet.errs[pair[0]] or (is_deep and entry.closest_s <= until_s)
        (real if is_real else doubtful).add(pair)
    if doubtful:
        who = np.unique([index for index, _ in doubtful])
        real |= (
            doubtful
            & by_pair(entries(verified.flown.certain(), who, 0.0, until_s, fleet.zones)).keys()
        )
    return real


def short_of_margin(verified: VerifiedPlan) -> set[Pair]:
    """Those that the plan leaves, and that are clear so long as nobody errs."""
    if not verified.baseline.fleet.errs.any():
        return set()
    return verified.report.unresolved(verified.baseline.in_full).keys() - real_conflicts(verified)


def margin_warnings(left: list[Unresolved]) -> list[str]:
    short = (each for each in left if each.only_margin)
    names = [" and ".join([*each.aircraft, *([each.zone] if each.zone else [])]) for each in short]
    words = "these are clear if nobody errs, but lack the margin that `uncertainty` asks for: "
    return [words + listed(names)] if names else []
