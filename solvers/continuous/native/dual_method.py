"""The point nearest the origin under a stack of rows, by Goldfarb and Idnani's dual method."""

import math

from models.compiled.jit import AnyRecord, inlined, kernel
from solvers.continuous.native.certificate import certified, proven_cost
from solvers.continuous.native.quadratic import (
    Quadratic,
    express,
    held_tangent,
    hold,
    release,
    shortfall,
)
from solvers.continuous.native.simd import LANES, larger, load, spread, store

# STUCK: the rows contradict each other, but perhaps only because a tangent stands for its disc.
SOLVED, CUT_OFF, STUCK = range(3)
# Where nearly parallel rows meet, rounding can move the point by this many times a row's slack.
AMPLIFIED = 1e4


@kernel
def solve(qp: Quadratic, cutoff: float, fresh: int) -> tuple[int, float]:
    """Meet every row, or stop with a proven bound: past the cut-off unless rounding interfered.

    Tangents before row `fresh` count only while they are held.
    """
    unmet = 0
    for _ in range(100 + 30 * qp.tally.size):
        worst, most = _worst_unmet(qp, unmet)
        if worst < 0:
            unmet = _list_unmet(qp, fresh)
            worst, most = _worst_unmet(qp, unmet)
        if worst < 0:
            return SOLVED, 0.0
        status, bound = _meet(qp, worst, most, cutoff)
        if status != SOLVED:
            return status, bound
    return CUT_OFF, proven_cost(qp)


@inlined
def _list_unmet(qp: Quadratic, fresh: int) -> int:
    """List the unmet rows, and return their number.

    These few are met before all rows are looked at again.
    """
    count = 0
    for index in range(qp.tally.rows):
        row = qp.rows[index]
        if shortfall(row, qp.point) > row.slack and (index >= fresh or not row.bend):
            qp.unmet[count] = index
            count += 1
    qp.tally.work += 2 * qp.tally.rows
    return count


@inlined
def _worst_unmet(qp: Quadratic, count: int) -> tuple[int, float]:
    worst = -1
    most = 0.0
    for k in range(count):
        row = qp.rows[qp.unmet[k]]
        missing = shortfall(row, qp.point)
        if missing > most and missing > row.slack:
            worst = qp.unmet[k]
            most = missing
    return worst, most


@inlined
def _meet(qp: Quadratic, index: int, missing: float, cutoff: float) -> tuple[int, float]:
    """Raise one row's multiplier until the row is met, releasing held rows that go slack."""
    row = qp.rows[index]
    own = 0.0
    while True:
        freedom, pressure = express(qp, row)
        full = missing / freedom if freedom else math.inf
        step = min(full, 1 / pressure)
        gain = step * (2 * missing - step * freedom) if step < math.inf else math.inf
        if not qp.cost[0] + gain < cutoff:
            bound = _bound_on_the_way(qp, row, own, missing, freedom, step, cutoff)
            if bound >= cutoff:
                return CUT_OFF, bound
            # The proof lags behind the cost, by tangents or by rounding. A modest step is taken.
            if not gain < 10 * cutoff:
                if own == 0 and missing < AMPLIFIED * row.slack:
                    row.slack = 2 * missing  # the shortfall is rounding, so the row counts as met
                    return SOLVED, 0.0
                return STUCK if row.bend or _holds_tangent(qp) else CUT_OFF, bound
        for k in range(0, qp.tally.width, LANES):
            lowered = load(qp.multiplier, k) - spread(step) * load(qp.held_part, k)
            store(qp.scratch, k, load(qp.multiplier, k))
            store(qp.multiplier, k, larger(lowered, spread(0.0)))
        qp.cost[0] += gain
        own += step
        if step == full:
            hold(qp, index, freedom, own)
            return SOLVED, 0.0
        missing = max(missing - step * freedom, 0.0)
        release(qp, _first_slack(qp))


@inlined
def _bound_on_the_way(
    qp: Quadratic,
    row: AnyRecord,
    own: float,
    missing: float,
    freedom: float,
    most: float,
    cutoff: float,
) -> float:
    """The bound part of the way along a step. It goes further where tangents overstate."""
    aim = cutoff
    bound = 0.0
    for _ in range(3):
        step = min(most, step_past(qp, missing, aim))
        bound = certified(qp, row, own + step, step)
        if bound >= cutoff or bound == -math.inf or step == most:
            break
        aim = cutoff + 1.5 * (qp.cost[0] + step * (2 * missing - step * freedom) - bound)
    return bound


@inlined
def _holds_tangent(qp: Quadratic) -> bool:
    count = 0
    for column in range(qp.tally.size):
        count += held_tangent(qp, column)
    return count > 0


@kernel
def replace(qp: Quadratic, column: int, index: int) -> None:
    """Hold row `index`, or none if negative, in place of a held row that is nearly the same."""
    while column >= 0:
        multiplier = qp.multiplier[column]
        qp.cost[0] -= multiplier * multiplier / release(qp, column)
        _lower_multipliers(qp, multiplier)
        if index >= 0:
            freedom = express(qp, qp.rows[index])[0]
            if freedom > 1e-9:
                step = shortfall(qp.rows[index], qp.point) / freedom
                _lower_multipliers(qp, step)
                qp.cost[0] += step * step * freedom
                hold(qp, index, freedom, step)
        # Rows that now pull the wrong way go too.
        column = -1
        index = -1
        least = 0.0
        for k in range(qp.tally.size):
            if qp.multiplier[k] < least:
                column = k
                least = qp.multiplier[k]


@inlined
def _lower_multipliers(qp: Quadratic, step: float) -> None:
    for k in range(0, qp.tally.width, LANES):
        store(qp.multiplier, k, load(qp.multiplier, k) - spread(step) * load(qp.held_part, k))


@inlined
def step_past(qp: Quadratic, missing: float, cutoff: float) -> float:
    """A multiplier that takes the cost past the cut-off, if the step is not blocked before."""
    return float(max(cutoff - qp.cost[0], 1e-9 * abs(cutoff)) / missing)


@inlined
def _first_slack(qp: Quadratic) -> int:
    """The column that blocked the step. `scratch` holds the multipliers from before it."""
    column = 0
    most = 0.0
    for k in range(qp.tally.size):
        pressure = qp.held_part[k] / (qp.scratch[k] + 1e-200)
        if pressure > most:
            column = k
            most = pressure
    return column
