"""The point nearest the origin under a stack of rows, by Goldfarb and Idnani's dual method.

The factorisation is one square matrix. Each column belongs to a held (active) row and is that
row's vector of the dual basis, or is free, and then part of an orthonormal basis of the
directions that no held row resists. A row has four entries, so expressing it in this basis costs
four lines of the matrix, which makes it cheap to ask what a row would cost.

No bound depends on the matrix being accurate: see `certified`.
"""

import math
from typing import NamedTuple

import numpy as np

from models.arrays import Floats, Ints
from models.compiled.jit import Record, Records, inlined, kernel
from models.compiled.plane import dot, times
from solvers.continuous.native.simd import (
    LANES,
    larger,
    largest,
    load,
    padded,
    spread,
    store,
    total,
)

# The row is: a × point[i] + b × point[i + 1] + c × point[j] + d × point[j + 1] ≥ least.
# A row with a `bend` is a tangent to a disc of radius 1 / bend that the point must stay out of. It
# reads only i, and touches the disc at least × (a, b) + touch × (−b, a).
ROW = np.dtype(
    [("i", "u4"), ("j", "u4")]
    + [(name, "f8") for name in ("a", "b", "c", "d", "least", "slack", "bend", "touch")],
    align=True,
)
# The cost is the point's squared length less the surplus.
TALLY = np.dtype([*((name, "i8") for name in ("rows", "size", "width", "work")), ("surplus", "f8")])
# STUCK: the rows contradict each other, but perhaps only because a tangent stands for its disc.
SOLVED, CUT_OFF, STUCK = range(3)
# A row whose free part has a smaller square depends on the held rows.
DEPENDENT = 1e-26
# The share of a row's slack by which rounding may have misplaced it.
MISPLACED = 0.1
# Where nearly parallel rows meet, rounding can move the point by this many times a row's slack.
AMPLIFIED = 1e4


class Quadratic(NamedTuple):
    tally: Record
    rows: Records
    no_row: Record
    state: Floats  # one buffer behind the next six arrays, so that it is saved in one copy
    cost: Floats  # one element
    point: Floats
    multiplier: Floats  # by column
    is_held: Floats  # by column: 1 or 0
    held_row: Ints  # by column
    basis: Floats  # flat; a line for each variable
    held_part: Floats  # of the row last expressed, by column
    free_part: Floats
    scratch: Floats
    resistance: Floats  # by column, for `weigh`


def new_quadratic(variables: int, most_rows: int) -> Quadratic:
    width = padded(variables)
    state = aligned(LANES + (4 + variables + 4) * width)
    lines = state[LANES:].reshape(-1, width)
    return Quadratic(
        np.zeros(1, TALLY)[0],
        np.empty(most_rows, ROW),
        np.zeros(1, ROW)[0],
        state[: -4 * width],
        state[:1],
        lines[0],
        lines[1],
        lines[2],
        lines[3].view(np.int64),
        lines[4:-4].ravel(),
        lines[-4],
        lines[-3],
        lines[-2],
        lines[-1],
    )


def aligned(count: int) -> Floats:
    """Uninitialised numbers that start on a cache line."""
    buffer = np.empty(count + LANES)
    skip = -buffer.__array_interface__["data"][0] // 8 % LANES
    return buffer[skip : skip + count]


@kernel
def restart(qp: Quadratic) -> None:
    """Back to the origin, holding no row. The stack of rows stays."""
    for k in range(0, len(qp.state), LANES):
        store(qp.state, k, spread(0.0))
    qp.cost[0] = -qp.tally.surplus
    for variable in range(qp.tally.size):
        qp.basis[variable * qp.tally.width + variable] = 1.0


@inlined
def shortfall(row: Record, point: Floats) -> float:
    i, j, one = row.i, row.j, np.uint32(1)
    reached = row.a * point[i] + row.b * point[i + one] + row.c * point[j] + row.d * point[j + one]
    return float(row.least - reached)


@kernel
def solve(qp: Quadratic, cutoff: float, fresh: int) -> tuple[int, float]:
    """Meet every row, or stop with a proven bound: past the cut-off unless rounding interfered.

    Tangents before row `fresh` count only while they are held.
    """
    for _ in range(100 + 30 * qp.tally.size):
        worst, most = -1, 0.0
        for index in range(qp.tally.rows):
            row = qp.rows[index]
            missing = shortfall(row, qp.point)
            if missing > most and missing > row.slack and (index >= fresh or not row.bend):
                worst, most = index, missing
        qp.tally.work += 2 * qp.tally.rows
        if worst < 0:
            return SOLVED, 0.0
        status, bound = _meet(qp, worst, most, cutoff)
        if status != SOLVED:
            return status, bound
    return CUT_OFF, proven_cost(qp)


