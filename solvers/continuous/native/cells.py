"""Hold each aircraft's third variable up to its term, by planes on a cell of its plans."""

import math

from models.compiled.jit import AnyRecord, inlined, kernel
from models.compiled.plane import dot, length
from solvers.continuous.native.envelope import plane_under, sideways_slope
from solvers.continuous.native.model import PackedModel
from solvers.continuous.native.node import Node, choose, has_room
from solvers.continuous.native.pieces import CELL, set_piece
from solvers.continuous.native.terms import term_at

# The terms are scaled to add up to about 1. This much of one may go uncounted.
UNCOUNTED = 5e-7
# A plane must make up this share of what is uncounted to be worth a row.
WORTHWHILE = 0.1
# A shortfall of speed ratio that is left to the polish.
NEARLY_FAST_ENOUGH = 1e-7
# What goes uncounted in a smaller cell is rounding.
LEAST_CELL = 1e-5


@kernel
def open_cells(model: PackedModel, node: Node, cell: AnyRecord) -> None:
    """Start each aircraft in the cell of its limits, above the planes that need no search."""
    for k in range(node.tally.members):
        who = node.members[k]
        aircraft = model.aircraft[who]
        first = complex(-aircraft.right_rad, aircraft.min_ratio)
        set_piece(cell, CELL, first, complex(aircraft.left_rad, aircraft.max_ratio))
        choose(model, node, who, cell)
        for side in range(-1, 2, 2):
            _push_plane(model, node, k, sideways_slope(model.terms[who], cell, side), 0.0)


@inlined
def _counted(model: PackedModel, node: Node, k: int) -> float:
    return float(node.qp.point[2 * node.tally.members + k] - model.terms[node.members[k]].offset)


@kernel
def _push_plane(model: PackedModel, node: Node, k: int, slope: complex, height: float) -> None:
    """Add the row: member k's third variable ≥ offset + height + dot(slope, its plan)."""
    who = node.members[k]
    row = node.qp.rows[node.qp.tally.rows]
    aircraft = model.aircraft[who]
    offset = model.terms[who].offset
    a, b = -slope.real * aircraft.along_scale, -slope.imag * aircraft.across_scale
    scale = 1 / math.sqrt(a * a + b * b + 1)
    row.i = 2 * k
    row.a = a * scale
    row.b = b * scale
    row.j = 2 * node.tally.members + k - k % 2
    row.c = (1 - k % 2) * scale
    row.d = k % 2 * scale
    row.least = (offset + height + dot(slope, node.origin[who])) * scale
    row.slack = node.tally.tolerance
    row.bend = 0.0
    node.qp.tally.rows += 1


@kernel
def add_planes(model: PackedModel, node: Node, is_tired: bool) -> None:
    """Add a plane under each member's term, where that would lift its third variable.

    It also notes how much of each term is uncounted, for `note_cells`.
    """
    for k in range(node.tally.members):
        who = node.members[k]
        term = model.terms[who]
        plan = node.plan[who]
        counted = _counted(model, node, k)
        value, is_late = term_at(term, plan)
        node.uncounted[who] = value - counted
        is_slow = length(plan) < node.chosen[who].first.imag - NEARLY_FAST_ENOUGH
        node.qp.tally.work += 40
        if (value - counted > UNCOUNTED or is_slow) and has_room(node) and not is_tired:
            slope, height = plane_under(term, node.chosen[who], plan, is_late, node.samples)
            lift = height + dot(slope, plan) - counted
            across = slope.imag if model.aircraft[who].across_scale else 0.0
            least = 3 * node.tally.tolerance * (1 + abs(slope.real) + abs(across))
            if lift > max(WORTHWHILE * (value - counted), UNCOUNTED / 2, least):
                _push_plane(model, node, k, slope, height)
            node.qp.tally.work += 1200


@inlined
def note_cells(model: PackedModel, node: Node) -> None:
    """List as breached the cells in which a plan is too slow, or costs more than is counted."""
    tally = node.tally
    for k in range(tally.members):
        who = node.members[k]
        depth = model.aircraft[who].min_ratio - length(node.plan[who])
        is_wide = length(node.chosen[who].last - node.chosen[who].first) > LEAST_CELL
        if is_wide and (depth > NEARLY_FAST_ENOUGH or node.uncounted[who] > UNCOUNTED):
            breach = node.breached[tally.breached]
            breach.obstacle = who
            breach.depth = max(depth, 0.0)
            tally.breached += 1
            tally.deepest = max(tally.deepest, depth, node.uncounted[who] / 100)
