"""Read anyone's manoeuvres as trajectories."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from models.arrays import Ints
from models.errors import Fault, InputError
from models.flight.intent import Intents, Plan, fly, instructions
from models.flight.layout import FIRST_AHEAD, ON_TIME
from models.flight.polyline import Polyline
from models.flight.trajectory import Trajectories
from models.schema.answers import Maneuver, ProposedManeuver
from models.schema.parsing import nearest_name
from models.traffic.control_circle import circle_exit_s
from models.traffic.fleet import Fleet
from models.traffic.wind import speed_on_track, through_air
from models.units import SECONDS_PER_HOUR, turn_between
from models.verifier.limits import broken_limits, broken_on_path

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
    """The plan by its figures and, if it has paths, by those. Both must hold."""

    who: Ints
    readings: list[Trajectories]
    violations: list[str]
    warnings: list[str]


def read_plan(fleet: Fleet, maneuvers: Sequence[AnyManeuver]) -> ReadPlan:
    who = indices_of(fleet, [maneuver.id for maneuver in maneuvers], "manoeuvre")
    both = list(zip(who.tolist(), maneuvers, strict=True))
    turn, change = np.array([_changes(fleet, *each) for each in both]).reshape(-1, 2).T
    plan = instructions(who, turn_deg=turn, speed_change_kt=change)
    violations = broken_limits(fleet, plan)
    flown = _by_figures(fleet, plan, maneuvers)
    warnings = [words for each in both for words in _disagreements(fleet, *each)]
    if all(maneuver.path is None for maneuver in maneuvers):
        return ReadPlan(who, [flown], violations, warnings)
    by_figures, by_paths = [], []
    for row, (index, maneuver) in enumerate(both):
        figures = path = flown.extracted(row)
        if maneuver.path is not None:
            line = _given_path(fleet, index, maneuver)
            path = _path_flown(fleet, index, maneuver, line)
            violations += broken_on_path(
                fleet, index, line, _binding_s(fleet, index, maneuver, line)
            )
            if fleet.intents.aircraft["lateness_s"][index] and not _is_flown_late(
                fleet, index, maneuver
            ):
                warnings.append(f"{maneuver.id}: {NOT_LATE}")
            if not _has_figures(maneuver):
                figures = path
            elif maneuver.resume_s is not None and not _is_flown_late(fleet, index, maneuver):
                figures = figures.ending(np.minimum(figures.end_s, maneuver.resume_s))
        by_figures.append(figures)
        by_paths.append(path)
    readings = [Trajectories.joined(by_figures), Trajectories.joined(by_paths)]
    return ReadPlan(who, readings, violations, warnings)


def refusal(kind: str, name: str, field: str, message: str) -> InputError:
    detail = f"{kind} of {name!r}, {field}: {message}"
    pointer = "/maneuvers" if kind == "manoeuvre" else f"/{kind}s"
    return InputError(detail, [Fault(detail, pointer, name, field)])


def indices_of(fleet: Fleet, names: Sequence[str], kind: str) -> Ints:
    index_of, seen = {name: index for index, name in enumerate(fleet.ids)}, set()
    for name in names:
        if name not in index_of:
            hint = f"; did you mean {nearest_name(name, fleet.ids)!r}?" if fleet.ids else ""
            raise refusal(kind, name, "id", f"the scenario has no such aircraft{hint}")
        if name in seen:
            raise refusal(kind, name, "id", f"duplicate: an aircraft has one {kind}")
        seen.add(name)
    return np.array([index_of[name] for name in names], np.int64)


def _refusal(maneuver: AnyManeuver, field: str, message: str) -> InputError:
    return refusal("manoeuvre", maneuver.id, field, message)


def _is_flown_late(fleet: Fleet, index: int, maneuver: AnyManeuver) -> bool:
    """Whether it may be carried out late, and its figures say enough to fly all of it so."""
    is_whole = maneuver.resume_s is None or maneuver.resume_speed_kt is not None
    return bool(fleet.intents.aircraft["lateness_s"][index] and _has_figures(maneuver) and is_whole)


def _has_figures(maneuver: AnyManeuver) -> bool:
    return any(getattr(maneuver, name) is not None for name in FIGURES)


def _changes(fleet: Fleet, index: int, maneuver: AnyManeuver) -> tuple[float, float]:
    """Of heading and airspeed. A new track and speed win over those, and those over the changes."""
    turn, change = maneuver.turn_deg or 0.0, maneuver.speed_change_kt or 0.0
    heading_deg, airspeed_kt = maneuver.true_heading_deg, maneuver.true_airspeed_kt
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
    track_deg, speed_kt, wind_kt = maneuver.track_deg, maneuver.speed_kt, fleet.wind_kt[index]
    heading_deg, airspeed_kt = maneuver.true_heading_deg, maneuver.true_airspeed_kt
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
    """Where the changes do not lead to the track and speed that are judged."""
    turn, change = _changes(fleet, index, maneuver)
    found = []
    if maneuver.turn_deg is not None and abs(turn_between(maneuver.turn_deg, turn)) > AGREEMENT:
        found.append(f"{maneuver.id}: turn_deg disagrees with track_deg, which was judged")
    if maneuver.speed_change_kt is not None and abs(maneuver.speed_change_kt - change) > AGREEMENT:
        found.append(f"{maneuver.id}: speed_change_kt disagrees with speed_kt, which was judged")
    return found


def _by_figures(fleet: Fleet, plan: Plan, maneuvers: Sequence[AnyManeuver]) -> Trajectories:
    """Held or, with no path, turning back at `resume_s` or at the control circle."""
    held, circle = fly(fleet.intents, plan, fleet.agility), fleet.scenario.control_circle
    exits_s = circle_exit_s(circle, held) if circle else np.full(len(plan), math.inf)
    plan, changed_s = plan.copy(), held.spans["changed_s"]
    plan["resume_speed_kt"] = math.inf if fleet.returns_at_top_speed else ON_TIME
    for told, maneuver, exit_s, earliest_s in zip(plan, maneuvers, exits_s, changed_s, strict=True):
        index, waypoint = told["aircraft"], maneuver.resume_waypoint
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
        told["resume_s"] = exit_s if maneuver.resume_s is None else maneuver.resume_s
        told["resume_speed_kt"] = maneuver.resume_speed_kt or told["resume_speed_kt"]
        told["waypoint"] = FIRST_AHEAD if waypoint is None else waypoint
    return fly(fleet.intents, plan, fleet.agility) if (plan["resume_s"] < math.inf).any() else held


def _given_path(fleet: Fleet, index: int, maneuver: AnyManeuver) -> Polyline:
    assert maneuver.path is not None
    frame = fleet.frame
    if any(point.geographic != frame.geographic for point in maneuver.path):
        raise _refusal(maneuver, "path", "must be in the same frame as the scenario")
    line = Polyline.from_wire(maneuver.path, frame)
    if line.time_s[0] != 0 or (np.diff(line.time_s) < 1e-6).any():
        raise _refusal(maneuver, "path", "times must start at 0 and rise")
    if frame.course(line.points[0], fleet.position[index]).distance_nm > SAME_PLACE_NM:
        raise _refusal(maneuver, "path", "must start where the aircraft is")
    fastest_kt = max(fleet.speed_kt[index], fleet.route_speeds_kt(index).max(initial=0))
    if line.speeds.max() * SECONDS_PER_HOUR > 100 * fastest_kt:
        raise _refusal(maneuver, "path", "jumps, at over 100 times the aircraft's speed")
    if line.altitude_ft is None and any(point.altitude_ft is not None for point in maneuver.path):
        raise _refusal(maneuver, "path", "give every point an altitude_ft, or none")
    return line


def _path_flown(fleet: Fleet, index: int, maneuver: AnyManeuver, line: Polyline) -> Trajectories:
    """A path that ends at the aircraft's goal ends its flight. Any other is flown on, straight.

    Only on a route do altitudes depend on the path, so only there are its own altitudes flown.
    """
    planned, goal = fleet.unchanged.extracted(index), fleet.goal[index]
    arrives = (
        fleet.has_goal[index]
        and fleet.frame.course(line.points[-1], goal).distance_nm < SAME_PLACE_NM
    )
    is_own = arrives and line.altitude_ft is not None and _has_route_altitudes(fleet, index)
    if line.altitude_ft is not None:
        off_ft = np.abs(planned.at(0, line.time_s).altitude_ft - line.altitude_ft)
        if off_ft[: 1 if is_own else None].max() > SAME_LEVEL_FT:
            message = "altitude_ft leaves the aircraft's own: a manoeuvre is horizontal"
            raise _refusal(maneuver, "path", message)
    if is_own:
        own = fleet.intents.aircraft[[index]]
        return Intents.on(own, fleet.intents.waypoints, line.trajectory).unchanged
    lands_s = planned.end_s[0] if planned.end_s[0] < planned.spans["arrival_s"][0] else math.inf
    end_s = min(line.time_s[-1] if arrives else math.inf, lands_s)
    return line.trajectory.climbing_as(planned).erring_as(planned).ending(end_s)


def _has_route_altitudes(fleet: Fleet, index: int) -> bool:
    return not np.isnan(fleet.route_of(index)["altitude_ft"]).all()


def _binding_s(fleet: Fleet, index: int, maneuver: AnyManeuver, line: Polyline) -> float:
    """The turn limits bind until the aircraft turns back, which one that is fixed cannot."""
    if fleet.has_route[index] and not _changes(fleet, index, maneuver)[0]:
        return 0.0  # its turns are those of its route
    if not fleet.movable[index]:
        return math.inf
    if maneuver.resume_s is not None:
        return maneuver.resume_s
    at_goal = fleet.frame.course(line.points[-1], fleet.goal[index]).distance_nm < SAME_PLACE_NM
    return float(line.time_s[-2]) if at_goal else math.inf
