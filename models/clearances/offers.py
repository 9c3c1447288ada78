"""Every clearance that a menu offers some aircraft."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from models.arrays import Bools, Floats, Ints
from models.clearances.costs import costs_of
from models.clearances.kinds import resuming
from models.clearances.levels import Profile, exists
from models.deadline import check_time
from models.errors import Fault, TooLargeError
from models.flight.intent import blocks_of, fly
from models.flight.plan import Lateral, Plan, Rejoin, Vertical
from models.flight.trajectory import Trajectories
from models.schema.menu import MAX_CLEARANCES, Menu
from models.traffic.fleet import Fleet

# A sharper turn back than this means that the waypoint is no longer ahead.
ABEAM_DEG = 90.0
# After a turn an aircraft rejoins its route at one of this many waypoints ahead.
REJOINS = 3
# No clearance asks for a climb or descent this many times steeper than is usual for the aircraft.
STEEPER = 2.0
# A direct with less of a turn would only drop the route's levels and speeds, without saying so.
LEAST_DIRECT_DEG = 0.5
ROUNDING = 1e-9


@dataclass(frozen=True)
class Offer:
    """One aircraft's candidates: no change, and then its clearances from the cheapest."""

    plan: Plan
    cost: Floats


def offers(
    fleet: Fleet, menu: Menu, who: Ints, until_s: Floats, thinning: int, deadline: float
) -> list[Offer]:
    """The offer of each aircraft in `who`, which is sorted.

    Past `until_s`, each may resume only at the last step before its goal.
    With `thinning`, only every so many steps are offered, and only the first waypoint ahead.
    """
    changes = Plan.joined([Plan.unchanged(who), *_changes(fleet, menu, who)])
    steps, last = _resume_counts(
        fleet, menu, changes, until_s[np.searchsorted(who, changes.aircraft)]
    )
    plans = []
    costs = []
    for block in blocks_of(
        fleet.intents, _with_resumptions(fleet, menu, changes, steps, last, thinning)
    ):
        check_time(deadline)
        flown = fly(fleet.intents, block, fleet.agility, 0)
        is_kept = _is_flyable(fleet, block, flown)
        plan = block[is_kept]
        spans = flown.spans[is_kept]
        resumes = spans.resume_s < math.inf
        plan.waypoint = spans.resume_waypoint * resumes
        plan.rejoin = np.where(resumes, Rejoin.NUMBERED.value, plan.rejoin)
        plans.append(plan)
        costs.append(costs_of(fleet, menu, plan, spans))
    plan = Plan.joined(plans)
    cost = np.concatenate(costs)
    # Where fewer waypoints are left than were asked for, the last one comes up again.
    rows = plan.whole_rows()
    order = np.flatnonzero(np.append(True, rows[1:] != rows[:-1]))
    order = order[np.lexsort((cost[order], plan.is_change[order], plan.aircraft[order]))]
    plan = plan[order]
    cost = cost[order]
    ends = np.searchsorted(plan.aircraft, who, side="right").tolist()
    return [Offer(plan[a:b], cost[a:b]) for a, b in zip([0, *ends], ends, strict=False)]


def _changes(fleet: Fleet, menu: Menu, who: Ints) -> Iterator[Plan]:
    """Yield every change that the menu offers, with no resumption yet.

    The order breaks ties of cost: right, slower and up come first.
    """
    who = who[fleet.is_free[who]]
    for start_s in sorted(set(menu.starts_s)):
        last_s = np.fmin(
            fleet.unchanged.end_s[who],
            np.where(fleet.has_route, fleet.planned_arrival_s, np.nan)[who],
        )
        given = Plan.unchanged(who[start_s + fleet.agility.delay_s < last_s])
        given.start_s = start_s
        turns, turns_deg = _with_each(given, menu.turns_deg, 1)
        turns.turn_deg = turns_deg
        yield _within_turn_limits(fleet, turns)
        speeds, changes_kt = _with_each(given, menu.speed_changes_kt, -1)
        speeds.speed_change_kt = changes_kt
        yield _within_speed_limits(fleet, speeds)
        if menu.level_changes_ft and fleet.has_altitudes:
            yield _levels(fleet, menu, given)
        if menu.direct and (routed := fleet.has_route[given.aircraft]).any():
            yield _directs(fleet, given[routed])


def _with_each(plan: Plan, sizes: list[float], first_sign: int) -> tuple[Plan, list[float]]:
    """Each instruction once for every size and sign, and the signed size of each copy."""
    values = [sign * size for size in sorted(set(sizes)) for sign in (first_sign, -first_sign)]
    return plan.repeat(len(values)), values * len(plan)


def _within_turn_limits(fleet: Fleet, plan: Plan, turn_deg: Floats | None = None) -> Plan:
    who = plan.aircraft
    turn_deg = plan.turn_deg if turn_deg is None else turn_deg
    most_deg = np.where(turn_deg > 0, fleet.max_right_deg[who], fleet.max_left_deg[who])
    return plan[(np.abs(turn_deg) <= most_deg + ROUNDING) & fleet.can_turn[who]]


def _within_speed_limits(fleet: Fleet, plan: Plan) -> Plan:
    who = plan.aircraft
    speed_kt = fleet.airspeed_kt[who] + plan.speed_change_kt / fleet.paces(plan)
    is_within = np.abs(speed_kt.clip(fleet.min_speed_kt[who], fleet.max_speed_kt[who]) - speed_kt)
    return plan.take(np.flatnonzero(is_within <= ROUNDING))


