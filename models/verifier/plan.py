"""Read anyone's manoeuvres as flights, and note the limits that they break."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from models.arrays import Floats
from models.errors import Fault, InputError
from models.geometry.frames import to_local
from models.paths.maneuver import Trajectory, circle_exit_s, returning
from models.paths.polyline import Polyline
from models.schema.answers import Maneuver, ProposedManeuver
from models.schema.parsing import nearest_name
from models.traffic.fleet import Fleet
from models.units import SECONDS_PER_HOUR, track_of, turn_between
from models.verifier.flown import Flown

AnyManeuver = Maneuver | ProposedManeuver

LIMIT_ROUNDING = 1e-6  # degrees or knots
# Figures that are given twice over may each have been rounded.
AGREEMENT = 0.51  # degrees or knots
SAME_PLACE_NM = 0.01
# A chord is shorter than its arc.
CHORD_SHORTFALL_NM = 0.01
PATH_SPEED_TOLERANCE = 0.005
PATH_TURN_TOLERANCE_DEG = 0.1
SHORTEST_JUDGED_LEG_NM = 0.05


@dataclass(frozen=True)
class ReadPlan:
    """The plan by its figures and, if it has paths, by those. Both must hold."""

    readings: list[Flown]
    violations: list[str]


def read_plan(fleet: Fleet, maneuvers: Sequence[AnyManeuver]) -> ReadPlan:
    by_aircraft = _by_aircraft(fleet, maneuvers)
    track, speed = fleet.track_deg.copy(), fleet.speed_kt.copy()
    for index, maneuver in by_aircraft.items():
        track[index], speed[index] = _figures(fleet, index, maneuver)
    violations = broken_limits(fleet, track, speed)
    holding = Flown.holding(fleet, track, speed)
    by_figures, by_paths = {}, {}
    for index, maneuver in by_aircraft.items():
        flight = holding.trajectory(index)
        if maneuver.path is not None:
            by_paths[index] = _given_path(fleet, index, maneuver)
            violations += _broken_speeds(fleet, index, by_paths[index])
            violations += _broken_turns(fleet, index, by_paths[index], maneuver.resume_s)
            if not _has_figures(maneuver):
                by_figures[index] = by_paths[index]
            elif maneuver.resume_s is not None:
                by_figures[index] = flight.until(maneuver.resume_s)
        elif (line := _implied_return(fleet, index, maneuver, flight)) is not None:
            by_figures[index] = Trajectory.ending_with(line)
    figures = holding.following(by_figures)
    return ReadPlan([figures, figures.following(by_paths)] if by_paths else [figures], violations)


def _refusal(maneuver: AnyManeuver, field: str, message: str) -> InputError:
    detail = f"manoeuvre of {maneuver.id!r}, {field}: {message}"
    return InputError(detail, [Fault(detail, "/maneuvers", maneuver.id, field)])


def _by_aircraft(fleet: Fleet, maneuvers: Sequence[AnyManeuver]) -> dict[int, AnyManeuver]:
    index_of = {name: index for index, name in enumerate(fleet.ids)}
    found: dict[int, AnyManeuver] = {}
    for maneuver in maneuvers:
        if maneuver.id not in index_of:
            hint = f"; did you mean {nearest_name(maneuver.id, fleet.ids)!r}?" if fleet.ids else ""
            raise _refusal(maneuver, "id", f"the scenario has no such aircraft{hint}")
        if index_of[maneuver.id] in found:
            raise _refusal(maneuver, "id", "duplicate: an aircraft has one manoeuvre")
        found[index_of[maneuver.id]] = maneuver
    return found


def _has_figures(maneuver: AnyManeuver) -> bool:
    figures = (maneuver.track_deg, maneuver.speed_kt, maneuver.turn_deg, maneuver.speed_change_kt)
    return any(figure is not None for figure in figures)


def _figures(fleet: Fleet, index: int, maneuver: AnyManeuver) -> tuple[float, float]:
    """The new track and speed. They win over the changes, which only have to be told of."""
    track = fleet.track_deg[index] + (maneuver.turn_deg or 0)
    speed = fleet.speed_kt[index] + (maneuver.speed_change_kt or 0)
    track = track if maneuver.track_deg is None else maneuver.track_deg
    speed = speed if maneuver.speed_kt is None else maneuver.speed_kt
    if speed < 1e-9:
        raise _refusal(maneuver, "speed_change_kt", "leaves no forward speed")
    return float(track), float(speed)


def disagreements(fleet: Fleet, maneuvers: Sequence[AnyManeuver]) -> list[str]:
    """Where the changes do not lead to the track and speed that are judged."""
    found = []
    for index, maneuver in _by_aircraft(fleet, maneuvers).items():
        track, speed = _figures(fleet, index, maneuver)
        turn, change = maneuver.turn_deg, maneuver.speed_change_kt
        if turn is not None and abs(turn_between(fleet.track_deg[index] + turn, track)) > AGREEMENT:
            found.append(f"{maneuver.id}: turn_deg disagrees with track_deg, which was judged")
        if change is not None and abs(fleet.speed_kt[index] + change - speed) > AGREEMENT:
            found.append(
                f"{maneuver.id}: speed_change_kt disagrees with speed_kt, which was judged"
            )
    return found


def broken_limits(fleet: Fleet, track_deg: Floats, speed_kt: Floats) -> list[str]:
    """Of the whole fleet's new tracks and speeds."""
    turn = turn_between(fleet.track_deg, track_deg)
    most = np.where(turn > 0, fleet.max_right_deg, fleet.max_left_deg)
    slowest, fastest = fleet.min_speed_kt, fleet.max_speed_kt
    off_speed = np.maximum(slowest - speed_kt, speed_kt - fastest) > LIMIT_ROUNDING
    return [
        f"{fleet.ids[k]} turns {'right' if turn[k] > 0 else 'left'} {abs(turn[k]):g} degrees; "
        f"the limit is {most[k]:g}"
        for k in (np.abs(turn) > most + LIMIT_ROUNDING).nonzero()[0]
    ] + [
        f"{fleet.ids[k]} flies {speed_kt[k]:g} kt; the limits are {slowest[k]:g} to {fastest[k]:g}"
        for k in off_speed.nonzero()[0]
    ]


