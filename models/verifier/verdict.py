"""The detect and verify jobs, and the judgement that every resolution passes through."""

from collections.abc import Sequence
from functools import reduce

import numpy as np

from models.schema.answers import Detection, Verification, VerifyRequest
from models.schema.scenario import Scenario
from models.traffic.fleet import Fleet
from models.verifier.flown import Flown
from models.verifier.plan import AnyManeuver, disagreements, read_plan
from models.verifier.survey import Survey, survey

NAMES_LISTED = 5


def detect(scenario: Scenario) -> Detection:
    fleet = Fleet.of(scenario)
    found = survey_unchanged(fleet)
    return Detection(
        conflicts=found.conflicts(fleet),
        zone_entries=found.zone_entries(fleet),
        warnings=input_warnings(fleet),
    )


def verify(request: VerifyRequest) -> Verification:
    fleet = Fleet.of(request.scenario)
    found, violations = judge(fleet, request.maneuvers)
    return Verification(
        separated=found.clear,
        within_limits=not violations,
        min_separation_nm=found.min_separation_nm,
        conflicts=found.conflicts(fleet),
        zone_entries=found.zone_entries(fleet),
        violations=violations,
        warnings=input_warnings(fleet) + disagreements(fleet, request.maneuvers),
    )


def survey_unchanged(fleet: Fleet) -> Survey:
    return survey(Flown(fleet, fleet.holding_course()), find_least=False)


def judge(fleet: Fleet, maneuvers: Sequence[AnyManeuver]) -> tuple[Survey, list[str]]:
    """Fly the manoeuvres as printed. Gives what comes too close, and the limits broken."""
    plan = read_plan(fleet, maneuvers)
    return reduce(Survey.merged, map(survey, plan.readings)), plan.violations


def input_warnings(fleet: Fleet) -> list[str]:
    scenario = fleet.scenario
    warnings = list(scenario.source.notes) if scenario.source else []
    outside = [fleet.ids[index] for index in np.flatnonzero(fleet.outside_circle)]
    if outside:
        warnings.append(f"outside the control circle, so held on course: {listed(outside)}")
    passed = [
        plane.id
        for plane, level_off_s in zip(scenario.aircraft, fleet.levels.level_off_s, strict=True)
        if plane.cleared_altitude_ft is not None and level_off_s == np.inf
    ]
    if passed:
        warnings.append(f"moving away from the cleared altitude, so never level: {listed(passed)}")
    return warnings


def listed(names: Sequence[str]) -> str:
    more = len(names) - NAMES_LISTED
    return ", ".join(names[:NAMES_LISTED]) + (f" and {more} more" if more > 0 else "")
