"""An advisory: the verified clearances, and what is proven about them."""

import math
import time
from collections import defaultdict
from typing import Any

import numpy as np

from models.clearances.costs import costs_of, rounded_delays_s
from models.clearances.kinds import kinds_of
from models.clearances.phraseology import in_words
from models.deadline import collector_paused
from models.flight.intent import spans_of
from models.flight.layout import Spans
from models.flight.plan import Plan
from models.flight.trajectory import Trajectories
from models.schema.advice import Advisory, AdvisorySettings
from models.schema.answers import Status
from models.schema.clearances import Alternative, Clearance
from models.text import counted
from models.traffic.fleet import Fleet
from models.verifier.report import between_aircraft
from models.verifier.verdict import after_arrival, input_warnings
from solvers.advise.alternatives import alternatives
from solvers.advise.offering import Advising
from solvers.planning.explanation import margin_warnings, unresolved
from solvers.planning.loop import Loop
from solvers.planning.paths import avoided, close_passes, last_passes_s, long_recoveries, wire_paths
from solvers.planning.proofs import combined
from solvers.planning.solve import Solve
from solvers.selection.problem import same_count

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


def advisory(solve: Solve[Advising], with_alternatives: bool) -> Advisory:
    """The answer as the solve now stands."""
    with collector_paused():
        return _advisory(solve, with_alternatives)


def _advisory(solve: Solve[Advising], with_alternatives: bool) -> Advisory:
    loop = solve.loop
    fleet = solve.fleet
    job = loop.job.aim
    verified = loop.verified
    plan = verified.instructed
    left = verified.left
    flown = verified.flown.take(plan.aircraft)
    _, count, cost = job.rank(plan, flown.spans, left)
    status, count_bound, cost_bound = _claim(loop, count, cost)
    explained = unresolved(loop, "this menu")
    separations = solve.separations()
    warnings = [*input_warnings(fleet), *unused_settings(fleet), *loop.warnings()]
    warnings += long_recoveries(fleet, plan, fleet.delays_s(plan, flown.spans))
    warnings += after_arrival(fleet, loop.baseline.report)
    others = plan[:0]
    if with_alternatives:
        others, is_complete = alternatives(job, verified, solve.optional_until)
        warnings += [] if is_complete else [NO_TIME]
    warnings += margin_warnings(explained) + separations.warnings
    if any(loss.closest_s > 0 for loss in between_aircraft(left).values()):
        warnings.append(LEFT_ALONE)
    counts = counted(len(plan), "clearance"), counted(len(left), "conflict")
    settings = dict(fleet.scenario.settings_in_force())
    return Advisory(
        status=status,
        stopped=solve.stopped(status),
        summary=SUMMARIES[status].format(*counts),
        solver=job.solver,
        instructed=count,
        instructed_bound=count_bound,
        cost=cost,
        cost_bound=cost_bound,
        clearances=_clearances(loop, flown, others),
        conflicts=solve.conflicts,
        zone_entries=solve.zone_entries,
        unresolved=explained,
        min_separation_nm=separations.min_separation_nm,
        nominal_separation_nm=separations.nominal_separation_nm,
        warnings=warnings,
        settings=AdvisorySettings.model_construct(menu=job.menu, **settings),
        stats=solve.stats(),
        solve_time_s=time.monotonic() - solve.started,
    )


def _claim(
    loop: Loop[Advising], count: float, cost: float
) -> tuple[Status, float | None, float | None]:
    """The status and the two bounds. The groups' least ranks add up, figure by figure."""
    left = loop.verified.left.keys()
    least = combined(loop.proofs, lambda proof: proof.least_rank, _sum_of_ranks)
    least_left, count_bound, cost_bound = least or (0, 0.0, 0.0)
    is_hopeless = any(map(loop.baseline.is_hopeless, left))
    status: Status = "feasible"
    if left:
        status = "infeasible" if least_left > 0 or is_hopeless else "unknown"
    if left - loop.baseline.conflicts.keys():
        return status, None, None  # the bounds are of plans that make no new conflict
    avoidable = len(left & loop.job.aim.resolvable.keys())
    if (avoidable, count * (1 + 1e-9)) < (least_left, count_bound):
        return "unknown" if left else "feasible", None, None  # the verifier's word comes first
    if avoidable > least_left:
        return status, None, None
    if count_bound < count * (1 - 1e-9):
        return status, count_bound, 0.0
    gap = loop.baseline.fleet.scenario.gap * cost * (1 + 1e-6) + SAME_COST * max(count, cost, 1)
    is_best = not left and cost - cost_bound <= gap
    return "optimal" if is_best else status, count, min(cost_bound, cost)


