"""An advisory: the verified clearances, and what is proven about them."""

import math
import time
from collections import defaultdict
from typing import Any

import numpy as np

from models.clearances.costs import KINDS, costs_of, delays_s, kinds_of
from models.clearances.phraseology import in_words
from models.flight.intent import Plan, fly
from models.flight.trajectory import Trajectories
from models.schema.advice import Advisory, AdvisorySettings
from models.schema.answers import Conflict, Status, ZoneEntry
from models.schema.clearances import Alternative, Clearance
from models.text import counted
from models.traffic.fleet import Fleet
from models.verifier.verdict import after_arrival, input_warnings
from solvers.advise.alternatives import alternatives
from solvers.advise.context import Context, same_count
from solvers.resolve.answer import long_ways_home
from solvers.resolve.explanation import unresolved
from solvers.resolve.loop import Loop
from solvers.resolve.maneuvers import avoided, close_passes, last_passes_s, wire_paths
from solvers.resolve.margins import margin_warnings
from solvers.resolve.proofs import combined

SAME_COST = 1e-8
NO_TIME = "time_limit_s cut the search for alternatives short, so some clearances have fewer"
LEFT_ALONE = (
    "no clearance is given only to widen a pass that stays too close, and some of those left are "
    "closing: `resolve` parts them as far as it can"
)
SUMMARIES: dict[Status, str] = {
    "optimal": "everyone is separated by {}: proven fewest and cheapest for this menu",
    "feasible": "everyone is separated by {}, which may not be the best for this menu",
    "infeasible": "proven for this menu: no plan separates everyone; {} leave {}",
    "unknown": "no plan from this menu that separates everyone was found or ruled out; {} leave {}",
}


def advisory(
    context: Context,
    loop: Loop,
    detected: tuple[list[Conflict], list[ZoneEntry]],
    started: float,
    alternatives_by: float | None,
) -> Advisory:
    fleet, verified = context.fleet, loop.verified
    plan, left = verified.instructed, verified.report.unresolved(True)
    flown = verified.flown.take(plan["aircraft"])
    _, count, cost = context.rank(plan, flown.spans, left)
    status, count_bound, cost_bound = _claim(context, loop, count, cost)
    others, is_complete = plan[:0], alternatives_by is None
    if alternatives_by is not None:
        others, is_complete = alternatives(context, verified, alternatives_by)
    warnings = [*input_warnings(fleet), *unused_settings(fleet), *loop.warnings()]
    warnings += long_ways_home(fleet, plan, delays_s(fleet, plan, flown.spans))
    warnings += after_arrival(fleet, context.baseline.report) + [NO_TIME] * (not is_complete)
    explained = unresolved(loop, "this menu")
    warnings += margin_warnings(explained) + [LEFT_ALONE] * any(
        loss.closest_s > 0 and pair[1] >= 0 for pair, loss in left.items()
    )
    settings = dict(fleet.scenario.settings_in_force())
    return Advisory(
        status=status,
        summary=SUMMARIES[status].format(
            counted(len(plan), "clearance"), counted(len(left), "conflict")
        ),
        solver=context.solver,
        instructed=count,
        instructed_bound=count_bound,
        cost=cost,
        cost_bound=cost_bound,
        clearances=_clearances(context, loop, flown, others),
        conflicts=detected[0],
        zone_entries=detected[1],
        unresolved=explained,
        min_separation_nm=verified.min_separation_nm(),
        nominal_separation_nm=verified.nominal_separation_nm(),
        warnings=warnings,
        settings=AdvisorySettings.model_construct(menu=context.menu, **settings),
        solve_time_s=time.monotonic() - started,
    )


def _claim(
    context: Context, loop: Loop, count: float, cost: float
) -> tuple[Status, float | None, float | None]:
    """The groups' least ranks add up, and a rank is compared one figure after another."""
    left = loop.verified.report.unresolved(True).keys()
    proofs = [result.proof for result in loop.results if result.proof]
    least = combined(proofs, lambda proof: proof.least_rank, _sum_of_ranks)
    least_left, count_bound, cost_bound = least or (0, 0.0, 0.0)
    avoidable = len(left & context.resolvable.keys())
    if (avoidable, count * (1 + 1e-9), cost * (1 + 1e-6) + SAME_COST) < (
        least_left,
        count_bound,
        0,
    ):
        return "unknown" if left else "feasible", None, None  # the verifier's word comes first
    is_infeasible = least_left > 0 or len(left) > avoidable
    status: Status = "infeasible" if is_infeasible and left else "unknown" if left else "feasible"
    if avoidable > least_left:
        return status, None, None
    if count_bound < count * (1 - 1e-9):
        return status, count_bound, 0.0
    gap = context.fleet.scenario.gap * cost * (1 + 1e-6) + SAME_COST * max(count, cost, 1)
    is_best = not left and cost - cost_bound <= gap
    return "optimal" if is_best else status, count, min(cost_bound, cost)