def _broken_speeds(fleet: Fleet, index: int, flight: Trajectory) -> list[str]:
    assert isinstance(flight.head, Polyline)
    speeds = flight.head.speeds * SECONDS_PER_HOUR
    slowest, fastest = fleet.min_speed_kt[index], fleet.max_speed_kt[index]
    allowed = np.clip(speeds, slowest, fastest)
    off_nm = np.abs(speeds - allowed) * np.diff(flight.head.knots_s) / SECONDS_PER_HOUR
    tolerated_nm = CHORD_SHORTFALL_NM + PATH_SPEED_TOLERANCE * flight.head.courses.distance_nm
    worst = speeds[off_nm > tolerated_nm][:1]
    limits = f"the limits are {slowest:g} to {fastest:g}"
    return [f"{fleet.ids[index]} flies {speed:g} kt on its path; {limits}" for speed in worst]


def _broken_turns(
    fleet: Fleet, index: int, flight: Trajectory, resume_s: float | None
) -> list[str]:
    """The turn limits bind until the aircraft turns back, which one that is fixed cannot."""
    assert isinstance(flight.head, Polyline)
    legs = np.diff(to_local(fleet.frame, fleet.position[index], flight.head.points))
    binding = np.abs(legs) > SHORTEST_JUDGED_LEG_NM
    if fleet.movable[index] and resume_s is not None:
        binding &= flight.head.knots_s[1:] <= resume_s + 1e-6
    elif fleet.movable[index] and math.isfinite(flight.end_s):
        binding[-1] = False
    turns = turn_between(fleet.track_deg[index], track_of(legs[binding]))
    allowed = np.clip(turns, -fleet.max_left_deg[index], fleet.max_right_deg[index])
    beyond = turns[np.abs(turns - allowed) > PATH_TURN_TOLERANCE_DEG][:1]
    return [
        f"{fleet.ids[index]} turns {turn:g} degrees on its path, past its limit" for turn in beyond
    ]


def _given_path(fleet: Fleet, index: int, maneuver: AnyManeuver) -> Trajectory:
    """A path that ends at the aircraft's goal ends its flight. Any other is flown on, straight."""
    assert maneuver.path is not None
    frame = fleet.frame
    if any(point.geographic != frame.geographic for point in maneuver.path):
        raise _refusal(maneuver, "path", "must be in the same frame as the scenario")
    line = Polyline.from_wire(maneuver.path, frame)
    if line.knots_s[0] != 0 or (np.diff(line.knots_s) < 1e-6).any():
        raise _refusal(maneuver, "path", "times must start at 0 and rise")
    if frame.course(line.points[0], fleet.position[index]).distance_nm > SAME_PLACE_NM:
        raise _refusal(maneuver, "path", "must start where the aircraft is")
    if line.speeds.max() * SECONDS_PER_HOUR > 100 * fleet.speed_kt[index]:
        raise _refusal(maneuver, "path", "jumps, at over 100 times the aircraft's speed")
    goal = fleet.goal[index]
    arrives = not np.isnan(goal) and frame.course(line.points[-1], goal).distance_nm < SAME_PLACE_NM
    return Trajectory.ending_with(line) if arrives else Trajectory.of_polyline(line, math.inf)


def _implied_return(
    fleet: Fleet, index: int, maneuver: AnyManeuver, flight: Trajectory
) -> Polyline | None:
    """The way back of a manoeuvre that has no path: from `resume_s`, or the control circle."""
    resume_s, has_goal = maneuver.resume_s, not np.isnan(fleet.goal[index])
    if resume_s is None:
        if not (fleet.scenario.control_circle and has_goal):
            return None
        resume_s = circle_exit_s(fleet, flight)
    if not has_goal:
        raise _refusal(maneuver, "resume_s", "needs a path, or a destination to return to")
    line = returning(fleet, index, flight, resume_s) if resume_s >= flight.head_end_s else None
    if line is None:
        raise _refusal(maneuver, "resume_s", f"no way back can be flown from {resume_s:g} s")
    return line
