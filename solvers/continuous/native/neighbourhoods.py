"""Choose a neighbourhood: a few aircraft that constrain each other, and those nearest to them."""

import math
from typing import NamedTuple

import numpy as np

from models.arrays import Bools, Floats, Ints
from models.compiled.jit import AnyRecord, inlined
from models.compiled.plane import dot
from models.compiled.rng import below, new_rng, uniform
from solvers.continuous.native.model import PackedModel, is_satisfied, point_of
from solvers.continuous.native.pieces import depth_inside
from solvers.continuous.native.polish import Incumbent


class Neighbourhood(NamedTuple):
    """The aircraft that one neighbourhood search may move. `pick` fills it in."""

    rng: AnyRecord
    members: Ints  # those who may move
    free: Bools  # by aircraft: whether its sides are open to choice
    remoteness: Floats  # by aircraft: from the free ones; negative if it cannot join


def new_neighbourhood(model: PackedModel, members: int) -> Neighbourhood:
    """Allocate a neighbourhood of so many members."""
    count = len(model.aircraft)
    return Neighbourhood(
        new_rng(), np.empty(members, np.int64), np.empty(count, bool), np.empty(count)
    )


def pick(model: PackedModel, best: Incumbent, near: Neighbourhood, about_free: float) -> None:
    """Grow a group from a costly or conflicting aircraft, along nearly active obstacles."""
    free = int(about_free + uniform(near.rng))
    for who in range(len(near.free)):
        near.free[who] = False
        near.remoteness[who] = 1e9 if model.aircraft[who].movable else -1.0
    who = _troubled(model, best, near.rng)
    for count in range(len(near.members)):
        near.members[count] = who
        near.free[who] = count < free
        near.remoteness[who] = -1.0
        if count < max(free, 1):
            _approach(model, best, near, who)
        least = math.inf
        for other in range(len(near.free)):
            if 0 <= near.remoteness[other] < least:
                who = other
                least = near.remoteness[other]


@inlined
def _approach(model: PackedModel, best: Incumbent, near: Neighbourhood, who: int) -> None:
    for k in range(model.involved_from[who], model.involved_from[who + 1]):
        obstacle = model.obstacles[model.involved[k]]
        other = obstacle.second if obstacle.first == who else obstacle.first
        if near.remoteness[other] >= 0:
            room = max(-depth_inside(model, obstacle, point_of(obstacle, best.plan)), 0.0)
            remoteness = (room + 0.01) * uniform(near.rng)
            near.remoteness[other] = min(near.remoteness[other], remoteness)


@inlined
def _troubled(model: PackedModel, best: Incumbent, rng: AnyRecord) -> int:
    """Of a few movable aircraft picked at random, one in conflict, or else the costliest."""
    chosen = 0
    worst = -1.0
    picks = 6 if best.score.broken else 2
    while picks:
        who = below(rng, len(model.aircraft))
        if not model.aircraft[who].movable:
            continue
        picks -= 1
        trouble = model.aircraft[who].weight * dot(best.plan[who] - 1, best.plan[who] - 1)
        if best.score.broken and _in_breach(model, best, who):
            trouble = best.score.ceiling
        if trouble > worst:
            chosen = who
            worst = trouble
    return chosen


@inlined
def _in_breach(model: PackedModel, best: Incumbent, who: int) -> bool:
    for k in range(model.involved_from[who], model.involved_from[who + 1]):
        obstacle = model.obstacles[model.involved[k]]
        if not is_satisfied(model, obstacle, point_of(obstacle, best.plan)):
            return True
    return False