@inlined
def _meet(qp: Quadratic, index: int, missing: float, cutoff: float) -> tuple[int, float]:
    """Raise one row's multiplier until the row is met, releasing held rows that go slack."""
    row, own = qp.rows[index], 0.0
    while True:
        freedom, pressure = express(qp, row)
        full = missing / freedom if freedom else math.inf
        step = min(full, 1 / pressure)
        gain = step * (2 * missing - step * freedom) if step < math.inf else math.inf
        if not qp.cost[0] + gain < cutoff:
            bound = _bound_on_the_way(qp, row, own, missing, freedom, step, cutoff)
            is_overstated = bound < cutoff and (row.bend != 0 or _holds_tangent(qp))
            is_rounding = own == 0 and missing < AMPLIFIED * row.slack
            if bound < cutoff and is_rounding and not (is_overstated and freedom > 1e-12):
                row.slack = 2 * missing  # so the row counts as met
                return SOLVED, 0.0
            if not is_overstated:
                return CUT_OFF, bound
            if not gain < 10 * cutoff:
                return STUCK, bound
        for k in range(0, qp.tally.width, LANES):
            lowered = load(qp.multiplier, k) - spread(step) * load(qp.held_part, k)
            store(qp.scratch, k, load(qp.multiplier, k))
            store(qp.multiplier, k, larger(lowered, spread(0.0)))
        qp.cost[0] += gain
        own += step
        if step == full:
            _hold(qp, index, freedom, own)
            return SOLVED, 0.0
        missing = max(missing - step * freedom, 0.0)
        _release(qp, _first_slack(qp))


@inlined
def _bound_on_the_way(
    qp: Quadratic,
    row: Record,
    own: float,
    missing: float,
    freedom: float,
    most: float,
    cutoff: float,
) -> float:
    """The bound part of the way along a step. It goes further where tangents overstate."""
    aim, bound = cutoff, 0.0
    for _ in range(3):
        step = min(most, step_past(qp, missing, aim))
        bound = certified(qp, row, own + step, step)
        if bound >= cutoff or bound == -math.inf or step == most:
            break
        aim = cutoff + 1.5 * (qp.cost[0] + step * (2 * missing - step * freedom) - bound)
    return bound


@inlined
def held_tangent(qp: Quadratic, column: int) -> bool:
    return bool(qp.is_held[column] and qp.rows[qp.held_row[column]].bend)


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
        qp.cost[0] -= multiplier * multiplier / _release(qp, column)
        _lower_multipliers(qp, multiplier)
        if index >= 0:
            freedom = express(qp, qp.rows[index])[0]
            if freedom > 1e-9:
                step = shortfall(qp.rows[index], qp.point) / freedom
                _lower_multipliers(qp, step)
                qp.cost[0] += step * step * freedom
                _hold(qp, index, freedom, step)
        # Rows that now pull the wrong way go too.
        column, index, least = -1, -1, 0.0
        for k in range(qp.tally.size):
            if qp.multiplier[k] < least:
                column, least = k, qp.multiplier[k]


@inlined
def _lower_multipliers(qp: Quadratic, step: float) -> None:
    for k in range(0, qp.tally.width, LANES):
        store(qp.multiplier, k, load(qp.multiplier, k) - spread(step) * load(qp.held_part, k))


@inlined
def step_past(qp: Quadratic, missing: float, cutoff: float) -> float:
    """A multiplier that takes the cost past the cut-off, if the step is not blocked before."""
    return float(max(cutoff - qp.cost[0], 1e-9 * abs(cutoff)) / missing)


