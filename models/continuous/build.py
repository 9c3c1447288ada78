"""Assemble the problem for a group of a fleet's aircraft."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from models.arrays import Bools, Floats, Ints
from models.continuous.barriers import polygon_barriers
from models.continuous.encounters import circle_encounters, pair_encounters
from models.continuous.problem import NOBODY, Barriers, Encounters, Plan, Problem, Recovery
from models.geometry.frames import to_local
from models.geometry.straight import ROUNDING_NM
from models.geometry.zones import CHART_STRETCH, distance_outside_nm
from models.schema.scenario import Scenario
from models.traffic.fleet import Fleet
from models.traffic.index import every_pair
from models.traffic.levels import Windows
from models.units import SECONDS_PER_HOUR, direction

# Without a control circle or a better guess, aircraft turn back this far into their planned time.
DEFAULT_RESUME_FRACTION = 2 / 3
SIDES = {"left": 1, "right": -1}


def whole_problem(scenario: Scenario) -> Problem:
    """All aircraft at once, less the pairs and zones that nothing can put right."""
    fleet = Fleet.of(scenario)
    return group_problem(fleet, np.arange(len(fleet)), np.ones(len(fleet), complex))


def group_problem(
    fleet: Fleet,
    members: Ints,
    plan: Plan,
    extra: Encounters | None = None,
    zone_margins_nm: Mapping[tuple[int, int], float] | None = None,
    resume_s: Floats | None = None,
) -> Problem:
    """`members` is sorted. `plan`, `resume_s` and `extra` number aircraft as the fleet does.

    `zone_margins_nm` widens a zone for one aircraft, by (aircraft, zone).
    """
    encounters = _with_sides(fleet, pair_encounters(fleet, _windows(fleet, members), plan))
    barriers = Barriers()
    for number, zone in enumerate(fleet.scenario.zones):
        who = _near_zone(fleet, members[fleet.movable[members]], number)
        margin_nm = np.array([(zone_margins_nm or {}).get((k, number), 0) for k in who.tolist()])
        if zone.points is None:
            encounters = encounters.joined(
                widened(circle_encounters(fleet, who, zone, plan), margin_nm)
            )
            continue
        points = np.array([corner.point for corner in zone.points])
        for index, margin in zip(who.tolist(), margin_nm.tolist(), strict=True):
            ahead = direction(fleet.track_deg[index])
            corners = to_local(fleet.frame, fleet.position[index], points) / ahead
            flown_nm = fleet.speed_kt[index] / SECONDS_PER_HOUR * fleet.zone_horizons_s[index]
            barriers = barriers.joined(polygon_barriers(index, corners, flown_nm, margin))
    if extra is not None:
        encounters = encounters.joined(extra)
    return _problem(fleet, members, encounters, barriers, resume_s)


def problem_without_rows(fleet: Fleet) -> Problem:
    """The controls and the objective of a few aircraft: enough to tell which solvers are unfit."""
    controls = fleet.can_turn.astype(int) + fleet.can_change_speed
    members = np.sort(np.argsort(-controls, kind="stable")[:2])
    nobody, never = np.zeros(0, np.int64), np.zeros(0)
    velocities = np.zeros((0, 2), complex)
    rows = Encounters(
        nobody, nobody, velocities[:, 0], velocities, velocities, never, never, never, nobody
    )
    return _problem(fleet, members, rows, Barriers(), None)


def _problem(
    fleet: Fleet, members: Ints, encounters: Encounters, barriers: Barriers, resume_s: Floats | None
) -> Problem:
    speed_kt = fleet.speed_kt[members]
    wants_delay = fleet.scenario.objective == "delay"
    return Problem(
        speed_kt=speed_kt,
        weight=fleet.weight[members],
        max_left_rad=np.radians(fleet.max_left_deg[members]),
        max_right_rad=np.radians(fleet.max_right_deg[members]),
        min_ratio=fleet.min_speed_kt[members] / speed_kt,
        max_ratio=fleet.max_speed_kt[members] / speed_kt,
        encounters=renumbered(encounters, members),
        barriers=replace(barriers, aircraft=np.searchsorted(members, barriers.aircraft)),
        objective=fleet.scenario.objective,
        recovery=_recovery(fleet, members, resume_s) if wants_delay else None,
    )


def renumbered(encounters: Encounters, members: Ints) -> Encounters:
    """From the fleet's numbering to the group's."""
    if not len(members) or members[-1] == len(members) - 1:
        return encounters  # the two are the same
    second = np.searchsorted(members, encounters.second)
    return replace(
        encounters,
        first=np.searchsorted(members, encounters.first),
        second=np.where(encounters.second == NOBODY, NOBODY, second),
    )


def widened(encounters: Encounters, margin_nm: Floats | float) -> Encounters:
    """The same rows with more distance, as far as each pair's start leaves room."""
    room_nm = np.where(encounters.start_s == 0, np.abs(encounters.offset), np.inf)
    return replace(encounters, distance_nm=np.minimum(encounters.distance_nm + margin_nm, room_nm))


