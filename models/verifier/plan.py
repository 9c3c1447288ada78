"""Read anyone's manoeuvres as trajectories."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from models.arrays import Bools, Floats, Ints
from models.errors import Fault, InputError
from models.flight.intent import Intents, fly
from models.flight.plan import Plan, Rejoin, ResumeSpeed
from models.flight.trajectory import Trajectories
from models.schema.answers import Maneuver, ProposedManeuver
from models.schema.suggestions import did_you_mean
from models.traffic.control_circle import circle_exit_s
from models.traffic.fleet import Fleet
from models.traffic.wind import speed_on_track, through_air
from models.units import turn_between
from models.verifier.limits import broken_limits, broken_on_paths
from models.verifier.paths import Paths

AnyManeuver = Maneuver | ProposedManeuver

# Figures that are given twice over may each have been rounded.
AGREEMENT = 0.51  # degrees or knots
SAME_PLACE_NM = 0.01
SAME_LEVEL_FT = 1.0
# A turn that is worked out from two tracks is none if it is this small.
NO_TURN_DEG = 1e-12
FIGURES = (
    "track_deg",
    "speed_kt",
    "turn_deg",
    "speed_change_kt",
    "true_heading_deg",
    "true_airspeed_kt",
)


NOT_LATE = "a path cannot be flown late: give its figures too, with resume_speed_kt if it resumes"


@dataclass(frozen=True)
class ReadPlan:
    """A plan as the verifier has read it, with the limits that it breaks.

    A reading is one way to fly the plan: by its figures or, if it has paths, by those. Every
    reading must be separated.
    """

    who: Ints
    readings: list[Trajectories]
    violations: list[str]
    warnings: list[str]


def read_plan(fleet: Fleet, maneuvers: Sequence[AnyManeuver]) -> ReadPlan:
    """Fly manoeuvres by their figures and by their paths, and list the limits that they break."""
    who = indices_of(fleet, [maneuver.id for maneuver in maneuvers], "manoeuvre")
    both = list(zip(who.tolist(), maneuvers, strict=True))
    turn, change = np.array([_changes(fleet, *each) for each in both]).reshape(-1, 2).T
    plan = Plan.steering(who, turn, change)
    violations = broken_limits(fleet, plan)
    flown = _by_figures(fleet, plan, maneuvers)
    warnings = [words for each in both for words in _disagreements(fleet, *each)]
    if all(maneuver.path is None for maneuver in maneuvers):
        return ReadPlan(who, [flown], violations, warnings)
    rows = np.flatnonzero([maneuver.path is not None for maneuver in maneuvers])
    given = [maneuvers[row] for row in rows.tolist()]
    paths = _given_paths(fleet, who[rows], given)
    on_paths = _paths_flown(paths, given)
    violations += broken_on_paths(paths, _binding_s(paths, given, turn[rows]))
    end_s = flown.end_s.copy()
    has_figures = np.array(list(map(_has_figures, given)))
    for row, maneuver in zip(rows, given, strict=True):
        if _is_flown_late(fleet, who[row], maneuver):
            continue
        if fleet.intents.aircraft.lateness_s[who[row]]:
            warnings.append(f"{maneuver.id}: {NOT_LATE}")
        if maneuver.resume_s is not None:
            end_s[row] = min(end_s[row], maneuver.resume_s)
    by_figures = flown.ending(end_s).replaced(rows[~has_figures], on_paths.take(~has_figures))
    return ReadPlan(who, [by_figures, flown.replaced(rows, on_paths)], violations, warnings)


def refusal(kind: str, name: str, field: str, message: str) -> InputError:
    """The input error for one field of the manoeuvre or clearance of the aircraft `name`."""
    detail = f"{kind} of {name!r}, {field}: {message}"
    pointer = "/maneuvers" if kind == "manoeuvre" else f"/{kind}s"
    return InputError(detail, [Fault(detail, pointer, name, field)])


def indices_of(fleet: Fleet, names: Sequence[str], kind: str) -> Ints:
    """The fleet's index of each named aircraft. An unknown or repeated name is refused."""
    index_of = {name: index for index, name in enumerate(fleet.ids)}
    seen = set()
    for name in names:
        if name not in index_of:
            hint = did_you_mean(name, fleet.ids)
            raise refusal(kind, name, "id", f"the scenario has no such aircraft{hint}")
        if name in seen:
            raise refusal(kind, name, "id", f"duplicate: an aircraft has one {kind}")
        seen.add(name)
    return np.array([index_of[name] for name in names], np.int64)


def _refusal(maneuver: AnyManeuver, field: str, message: str) -> InputError:
    return refusal("manoeuvre", maneuver.id, field, message)