@inlined
def express(qp: Quadratic, row: Record) -> tuple[float, float]:
    """Split a row into held and free parts.

    Returns the free part's square, and 1 / the step at which a held row's multiplier reaches 0.
    """
    width = qp.tally.width
    i, j = row.i * width, row.j * width
    a, b, c, d = spread(row.a), spread(row.b), spread(row.c), spread(row.d)
    freedom, pressure = spread(0.0), spread(0.0)
    for k in range(0, width, LANES):
        parts = a * load(qp.basis, i + k) + b * load(qp.basis, i + width + k)
        parts = parts + c * load(qp.basis, j + k) + d * load(qp.basis, j + width + k)
        held = parts * load(qp.is_held, k)
        free = parts - held
        store(qp.held_part, k, held)
        store(qp.free_part, k, free)
        freedom = freedom + free * free
        pressure = larger(held / (load(qp.multiplier, k) + spread(1e-200)), pressure)
    qp.tally.work += 20 + width // 2
    square = total(freedom)
    return square if square > DEPENDENT else 0.0, largest(pressure)


@inlined
def prepare_weighing(qp: Quadratic) -> None:
    for k in range(0, qp.tally.width, LANES):
        store(qp.resistance, k, load(qp.is_held, k) / (load(qp.multiplier, k) + spread(1e-200)))


@inlined
def weigh(qp: Quadratic, row: Record) -> tuple[float, float]:
    """What `express` returns, for less work, while nothing has changed since `prepare_weighing`."""
    width = qp.tally.width
    i, j = row.i * width, row.j * width
    a, b, c, d = spread(row.a), spread(row.b), spread(row.c), spread(row.d)
    freedom, pressure = spread(0.0), spread(0.0)
    for k in range(0, width, LANES):
        parts = a * load(qp.basis, i + k) + b * load(qp.basis, i + width + k)
        parts = parts + c * load(qp.basis, j + k) + d * load(qp.basis, j + width + k)
        free = parts - parts * load(qp.is_held, k)
        freedom = freedom + free * free
        pressure = larger(parts * load(qp.resistance, k), pressure)
    qp.tally.work += 20 + width // 4
    return total(freedom), largest(pressure)


@inlined
def _first_slack(qp: Quadratic) -> int:
    """The column that blocked the step. `scratch` holds the multipliers from before it."""
    column, most = 0, 0.0
    for k in range(qp.tally.size):
        pressure = qp.held_part[k] / (qp.scratch[k] + 1e-200)
        if pressure > most:
            column, most = k, pressure
    return column


@inlined
def _hold(qp: Quadratic, index: int, freedom: float, multiplier: float) -> None:
    """Reflect the free columns so that one carries the row's free part, and give it to the row."""
    size, width, free = qp.tally.size, qp.tally.width, qp.free_part
    column, most = 0, 0.0
    for k in range(size):
        if abs(free[k]) > most:
            column, most = k, abs(free[k])
    length = math.copysign(math.sqrt(freedom), free[column])
    mirror = 1 / (freedom + length * free[column])
    missing, inverse = shortfall(qp.rows[index], qp.point), 1 / freedom
    for variable in range(size):
        line, along = variable * width, spread(0.0)
        for k in range(0, width, LANES):
            along = along + load(qp.basis, line + k) * load(free, k)
        qp.scratch[variable] = total(along)
    for variable in range(size):
        line, direction = variable * width, qp.scratch[variable]
        of_free = (direction + length * qp.basis[line + column]) * mirror
        if of_free == 0 and direction == 0:
            continue
        dual = direction * inverse
        for k in range(0, width, LANES):
            rest = load(qp.basis, line + k) - spread(of_free) * load(free, k)
            store(qp.basis, line + k, rest - spread(dual) * load(qp.held_part, k))
        qp.basis[line + column] = dual
        qp.point[variable] += missing * dual
    qp.is_held[column], qp.held_row[column], qp.multiplier[column] = 1.0, index, multiplier
    qp.tally.work += 60 + size * (16 + width) // 6


@inlined
def _release(qp: Quadratic, column: int) -> float:
    """Free a column, and take its direction out of the point and of the other held columns.

    Returns the column's square, and leaves its overlap with those others in `held_part`.
    """
    size, width, overlap, own = qp.tally.size, qp.tally.width, qp.held_part, qp.scratch
    square, reach = 0.0, 0.0
    for variable in range(size):
        own[variable] = qp.basis[variable * width + column]
        square += own[variable] * own[variable]
        reach += own[variable] * qp.point[variable]
    qp.is_held[column], qp.multiplier[column] = 0.0, 0.0
    for k in range(0, width, LANES):
        even, odd = spread(0.0), spread(0.0)
        for variable in range(0, size, 2):
            even = even + spread(own[variable]) * load(qp.basis, variable * width + k)
            odd = odd + spread(own[variable + 1]) * load(qp.basis, (variable + 1) * width + k)
        store(overlap, k, (even + odd) * load(qp.is_held, k) * spread(1 / square))
    shrink, reach = 1 / math.sqrt(square), reach / square
    for variable in range(size):
        line, share = variable * width, own[variable]
        if share == 0:
            continue
        for k in range(0, width, LANES):
            store(qp.basis, line + k, load(qp.basis, line + k) - spread(share) * load(overlap, k))
        qp.basis[line + column] = share * shrink
        qp.point[variable] -= share * reach
    qp.tally.work += 60 + size * (16 + width) // 6
    return square