def _sum_of_ranks(ranks: list[tuple[float, ...]]) -> tuple[float, ...]:
    left, count, cost = map(math.fsum, zip(*ranks, strict=True))
    return left, same_count(count), cost


def unused_settings(fleet: Fleet) -> list[str]:
    """Warn of the settings that are given, and that only resolve uses."""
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


def _clearances(loop: Loop[Advising], flown: Trajectories, others: Plan) -> list[Clearance]:
    job = loop.job.aim
    fleet = job.fleet
    plan = loop.verified.instructed
    if not len(plan):
        return []
    who = plan.aircraft.tolist()
    near = close_passes(loop.verified)
    avoids = avoided(fleet, near, who)
    paths = wire_paths(fleet, plan, _as_shown(fleet, plan, flown), last_passes_s(near, who))
    instead: dict[str, list[Alternative]] = defaultdict(list)
    if len(others):
        for fields in _fields(
            job, others, spans_of(fleet.intents, others, fleet.agility, math.inf)
        ):
            instead[fields["id"]].append(Alternative(**fields))
    return [
        Clearance(avoids=avoids[index], path=path, alternatives=instead[fields["id"]], **fields)
        for index, path, fields in zip(who, paths, _fields(job, plan, flown.spans), strict=True)
    ]


def _as_shown(fleet: Fleet, plan: Plan, flown: Trajectories) -> Trajectories:
    """Flights whose paths show all of a level change, and end at a destination that they pass."""
    flown = flown.take(np.arange(len(plan)))
    spans = flown.spans
    who = plan.aircraft
    levelled_s = flown.arrays.climbs.start_s[spans.last_climb]
    spans.changed_s = np.maximum(spans.changed_s, levelled_s * plan.is_level)
    if (flies_over := plan.is_level & (fleet.has_goal & ~fleet.has_route)[who]).any():
        due_s = fleet.planned_arrival_s[who]
        flies_over &= ~fleet.off_course[who] & (plan.start_s < due_s)
        spans.arrival_s[flies_over] = spans.end_s[flies_over] = due_s[flies_over]
    return flown


def _fields(job: Advising, plan: Plan, spans: Spans) -> list[dict[str, Any]]:
    """What a clearance and an alternative have in common."""
    fleet = job.fleet
    costs = costs_of(fleet, job.menu, plan, spans).tolist()
    delays_s = rounded_delays_s(fleet, plan, spans).tolist()
    found = []
    for told, kind, resume_s, delay_s, cost in zip(
        plan, kinds_of(plan), plan.resume_s.tolist(), delays_s, costs, strict=True
    ):
        index = told.aircraft
        resumes = resume_s < math.inf
        fields = {
            "id": fleet.ids[index],
            "kind": kind,
            "turn_deg": told.turn_deg or None,
            "speed_change_kt": told.speed_change_kt or None,
            "cleared_altitude_ft": told.level_ft if kind == "level" else None,
            "direct_to": fleet.waypoint_name(index, told.waypoint) if kind == "direct" else None,
            "start_s": told.start_s,
            "resume_s": resume_s if resumes else None,
            "resume_waypoint": int(told.waypoint) if resumes and fleet.has_route[index] else None,
            "delay_s": delay_s if fleet.has_goal[index] else None,
            "cost": cost,
            "instruction": in_words(fleet, told),
        }
        found.append(fields)
    return found
