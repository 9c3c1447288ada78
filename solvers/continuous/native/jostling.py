"""Find a plan in dense traffic by moving one aircraft at a time.

Each move goes to the best of a few dozen random plans, by deviation plus a fine for every obstacle
entered. Fines start low and grow on the obstacles that stay broken, so the plan ends up cheap.
"""

from typing import NamedTuple

import numpy as np

from models.arrays import Bools, Floats
from models.compiled.jit import Record, inlined
from models.compiled.plane import dot, length
from models.compiled.rng import new_dice, uniform
from models.continuous.problem import Plan
from solvers.continuous.native.lanes import (
    LANES,
    larger,
    load,
    smaller,
    spread,
    store,
    where_positive,
)
from solvers.continuous.native.model import BARRIER, Model, is_satisfied, placed, point_of
from solvers.continuous.native.polish import Incumbent, plan_cost
from solvers.continuous.native.quadratic import aligned

TRIALS = 32
# Where the trials' real parts, imaginary parts and charges start in `Crowd.trials`.
REAL, IMAGINARY, CHARGE = 0, TRIALS, 2 * TRIALS
FIRST_FINE = 1e-3
FORBIDDEN = 1e30

MOOD = np.dtype(
    # The pace is how fast fines rise, as a share of the mean deviation.
    [("pace", "f8"), ("rise", "f8"), ("moves", "i8"), ("broken", "i8")],
    align=True,
)


class Crowd(NamedTuple):
    mood: Record
    dice: Record
    plan: Plan
    fine: Floats  # by obstacle
    is_broken: Bools
    trials: Floats


def new_crowd(model: Model) -> Crowd:
    obstacles = len(model.obstacles)
    return Crowd(
        np.zeros(1, MOOD)[0],
        new_dice(),
        np.empty(len(model.aircraft), complex),
        np.empty(obstacles),
        np.empty(obstacles, bool),
        aligned(3 * TRIALS),
    )


def jostle(model: Model, crowd: Crowd, best: Incumbent, allowance: int) -> int:
    """Move on until nothing is broken or the allowance is spent. Returns the work done.

    The best plan on the way becomes the incumbent.
    """
    mood, work = crowd.mood, 0
    if mood.moves == 0:
        _reset_fines(model, crowd)
    while work < allowance and mood.broken:
        who = mood.moves % len(crowd.plan)
        if who == 0:
            mood.rise = mood.pace * (_mean_deviation(crowd.plan) + FIRST_FINE)
        mood.moves += 1
        work += 10
        if model.aircraft[who].movable:
            _move(model, crowd, who, _best_trial(model, crowd, who))
            work += 300 + 25 * (model.involved_from[who + 1] - model.involved_from[who])
            if mood.broken <= best.score.broken:
                _offer(model, crowd, best)
    return work


@inlined
def _reset_fines(model: Model, crowd: Crowd) -> None:
    crowd.mood.broken = 0
    for index, obstacle in enumerate(model.obstacles):
        crowd.is_broken[index] = not is_satisfied(model, obstacle, point_of(obstacle, crowd.plan))
        crowd.mood.broken += crowd.is_broken[index]
        crowd.fine[index] = FIRST_FINE * _lighter_weight(model, obstacle)


@inlined
def _lighter_weight(model: Model, obstacle: Record) -> float:
    first, second = model.aircraft[obstacle.first], model.aircraft[obstacle.second]
    if first.movable and second.movable:
        return float(min(first.weight, second.weight))
    return float(first.weight if first.movable else second.weight)


@inlined
def _mean_deviation(plan: Plan) -> float:
    deviation = 0.0
    for who in range(len(plan)):
        deviation += dot(plan[who] - 1, plan[who] - 1)
    return deviation / len(plan)


@inlined
def _best_trial(model: Model, crowd: Crowd, who: int) -> complex:
    trials, first, last = crowd.trials, model.involved_from[who], model.involved_from[who + 1]
    _draw_trials(model.aircraft[who], crowd.plan[who], crowd.dice, trials)
    # The first obstacle is the least speed, which every trial keeps.
    for k in range(first + 1, last):
        index = model.involved[k]
        obstacle = model.obstacles[index]
        fine = crowd.fine[index] if obstacle.optional else FORBIDDEN
        if obstacle.shape == BARRIER:
            for trial in range(TRIALS):
                if not is_satisfied(model, obstacle, _trial(trials, trial)):
                    trials[CHARGE + trial] += fine
        else:
            _charge_encounter(obstacle, crowd.plan, who, fine, trials)
    chosen = 0
    for trial in range(TRIALS):
        if trials[CHARGE + trial] < trials[CHARGE + chosen]:
            chosen = trial
    return _trial(trials, chosen)


