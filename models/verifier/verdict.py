"""The detect and verify jobs."""

import math
from dataclasses import replace

import numpy as np

from models.flight.polyline import Polyline
from models.flight.trajectory import Trajectories
from models.schema.answers import Detection, JudgedPath, Verification, VerifyRequest
from models.schema.scenario import Scenario
from models.text import listed
from models.traffic.fleet import Fleet
from models.verifier.clearances import read_clearances
from models.verifier.plan import ReadPlan, read_plan
from models.verifier.report import SeparationReport, conflicts, zone_entries
from models.verifier.rule import SeparationRule
from models.verifier.traffic import Traffic

# A path that does not arrive shows this much steady flight after its last change.
RUN_ON_S = 60.0


def detect(scenario: Scenario) -> Detection:
    """Find the conflicts and zone entries if nobody is instructed."""
    fleet = Fleet.of(scenario)
    found = report_unchanged(fleet, traffic_of(fleet))
    losses = found.unresolved(scenario.in_full)
    return Detection(
        conflicts=conflicts(losses, fleet.ids),
        zone_entries=zone_entries(losses, fleet.ids, fleet.zones),
        warnings=input_warnings(fleet) + after_arrival(fleet, found),
    )


def verify(request: VerifyRequest) -> Verification:
    """Judge a plan of manoeuvres or clearances, whoever made it."""
    fleet = Fleet.of(request.scenario)
    plan = (
        read_clearances(fleet, request.clearances)
        if request.clearances
        else read_plan(fleet, request.maneuvers)
    )
    found = judge(fleet, plan)
    losses = found.unresolved(request.scenario.in_full)
    return Verification(
        separated=not losses,
        within_limits=not plan.violations,
        min_separation_nm=found.min_separation_nm,
        nominal_separation_nm=_nominal_separation_nm(fleet, plan),
        conflicts=conflicts(losses, fleet.ids),
        zone_entries=zone_entries(losses, fleet.ids, fleet.zones),
        violations=plan.violations,
        paths=_paths(fleet, plan) if request.with_paths else None,
        warnings=input_warnings(fleet) + plan.warnings,
    )


def _paths(fleet: Fleet, plan: ReadPlan) -> list[JudgedPath]:
    if not len(plan.who):
        return []
    flown = plan.readings[-1]
    spans = flown.spans
    arrays = flown.arrays
    steady_s = np.maximum(
        arrays.legs.start_s[spans.last_leg], arrays.climbs.start_s[spans.last_climb]
    )
    until_s = np.where(np.isfinite(flown.end_s), flown.end_s, steady_s + RUN_ON_S)
    lines = Polyline.along(flown, until_s, with_altitudes=fleet.has_altitudes)
    return [
        JudgedPath(id=fleet.ids[index], path=line.to_wire())
        for index, line in zip(plan.who.tolist(), lines, strict=True)
    ]


def traffic_of(fleet: Fleet, trajectories: Trajectories | None = None) -> Traffic:
    """A fleet's `Traffic`: on these trajectories, or with nobody instructed."""
    rule = SeparationRule.of(fleet.scenario.separation)
    flown = fleet.unchanged if trajectories is None else trajectories
    return Traffic(flown, rule, fleet.zones, fleet.horizon_s, fleet.followed_s)


def report_unchanged(
    fleet: Fleet, traffic: Traffic, deadline: float = math.inf
) -> SeparationReport:
    """The report on a fleet's traffic with nobody instructed."""
    found = traffic.report(find_least=False, deadline=deadline)
    if not fleet.scenario.in_full:
        return found
    return replace(found, later=traffic.follow(found.losses, deadline))


def judge(fleet: Fleet, plan: ReadPlan) -> SeparationReport:
    """Judge each reading of a plan, and report the worst.

    With `in_full`, the conflicts that exist without the plan are followed beyond the look-ahead.
    """
    traffic = traffic_of(fleet)
    reports = []
    followed = traffic.report(find_least=False).losses if fleet.scenario.in_full else {}
    for trajectories in plan.readings:
        traffic.replace(plan.who, trajectories)
        reports.append(traffic.report(followed))
    return SeparationReport.worst(reports)


def _nominal_separation_nm(fleet: Fleet, plan: ReadPlan) -> float | None:
    if not fleet.scenario.has_uncertainty:
        return None
    traffic = traffic_of(fleet)
    least_nm = math.inf
    for trajectories in plan.readings:
        traffic.replace(plan.who, trajectories)
        least_nm = min(least_nm, traffic.least_nm(errs=False))
    return least_nm if least_nm < math.inf else None


def input_warnings(fleet: Fleet) -> list[str]:
    """The warnings about a scenario that every job gives."""
    scenario = fleet.scenario
    warnings = list(scenario.source.notes) if scenario.source else []
    outside = [fleet.ids[index] for index in np.flatnonzero(fleet.outside_circle)]
    if outside:
        warnings.append(f"outside the control circle, so held on course: {listed(outside)}")
    states = fleet.intents.aircraft
    receding = (states.cleared_ft - states.altitude_ft) * states.rate_ft_s < 0
    receding &= states.has_cleared_level
    if passed := [fleet.ids[index] for index in np.flatnonzero(receding)]:
        warnings.append(f"moving away from the cleared altitude, so never level: {listed(passed)}")
    return warnings


def after_arrival(fleet: Fleet, unchanged: SeparationReport) -> list[str]:
    """Warn of conflicts after an arrival. A destination does not end a flight left alone."""
    if not fleet.has_goal.any():
        return []
    arrival_s = np.where(fleet.has_route, np.inf, fleet.planned_arrival_s).tolist()
    late = [
        " and ".join(fleet.names_of(pair))
        for pair, loss in sorted(unchanged.losses.items())
        if any(loss.start_s > arrival_s[index] for index in pair.aircraft)
    ]
    words = (
        "these meet only after one has arrived, since an aircraft that is left alone flies on past "
        "its destination; give a `route` to end its flight there: "
    )
    return [words + listed(late)] if late else []
