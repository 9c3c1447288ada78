"""The verified plan as it is printed: figures, words and paths."""

import math

import numpy as np

from models.arrays import Bools, Floats, Ints
from models.flight.intent import Plan, amended
from models.flight.polyline import Polyline
from models.flight.trajectory import Trajectories
from models.schema.answers import Maneuver
from models.schema.base import PathPoint
from models.traffic.fleet import Fleet
from models.units import turn_between
from models.verifier.report import Passes, in_input_order
from models.verifier.traffic import TIGHT
from solvers.resolve.context import Context
from solvers.resolve.readings import RUN_ON_S
from solvers.resolve.verified import VerifiedPlan
from solvers.resolve.wording import (
    MOST_DIGITS,
    Digits,
    change_in_words,
    digits_for,
    return_in_words,
)

LONGEST_PATH_S = 86_400.0
WORDED_ERROR_NM = 0.01


def maneuvers(context: Context, verified: VerifiedPlan, near: Passes) -> list[Maneuver]:
    """`near` are its close passes."""
    fleet, plan = context.fleet, verified.instructed
    if not len(plan):
        return []
    who = plan["aircraft"].copy()
    flown, last_s = verified.flown.take(who), last_passes_s(near, who.tolist())
    has_path = fleet.has_goal[who] | (fleet.scenario.dynamics is not None)
    paths = wire_paths(fleet, plan, flown, last_s, has_path)
    delays_s, avoids = (
        context.delays_s(plan, flown.spans).tolist(),
        avoided(fleet, near, who.tolist()),
    )
    figures = np.array([*fleet.after(plan), plan["turn_deg"], plan["speed_change_kt"]]).T.tolist()
    resumes = flown.spans[["resume_s", "resume_speed_kt", "resume_waypoint", "arrival_s"]].tolist()
    found = []
    for row, digits in enumerate(_digits(verified, plan, flown, last_s)):
        track_deg, speed_kt, heading_deg, airspeed_kt, turn_deg, change_kt = figures[row]
        index = int(who[row])
        in_wind = bool(fleet.scenario.aircraft[index].wind or fleet.scenario.wind)
        (resume_s, resume_kt, waypoint, arrival_s), name = resumes[row], fleet.ids[index]
        words = change_in_words(
            name,
            heading_deg,
            airspeed_kt,
            turn_deg,
            digits,
            bool(fleet.has_route[index]),
            bool(fleet.wind_kt[index]),
        )
        if resume_s < math.inf:
            words += return_in_words(
                resume_s, fleet.waypoint_name(index, waypoint), resume_kt, digits
            )
        found.append(
            Maneuver(
                id=name,
                track_deg=track_deg,
                speed_kt=speed_kt,
                turn_deg=turn_deg,
                speed_change_kt=change_kt,
                true_heading_deg=heading_deg if in_wind else None,
                true_airspeed_kt=airspeed_kt if in_wind else None,
                avoids=avoids[index],
                instruction=words,
                path=paths.get(row),
                resume_s=resume_s if resume_s < math.inf else None,
                resume_waypoint=waypoint if waypoint >= 0 and fleet.has_route[index] else None,
                resume_speed_kt=resume_kt if resume_s < math.inf else None,
                delay_s=delays_s[row] if arrival_s < math.inf else None,
            )
        )
    return found


def close_passes(verified: VerifiedPlan) -> Passes:
    """Of the instructed: the conflicts that they had, and the pairs that pass at the minimum."""
    baseline, who = verified.baseline, verified.instructed["aircraft"].tolist()
    tight_nm, passes = TIGHT * baseline.fleet.separation_nm, verified.passes.of(who).items()
    tight = {pair: found for pair, found in passes if found.distance_nm <= tight_nm}
    return baseline.conflicts_of(who) | tight


def avoided(fleet: Fleet, near: Passes, who: list[int]) -> dict[int, list[str]]:
    others: dict[int, list[str]] = {index: [] for index in who}
    for (first, second), _ in in_input_order(near):
        others.get(first, []).append(fleet.name_of(second))
        others.get(second, []).append(fleet.ids[first])
    return others