def _is_flown_late(fleet: Fleet, index: int, maneuver: AnyManeuver) -> bool:
    """Whether a manoeuvre may be carried out late, and its figures are enough to fly it so."""
    is_whole = maneuver.resume_s is None or maneuver.resume_speed_kt is not None
    return bool(fleet.intents.aircraft.lateness_s[index] and _has_figures(maneuver) and is_whole)


def _has_figures(maneuver: AnyManeuver) -> bool:
    return any(getattr(maneuver, name) is not None for name in FIGURES)


def _changes(fleet: Fleet, index: int, maneuver: AnyManeuver) -> tuple[float, float]:
    """A manoeuvre's change of heading and of airspeed.

    A new track and ground speed win over a new heading and airspeed, and those win over given
    changes.
    """
    turn = maneuver.turn_deg or 0.0
    change = maneuver.speed_change_kt or 0.0
    heading_deg = maneuver.true_heading_deg
    airspeed_kt = maneuver.true_airspeed_kt
    if maneuver.track_deg is not None or maneuver.speed_kt is not None:
        heading_deg, airspeed_kt = _through_air(fleet, index, maneuver)
    if heading_deg is not None:
        turn = float(turn_between(fleet.heading_deg[index], heading_deg))
    if airspeed_kt is not None:
        change = airspeed_kt - float(fleet.airspeed_kt[index])
    if fleet.airspeed_kt[index] + change < 1e-9 or not fleet.speed_kt[index]:
        raise _refusal(maneuver, "speed_change_kt", "leaves, or starts from, no forward speed")
    track_deg = maneuver.track_deg
    if fleet.has_route[index] and track_deg is not None:
        turn *= bool(abs(turn_between(fleet.track_deg[index], track_deg)) > NO_TURN_DEG)
    return turn if abs(turn) > NO_TURN_DEG else 0.0, change


def _through_air(
    fleet: Fleet, index: int, maneuver: AnyManeuver
) -> tuple[float | None, float | None]:
    """The heading and airspeed of a new track, a new ground speed, or both."""
    track_deg = maneuver.track_deg
    speed_kt = maneuver.speed_kt
    wind_kt = fleet.wind_kt[index]
    heading_deg = maneuver.true_heading_deg
    airspeed_kt = maneuver.true_airspeed_kt
    if not wind_kt:
        return heading_deg if track_deg is None else track_deg, speed_kt or airspeed_kt
    if track_deg is None:
        # On a given heading the airspeed is to the ground speed as that is to it on a given track.
        if heading_deg is None:
            heading_deg = fleet.heading_deg[index] + (maneuver.turn_deg or 0)
        return heading_deg, float(
            speed_on_track(np.array(heading_deg), np.array(speed_kt), -wind_kt)
        )
    airspeed_kt = airspeed_kt or fleet.airspeed_kt[index] + (maneuver.speed_change_kt or 0)
    speed = speed_kt or speed_on_track(np.array(track_deg), np.array(airspeed_kt), wind_kt)
    heading, airspeed = through_air(np.array(track_deg), np.array(speed), wind_kt)
    return float(heading), float(airspeed)


def _disagreements(fleet: Fleet, index: int, maneuver: AnyManeuver) -> list[str]:
    """Warnings for given changes that do not lead to the track and speed that are judged."""
    turn, change = _changes(fleet, index, maneuver)
    found = []
    if maneuver.turn_deg is not None and abs(turn_between(maneuver.turn_deg, turn)) > AGREEMENT:
        found.append(f"{maneuver.id}: turn_deg disagrees with track_deg, which was judged")
    if maneuver.speed_change_kt is not None and abs(maneuver.speed_change_kt - change) > AGREEMENT:
        found.append(f"{maneuver.id}: speed_change_kt disagrees with speed_kt, which was judged")
    return found


def _by_figures(fleet: Fleet, plan: Plan, maneuvers: Sequence[AnyManeuver]) -> Trajectories:
    """Fly manoeuvres by their figures.

    Each is held or, if it has no path, turns back at `resume_s` or at the control circle.
    """
    held = fly(fleet.intents, plan, fleet.agility)
    circle = fleet.scenario.control_circle
    exits_s = circle_exit_s(circle, held) if circle else np.full(len(plan), math.inf)
    plan = plan.copy()
    changed_s = held.spans.changed_s
    plan.resume_speed = ResumeSpeed.ON_TIME
    for told, maneuver, exit_s, earliest_s in zip(plan, maneuvers, exits_s, changed_s, strict=True):
        index = told.aircraft
        waypoint = maneuver.resume_waypoint
        if waypoint is not None and waypoint >= fleet.intents.waypoint_counts[index]:
            raise _refusal(maneuver, "resume_waypoint", "the route has no such waypoint")
        if maneuver.path is not None and not (
            maneuver.resume_s is not None and _is_flown_late(fleet, index, maneuver)
        ):
            continue
        if maneuver.resume_s is not None and not fleet.has_goal[index]:
            raise _refusal(maneuver, "resume_s", "needs a path, or a destination to return to")
        if maneuver.resume_s is not None and maneuver.resume_s < earliest_s:
            message = f"no way back can be flown from {maneuver.resume_s:g} s"
            raise _refusal(maneuver, "resume_s", message)
        resume_s = exit_s if maneuver.resume_s is None else maneuver.resume_s
        told.rejoin_s = told.speed_resume_s = resume_s
        if maneuver.resume_speed_kt or fleet.returns_at_top_speed:
            told.resume_speed = ResumeSpeed.GIVEN
            told.resume_speed_kt = maneuver.resume_speed_kt or math.inf
        if waypoint is not None:
            told.rejoin = Rejoin.NUMBERED
            told.waypoint = waypoint
    return fly(fleet.intents, plan, fleet.agility) if (plan.resume_s < math.inf).any() else held