def _levels(fleet: Fleet, menu: Menu, given: Plan) -> Plan:
    levels_ft = []
    for index, start_s in zip(given.aircraft.tolist(), given.start_s.tolist(), strict=True):
        limits_ft = fleet.min_altitude_ft[index], fleet.max_altitude_ft[index]
        offered = Profile.of(fleet, index, start_s).levels_ft(menu.level_changes_ft, *limits_ft)
        levels_ft.append([level for level in offered if exists(level, fleet.scenario.separation)])
    plan = given.repeat([len(own) for own in levels_ft])
    plan.vertical = Vertical.LEVEL
    plan.level_ft = [level for own in levels_ft for level in own]
    return plan


def _directs(fleet: Fleet, given: Plan) -> Plan:
    who = given.aircraft
    later = fleet.unchanged.at(who, given.start_s + fleet.agility.delay_s).next_waypoint + 1
    rows, steps = _runs(fleet.intents.waypoint_counts[who] - later)
    plan = given[rows]
    plan.lateral = Lateral.DIRECT
    plan.rejoin = Rejoin.NUMBERED
    plan.waypoint = later[rows] + steps
    turn_deg = fleet.turns_direct_deg(plan)
    turns = np.abs(turn_deg) >= LEAST_DIRECT_DEG
    return _within_turn_limits(fleet, plan[turns], turn_deg[turns])


def _runs(counts: Ints) -> tuple[Ints, Ints]:
    """Each index repeated `counts[index]` times, and a count of 0, 1, 2... along each run."""
    rows = np.repeat(np.arange(len(counts)), counts)
    return rows, np.arange(len(rows)) - (np.cumsum(counts) - counts)[rows]


def _resumes(fleet: Fleet, plan: Plan) -> Bools:
    """Which changes are resumed. A level is held, unless the route has altitudes still to come."""
    who = plan.aircraft
    is_level = plan.is_level
    resumes = fleet.has_goal[who] & plan.is_change & ~plan.is_direct
    return np.asarray(resumes & (~is_level | (fleet.last_altitude_due_s[who] > plan.start_s)))


def _resume_counts(fleet: Fleet, menu: Menu, plan: Plan, until_s: Floats) -> tuple[Ints, Ints]:
    """Each change's number of times to resume, or -1 if it is held; and its last step."""
    if not (resumes := _resumes(fleet, plan)).any():
        return np.full(len(plan), -1), np.zeros(len(plan), np.int64)
    who = plan.aircraft
    start_s = plan.start_s
    speed_kt = np.maximum(fleet.airspeed_kt[who] * fleet.paces(plan), ROUNDING)
    to_go_s = (fleet.planned_arrival_s[who] - start_s) / (1 + plan.speed_change_kt / speed_kt)
    last = np.where(resumes, np.ceil(to_go_s / menu.resume_step_s - ROUNDING) - 1, 0).clip(0, 1e12)
    most = np.minimum(last, np.ceil((until_s - start_s) / menu.resume_step_s).clip(1, None) + 1)
    return np.where(resumes, most, -1).astype(np.int64), last.astype(np.int64)


def _with_resumptions(
    fleet: Fleet, menu: Menu, changes: Plan, steps: Ints, last: Ints, thinning: int
) -> Plan:
    who = changes.aircraft
    is_held = steps < 0
    leaves = (changes.turn_deg != 0) & ~is_held
    rejoins = np.where(leaves, np.minimum(fleet.intents.waypoint_counts[who], REJOINS), 1)
    counts = np.abs(steps) * rejoins
    totals = np.bincount(who, counts)
    if totals.max() > MAX_CLEARANCES + 1:
        raise _too_many(fleet.ids[totals.argmax()], int(totals.max()) - 1)
    rows, places = _runs(counts)
    if is_held.all():
        return changes[rows]
    plan = changes[rows]
    step, skipped = np.divmod(places, rejoins[rows])
    step = np.where(step + 1 == steps[rows], last[rows], step + 1)
    resume_s = plan.start_s + step * menu.resume_step_s
    plan = resuming(fleet, plan, np.where(is_held[rows], math.inf, resume_s))
    plan.waypoint += skipped
    if not thinning:
        return plan
    is_kept = (skipped == 0) & ((step % thinning == 0) | (step == last[rows]))
    return plan.take(np.flatnonzero(is_held[rows] | is_kept))


def _too_many(name: str, count: int) -> TooLargeError:
    detail = (
        f"menu: it gives aircraft {name!r} {count:,} clearances, and the limit is "
        f"{MAX_CLEARANCES:,}: lengthen resume_step_s, set a lookahead_s, or offer fewer"
    )
    return TooLargeError(detail, [Fault(detail, "/menu", name, "menu")])


def _is_flyable(fleet: Fleet, plan: Plan, flown: Trajectories) -> Bools:
    """Which clearances resume as they are worded, to a waypoint that is still ahead."""
    spans = flown.spans
    who = plan.aircraft
    if not (resumes := (plan.resume_s < math.inf) | plan.is_direct).any():
        return np.ones(len(plan), bool)
    is_on_time = spans.resume_s <= plan.resume_s
    is_kept = (
        is_on_time
        & (spans.resume_s < spans.end_s)
        & (spans.resume_turn_deg < ABEAM_DEG + plan.is_direct * 90)
    )
    if np.isfinite(fleet.last_altitude_due_s[who]).any():
        usual = np.maximum(
            fleet.unchanged.take(who).steepest_ft_s(),
            fleet.intents.aircraft.level_change_ft_s[who],
        )
        is_kept &= flown.steepest_ft_s() <= STEEPER * usual
    return np.asarray(is_kept | ~resumes)