def wire_paths(
    fleet: Fleet, plan: Plan, flown: Trajectories, last_pass_s: Floats, wanted: Bools
) -> dict[int, list[PathPoint]]:
    """By row. One that does not arrive runs to the look-ahead, or else past its last pass."""
    if not len(rows := np.flatnonzero(wanted)):
        return {}
    flown, who = flown.take(rows), plan["aircraft"][rows]
    arrival_s, settled_s = flown.spans["arrival_s"], flown.spans["changed_s"] + RUN_ON_S
    held_s = (
        fleet.horizon_s
        if fleet.horizon_s < math.inf
        else last_pass_s[rows].clip(0, LONGEST_PATH_S) + RUN_ON_S
    )
    until_s = np.where(np.isfinite(arrival_s), arrival_s, np.maximum(held_s, settled_s))
    lines = Polyline.along(flown, until_s, with_altitudes=fleet.has_altitudes)
    arrives = np.isfinite(arrival_s) & (flown.end_s == arrival_s)
    for line, index, at_goal in zip(lines, who, arrives, strict=True):
        # Exactly as they were given, whatever the rounding on the way.
        line.points[[0, -1]] = (
            fleet.position[index],
            fleet.goal[index] if at_goal else line.points[-1],
        )
    return {row: line.to_wire() for row, line in zip(rows.tolist(), lines, strict=True)}


def last_passes_s(near: Passes, who: list[int]) -> Floats:
    last_s = dict.fromkeys(who, 0.0)
    for pair, found in near.items():
        for index in pair:
            if last_s.get(index, math.inf) < found.closest_s:
                last_s[index] = found.closest_s
    return np.array(list(last_s.values()))


def _digits(
    verified: VerifiedPlan, plan: Plan, flown: Trajectories, last_s: Floats
) -> list[Digits]:
    """Rounding error grows with time. Where time has no end, the rounded plan is flown to see."""
    fleet = verified.baseline.fleet
    until_s = fleet.followed_s if verified.baseline.in_full else fleet.horizon_s
    arrival_s = np.where(np.isfinite(flown.end_s), flown.end_s, 0)
    lasting_s = np.maximum(until_s if until_s < math.inf else last_s.max(), arrival_s)
    digits = digits_for(fleet.max_speed_kt[plan["aircraft"]], lasting_s)
    while until_s == math.inf and len(rows := _spoilt_by_rounding(verified, plan, digits)):
        while len(rows):  # by themselves, since flying everyone again can take long
            digits[rows] = np.minimum(digits[rows] + 2, MOST_DIGITS)
            rows = rows[_spoilt_by_rounding(verified, plan[rows], digits[rows])]
    return list(map(Digits._make, digits.tolist()))


def _spoilt_by_rounding(verified: VerifiedPlan, plan: Plan, digits: Ints) -> Ints:
    """The rows that need more digits, whether their turns are flown or their tracks."""
    fleet, who = verified.baseline.fleet, plan["aircraft"].copy()
    angle, speed = (10.0**digits).T
    heading_deg, airspeed_kt = fleet.heading_deg[who], fleet.airspeed_kt[who]
    track = np.rint((heading_deg + plan["turn_deg"]) * angle) / angle
    change = np.rint((airspeed_kt + plan["speed_change_kt"]) * speed) / speed - airspeed_kt
    may_turn = (plan["turn_deg"] != 0) | ~fleet.has_route[who]
    spoilt: set[int] = set()
    for turn in (
        np.rint(plan["turn_deg"] * angle) / angle,
        turn_between(heading_deg, track),
    ):
        worded = amended(plan, turn_deg=turn * may_turn, speed_change_kt=change)
        for pair, loss in verified.losses_if(worded).items():
            exact = verified.passes.all.get(pair) or verified.later.all.get(pair)
            least_nm = min(
                fleet.separation_nm * (pair[1] >= 0), exact.distance_nm if exact else math.inf
            )
            spoilt.update(pair if loss.distance_nm < least_nm - WORDED_ERROR_NM else ())
    if not spoilt:
        return np.zeros(0, np.int64)
    return np.flatnonzero(np.isin(who, list(spoilt)) & (digits.min(axis=1) < MOST_DIGITS))