def _refuse_paths(given: Sequence[AnyManeuver], is_faulty: Bools, message: str) -> None:
    if is_faulty.any():
        raise _refusal(given[int(is_faulty.argmax())], "path", message)


def _given_paths(fleet: Fleet, who: Ints, given: Sequence[AnyManeuver]) -> Paths:
    listed = [maneuver.path or [] for maneuver in given]
    paths = Paths.of(fleet, who, listed)
    is_foreign = [point.geographic != fleet.frame.geographic for path in listed for point in path]
    is_foreign_on = paths.has_any(np.array(is_foreign))
    _refuse_paths(given, is_foreign_on, "must be in the same frame as the scenario")
    stalls = paths.has_any(paths.legs[paths.lasting_s < 1e-6])
    _refuse_paths(
        given, stalls | (paths.time_s[paths.first] != 0), "times must start at 0 and rise"
    )
    starts_away = np.abs(paths.offsets[paths.first]) > SAME_PLACE_NM
    _refuse_paths(given, starts_away, "must start where the aircraft is")
    fastest_kt = np.maximum(fleet.speed_kt[who], paths.planned_kt[1])[paths.path_of[paths.legs]]
    jumps = paths.has_any(paths.legs[paths.speeds_kt > 100 * fastest_kt])
    _refuse_paths(given, jumps, "jumps, at over 100 times the aircraft's speed")
    is_flat = np.isnan(paths.altitude_ft)
    is_mixed = paths.has_any(is_flat) & paths.has_any(~is_flat)
    _refuse_paths(given, is_mixed, "give every point an altitude_ft, or none")
    return paths


def _paths_flown(paths: Paths, given: Sequence[AnyManeuver]) -> Trajectories:
    """The given paths as trajectories.

    A path that ends at the aircraft's goal ends its flight. Any other is flown on, straight. Only
    on a route do altitudes depend on the path, so only there are its own altitudes flown.
    """
    fleet = paths.fleet
    who = paths.who
    planned = fleet.unchanged.take(who)
    lines = paths.flown()
    arrives = fleet.has_goal[who] & (paths.from_goal_nm < SAME_PLACE_NM)
    has_altitudes = ~np.isnan(paths.altitude_ft[paths.first])
    is_own = arrives & has_altitudes & (fleet.last_altitude_due_s[who] > -math.inf)
    off_ft = np.abs(planned.at(paths.path_of, paths.time_s).altitude_ft - paths.altitude_ft)
    is_off = off_ft > SAME_LEVEL_FT
    leaves = np.where(is_own, is_off[paths.first], paths.has_any(is_off))
    _refuse_paths(given, leaves, "altitude_ft leaves the aircraft's own: a manoeuvre is horizontal")
    lands_s = np.where(planned.end_s < planned.spans.arrival_s, planned.end_s, math.inf)
    end_s = np.minimum(np.where(arrives, paths.time_s[paths.last], math.inf), lands_s)
    intents = fleet.intents.aircraft[who[is_own]], fleet.intents.waypoints
    own = Intents.on(*intents, lines.take(is_own)).unchanged
    as_planned = lines.climbing_as(planned).erring_as(planned).ending(end_s)
    return as_planned.replaced(np.flatnonzero(is_own), own)


def _binding_s(paths: Paths, given: Sequence[AnyManeuver], turn_deg: Floats) -> Floats:
    """The time until which the turn limits bind on each path.

    They bind until the aircraft turns back, which one that is fixed cannot do.
    """
    fleet = paths.fleet
    who = paths.who
    resume_s = np.array([maneuver.resume_s for maneuver in given], float)
    until_s = np.where(paths.from_goal_nm < SAME_PLACE_NM, paths.time_s[paths.last - 1], math.inf)
    until_s = np.where(np.isnan(resume_s), until_s, resume_s)
    until_s = np.where(fleet.movable[who], until_s, math.inf)
    # Without a turn of its own, its turns are those of its route.
    return np.where(fleet.has_route[who] & (turn_deg == 0), 0.0, until_s)
