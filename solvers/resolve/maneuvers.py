"""The verified plan as it is printed: figures, words and paths."""

import math

import numpy as np

from models.arrays import Floats, Ints
from models.deadline import OutOfTimeError
from models.flight.plan import Plan
from models.flight.trajectory import Trajectories
from models.schema.answers import Maneuver
from models.units import turn_between
from models.verifier.report import Passes
from solvers.planning.loop import Loop
from solvers.planning.paths import avoided, last_passes_s, wire_paths
from solvers.planning.requirements import minimum_nm
from solvers.planning.verified import VerifiedPlan
from solvers.resolve.objective import Resolving
from solvers.resolve.wording import MOST_DIGITS, Digits, Steering, digits_for, return_in_words

WORDED_ERROR_NM = 0.01


def maneuvers(loop: Loop[Resolving], near: Passes, deadline: float) -> list[Maneuver]:
    """The plan's manoeuvres. `near` are its close passes."""
    fleet = loop.baseline.fleet
    plan = loop.verified.instructed
    if not len(plan):
        return []
    who = plan.aircraft.tolist()
    flown = loop.verified.flown.take(plan.aircraft)
    spans = flown.spans
    last_s = last_passes_s(near, who)
    paths = {}
    if len(rows := np.flatnonzero(loop.job.has_path[who])):
        lines = wire_paths(fleet, plan.take(rows), flown.take(rows), last_s[rows])
        paths = dict(zip(rows.tolist(), lines, strict=True))
    delays_s = np.where(spans.arrival_s < math.inf, fleet.delays_s(plan, spans), np.nan).tolist()
    avoids = avoided(fleet, near, who)
    figures = np.array([*fleet.after(plan), plan.turn_deg, plan.speed_change_kt]).T.tolist()
    resumes = np.array([spans.resume_s, spans.resume_speed_kt, spans.resume_waypoint]).T.tolist()
    found = []
    for row, digits in enumerate(_digits(loop.verified, flown, last_s, deadline)):
        index = who[row]
        track_deg, speed_kt, heading_deg, airspeed_kt, turn_deg, change_kt = figures[row]
        resume_s, resume_kt, waypoint = resumes[row]
        recovers = resume_s < math.inf
        in_wind = bool(fleet.scenario.aircraft[index].wind or fleet.scenario.wind)
        keeps_route = bool(fleet.has_route[index]) and not turn_deg
        words = Steering(heading_deg, airspeed_kt, turn_deg, keeps_route).in_words(
            fleet, index, digits
        )
        if recovers:
            words += return_in_words(fleet, index, resume_s, int(waypoint), resume_kt, digits)
        maneuver = Maneuver(
            id=fleet.ids[index],
            track_deg=track_deg,
            speed_kt=speed_kt,
            turn_deg=turn_deg,
            speed_change_kt=change_kt,
            true_heading_deg=heading_deg if in_wind else None,
            true_airspeed_kt=airspeed_kt if in_wind else None,
            avoids=avoids[index],
            instruction=words,
            path=paths.get(row),
            resume_s=resume_s if recovers else None,
            resume_waypoint=int(waypoint) if recovers and fleet.has_route[index] else None,
            resume_speed_kt=resume_kt if recovers else None,
            delay_s=None if math.isnan(delays_s[row]) else delays_s[row],
        )
        found.append(maneuver)
    return found


def _digits(
    verified: VerifiedPlan, flown: Trajectories, last_s: Floats, deadline: float
) -> list[Digits]:
    """The digits that each instruction needs.

    Rounding error grows with time. Where time has no end, the rounded plan is flown to see.
    """
    fleet = verified.baseline.fleet
    plan = verified.instructed
    until_s = fleet.followed_s if verified.baseline.in_full else fleet.horizon_s
    arrival_s = np.where(np.isfinite(flown.end_s), flown.end_s, 0)
    lasting_s = np.maximum(until_s if until_s < math.inf else last_s.max(), arrival_s)
    digits = digits_for(fleet.max_speed_kt[plan.aircraft], lasting_s)
    try:
        while until_s == math.inf and len(rows := _spoilt(verified, plan, digits, deadline)):
            while len(rows):  # by themselves, since flying everyone again can take long
                digits[rows] = np.minimum(digits[rows] + 2, MOST_DIGITS)
                rows = rows[_spoilt(verified, plan.take(rows), digits[rows], deadline)]
    except OutOfTimeError:
        digits[:] = MOST_DIGITS  # these need no check
    return list(map(Digits._make, digits.tolist()))


def _spoilt(verified: VerifiedPlan, plan: Plan, digits: Ints, deadline: float) -> Ints:
    """The rows that need more digits, whether their turns are flown or their tracks."""
    fleet = verified.baseline.fleet
    who = plan.aircraft.copy()
    angle, speed = (10.0**digits).T
    heading_deg = fleet.heading_deg[who]
    airspeed_kt = fleet.airspeed_kt[who]
    track = np.rint((heading_deg + plan.turn_deg) * angle) / angle
    change = np.rint((airspeed_kt + plan.speed_change_kt) * speed) / speed - airspeed_kt
    may_turn = (plan.turn_deg != 0) | ~fleet.has_route[who]
    spoilt: set[int] = set()
    by_turn = np.rint(plan.turn_deg * angle) / angle
    by_track = turn_between(heading_deg, track)
    is_same = np.abs(by_turn - by_track).max() < 1e-12
    for turn in (by_turn,) if is_same else (by_turn, by_track):
        worded = plan.copy()
        worded.turn_deg = turn * may_turn
        worded.speed_change_kt = change
        for pair, loss in verified.losses_if(worded, deadline).items():
            exact = verified.passes.all.get(pair) or verified.later.all.get(pair)
            least_nm = min(
                minimum_nm(verified.baseline, pair), exact.distance_nm if exact else math.inf
            )
            if loss.distance_nm < least_nm - WORDED_ERROR_NM:
                spoilt.update(pair.aircraft)
    if not spoilt:
        return np.zeros(0, np.int64)
    return np.flatnonzero(np.isin(who, list(spoilt)) & (digits.min(axis=1) < MOST_DIGITS))
