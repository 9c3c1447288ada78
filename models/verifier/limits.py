"""The limits that a plan breaks. That is a verdict apart from separation."""

from collections.abc import Iterator

import numpy as np

from models.arrays import Bools, Floats, Ints
from models.flight.plan import Plan
from models.traffic.fleet import Fleet
from models.traffic.wind import through_air
from models.units import SECONDS_PER_HOUR, track_of, turn_between
from models.verifier.paths import Paths

LIMIT_ROUNDING = 1e-6  # degrees or knots
# A chord is shorter than its arc.
CHORD_SHORTFALL_NM = 0.01
PATH_SPEED_TOLERANCE = 0.005
PATH_TURN_TOLERANCE_DEG = 0.1
SHORTEST_JUDGED_LEG_NM = 0.05


def broken_limits(fleet: Fleet, plan: Plan) -> list[str]:
    """A message for each turn and each speed in a plan that is beyond its aircraft's limits."""
    who = plan.aircraft
    turn = plan.turn_deg
    paces = fleet.paces(plan)
    most = np.where(turn > 0, fleet.max_right_deg[who], fleet.max_left_deg[who])
    speed_kt = paces * fleet.airspeed_kt[who] + plan.speed_change_kt
    slowest, fastest = paces * fleet.min_speed_kt[who], paces * fleet.max_speed_kt[who]
    off_speed = np.maximum(slowest - speed_kt, speed_kt - fastest) > LIMIT_ROUNDING
    return [
        f"{fleet.ids[who[k]]} turns {'right' if turn[k] > 0 else 'left'} {abs(turn[k]):g} degrees; "
        f"the limit is {most[k]:g}"
        for k in (np.abs(turn) > most + LIMIT_ROUNDING).nonzero()[0]
    ] + [
        f"{fleet.ids[who[k]]} flies {speed_kt[k]:g} kt; "
        f"the limits are {slowest[k]:g} to {fastest[k]:g}"
        for k in off_speed.nonzero()[0]
    ]


def broken_by_clearances(fleet: Fleet, plan: Plan) -> list[str]:
    """A message for each limit that clearances break, those on directs and levels included."""
    who = plan.aircraft
    level_ft = plan.level_ft
    turning = plan.copy()
    is_direct = plan.is_direct
    turning.turn_deg[is_direct] = fleet.turns_direct_deg(plan[is_direct])
    lowest, highest = fleet.min_altitude_ft[who], fleet.max_altitude_ft[who]
    is_held = ~fleet.is_free[who] & (is_direct | plan.is_level)
    return [
        *broken_limits(fleet, turning),
        *(
            f"{fleet.ids[index]} is given a clearance, but may not manoeuvre"
            for index in who[is_held]
        ),
        *(
            f"{fleet.ids[who[k]]} is cleared to {level_ft[k]:g} ft; "
            f"the limits are {lowest[k]:g} to {highest[k]:g}"
            for k in np.flatnonzero(plan.is_level & ((level_ft < lowest) | (level_ft > highest)))
        ),
    ]


def broken_on_paths(paths: Paths, turns_bind_s: Floats) -> list[str]:
    """A message for each path's first speed, and its first turn, that is beyond a limit."""
    found = [*_broken_speeds(paths), *_broken_turns(paths, turns_bind_s)]
    return [words for _, words in sorted(found, key=lambda each: each[0])]


def _first_on_each(path: Ints, is_broken: Bools) -> Ints:
    legs = np.flatnonzero(is_broken)
    return legs[np.unique(path[legs], return_index=True)[1]]


def _broken_speeds(paths: Paths) -> Iterator[tuple[int, str]]:
    """Yield each path that breaks a speed limit, with a message.

    On a route the limits scale with each waypoint's speed.
    """
    fleet = paths.fleet
    path = paths.path_of[paths.legs]
    who = paths.who[path]
    least_kt, greatest_kt = paths.planned_kt
    speeds = through_air(paths.courses.departure_deg, paths.speeds_kt, fleet.wind_kt[who])[1]
    slowest = fleet.min_speed_kt[who] * (least_kt[path] / fleet.airspeed_kt[who])
    fastest = fleet.max_speed_kt[who] * (greatest_kt[path] / fleet.airspeed_kt[who])
    off_nm = np.abs(speeds - speeds.clip(slowest, fastest)) * paths.lasting_s / SECONDS_PER_HOUR
    tolerated_nm = CHORD_SHORTFALL_NM + PATH_SPEED_TOLERANCE * paths.courses.distance_nm
    if fleet.frame.geographic:
        # A geodesic keeps its ground speed while north, and so the wind, turns round it.
        east_deg = turn_between(fleet.position[who].real, paths.points[paths.legs].real)
        polar_deg = np.maximum.reduceat(np.abs(paths.points.imag), paths.first)
        turned = np.radians(np.abs(east_deg)) * np.sin(np.radians(polar_deg[path]))
        drift_kt = np.minimum(turned, 2) * np.abs(fleet.wind_kt[who])
        tolerated_nm += drift_kt * paths.lasting_s / SECONDS_PER_HOUR
    for k in _first_on_each(path, off_nm > tolerated_nm):
        limits = f"the limits are {slowest[k]:g} to {fastest[k]:g}"
        yield path[k], f"{fleet.ids[who[k]]} flies {speeds[k]:g} kt on its path; {limits}"


def _broken_turns(paths: Paths, until_s: Floats) -> Iterator[tuple[int, str]]:
    fleet = paths.fleet
    path = paths.path_of[paths.legs]
    legs = np.diff(paths.offsets)[paths.legs]
    who = paths.who[path]
    binding = paths.time_s[paths.legs + 1] <= until_s[path] + 1e-6
    if fleet.scenario.dynamics:
        # It may have been in a turn of its route when it was told, so only the last leg counts.
        binds_on = np.append(binding[1:] & (path[1:] == path[:-1]), False)
        binding &= ~(fleet.has_route[who] & binds_on)
    binding &= np.abs(legs) > SHORTEST_JUDGED_LEG_NM
    headings = through_air(track_of(legs), paths.speeds_kt, fleet.wind_kt[who])[0]
    turns = turn_between(fleet.heading_deg[who], headings)
    beyond_deg = np.abs(turns - turns.clip(-fleet.max_left_deg[who], fleet.max_right_deg[who]))
    for k in _first_on_each(path, binding & (beyond_deg > PATH_TURN_TOLERANCE_DEG)):
        yield path[k], f"{fleet.ids[who[k]]} turns {turns[k]:g} degrees on its path, past its limit"
