"""Find a plan in dense traffic by moving one aircraft at a time.

Each move goes to the best of a few dozen random plans, by deviation plus a penalty for every
obstacle entered. Penalties start low and grow on the obstacles that stay broken, so the plan ends
up cheap.
"""

from typing import NamedTuple

import numpy as np

from models.arrays import Bools, Floats
from models.compiled.jit import AnyRecord, inlined
from models.compiled.plane import dot, length
from models.compiled.rng import new_rng, uniform
from models.continuous.problem import Ratios
from solvers.continuous.native.model import BARRIER, PackedModel, is_satisfied, placed, point_of
from solvers.continuous.native.polish import Incumbent
from solvers.continuous.native.quadratic import aligned
from solvers.continuous.native.simd import (
    LANES,
    larger,
    load,
    smaller,
    spread,
    store,
    where_positive,
)
from solvers.continuous.native.terms import plan_cost

TRIALS = 32
# Where the trials' real parts, imaginary parts and charges start in `State.trials`.
REAL = 0
IMAGINARY = TRIALS
CHARGE = 2 * TRIALS
FIRST_PENALTY = 1e-3
FORBIDDEN = 1e30

TALLY = np.dtype(
    # The pace is how fast penalties rise, as a share of the mean deviation.
    [("pace", "f8"), ("rise", "f8"), ("moves", "i8"), ("broken", "i8")],
    align=True,
)


class State(NamedTuple):
    """The plan that is being moved, and the penalties so far."""

    tally: AnyRecord
    rng: AnyRecord
    plan: Ratios
    penalty: Floats  # by obstacle
    is_broken: Bools
    trials: Floats


def new_state(model: PackedModel) -> State:
    """Allocate the state of a local search on a model."""
    obstacles = len(model.obstacles)
    return State(
        np.zeros(1, TALLY)[0],
        new_rng(),
        np.empty(len(model.aircraft), complex),
        np.empty(obstacles),
        np.empty(obstacles, bool),
        aligned(3 * TRIALS),
    )


def search_locally(model: PackedModel, state: State, best: Incumbent, allowance: int) -> int:
    """Move aircraft until nothing is broken or the allowance is spent. Returns the work done.

    The best plan on the way becomes the incumbent.
    """
    tally = state.tally
    work = 0
    if tally.moves == 0:
        _reset_penalties(model, state)
    while work < allowance and tally.broken:
        who = tally.moves % len(state.plan)
        if who == 0:
            tally.rise = tally.pace * (_mean_deviation(state.plan) + FIRST_PENALTY)
        tally.moves += 1
        work += 10
        if model.aircraft[who].movable:
            _move(model, state, who, _best_trial(model, state, who))
            work += 300 + 25 * (model.involved_from[who + 1] - model.involved_from[who])
            if tally.broken <= best.score.broken:
                _offer(model, state, best)
    return work


@inlined
def _reset_penalties(model: PackedModel, state: State) -> None:
    state.tally.broken = 0
    for index, obstacle in enumerate(model.obstacles):
        state.is_broken[index] = not is_satisfied(model, obstacle, point_of(obstacle, state.plan))
        state.tally.broken += state.is_broken[index]
        state.penalty[index] = FIRST_PENALTY * _lighter_weight(model, obstacle)


@inlined
def _lighter_weight(model: PackedModel, obstacle: AnyRecord) -> float:
    first, second = model.aircraft[obstacle.first], model.aircraft[obstacle.second]
    if first.movable and second.movable:
        return float(min(first.weight, second.weight))
    return float(first.weight if first.movable else second.weight)


@inlined
def _mean_deviation(plan: Ratios) -> float:
    deviation = 0.0
    for who in range(len(plan)):
        deviation += dot(plan[who] - 1, plan[who] - 1)
    return deviation / len(plan)


@inlined
def _best_trial(model: PackedModel, state: State, who: int) -> complex:
    trials = state.trials
    first = model.involved_from[who]
    last = model.involved_from[who + 1]
    _draw_trials(model.aircraft[who], state.plan[who], state.rng, trials)
    # The first obstacle is the least speed, which every trial keeps.
    for k in range(first + 1, last):
        index = model.involved[k]
        obstacle = model.obstacles[index]
        penalty = state.penalty[index] if obstacle.optional else FORBIDDEN
        if obstacle.shape == BARRIER:
            for trial in range(TRIALS):
                if not is_satisfied(model, obstacle, _trial(trials, trial)):
                    trials[CHARGE + trial] += penalty
        else:
            _charge_encounter(obstacle, state.plan, who, penalty, trials)
    chosen = 0
    for trial in range(TRIALS):
        if trials[CHARGE + trial] < trials[CHARGE + chosen]:
            chosen = trial
    return _trial(trials, chosen)


