"""Improve a plan by searching again for a few aircraft's sides, while the others give way."""

from typing import NamedTuple

import numpy as np

from models.arrays import Bools, Floats, Ints
from solvers.native.chance import below, uniform
from solvers.native.jit import Record, inlined, kernel
from solvers.native.model import Model, is_kept, point_of
from solvers.native.pieces import depth_inside
from solvers.native.plane import dot
from solvers.native.polish import Incumbent
from solvers.native.scope import aim
from solvers.native.search import Search, advance, work_done

# The work allowed to one neighbourhood, for each of its members squared.
PATIENCE = 1500

HABITS = np.dtype([("seed", "u8"), ("free", "f8"), ("fruitless", "i8")], align=True)


class Neighbourhoods(NamedTuple):
    habits: Record  # the dice, how many aircraft to free, and the tries since the last gain
    members: Ints
    free: Bools
    remoteness: Floats  # by aircraft: from the members so far; negative for a member


def new_neighbourhoods(model: Model, most_members: int) -> Neighbourhoods:
    count = len(model.aircraft)
    habits = np.array([(1, 2.0, 0)], HABITS)[0]
    return Neighbourhoods(
        habits, np.empty(most_members, np.int64), np.empty(count, bool), np.empty(count)
    )


@kernel
def improve(
    model: Model, search: Search, best: Incumbent, near: Neighbourhoods, until_work: int
) -> None:
    habits, size = near.habits, len(near.members)
    while work_done(search) < until_work:
        broken, cost = best.score.broken, best.score.cost
        _gather(model, search, best, near)
        aim(model, search, best, near.members, near.free, best.score.ceiling)
        exhausted = advance(model, search, best, work_done(search) + PATIENCE * (size + 10) ** 2)
        # Free as many as can be searched about half of the time.
        habits.free = min(max(habits.free * (1.05 if exhausted else 0.9), 1.0), size)
        gained = best.score.broken < broken or best.score.cost < cost * (1 - 1e-6)
        habits.fruitless = 0 if gained else habits.fruitless + 1


@inlined
def _gather(model: Model, search: Search, best: Incumbent, near: Neighbourhoods) -> None:
    """Grow a group from a troubled aircraft, by the obstacles that are nearest to binding."""
    free = int(near.habits.free + uniform(near.habits))
    for who in range(len(near.free)):
        near.free[who], near.remoteness[who] = False, 1e9 if model.aircraft[who].movable else -1.0
    who = _troubled(model, best, near.habits)
    for count in range(len(near.members)):
        near.members[count], near.free[who], near.remoteness[who] = who, count < free, -1.0
        if count < free:
            _approach(model, best, near, who)
            search.node.qp.tally.work += 20 * len(near.free)
        least = np.inf
        for other in range(len(near.free)):
            if 0 <= near.remoteness[other] < least:
                who, least = other, near.remoteness[other]


@inlined
def _approach(model: Model, best: Incumbent, near: Neighbourhoods, who: int) -> None:
    for k in range(model.involved_from[who], model.involved_from[who + 1]):
        obstacle = model.obstacles[model.involved[k]]
        other = obstacle.second if obstacle.first == who else obstacle.first
        if near.remoteness[other] >= 0:
            room = max(-depth_inside(model, obstacle, point_of(obstacle, best.plan)), 0.0)
            remoteness = (room + 0.01) * uniform(near.habits)
            near.remoteness[other] = min(near.remoteness[other], remoteness)


@inlined
def _troubled(model: Model, best: Incumbent, dice: Record) -> int:
    """The worse off of a few movable aircraft picked at random."""
    chosen, worst, picks = 0, -1.0, 6 if best.score.broken else 2
    while picks:
        who = below(dice, len(model.aircraft))
        if not model.aircraft[who].movable:
            continue
        picks -= 1
        trouble = model.aircraft[who].weight * dot(best.plan[who] - 1, best.plan[who] - 1)
        if best.score.broken and _in_breach(model, best, who):
            trouble = best.score.ceiling
        if trouble > worst:
            chosen, worst = who, trouble
    return chosen


@inlined
def _in_breach(model: Model, best: Incumbent, who: int) -> bool:
    for k in range(model.involved_from[who], model.involved_from[who + 1]):
        obstacle = model.obstacles[model.involved[k]]
        if not is_kept(model, obstacle, point_of(obstacle, best.plan)):
            return True
    return False
