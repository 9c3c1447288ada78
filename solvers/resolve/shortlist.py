"""The candidates of one selection for resolve, and what they must keep to."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from models.arrays import Complexes, Floats, Ints
from models.candidates.parties import Parties, Requirement, conflict_table, within_reach
from models.flight.intent import Plan, places_in
from models.flight.trajectory import CHORD_TOLERANCE_NM
from models.verifier.report import Pair, Passes, SeparationReport
from models.verifier.traffic import TIGHT
from solvers.resolve import stages
from solvers.resolve.candidates import candidates
from solvers.resolve.context import Context
from solvers.resolve.readings import Reading, flights
from solvers.resolve.reference import Reference
from solvers.resolve.requirements import ROUNDING_NM, requirements, with_easing
from solvers.selection.problem import Selection

MOST_BYSTANDERS = 300
# Both paths of a pair may be printed as chords.
CURVED_MARGIN_NM = 2.25 * CHORD_TOLERANCE_NM
# A pass later than this share of the planned flight time is as good as beyond the goal.
LATEST_PASS = 0.95


@dataclass(frozen=True)
class Shortlist:
    candidates: Plan
    parties: Parties
    selection: Selection

    @classmethod
    def of(
        cls,
        context: Context,
        now: Reference,
        stage: stages.Stage,
        movers: Ints,
        seed: Complexes | None,
        bystanders: Iterable[int],
        deadline: float,
    ) -> "Shortlist":
        """Round the `seed`, or the movers' manoeuvres. Aircraft nearby are bystanders anyway."""
        fleet, present, report = context.fleet, now.plan_of(movers), now.report_on(movers)
        conflicts = context.baseline.conflicts_of(movers.tolist())
        from_s = _past_trouble_s(context, movers, [conflicts, report.passes, report.later])
        if stage.is_local:
            from_s = np.where(np.isfinite(present["resume_s"]), present["resume_s"], from_s)
        centre = context.ratios_of(present) if seed is None else seed
        offered, stranded, cost = candidates(context, present, centre, from_s, stage, deadline)
        usual, special = _requirements(context, stage, movers, report, set(conflicts))
        known = {party for pair in special for party in pair if party >= 0}.union(bystanders)
        others = within_reach(fleet, movers, usual[-1].until_s, MOST_BYSTANDERS, known)
        # With the velocities as they are, the readings that have no way home are as they were.
        readings = [Reading.FLOWN] if stage is stages.HOME else list(now.verified.readings)
        readings = [reading for reading in readings if reading is not Reading.PRINTED]
        parties = conflict_table(
            fleet,
            offered,
            now.plan_of(others),
            lambda plan: list(flights(fleet, plan, readings, 1).values()),
            usual,
            special,
            deadline,
        )
        start = places_in(offered, present)
        parties.table.relax_for(start, deadline)
        hint = None if seed is None else places_in(offered, context.plan_of(movers, seed))
        return cls(offered, parties, Selection(parties.table, stranded, cost, start, hint))


def _requirements(
    context: Context,
    stage: stages.Stage,
    movers: Ints,
    report: SeparationReport,
    conflicts: set[Pair],
) -> tuple[list[Requirement], dict[Pair, list[Requirement]]]:
    """Those of most pairs, as margins, and those of the pairs that are near or in conflict."""
    fleet, horizon_s = context.fleet, context.fleet.horizon_s
    margin_nm = CURVED_MARGIN_NM * (fleet.scenario.dynamics is not None)
    usual = [Requirement(0, horizon_s, margin_nm - ROUNDING_NM)]
    followed = conflicts if context.baseline.in_full else set()
    goes_home = fleet.has_goal[movers].any() and not fleet.scenario.control_circle
    if stage.looks_beyond and goes_home and horizon_s < math.inf:
        usual.append(
            usual[0]._replace(from_s=horizon_s, until_s=2 * horizon_s, first_reading_only=True)
        )
        followed = conflicts
    special = requirements(context.baseline, report, followed, margin_nm)
    for pair, own in special.items():
        minimum_nm, near = fleet.separation_nm * (pair[1] >= 0), report.passes.get(pair)
        if near is not None and near.is_loss:  # once it is over, it is not to come back
            own.append(Requirement(near.end_s + 1, horizon_s, minimum_nm - ROUNDING_NM))
        elif pair not in followed:
            own += [each._replace(needed_nm=each.needed_nm + minimum_nm) for each in usual[1:]]
    return usual, with_easing(special, report, fleet) if stage is stages.EASING else special


def _past_trouble_s(context: Context, movers: Ints, passes: Iterable[Passes]) -> Floats:
    """Each mover's last close pass on the way to its goal or, if all come later, halfway there."""
    fleet, times_s = context.fleet, {index: list[float]() for index in movers.tolist()}
    for some in passes:
        for pair, found in some.items():
            for index in (
                times_s.keys() & pair if found.distance_nm <= TIGHT * fleet.separation_nm else ()
            ):
                times_s[index].append(found.closest_s)
    last_s = []
    for passes_s, planned_s in zip(times_s.values(), fleet.planned_arrival_s[movers], strict=True):
        otherwise_s = min(fleet.horizon_s, planned_s / 2) if passes_s else 0
        last_s.append(
            max((t for t in passes_s if t < LATEST_PASS * planned_s), default=otherwise_s)
        )
    return np.array(last_s, float)
