"""The bound that a set of multipliers proves, worked out from the rows alone."""

import math

import numpy as np

from models.arrays import Floats
from models.compiled.jit import AnyRecord, inlined, kernel
from models.compiled.plane import dot, times
from solvers.continuous.native.quadratic import Quadratic, held_tangent
from solvers.continuous.native.simd import LANES, load, spread, store, total

# The share of a row's slack by which rounding may have misplaced it.
MISPLACED = 0.1


@kernel
def certified(qp: Quadratic, row: AnyRecord, own: float, step: float) -> float:
    """The lower bound on the cost that the present multipliers prove.

    It is the dual function, with the multiplier `own` on the row last expressed and the others
    `step` further on.

    Any multipliers y ≥ 0 prove that the cost is at least 2 y·least − |Aᵀy|². This reads only the
    rows themselves, so an inaccurate basis can weaken the bound but cannot make it wrong. Each row
    is relaxed by its rounding error, so that rows which only just meet never prove a contradiction.
    """
    pull = qp.scratch
    for k in range(0, qp.tally.width, LANES):
        store(pull, k, spread(0.0))
    promised = _pull(row, own, pull)
    magnitude = abs(promised)
    is_bent = False
    for k in range(qp.tally.size):
        multiplier = qp.multiplier[k] - (step * qp.held_part[k] if step else 0.0)
        if multiplier > 0 and qp.is_held[k]:
            term = _pull(qp.rows[qp.held_row[k]], multiplier, pull)
            promised = promised + term
            magnitude = magnitude + abs(term)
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
def off_touch(row: AnyRecord, point: Floats) -> complex:
    """The vector from where a tangent touches its disc to the point."""
    touch = complex(row.least, row.touch) * complex(row.a, row.b)
    return complex(point[row.i], point[row.i + np.uint32(1)]) - touch


@inlined
def _overstated(row: AnyRecord, multiplier: float, pull: Floats) -> float:
    """What the dual function loses if the disc takes the place of its tangent.

    Outside the disc, the row falls short by at most bend / 2 × the squared distance from where it
    touches. That takes a share λ = multiplier × bend from the cost's curvature, and moves the least
    point away from there. Below 1 the cost stays convex. No two tangents in use share a variable.
    """
    share = multiplier * row.bend
    apart = off_touch(row, pull)
    if share > 0.999:
        return math.inf
    shift = times(share / (1 - share), apart)
    pull[row.i] += shift.real
    pull[row.i + np.uint32(1)] += shift.imag
    return dot(shift, apart) * (1 + 1e-9)


@inlined
def proven_cost(qp: Quadratic) -> float:
    """The lower bound on the cost that the held rows prove."""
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
def _pull(row: AnyRecord, multiplier: float, pull: Floats) -> float:
    one = np.uint32(1)
    pull[row.i] += multiplier * row.a
    pull[row.i + one] += multiplier * row.b
    pull[row.j] += multiplier * row.c
    pull[row.j + one] += multiplier * row.d
    return float(multiplier * (row.least - MISPLACED * row.slack))
