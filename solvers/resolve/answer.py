"""A resolution: the verified plan, and what is proven about it."""

import time

import numpy as np

from models.continuous.costs import total, within_gap
from models.deadline import collector_paused
from models.schema.answers import Objective, Resolution, Status
from models.schema.scenario import Passing
from models.text import counted, listed
from models.traffic.pairs import Pair
from models.verifier.report import Passes, between_aircraft, postponed
from models.verifier.verdict import after_arrival, input_warnings
from solvers.planning.explanation import margin_warnings, unresolved
from solvers.planning.loop import Loop
from solvers.planning.paths import close_passes, long_recoveries
from solvers.planning.proofs import combined
from solvers.planning.solve import Solve
from solvers.planning.verified import VerifiedPlan
from solvers.resolve.maneuvers import maneuvers
from solvers.resolve.objective import Resolving

CONTRADICTED = "the solver's bound lay above a verified plan, so it is not reported"
SIDES_DROPPED = "no plan was found that keeps the sides in `passing`, so some were given up"
TRY_LEVELS = "resolve never changes a level: `advise` does, and may leave fewer conflicts"


def resolution(solve: Solve[Resolving]) -> Resolution:
    """The answer as the solve now stands."""
    with collector_paused():
        return _resolution(solve)


def _resolution(solve: Solve[Resolving]) -> Resolution:
    loop = solve.loop
    fleet = solve.fleet
    job = loop.job.aim
    verified = loop.verified
    plan = verified.instructed
    left = verified.left
    near = close_passes(verified)
    value = job.value(plan, verified.flown.spans.take(plan.aircraft))
    sides = sides_passed(verified, near)
    flipped = {pair for pair, side in sides.items() if job.sides.get(pair, side) != side}
    status, bound, doubts = _claim(loop, value, left, flipped)
    later = verified.printed_later.all
    moved_past = {pair: loss for pair, loss in later.items() if pair not in left}
    explained = unresolved(loop, out_of_reach=job.out_of_reach if left else ())
    separations = solve.separations()
    solvers = loop.solvers()
    warnings = [*input_warnings(fleet), *loop.warnings(), *[SIDES_DROPPED] * bool(flipped), *doubts]
    warnings += _recovery_warnings(loop) + after_arrival(fleet, loop.baseline.report)
    warnings += margin_warnings(explained) + separations.warnings
    if moved_past:
        warnings.append(
            f"{counted(len(moved_past), 'conflict')} only moved past the look-ahead "
            "(see `postponed`): set `in_full` to resolve for good"
        )
    if status == "infeasible" and fleet.has_altitudes:
        warnings.append(TRY_LEVELS)
    if len(solvers) > 1:
        warnings.append(f"groups of aircraft went to different solvers: {', '.join(solvers)}")
    return Resolution(
        status=status,
        stopped=solve.stopped(status),
        solver=solvers.most_common(1)[0][0] if solvers else job.backend.name,
        objective=Objective(name=fleet.scenario.objective, value=value, bound=bound),
        conflicts=solve.conflicts,
        zone_entries=solve.zone_entries,
        maneuvers=maneuvers(loop, near, solve.deadline),
        unresolved=explained,
        postponed=postponed(moved_past, fleet.ids, fleet.zones),
        passing=[
            Passing(aircraft=list(fleet.names_of(pair)), side="left" if side > 0 else "right")
            for pair, side in sides.items()
        ],
        min_separation_nm=separations.min_separation_nm,
        nominal_separation_nm=separations.nominal_separation_nm,
        warnings=warnings,
        settings=fleet.scenario.settings_in_force(),
        stats=solve.stats(),
        solve_time_s=time.monotonic() - solve.started,
    )


def sides_passed(verified: VerifiedPlan, near: Passes) -> dict[Pair, int]:
    """The side of each close pass that is no loss: 1 for left."""
    passes = verified.passes.all
    times_s = {
        pair: found.closest_s
        for pair, found in sorted(between_aircraft(near).items())
        if not (pair in passes and passes[pair].is_loss)
    }
    if not times_s:
        return {}
    # Just before, since a recovery may start at the very moment.
    both = verified.flown.at(
        np.array(list(times_s)).T, np.array(list(times_s.values())) * (1 - 1e-9)
    )
    (here, there) = both.cartesian
    velocity = both.velocity
    (x, y, z) = (there - here).T
    (u, v, w) = (velocity[1] - velocity[0]).T
    swing = x * v - y * u
    if both.frame.geographic:
        swing = (here.T * [y * w - z * v, z * u - x * w, swing]).sum(axis=0)
    return dict(zip(times_s, np.where(swing > 0, 1, -1).tolist(), strict=True))


def _claim(
    loop: Loop[Resolving], value: float, left: Passes, flipped: set[Pair]
) -> tuple[Status, float | None, list[str]]:
    """The status and the bound that the plan has earned, and any doubt about them."""
    job = loop.job.aim
    verified = loop.verified
    fleet = job.fleet
    scenario = fleet.scenario
    objective = scenario.objective
    proofs = [proof for proof in loop.proofs if flipped.isdisjoint(proof.sides)]
    is_infeasible = any(proof.infeasible for proof in proofs)
    bound = combined(proofs, lambda proof: proof.bound, lambda parts: total(objective, parts))
    if left:
        # Paths that are separated as printed disprove it, though they are not safe to hold.
        is_infeasible = is_infeasible or any(map(job.baseline.is_hopeless, left))
        if is_infeasible and not verified.is_separated_as_printed():
            return "infeasible", None, []
        # A bound on full plans says nothing of a partial one that costs less.
        return "unknown", bound if bound is not None and bound <= value else None, []
    if objective == "delay" and job.without_recovery(verified.plan, verified.flown.spans).any():
        return "feasible", None, []
    # The cost if there were no other traffic, which needs no solver to prove.
    ideal = (
        float(fleet.weight @ (fleet.airspeed_kt - fleet.max_speed_kt))
        if objective == "fastest"
        else 0.0
    )
    if within_gap(objective, value, ideal, scenario.gap):
        return "optimal", min(ideal, value), []
    if bound is None:
        return "feasible", None, []
    if is_infeasible or not within_gap(objective, bound, value, 1e-4):
        return "feasible", None, [CONTRADICTED]
    bound = min(max(bound, ideal), value)
    return "optimal" if within_gap(objective, value, bound, scenario.gap) else "feasible", bound, []


def _recovery_warnings(loop: Loop[Resolving]) -> list[str]:
    fleet = loop.baseline.fleet
    if not fleet.has_goal.any():
        return []
    plan = loop.verified.plan
    spans = loop.verified.flown.spans
    warnings = long_recoveries(fleet, plan, fleet.delays_s(plan, spans))
    if holding := np.flatnonzero(loop.job.aim.without_recovery(plan, spans)).tolist():
        late = " in time" if loop.agenda.entries_of(holding) else ""
        names = listed([fleet.ids[index] for index in holding])
        warnings.append(f"no safe way back was found{late}, so these hold their manoeuvre: {names}")
    return warnings