@kernel
def certified(qp: Quadratic, row: Record, own: float, step: float) -> float:
    """The dual function, with `own` on the row last expressed and the others `step` further on.

    Any multipliers y ≥ 0 prove that the cost is at least 2 y·least − |Aᵀy|². This reads only the
    rows themselves, so an inaccurate basis can weaken the bound but cannot make it wrong. Each row
    is eased by its rounding error, so that rows which only just meet never prove a contradiction.
    """
    pull = qp.scratch
    for k in range(0, qp.tally.width, LANES):
        store(pull, k, spread(0.0))
    promised = _pull(row, own, pull)
    magnitude, is_bent = abs(promised), False
    for k in range(qp.tally.size):
        multiplier = qp.multiplier[k] - (step * qp.held_part[k] if step else 0.0)
        if multiplier > 0 and qp.is_held[k]:
            term = _pull(qp.rows[qp.held_row[k]], multiplier, pull)
            promised, magnitude = promised + term, magnitude + abs(term)
            is_bent |= qp.rows[qp.held_row[k]].bend != 0
    square = spread(0.0)
    for k in range(0, qp.tally.width, LANES):
        square = square + load(pull, k) * load(pull, k)
    qp.tally.work += 20 + 2 * qp.tally.size
    bound = 2 * promised - total(square) - 1e-14 * magnitude - qp.tally.surplus
    if row.bend:
        bound -= _overstated(row, own, pull)
    for k in range(qp.tally.size if is_bent else 0):
        multiplier = qp.multiplier[k] - (step * qp.held_part[k] if step else 0.0)
        if multiplier > 0 and held_tangent(qp, k):
            bound -= _overstated(qp.rows[qp.held_row[k]], multiplier, pull)
    return float(bound) if bound > -math.inf else -math.inf  # NaN proves nothing


@inlined
def off_touch(row: Record, point: Floats) -> complex:
    """From where a tangent touches its disc to the point."""
    touch = complex(row.least, row.touch) * complex(row.a, row.b)
    return complex(point[row.i], point[row.i + np.uint32(1)]) - touch


@inlined
def _overstated(row: Record, multiplier: float, pull: Floats) -> float:
    """What the dual function loses if the disc takes the place of its tangent.

    Outside the disc, the row falls short by at most bend / 2 × the squared distance from where it
    touches. That takes a share λ = multiplier × bend from the cost's curvature, and moves the least
    point away from there. Below 1 the cost stays convex. No two tangents in use share a variable.
    """
    share, apart = multiplier * row.bend, off_touch(row, pull)
    if share > 0.999:
        return math.inf
    shift = times(share / (1 - share), apart)
    pull[row.i] += shift.real
    pull[row.i + np.uint32(1)] += shift.imag
    return dot(shift, apart) * (1 + 1e-9)


@inlined
def proven_cost(qp: Quadratic) -> float:
    return certified(qp, qp.no_row, 0.0, 0.0)


@inlined
def drift(qp: Quadratic) -> float:
    """How far the point is from the one whose cost is proven, straight after `proven_cost`."""
    square = spread(0.0)
    for k in range(0, qp.tally.width, LANES):
        apart = load(qp.point, k) - load(qp.scratch, k)
        square = square + apart * apart
    return math.sqrt(total(square))


@inlined
def _pull(row: Record, multiplier: float, pull: Floats) -> float:
    one = np.uint32(1)
    pull[row.i] += multiplier * row.a
    pull[row.i + one] += multiplier * row.b
    pull[row.j] += multiplier * row.c
    pull[row.j + one] += multiplier * row.d
    return float(multiplier * (row.least - MISPLACED * row.slack))
