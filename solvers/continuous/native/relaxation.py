"""Solve a node: its cheapest plan within the limits, and the obstacles that this plan is in."""

import math

from models.compiled.jit import AnyRecord, inlined, kernel
from models.compiled.plane import dot, leftward, length, unit
from solvers.continuous.native.cells import add_planes, note_cells
from solvers.continuous.native.certificate import proven_cost
from solvers.continuous.native.dual_method import CUT_OFF, SOLVED, STUCK, solve
from solvers.continuous.native.least_speed import add_tangents, give_up_tangent, move_tangent
from solvers.continuous.native.model import (
    CONE,
    NARROW,
    TOO_SLOW,
    PackedModel,
    is_satisfied,
    point_of,
)
from solvers.continuous.native.node import TOLERANCE, Node, choose, has_room, push_row
from solvers.continuous.native.pieces import (
    GUIDED,
    HALF_PLANE,
    START_ARC,
    depth_inside,
    nearest_tangent,
    past_flank,
    set_piece,
)

# Tangents or planes that have not settled after this many moves are given up.
MOST_MOVES = 40
# An obstacle is far if reaching it would take this share of the distance that the cut-off allows.
NEAR = 0.6
# A plan that is this close to keeping everything is polished.
NEARLY = 1e-5


@kernel
def relax(model: PackedModel, node: Node, cutoff: float) -> tuple[int, float]:
    """Find the node's cheapest plan and what it breaches, or a bound that closes it."""
    fresh = node.qp.tally.rows
    moves = 0
    while True:
        status, bound = solve(node.qp, cutoff, fresh)
        if status == CUT_OFF:
            return status, bound
        if status == STUCK:
            give_up_tangent(node, fresh)
            fresh = node.qp.tally.rows
            continue
        fresh = node.qp.tally.rows
        _read_plan(model, node)
        if node.qp.tally.rows == fresh and node.tally.terms:
            add_planes(model, node, moves > MOST_MOVES)
            moves += 1
        elif node.qp.tally.rows == fresh:
            if move_tangent(model, node, cutoff, moves > MOST_MOVES):
                fresh = node.qp.tally.rows
                moves = moves + 1
                continue
            add_tangents(model, node)
        if node.qp.tally.rows == fresh:
            _find_breaches(model, node, NEAR * math.sqrt(abs(cutoff - node.qp.cost[0])))
        if not has_room(node):
            return CUT_OFF, proven_cost(node.qp)
        if node.qp.tally.rows == fresh:
            return SOLVED, 0.0


@inlined
def _read_plan(model: PackedModel, node: Node) -> None:
    """Read the node's plan off its point, and add a row for each limit of turn or top speed.

    Only the limits that the plan exceeds get a row.
    """
    for k in range(node.tally.members):
        who = node.members[k]
        aircraft = model.aircraft[who]
        along, across = node.qp.point[2 * k], node.qp.point[2 * k + 1]
        plan = node.origin[who] + complex(
            along * aircraft.along_scale, across * aircraft.across_scale
        )
        node.plan[who] = plan
        normal = leftward(aircraft.rightmost)
        least = 0.0
        tolerance = 2 * node.tally.tolerance
        if plan.imag > 0:
            normal = -leftward(aircraft.leftmost)
        if plan.real < -tolerance:
            normal = 1 + 0j
        if dot(normal, plan) >= -tolerance:
            if dot(plan, plan) <= aircraft.max_ratio * aircraft.max_ratio:
                continue
            # With no range of speed, a guided aircraft moves along the guide's tangent.
            narrow = aircraft.max_ratio - aircraft.min_ratio < NARROW
            guided = node.chosen[who].kind == HALF_PLANE
            normal = -unit(node.guide[who] if narrow and guided else plan)
            least = -aircraft.max_ratio
            tolerance = max(node.tally.speed_tolerance, tolerance)
        if least - dot(normal, plan) > tolerance and has_room(node):
            push_row(model, node, model.obstacles[who], normal, least)
    node.qp.tally.work += 5 * node.tally.members


@inlined
def _find_breaches(model: PackedModel, node: Node, distance: float) -> None:
    """List the obstacles that the node's plan is in. A guided one gets its tangent at once instead.

    Obstacles that are settled, or more than `distance` away, are not looked at below this node
    until the plan is clear of all the rest.
    """
    tally = node.tally
    rows = node.qp.tally.rows
    k = 0
    tally.breached = 0
    tally.deepest = 0.0
    wanted = tally.margin / 2 if tally.margin > 0 else tally.margin - 4 * tally.tolerance
    end = tally.near or tally.watched
    while k < end:
        index = node.watched[k]
        obstacle = model.obstacles[index]
        point = point_of(obstacle, node.plan)
        room = -math.inf
        if obstacle.shape == CONE and not obstacle.side:
            room = past_flank(obstacle, point) - wanted
        elif obstacle.shape == TOO_SLOW:
            room = length(point) - obstacle.distance + 4 * TOLERANCE
        is_open = node.chosen[index].kind <= START_ARC
        if room < 0 and is_open:
            _note_breach(model, node, index, point, wanted)
        reach = obstacle.first_reach + obstacle.second_reach
        if k < tally.near and (room > distance * reach or not is_open):
            end = tally.near = end - 1
            node.watched[k] = node.watched[end]
            node.watched[end] = index
        else:
            k += 1
        if k == end and tally.deepest < NEARLY and node.qp.tally.rows == rows:
            end = tally.watched
    node.qp.tally.work += 4 * k
    if tally.terms:
        note_cells(model, node)


@inlined
def _note_breach(model: PackedModel, node: Node, index: int, point: complex, wanted: float) -> None:
    obstacle = model.obstacles[index]
    tally = node.tally
    depth = depth_inside(model, obstacle, point)
    eased = 0.0 if obstacle.shape == TOO_SLOW else min(tally.margin, 0.0)
    if depth + eased <= min(tally.margin, 0.0) - wanted:
        return
    if depth < 1e-6 and _is_still(node, obstacle) and is_satisfied(model, obstacle, point):
        return
    if node.chosen[index].kind != GUIDED:
        breach = node.breached[tally.breached]
        breach.obstacle = index
        breach.depth = depth + eased
        tally.breached += 1
        tally.deepest = max(tally.deepest, depth)
    elif has_room(node):
        _follow_guide(model, node, index)


@inlined
def _is_still(node: Node, obstacle: AnyRecord) -> bool:
    first, second = node.plan[obstacle.first] - 1, node.plan[obstacle.second] - 1
    return dot(first, first) + dot(second, second) < 1e-26


@kernel
def _follow_guide(model: PackedModel, node: Node, index: int) -> None:
    obstacle = model.obstacles[index]
    chosen = node.chosen[index]
    undo = node.undo[node.tally.choices]
    normal, least = nearest_tangent(model, obstacle, point_of(obstacle, node.guide))
    node.tally.curved |= least != 0
    set_piece(chosen, HALF_PLANE, normal, complex(least))
    choose(model, node, index, chosen)
    undo.kind = GUIDED
