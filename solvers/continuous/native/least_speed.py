"""Keep aircraft above their least speed without branching.

Too slow is a disc, so a tangent to it rules out plans that are allowed. But `certificate.py`
proves a bound with the disc in its place, and that bound is exact once the tangent touches where
the plan is. So the tangent follows the plan. An aircraft that is pressed against it too hard for
the cost to stay convex becomes rigid for this node, and the search branches on its arcs.
"""

from models.compiled.jit import inlined, kernel
from models.compiled.plane import dot, unit
from solvers.continuous.native.certificate import off_touch
from solvers.continuous.native.dual_method import replace
from solvers.continuous.native.model import PackedModel
from solvers.continuous.native.node import TOLERANCE, Node, has_room, push_row
from solvers.continuous.native.pieces import OPEN, START_ARC
from solvers.continuous.native.quadratic import held_tangent, restart

# With a narrower range of speed ratios, the top speed pins the plan to where a tangent touches.
LEAST_RANGE = 0.02
MOST_SOFTENING = 0.85
# A tangent stays while it loses less than this share of what the node lacks to the cut-off.
LOSS = 1e-3


@inlined
def add_tangents(model: PackedModel, node: Node) -> None:
    """Add a least-speed tangent for each aircraft that is too slow and has no tangent yet.

    Call this after `move_tangent`, which notes the aircraft that have one.
    """
    for k in range(node.tally.members):
        who = node.members[k]
        aircraft = model.aircraft[who]
        plan = node.plan[who]
        kind = node.chosen[who].kind
        if dot(plan, plan) >= (aircraft.min_ratio - 4 * TOLERANCE) ** 2:
            continue
        fits = aircraft.across_scale > 0 and aircraft.max_ratio - aircraft.min_ratio > LEAST_RANGE
        is_free = not (node.is_rigid[who] or node.softening[who])
        if fits and is_free and kind in (OPEN, START_ARC) and has_room(node):
            _push_tangent(model, node, who)


@kernel
def _push_tangent(model: PackedModel, node: Node, who: int) -> None:
    aircraft = model.aircraft[who]
    normal = unit(node.plan[who])
    push_row(model, node, model.obstacles[who], normal, aircraft.min_ratio)
    row = node.qp.rows[node.qp.tally.rows - 1]
    row.i = row.j
    row.a = row.c
    row.b = row.d
    row.c = 0.0
    row.d = 0.0
    row.bend = aircraft.along_scale / aircraft.min_ratio
    row.touch = aircraft.centre * normal.imag / aircraft.along_scale


@inlined
def move_tangent(model: PackedModel, node: Node, cutoff: float, is_tired: bool) -> bool:
    """Move the tangent that weakens the bound most, or drop it. Returns whether one needed that."""
    qp = node.qp
    worst = -1
    most = 0.0
    overstated = 0.0
    for k in range(node.tally.members):
        node.softening[node.members[k]] = 0.0
    for column in range(qp.tally.size):
        if held_tangent(qp, column):
            row = qp.rows[qp.held_row[column]]
            share = qp.multiplier[column] * row.bend
            apart = off_touch(row, qp.point)
            node.softening[node.members[row.i // 2]] = share + 1e-300
            excess = share / (1 - min(share, MOST_SOFTENING)) * dot(apart, apart)
            loss = share * excess if share <= MOST_SOFTENING else 1e100 * share
            overstated += excess
            if loss > most:
                worst = column
                most = loss
    if most <= LOSS * abs(cutoff + overstated - qp.cost[0]):
        return False
    who = node.members[qp.rows[qp.held_row[worst]].i // 2]
    index = -1
    if is_tired or node.softening[who] > MOST_SOFTENING or not has_room(node):
        node.is_rigid[who] = True
    else:
        index = qp.tally.rows
        _push_tangent(model, node, who)
    replace(qp, worst, index)
    return True


@kernel
def give_up_tangent(node: Node, fresh: int) -> None:
    """Restart the node's solve with one more aircraft rigid.

    That aircraft is the one of a `fresh` row, or else the one pressed hardest against its tangent.
    """
    qp = node.qp
    variable = -1
    most = -1e300
    for column in range(qp.tally.size):
        if held_tangent(qp, column) and -qp.held_part[column] > most:
            variable = qp.rows[qp.held_row[column]].i
            most = -qp.held_part[column]
    for index in range(fresh, qp.tally.rows):
        if qp.rows[index].bend:
            variable = qp.rows[index].i
    node.is_rigid[node.members[variable // 2]] = True
    restart(qp)