@inlined
def _trial(trials: Floats, number: int) -> complex:
    return complex(trials[REAL + number], trials[IMAGINARY + number])


@inlined
def _draw_trials(aircraft: AnyRecord, plan: complex, rng: AnyRecord, trials: Floats) -> None:
    """Draw an aircraft's trials: its present plan, no change, and steps of every size."""
    # The tangent of half the turn gives the heading without trigonometry.
    left = aircraft.leftmost.imag / (1 + aircraft.leftmost.real)
    right = aircraft.rightmost.imag / (1 + aircraft.rightmost.real)
    present_ratio = length(plan)
    speeds = aircraft.max_ratio - aircraft.min_ratio
    present_turn = plan.imag / (present_ratio + plan.real)
    for number in range(TRIALS):
        share = number / TRIALS
        turn = present_turn + share * share * (left - right) * (2 * uniform(rng) - 1)
        ratio = present_ratio + 2 * share * speeds * (2 * uniform(rng) - 1)
        turn = min(max(turn, right), left)
        ratio = min(max(ratio, aircraft.min_ratio), aircraft.max_ratio) / (1 + turn * turn)
        trial = complex(ratio * (1 - turn * turn), ratio * 2 * turn)
        if number < 2:
            trial = 1 + 0j if number else plan
        trials[REAL + number] = trial.real
        trials[IMAGINARY + number] = trial.imag
        trials[CHARGE + number] = aircraft.weight * dot(trial - 1, trial - 1)


@inlined
def _charge_encounter(
    obstacle: AnyRecord, plan: Ratios, who: int, penalty: float, trials: Floats
) -> None:
    if obstacle.first == who:
        rest = placed(obstacle, 0j, plan[obstacle.second])
        along, across = -obstacle.first_along, -obstacle.first_across
    else:
        rest = placed(obstacle, plan[obstacle.first], 0j)
        along, across = obstacle.second_along, obstacle.second_across
    east = spread(obstacle.offset.real)
    north = spread(obstacle.offset.imag)
    zero = spread(0.0)
    squared = obstacle.distance * obstacle.distance
    for k in range(0, TRIALS, LANES):
        real, imaginary = load(trials, REAL + k), load(trials, IMAGINARY + k)
        u = spread(rest.real) + spread(along.real) * real + spread(across.real) * imaginary
        v = spread(rest.imag) + spread(along.imag) * real + spread(across.imag) * imaginary
        time = (zero - east * u - north * v) / (u * u + v * v + spread(1e-30))
        time = smaller(larger(time, spread(obstacle.start)), spread(obstacle.end))
        x, y = east + u * time, north + v * time
        inside = spread(squared) - x * x - y * y
        # Half of the penalty depends on the depth, which shows the way out.
        charge = where_positive(
            inside, spread(penalty / 2) + inside * spread(penalty / 2 / squared), zero
        )
        if obstacle.side:
            wrong_side = spread(obstacle.side) * (north * u - east * v)
            charge = where_positive(wrong_side, spread(penalty), charge)
        store(trials, CHARGE + k, load(trials, CHARGE + k) + charge)


@inlined
def _move(model: PackedModel, state: State, who: int, plan: complex) -> None:
    """Move, unless that breaks a required obstacle. Raise the penalties of those still broken."""
    involved = model.involved[model.involved_from[who] : model.involved_from[who + 1]]
    before = state.plan[who]
    tally = state.tally
    for trial in (plan, before):
        if trial == state.plan[who]:
            break
        state.plan[who] = trial
        is_allowed = True
        for index in involved:
            obstacle = model.obstacles[index]
            broken = not is_satisfied(model, obstacle, point_of(obstacle, state.plan))
            tally.broken += int(broken) - int(state.is_broken[index])
            state.is_broken[index] = broken
            is_allowed &= obstacle.optional or not broken
        if is_allowed:
            break
    for index in involved:
        if state.is_broken[index]:
            rise = tally.rise * _lighter_weight(model, model.obstacles[index])
            state.penalty[index] = min(state.penalty[index] * (1 + tally.pace / 50) + rise, 1e20)


@inlined
def _offer(model: PackedModel, state: State, best: Incumbent) -> None:
    cost = plan_cost(model, state.plan)
    if state.tally.broken < best.score.broken or cost < best.score.cost:
        best.score.broken = state.tally.broken
        best.score.cost = cost
        for who in range(len(state.plan)):
            best.plan[who] = state.plan[who]