@inlined
def _trial(trials: Floats, number: int) -> complex:
    return complex(trials[REAL + number], trials[IMAGINARY + number])


@inlined
def _draw_trials(aircraft: Record, plan: complex, dice: Record, trials: Floats) -> None:
    """The present plan, no change, and steps from tiny to the whole range."""
    # The tangent of half the turn gives the heading without trigonometry.
    left = aircraft.leftmost.imag / (1 + aircraft.leftmost.real)
    right = aircraft.rightmost.imag / (1 + aircraft.rightmost.real)
    present_ratio, speeds = length(plan), aircraft.max_ratio - aircraft.min_ratio
    present_turn = plan.imag / (present_ratio + plan.real)
    for number in range(TRIALS):
        share = number / TRIALS
        turn = present_turn + share * share * (left - right) * (2 * uniform(dice) - 1)
        ratio = present_ratio + 2 * share * speeds * (2 * uniform(dice) - 1)
        turn = min(max(turn, right), left)
        ratio = min(max(ratio, aircraft.min_ratio), aircraft.max_ratio) / (1 + turn * turn)
        trial = complex(ratio * (1 - turn * turn), ratio * 2 * turn)
        if number < 2:
            trial = 1 + 0j if number else plan
        trials[REAL + number], trials[IMAGINARY + number] = trial.real, trial.imag
        trials[CHARGE + number] = aircraft.weight * dot(trial - 1, trial - 1)


@inlined
def _charge_encounter(obstacle: Record, plan: Plan, who: int, fine: float, trials: Floats) -> None:
    if obstacle.first == who:
        rest = placed(obstacle, 0j, plan[obstacle.second])
        along, across = -obstacle.first_along, -obstacle.first_across
    else:
        rest = placed(obstacle, plan[obstacle.first], 0j)
        along, across = obstacle.second_along, obstacle.second_across
    east, north, zero = spread(obstacle.offset.real), spread(obstacle.offset.imag), spread(0.0)
    squared = obstacle.distance * obstacle.distance
    for k in range(0, TRIALS, LANES):
        real, imaginary = load(trials, REAL + k), load(trials, IMAGINARY + k)
        u = spread(rest.real) + spread(along.real) * real + spread(across.real) * imaginary
        v = spread(rest.imag) + spread(along.imag) * real + spread(across.imag) * imaginary
        time = (zero - east * u - north * v) / (u * u + v * v + spread(1e-30))
        time = smaller(larger(time, spread(obstacle.start)), spread(obstacle.end))
        x, y = east + u * time, north + v * time
        inside = spread(squared) - x * x - y * y
        # Half of the fine depends on the depth, which shows the way out.
        charge = where_positive(
            inside, spread(fine / 2) + inside * spread(fine / 2 / squared), zero
        )
        if obstacle.side:
            wrong_side = spread(obstacle.side) * (north * u - east * v)
            charge = where_positive(wrong_side, spread(fine), charge)
        store(trials, CHARGE + k, load(trials, CHARGE + k) + charge)


@inlined
def _move(model: Model, crowd: Crowd, who: int, plan: complex) -> None:
    """Stays put rather than break what is not optional. Raises the fines of what is left broken."""
    involved = model.involved[model.involved_from[who] : model.involved_from[who + 1]]
    before, mood = crowd.plan[who], crowd.mood
    for trial in (plan, before):
        if trial == crowd.plan[who]:
            break
        crowd.plan[who], is_allowed = trial, True
        for index in involved:
            obstacle = model.obstacles[index]
            broken = not is_satisfied(model, obstacle, point_of(obstacle, crowd.plan))
            mood.broken += int(broken) - int(crowd.is_broken[index])
            crowd.is_broken[index] = broken
            is_allowed &= obstacle.optional or not broken
        if is_allowed:
            break
    for index in involved:
        if crowd.is_broken[index]:
            rise = mood.rise * _lighter_weight(model, model.obstacles[index])
            crowd.fine[index] = min(crowd.fine[index] * (1 + mood.pace / 50) + rise, 1e20)


@inlined
def _offer(model: Model, crowd: Crowd, best: Incumbent) -> None:
    cost = plan_cost(model, crowd.plan)
    if crowd.mood.broken < best.score.broken or cost < best.score.cost:
        best.score.broken, best.score.cost = crowd.mood.broken, cost
        for who in range(len(crowd.plan)):
            best.plan[who] = crowd.plan[who]
