"""A stack of rows, a point, and the factorisation of the rows that it is held by.

The factorisation is one square matrix. Each column belongs to a held (active) row and is that
row's vector of the dual basis, or is free, and then part of an orthonormal basis of the
directions that no held row resists. A row has four entries, so expressing it in this basis costs
four lines of the matrix, which makes it cheap to ask what a row would cost.

No bound depends on the matrix being accurate: see `certificate.py`.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from models.arrays import Floats, Ints
from models.compiled.jit import AnyRecord, AnyRecords, inlined, kernel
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
# A row whose free part has a smaller square depends on the held rows.
DEPENDENT = 1e-26

Entries = tuple[int, int, float, float, float, float]


class Quadratic(NamedTuple):
    """The quadratic programme of a node: its rows, its point and their factorisation."""

    tally: AnyRecord
    rows: AnyRecords
    no_row: AnyRecord
    unmet: Ints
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
    """Allocate a programme with so many variables, and room for so many rows."""
    width = padded(variables)
    state = aligned(LANES + (4 + variables + 4) * width)
    lines = state[LANES:].reshape(-1, width)
    return Quadratic(
        np.zeros(1, TALLY)[0],
        np.empty(most_rows, ROW),
        np.zeros(1, ROW)[0],
        np.empty(most_rows, np.int64),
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
    """An uninitialised array that starts on a cache line."""
    buffer = np.empty(count + LANES)
    skip = -buffer.__array_interface__["data"][0] // 8 % LANES
    return buffer[skip : skip + count]


@kernel
def restart(qp: Quadratic) -> None:
    """Move the point back to the origin, and release every row. The stack of rows stays."""
    for k in range(0, len(qp.state), LANES):
        store(qp.state, k, spread(0.0))
    qp.cost[0] = -qp.tally.surplus
    for variable in range(qp.tally.size):
        qp.basis[variable * qp.tally.width + variable] = 1.0


@inlined
def shortfall(row: AnyRecord, point: Floats) -> float:
    """How far a point is from meeting a row. It is negative if there is room to spare."""
    i = row.i
    j = row.j
    one = np.uint32(1)
    reached = row.a * point[i] + row.b * point[i + one] + row.c * point[j] + row.d * point[j + one]
    return float(row.least - reached)


@inlined
def held_tangent(qp: Quadratic, column: int) -> bool:
    """Whether a column belongs to a held row that is a tangent to a disc."""
    return bool(qp.is_held[column] and qp.rows[qp.held_row[column]].bend)


@inlined
def _entries(row: AnyRecord) -> Entries:
    """Read once, since the compiler cannot tell that stores to the arrays leave the row alone."""
    return row.i, row.j, row.a, row.b, row.c, row.d


@inlined
def _parts(basis: Floats, width: int, entries: Entries, k: int) -> Any:
    """A row's parts along the eight columns from k on."""
    first, second, a, b, c, d = entries
    i, j = first * width + k, second * width + k
    parts = spread(a) * load(basis, i) + spread(b) * load(basis, i + width)
    return parts + spread(c) * load(basis, j) + spread(d) * load(basis, j + width)


@inlined
def express(qp: Quadratic, row: AnyRecord) -> tuple[float, float]:
    """Split a row into held and free parts.

    Returns the free part's square, and 1 / the step at which a held row's multiplier reaches 0.
    """
    width = qp.tally.width
    entries = _entries(row)
    freedom = spread(0.0)
    pressure = spread(0.0)
    for k in range(0, width, LANES):
        parts = _parts(qp.basis, width, entries, k)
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
    """Work out each held row's resistance, which `weigh` reads."""
    for k in range(0, qp.tally.width, LANES):
        store(qp.resistance, k, load(qp.is_held, k) / (load(qp.multiplier, k) + spread(1e-200)))


@inlined
def weigh(qp: Quadratic, row: AnyRecord) -> tuple[float, float]:
    """Return what `express` would, for less work.

    Nothing may have changed since `prepare_weighing`.
    """
    width = qp.tally.width
    entries = _entries(row)
    freedom = spread(0.0)
    pressure = spread(0.0)
    for k in range(0, width, LANES):
        parts = _parts(qp.basis, width, entries, k)
        free = parts - parts * load(qp.is_held, k)
        freedom = freedom + free * free
        pressure = larger(parts * load(qp.resistance, k), pressure)
    qp.tally.work += 20 + width // 4
    return total(freedom), largest(pressure)


@inlined
def hold(qp: Quadratic, index: int, freedom: float, multiplier: float) -> None:
    """Make row `index`, which was expressed last, a held row, and move the point onto it.

    The free columns are reflected so that one carries the row's free part, and the row takes that
    column.
    """
    size = qp.tally.size
    width = qp.tally.width
    free = qp.free_part
    column = 0
    most = 0.0
    for k in range(size):
        if abs(free[k]) > most:
            column = k
            most = abs(free[k])
    length = math.copysign(math.sqrt(freedom), free[column])
    mirror = 1 / (freedom + length * free[column])
    missing = shortfall(qp.rows[index], qp.point)
    inverse = 1 / freedom
    for variable in range(size):
        line = variable * width
        along = spread(0.0)
        for k in range(0, width, LANES):
            along = along + load(qp.basis, line + k) * load(free, k)
        direction = total(along)
        of_free = (direction + length * qp.basis[line + column]) * mirror
        if of_free == 0 and direction == 0:
            continue
        dual = direction * inverse
        for k in range(0, width, LANES):
            rest = load(qp.basis, line + k) - spread(of_free) * load(free, k)
            store(qp.basis, line + k, rest - spread(dual) * load(qp.held_part, k))
        qp.basis[line + column] = dual
        qp.point[variable] += missing * dual
    qp.is_held[column] = 1.0
    qp.held_row[column] = index
    qp.multiplier[column] = multiplier
    qp.tally.work += 60 + size * (16 + width) // 6


@inlined
def release(qp: Quadratic, column: int) -> float:
    """Free a column, and take its direction out of the point and of the other held columns.

    Returns the column's square, and leaves its overlap with those others in `held_part`.
    """
    size = qp.tally.size
    width = qp.tally.width
    overlap = qp.held_part
    own = qp.scratch
    square = 0.0
    reach = 0.0
    for variable in range(size):
        own[variable] = qp.basis[variable * width + column]
        square += own[variable] * own[variable]
        reach += own[variable] * qp.point[variable]
    qp.is_held[column] = 0.0
    qp.multiplier[column] = 0.0
    for k in range(0, width, LANES):
        even, odd = spread(0.0), spread(0.0)
        for variable in range(0, size, 2):
            even = even + spread(own[variable]) * load(qp.basis, variable * width + k)
            odd = odd + spread(own[variable + 1]) * load(qp.basis, (variable + 1) * width + k)
        store(overlap, k, (even + odd) * load(qp.is_held, k) * spread(1 / square))
    shrink = 1 / math.sqrt(square)
    reach = reach / square
    for variable in range(size):
        line = variable * width
        share = own[variable]
        if share == 0:
            continue
        for k in range(0, width, LANES):
            store(qp.basis, line + k, load(qp.basis, line + k) - spread(share) * load(overlap, k))
        qp.basis[line + column] = share * shrink
        qp.point[variable] -= share * reach
    qp.tally.work += 60 + size * (16 + width) // 6
    return square
