"""Candidates for resolve: velocities round a given one, each with several ways home."""

import math

import numpy as np

from models.arrays import Bools, Complexes, Floats
from models.deadline import check_time
from models.flight.intent import Plan, fly, instructions, is_change
from models.flight.layout import FIRST_AHEAD
from models.flight.trajectory import stacked
from models.schema.scenario import ObjectiveName
from models.traffic.control_circle import circle_exit_s
from solvers.resolve.context import Context
from solvers.resolve.stages import FASTEST, HELD, Stage

# A sharper turn back than this means that the waypoint has been passed.
SHARPEST_RETURN_DEG = 90.0
# What a second of delay is worth beside each objective, where that is not `delay` itself.
A_SECOND: dict[ObjectiveName, float] = {
    "deviation": 5e-6,
    "total_turn": 1 / 60,
    "max_turn": 1 / 60,
    "total_speed_change": 1 / 12,
    "fastest": 1 / 12,
}
# In seconds of delay: any instruction, and each second away from the route.
INSTRUCTED_S, AWAY_S = 20.0, 0.02
# Under the `delay` objective, the rest only breaks ties.
TIE_BREAK = 1e-7


def candidates(
    context: Context,
    reference: Plan,
    centre: Complexes,
    from_s: Floats,
    stage: Stage,
    deadline: float,
) -> tuple[Plan, Floats, Floats]:
    """For each mover, best first: whether each leaves it stranded, and what it costs.

    The mover's `reference` is among them.
    """
    plans, counts, costs = [], [], []
    for row in range(len(reference)):
        check_time(deadline)
        own = reference[row : row + 1]
        held = _velocities(context, own, complex(centre[row]), stage)
        plan = stacked([own, held[:1], _with_ways_home(context, held, from_s[row], stage)])
        plan, stranded, cost = _flyable(context, plan)
        order = np.lexsort((cost, stranded))
        plans.append(plan[order])
        counts.append(stranded[order].astype(float))
        costs.append(cost[order] - cost.min())
    return stacked(plans), np.concatenate(counts), np.concatenate(costs)


def _velocities(context: Context, own: Plan, centre: complex, stage: Stage) -> Plan:
    """The centre comes first."""
    fleet, index = context.fleet, int(own["aircraft"][0])
    ratios = 1 + (centre - 1) * np.array(stage.scales)
    if stage.turns_deg:
        turns = np.radians([0, *stage.turns_deg, *(-turn for turn in stage.turns_deg)])
        shares, speed_kt = np.array(stage.speed_shares), fleet.airspeed_kt[index]
        room_kt = np.where(
            shares > 0, fleet.max_speed_kt[index] - speed_kt, speed_kt - fleet.min_speed_kt[index]
        )
        grid = (1 + shares * room_kt / speed_kt)[:, None] * np.exp(1j * turns)
        ratios = np.concatenate([ratios, grid.ravel() * (centre if stage.is_local else 1)])
    held = context.plan_of(np.full(len(ratios), index), ratios)
    if len(held) == 1:
        return held
    return held[
        np.sort(
            np.unique(held["turn_deg"] + 1j * held["speed_change_kt"].round(9), return_index=True)[
                1
            ]
        )
    ]


def _with_ways_home(context: Context, held: Plan, from_s: float, stage: Stage) -> Plan:
    fleet, index = context.fleet, int(held["aircraft"][0])
    if not fleet.has_goal[index]:
        return held[1:]
    unchanged = ~is_change(held) & ~context.always_returning[index]
    stays, held = held[unchanged], held[~unchanged]
    if context.turns_back_at_circle[index]:
        assert fleet.scenario.control_circle is not None
        times_s = circle_exit_s(
            fleet.scenario.control_circle, fly(fleet.intents, held, fleet.agility, 0)
        )[:, None]
    else:
        planned_s = fleet.planned_arrival_s[index]
        waits_s = [from_s + wait_s for wait_s in stage.waits_s]
        waits_s += [min(planned_s, 3 * fleet.horizon_s) * share for share in stage.shares]
        times_s = np.array(sorted({math.ceil(max(time_s, 0)) for time_s in waits_s}), float)[
            None, :
        ]
    speeds = (
        (FASTEST,)
        if fleet.returns_at_top_speed
        else stage.speeds[: None if fleet.can_change_speed[index] else 1]
    )
    waypoints = (FIRST_AHEAD, FIRST_AHEAD - 1)[: fleet.intents.waypoint_counts[index]]
    shape = (len(held), times_s.shape[1], len(speeds), len(waypoints))
    plan = held.repeat(math.prod(shape[1:]))
    plan["resume_s"].reshape(shape)[...] = times_s[:, :, None, None]
    plan["resume_speed_kt"].reshape(shape)[...] = np.array(speeds)[:, None]
    plan["waypoint"].reshape(shape)[...] = waypoints
    keeps = plan["resume_speed_kt"] == HELD
    plan["resume_speed_kt"][keeps] = fleet.airspeed_kt[index] + plan["speed_change_kt"][keeps]
    return stacked([stays, plan])


def _flyable(context: Context, plan: Plan) -> tuple[Plan, Bools, Floats]:
    """Those that turn back before their waypoint, and the first two, which stay as they are."""
    fleet, index = context.fleet, int(plan["aircraft"][0])
    flown = fly(
        fleet.intents, stacked([plan, instructions([index], resume_s=0)]), fleet.agility, 0
    ).spans
    spans, off_course_deg = flown[:-1], flown["resume_turn_deg"][-1]
    resumes = spans["resume_s"] < math.inf
    sharpest_deg = max(SHARPEST_RETURN_DEG, 2 * off_course_deg)
    is_kept = (spans["resume_turn_deg"] <= sharpest_deg) & (
        resumes | (plan["resume_s"] == math.inf)
    )
    # A turn that is not over in time puts its resumption off, to a time that is not a round one.
    is_kept &= spans["resume_s"] <= plan["resume_s"]
    is_kept[:2] = True
    delay_s, objective = np.abs(context.delays_s(plan, spans)), fleet.scenario.objective
    ties_s = INSTRUCTED_S * is_change(plan) + AWAY_S * np.where(resumes, spans["resume_s"], 0)
    if objective == "delay":
        deviation = np.abs(context.ratios_of(plan) - 1) ** 2
        cost = fleet.weight[index] * delay_s + TIE_BREAK * (
            ties_s + deviation / A_SECOND["deviation"]
        )
    else:
        cost = context.costs(plan, spans) / A_SECOND[objective] + fleet.weight[index] * (
            delay_s + ties_s
        )
    return plan[is_kept], context.stranded(plan, spans)[is_kept], cost[is_kept]
