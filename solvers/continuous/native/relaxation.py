"""Solve a node: its cheapest plan within the limits, and the obstacles that this plan is in."""

from models.compiled.jit import Record, inlined, kernel
from models.compiled.plane import dot, leftward, length, unit
from solvers.continuous.native.least_speed import add_tangents, give_up_tangent, move_tangent
from solvers.continuous.native.model import CONE, NARROW, TOO_SLOW, Model, is_satisfied, point_of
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
from solvers.continuous.native.quadratic import CUT_OFF, SOLVED, STUCK, proven_cost, solve

# Tangents that have not settled after this many moves are given up.
MOST_MOVES = 40


@kernel
def relax(model: Model, node: Node, cutoff: float) -> tuple[int, float]:
    """Find the node's cheapest plan and what it breaches, or a bound as `quadratic.solve` does."""
    fresh, moves = node.qp.tally.rows, 0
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
        if node.qp.tally.rows == fresh:
            if move_tangent(model, node, cutoff, moves > MOST_MOVES):
                fresh, moves = node.qp.tally.rows, moves + 1
                continue
            add_tangents(model, node)
        if node.qp.tally.rows == fresh:
            _find_breaches(model, node)
        if not has_room(node):
            return CUT_OFF, proven_cost(node.qp)
        if node.qp.tally.rows == fresh:
            return SOLVED, 0.0


@inlined
def _read_plan(model: Model, node: Node) -> None:
    """Also adds a row for each turn limit or top speed that the plan exceeds."""
    for k in range(node.tally.members):
        who = node.members[k]
        aircraft = model.aircraft[who]
        along, across = node.qp.point[2 * k], node.qp.point[2 * k + 1]
        plan = complex(
            aircraft.centre + along * aircraft.along_scale, across * aircraft.across_scale
        )
        node.plan[who] = plan
        normal, least, tolerance = leftward(aircraft.rightmost), 0.0, 2 * TOLERANCE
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
            least, tolerance = -aircraft.max_ratio, node.tally.speed_tolerance
        if least - dot(normal, plan) > tolerance and has_room(node):
            push_row(model, node, model.obstacles[who], normal, least)
    node.qp.tally.work += 5 * node.tally.members


@inlined
def _find_breaches(model: Model, node: Node) -> None:
    """Guided obstacles get their tangent at once. The others are listed."""
    tally = node.tally
    tally.breached, tally.deepest = 0, 0.0
    wanted = tally.margin / 2 if tally.margin else -4 * TOLERANCE
    for k in range(tally.watched):
        index = node.watched[k]
        obstacle = model.obstacles[index]
        point = point_of(obstacle, node.plan)
        if obstacle.shape == CONE and not obstacle.side and past_flank(obstacle, point) >= wanted:
            continue
        if obstacle.shape == TOO_SLOW and length(point) >= obstacle.distance - 4 * TOLERANCE:
            continue
        if node.chosen[index].kind <= START_ARC:
            _note_breach(model, node, index, point, wanted)
    node.qp.tally.work += 3 * tally.watched


@inlined
def _note_breach(model: Model, node: Node, index: int, point: complex, wanted: float) -> None:
    obstacle, tally = model.obstacles[index], node.tally
    depth = depth_inside(model, obstacle, point)
    if depth <= -wanted:
        return
    if depth < 1e-6 and _is_still(node, obstacle) and is_satisfied(model, obstacle, point):
        return
    if node.chosen[index].kind != GUIDED:
        node.breached[tally.breached].obstacle, node.breached[tally.breached].depth = index, depth
        tally.breached += 1
        tally.deepest = max(tally.deepest, depth)
    elif has_room(node):
        _follow_guide(model, node, index)


@inlined
def _is_still(node: Node, obstacle: Record) -> bool:
    first, second = node.plan[obstacle.first] - 1, node.plan[obstacle.second] - 1
    return dot(first, first) + dot(second, second) < 1e-26


@kernel
def _follow_guide(model: Model, node: Node, index: int) -> None:
    obstacle, chosen = model.obstacles[index], node.chosen[index]
    undo = node.undo[node.tally.choices]
    normal, least = nearest_tangent(model, obstacle, point_of(obstacle, node.guide))
    node.tally.curved |= least != 0
    set_piece(chosen, HALF_PLANE, normal, complex(least))
    choose(model, node, index, chosen)
    undo.kind = GUIDED