def _sum_of_ranks(ranks: list[tuple[float, ...]]) -> tuple[float, ...]:
    left, count, cost = map(math.fsum, zip(*ranks, strict=True))
    return left, same_count(count), cost


def unused_settings(fleet: Fleet) -> list[str]:
    scenario = fleet.scenario
    is_given = {
        "objective": scenario.objective != "deviation",
        "passing": bool(scenario.passing),
        "control_circle.recovery_speed": fleet.returns_at_top_speed,
    }
    return [
        f"`{name}` is for resolve, and has no effect on clearances"
        for name in is_given
        if is_given[name]
    ]


def _clearances(context: Context, loop: Loop, flown: Trajectories, others: Plan) -> list[Clearance]:
    fleet, plan = context.fleet, loop.verified.instructed
    if not len(plan):
        return []
    who, near = plan["aircraft"].tolist(), close_passes(loop.verified)
    wanted, avoids = np.ones(len(plan), bool), avoided(fleet, near, who)
    paths = wire_paths(fleet, plan, shown(fleet, plan, flown), last_passes_s(near, who), wanted)
    instead: dict[str, list[Alternative]] = defaultdict(list)
    for fields in _fields(context, others, fly(fleet.intents, others, fleet.agility, 0)):
        instead[fields["id"]].append(Alternative(**fields))
    return [
        Clearance(
            avoids=avoids[index], path=paths[row], alternatives=instead[fields["id"]], **fields
        )
        for row, (index, fields) in enumerate(zip(who, _fields(context, plan, flown), strict=True))
    ]


def shown(fleet: Fleet, plan: Plan, flown: Trajectories) -> Trajectories:
    """A path shows the whole of a level change, and ends at a destination that it flies over."""
    flown, who = flown.take(np.arange(len(plan))), plan["aircraft"]
    spans, is_level = flown.spans, ~np.isnan(plan["cleared_altitude_ft"])
    levelled_s = flown.arrays.climbs["start_s"][spans["last_climb"]]
    spans["changed_s"] = np.maximum(spans["changed_s"], levelled_s * is_level)
    if (flies_over := is_level & (fleet.has_goal & ~fleet.has_route)[who]).any():
        flies_over &= ~fleet.off_course[who] & (plan["start_s"] < fleet.planned_arrival_s[who])
        spans["arrival_s"][flies_over] = spans["end_s"][flies_over] = fleet.planned_arrival_s[
            who[flies_over]
        ]
    return flown


def _fields(context: Context, plan: Plan, flown: Trajectories) -> list[dict[str, Any]]:
    fleet, found = context.fleet, []
    costs, delays = (
        costs_of(fleet, context.menu.costs, plan, flown.spans),
        delays_s(fleet, plan, flown.spans),
    )
    for row, kind in enumerate(KINDS[number] for number in kinds_of(plan).tolist()):
        told = dict(zip(plan.dtype.names, plan[row].item(), strict=True))
        index, resumes = told["aircraft"], kind != "direct" and told["resume_s"] < math.inf
        found.append(
            {
                "id": fleet.ids[index],
                "kind": kind,
                "turn_deg": told["turn_deg"] or None,
                "speed_change_kt": told["speed_change_kt"] or None,
                "cleared_altitude_ft": told["cleared_altitude_ft"] if kind == "level" else None,
                "direct_to": fleet.waypoint_name(index, told["waypoint"])
                if kind == "direct"
                else None,
                "start_s": told["start_s"],
                "resume_s": told["resume_s"] if resumes else None,
                "resume_waypoint": told["waypoint"] if resumes and fleet.has_route[index] else None,
                "delay_s": delays[row] if fleet.has_goal[index] else None,
                "cost": costs[row],
                "instruction": in_words(fleet, told, kind),
            }
        )
    return found
