"""A resolution: the verified plan, and what is proven about it."""

import time

import numpy as np

from models.arrays import Floats
from models.continuous.costs import total, within_gap
from models.flight.intent import Plan
from models.schema.answers import Conflict, Objective, Resolution, Status, ZoneEntry
from models.schema.scenario import Passing
from models.text import counted, listed
from models.traffic.fleet import Fleet
from models.verifier.report import Pair, Passes, postponed
from models.verifier.verdict import after_arrival, input_warnings
from solvers.resolve.context import Context
from solvers.resolve.explanation import unresolved
from solvers.resolve.loop import Loop
from solvers.resolve.maneuvers import close_passes, maneuvers
from solvers.resolve.margins import margin_warnings
from solvers.resolve.proofs import CONTRADICTED, combined
from solvers.resolve.readings import Reading
from solvers.resolve.verified import VerifiedPlan

SIDES_DROPPED = "no plan was found that keeps the sides in `passing`, so some were given up"
TRY_LEVELS = "resolve never changes a level: `advise` does, and may leave fewer conflicts"
# A way home is long if it adds this share to the planned flight time, and at least so much.
LONG_WAY_SHARE, LONG_WAY_S = 0.2, 120.0


def resolution(
    context: Context, loop: Loop, detected: tuple[list[Conflict], list[ZoneEntry]], started: float
) -> Resolution:
    fleet, verified, baseline = context.fleet, loop.verified, context.baseline
    plan, left = verified.instructed, verified.report.unresolved(baseline.in_full)
    near = close_passes(verified)
    spans, sides = verified.flown.spans.take(plan["aircraft"]), sides_passed(verified, near)
    value, flipped = (
        context.value(plan, spans),
        {p for p, side in sides.items() if context.sides.get(p, side) != side},
    )
    status, bound, doubts = _claim(context, loop, value, left, flipped)
    put_off = verified.traffic(Reading.FLOWN).follow(baseline.losses.keys() - left.keys())
    solvers = loop.solvers()
    warnings = [*input_warnings(fleet), *loop.warnings(), *[SIDES_DROPPED] * bool(flipped), *doubts]
    warnings += _ways_home(context, loop) + after_arrival(fleet, baseline.report)
    explained = unresolved(loop)
    warnings += margin_warnings(explained)
    if put_off:
        warnings.append(
            f"{counted(len(put_off), 'conflict')} only moved past the look-ahead "
            "(see `postponed`): "
            "set `in_full` to resolve for good"
        )
    if status == "infeasible" and fleet.has_altitudes:
        warnings.append(TRY_LEVELS)
    if len(solvers) > 1:
        warnings.append(f"groups of aircraft went to different solvers: {', '.join(solvers)}")
    return Resolution(
        status=status,
        solver=solvers.most_common(1)[0][0] if solvers else context.backend.name,
        objective=Objective(name=fleet.scenario.objective, value=value, bound=bound),
        conflicts=detected[0],
        zone_entries=detected[1],
        maneuvers=maneuvers(context, verified, near),
        unresolved=explained,
        postponed=postponed(put_off, fleet.ids, fleet.zones),
        passing=[
            Passing(aircraft=[fleet.ids[a], fleet.ids[b]], side="left" if side > 0 else "right")
            for (a, b), side in sides.items()
        ],
        min_separation_nm=verified.min_separation_nm(),
        nominal_separation_nm=verified.nominal_separation_nm(),
        warnings=warnings,
        settings=fleet.scenario.settings_in_force(),
        solve_time_s=time.monotonic() - started,
    )


def sides_passed(verified: VerifiedPlan, near: Passes) -> dict[Pair, int]:
    """Of its close passes: 1 for left."""
    passes = verified.passes.all
    times_s = {
        pair: found.closest_s
        for pair, found in sorted(near.items())
        if pair[1] >= 0 and not (pair in passes and passes[pair].is_loss)
    }
    if not times_s:
        return {}
    # Just before, since a way home may start at the very moment.
    both = verified.flown.at(
        np.array(list(times_s)).T, np.array(list(times_s.values())) * (1 - 1e-9)
    )
    (here, there), velocity = both.cartesian, both.velocity
    (x, y, z), (u, v, w) = (there - here).T, (velocity[1] - velocity[0]).T
    swing = x * v - y * u
    if both.frame.geographic:
        swing = (here.T * [y * w - z * v, z * u - x * w, swing]).sum(axis=0)
    return dict(zip(times_s, np.where(swing > 0, 1, -1).tolist(), strict=True))


def _claim(
    context: Context, loop: Loop, value: float, left: Passes, flipped: set[Pair]
) -> tuple[Status, float | None, list[str]]:
    fleet, scenario, verified = context.fleet, context.fleet.scenario, loop.verified
    objective = scenario.objective
    proofs = [
        result.proof
        for result in loop.results
        if result.proof and flipped.isdisjoint(result.proof.sides)
    ]
    is_infeasible = any(proof.infeasible for proof in proofs)
    bound = combined(proofs, lambda proof: proof.bound, lambda parts: total(objective, parts))
    if left:
        # Paths that are separated as printed disprove it, though they are not safe to hold.
        is_infeasible = is_infeasible or any(map(context.baseline.is_hopeless, left))
        if is_infeasible and not verified.is_separated_as_printed():
            return "infeasible", None, []
        # A bound on full plans says nothing of a partial one that costs less.
        return "unknown", bound if bound is not None and bound <= value else None, []
    if objective == "delay" and context.stranded(verified.plan, verified.flown.spans).any():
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


def _ways_home(context: Context, loop: Loop) -> list[str]:
    fleet, plan, spans = context.fleet, loop.verified.plan, loop.verified.flown.spans
    if not fleet.has_goal.any():
        return []
    warnings = long_ways_home(context.fleet, plan, context.delays_s(plan, spans))
    if stranded := np.flatnonzero(context.stranded(plan, spans)).tolist():
        late = " in time" if any(map(loop.agenda.waits_for, stranded)) else ""
        names = listed([fleet.ids[index] for index in stranded])
        warnings.append(f"no safe way back was found{late}, so these hold their manoeuvre: {names}")
    return warnings


def long_ways_home(fleet: Fleet, plan: Plan, delays_s: Floats) -> list[str]:
    who = plan["aircraft"]
    is_long = delays_s > np.maximum(LONG_WAY_SHARE * fleet.planned_arrival_s[who], LONG_WAY_S)
    late = [f"{fleet.ids[who[row]]} by {delays_s[row]:.0f} s" for row in np.flatnonzero(is_long)]
    return [f"a long way home makes these late: {listed(late)}"] if late else []