def _windows(fleet: Fleet, members: Ints) -> Windows:
    """The windows of the pairs that can meet, that can be steered, and that are separated now."""
    first, second = (members[half] for half in every_pair(len(members)))
    windows = fleet.levels.windows(first, second, fleet.horizon_s)
    first, second = windows.first, windows.second
    apart_nm = np.abs(to_local(fleet.frame, fleet.position[first], fleet.position[second]))
    closing = (fleet.max_speed_kt[first] + fleet.max_speed_kt[second]) / SECONDS_PER_HOUR
    wanted = apart_nm - closing * windows.end_s < fleet.separation_nm
    movable = fleet.movable
    wanted &= movable[first] | movable[second]
    lost = (windows.start_s == 0) & (apart_nm < fleet.separation_nm - ROUNDING_NM)
    if lost.any():
        pair = first * len(fleet) + second
        wanted &= ~np.isin(pair, pair[lost])
    return windows.take(wanted)


def _with_sides(fleet: Fleet, encounters: Encounters) -> Encounters:
    if not fleet.scenario.passing:
        return encounters
    sides = {frozenset(item.aircraft): SIDES[item.side] for item in fleet.scenario.passing}
    pairs = zip(encounters.first.tolist(), encounters.second.tolist(), strict=True)
    side = [sides.get(frozenset((fleet.ids[a], fleet.ids[b])), 0) for a, b in pairs]
    sided = replace(encounters, side=np.array(side, np.int64))
    # A pair that is now separated on the other side is not sent across to this one.
    holding = np.ones(len(fleet), complex)
    return replace(
        sided, side=sided.side * (sided.satisfied(holding) | ~encounters.satisfied(holding))
    )


def _near_zone(fleet: Fleet, who: Ints, number: int) -> Ints:
    """Those that start outside the zone and can reach it."""
    outside_nm = distance_outside_nm(fleet.scenario.zones[number], fleet.position[who])
    reach_nm = fleet.max_speed_kt[who] / SECONDS_PER_HOUR * fleet.zone_horizons_s[who]
    near: Bools = (outside_nm >= -ROUNDING_NM) & (outside_nm < CHART_STRETCH * reach_nm)
    return who[near]


def _recovery(fleet: Fleet, members: Ints, resume_s: Floats | None) -> Recovery:
    position, ahead = fleet.position[members], direction(fleet.track_deg[members])
    goal = np.where(np.isnan(fleet.goal[members]), position, fleet.goal[members])
    goal = to_local(fleet.frame, position, goal) / ahead
    planned_s = np.abs(goal) / fleet.speed_kt[members] * SECONDS_PER_HOUR
    known_s = np.full(len(members), np.nan) if resume_s is None else resume_s[members]
    circle = fleet.scenario.control_circle
    return Recovery(
        goal=goal,
        planned_s=planned_s,
        centre=(complex(circle.x_nm, circle.y_nm) - position) / ahead if circle else 0 * goal,
        radius_nm=circle.radius_nm if circle else None,
        resume_s=np.where(np.isnan(known_s), DEFAULT_RESUME_FRACTION * planned_s, known_s),
        at_top_speed=fleet.returns_at_top_speed,
    )
