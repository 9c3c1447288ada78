"""The limits that a plan breaks. That is a verdict apart from separation."""

import numpy as np

from models.flight.intent import Plan
from models.flight.polyline import Polyline
from models.geometry.frames import to_local
from models.traffic.fleet import Fleet
from models.units import SECONDS_PER_HOUR, track_of, turn_between

LIMIT_ROUNDING = 1e-6  # degrees or knots
# A chord is shorter than its arc.
CHORD_SHORTFALL_NM = 0.01
PATH_SPEED_TOLERANCE = 0.005
PATH_TURN_TOLERANCE_DEG = 0.1
SHORTEST_JUDGED_LEG_NM = 0.05


def broken_limits(fleet: Fleet, plan: Plan) -> list[str]:
    who, turn, paces = plan["aircraft"], plan["turn_deg"], fleet.paces(plan)
    most = np.where(turn > 0, fleet.max_right_deg[who], fleet.max_left_deg[who])
    speed_kt = paces * fleet.speed_kt[who] + plan["speed_change_kt"]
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
    who, level_ft = plan["aircraft"], plan["cleared_altitude_ft"]
    turning, is_direct = plan.copy(), plan["resume_s"] == plan["start_s"]
    turning["turn_deg"][is_direct] = fleet.turns_direct_deg(plan[is_direct])
    lowest, highest = fleet.min_altitude_ft[who], fleet.max_altitude_ft[who]
    is_held = ~fleet.is_free[who] & (is_direct | ~np.isnan(level_ft))
    return [
        *broken_limits(fleet, turning),
        *(
            f"{fleet.ids[index]} is given a clearance, but may not manoeuvre"
            for index in who[is_held]
        ),
        *(
            f"{fleet.ids[who[k]]} is cleared to {level_ft[k]:g} ft; "
            f"the limits are {lowest[k]:g} to {highest[k]:g}"
            for k in np.flatnonzero((level_ft < lowest) | (level_ft > highest))
        ),
    ]


def broken_on_path(fleet: Fleet, index: int, line: Polyline, turns_bind_s: float) -> list[str]:
    return _broken_speeds(fleet, index, line) + _broken_turns(fleet, index, line, turns_bind_s)


def _broken_speeds(fleet: Fleet, index: int, line: Polyline) -> list[str]:
    """On a route the limits scale with each waypoint's speed."""
    speeds, paces = (
        line.speeds * SECONDS_PER_HOUR,
        fleet.route_speeds_kt(index) / fleet.speed_kt[index],
    )
    slowest = fleet.min_speed_kt[index] * paces.min(initial=1)
    fastest = fleet.max_speed_kt[index] * paces.max(initial=1)
    allowed = np.clip(speeds, slowest, fastest)
    off_nm = np.abs(speeds - allowed) * np.diff(line.time_s) / SECONDS_PER_HOUR
    tolerated_nm = CHORD_SHORTFALL_NM + PATH_SPEED_TOLERANCE * line.courses.distance_nm
    worst = speeds[off_nm > tolerated_nm][:1]
    limits = f"the limits are {slowest:g} to {fastest:g}"
    return [f"{fleet.ids[index]} flies {speed:g} kt on its path; {limits}" for speed in worst]


def _broken_turns(fleet: Fleet, index: int, line: Polyline, until_s: float) -> list[str]:
    legs = np.diff(to_local(fleet.frame, fleet.position[index], line.points))
    binding = (np.abs(legs) > SHORTEST_JUDGED_LEG_NM) & (line.time_s[1:] <= until_s + 1e-6)
    if fleet.has_route[index] and fleet.scenario.dynamics:
        # It may have been in a turn of its route when it was told.
        binding &= line.time_s[1:] >= line.time_s[line.time_s <= until_s + 1e-6][-1]
    turns = turn_between(fleet.track_deg[index], track_of(legs[binding]))
    allowed = np.clip(turns, -fleet.max_left_deg[index], fleet.max_right_deg[index])
    beyond = turns[np.abs(turns - allowed) > PATH_TURN_TOLERANCE_DEG][:1]
    return [
        f"{fleet.ids[index]} turns {turn:g} degrees on its path, past its limit" for turn in beyond
    ]
