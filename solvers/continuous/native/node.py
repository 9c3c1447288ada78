"""A node of the search: the pieces chosen so far, and the cheapest plan that lies in them."""

import math
from typing import NamedTuple

import numpy as np

from models.arrays import Floats, Ints
from models.compiled.jit import Record, Records, inlined, kernel
from models.compiled.plane import dot, leftward, length, unit
from models.continuous.problem import Plan
from solvers.continuous.native.model import CONE, NARROW, TOO_SLOW, Model, is_satisfied, point_of
from solvers.continuous.native.pieces import (
    GUIDED,
    HALF_PLANE,
    PIECE,
    START_ARC,
    depth_inside,
    edge,
    edge_count,
    nearest_tangent,
    past_flank,
    set_piece,
)
from solvers.continuous.native.quadratic import (
    CUT_OFF,
    SOLVED,
    Quadratic,
    new_quadratic,
    proven_cost,
    restart,
    solve,
)
from solvers.continuous.native.simd import LANES

# A shortfall that is not worth a row, as a fraction of an aircraft's speed.
TOLERANCE = 1e-12
FROZEN = -1

UNDO = np.dtype([*((name, PIECE[name]) for name in ("first", "last", "kind")), ("obstacle", "i8")])
BREACH = np.dtype(
    [("obstacle", "i8"), ("first", "u4"), ("second", "u4")]
    + [(name, "f8") for name in ("depth", "first_reach", "second_reach", "price", "covered")]
)
NODE_TALLY = np.dtype(
    [(name, "i8") for name in ("members", "watched", "choices", "breached")]
    # The room to spare that rows ask for; the excess speed let pass; the worst breach.
    + [(name, "f8") for name in ("margin", "speed_tolerance", "deepest")]
    + [("curved", "?")],  # whether a tangent stood in for a curved edge
    align=True,
)


class Node(NamedTuple):
    tally: Record
    qp: Quadratic
    members: Ints  # the aircraft that may move
    variable: Ints  # by aircraft: the first of its two variables, or FROZEN
    watched: Ints  # the obstacles that count
    plan: Plan
    guide: Plan
    chosen: Records  # by obstacle: its piece
    undo: Records  # for each choice, the piece that it replaced
    breached: Records  # the watched obstacles that the plan is in
    load: Floats  # by aircraft, for `dual_bound.py`


def new_node(model: Model, most_members: int) -> Node:
    aircraft, obstacles = len(model.aircraft), len(model.obstacles)
    most_choices = min(obstacles, 20_000) + 60 * most_members + 200
    return Node(
        np.zeros(1, NODE_TALLY)[0],
        new_quadratic(2 * most_members, 3 * most_choices),
        np.empty(most_members, np.int64),
        np.empty(aircraft, np.int64),
        np.empty(obstacles, np.int64),
        np.empty(aircraft, complex),
        np.empty(aircraft, complex),
        np.empty(obstacles, PIECE),
        np.empty(most_choices, UNDO),
        np.empty(obstacles, BREACH),
        np.empty(aircraft),
    )


@inlined
def clear(model: Model, node: Node) -> None:
    """Forget all rows and choices. The caller sets each watched obstacle's piece."""
    tally = node.qp.tally
    tally.rows, tally.size, node.tally.choices = 0, 2 * node.tally.members, 0
    tally.width = (tally.size + LANES - 1) // LANES * LANES
    tally.surplus = 0.0
    for k in range(node.tally.members):
        tally.surplus += model.aircraft[node.members[k]].surplus
    restart(node.qp)


@inlined
def write_row(
    model: Model, node: Node, obstacle: Record, normal: complex, least: float, row: Record
) -> None:
    """The row for dot(normal, the obstacle's point) ≥ least, in the node's variables."""
    pull = -complex(dot(normal, obstacle.first_along), dot(normal, obstacle.first_across))
    row.i, row.a, row.b, first_part = _terms(model, node, obstacle.first, pull)
    pull = complex(dot(normal, obstacle.second_along), dot(normal, obstacle.second_across))
    row.j, row.c, row.d, second_part = _terms(model, node, obstacle.second, pull)
    least = least - first_part - second_part - dot(normal, obstacle.drift)
    square = row.a * row.a + row.b * row.b + row.c * row.c + row.d * row.d
    scale = 1 / math.sqrt(square) if square > 1e-36 else 1.0
    if square > 1e-36 and obstacle.shape != TOO_SLOW:
        least += node.tally.margin
    row.a, row.b, row.c, row.d = row.a * scale, row.b * scale, row.c * scale, row.d * scale
    row.least, row.slack = least * scale, TOLERANCE * scale


@inlined
def _terms(model: Model, node: Node, who: int, pull: complex) -> tuple[int, float, float, float]:
    """dot(pull, an aircraft's plan) as its first variable, two coefficients and a constant."""
    if node.variable[who] == FROZEN:
        return 0, 0.0, 0.0, dot(pull, node.plan[who])
    aircraft = model.aircraft[who]
    along, across = pull.real * aircraft.along_scale, pull.imag * aircraft.across_scale
    return node.variable[who], along, across, pull.real * aircraft.centre


@kernel
def _push_row(model: Model, node: Node, obstacle: Record, normal: complex, least: float) -> None:
    write_row(model, node, obstacle, normal, least, node.qp.rows[node.qp.tally.rows])
    node.qp.tally.rows += 1


@inlined
def has_room(node: Node) -> bool:
    """For one more choice, with a spare row to try others in."""
    return bool(node.tally.choices < len(node.undo) and node.qp.tally.rows + 4 < len(node.qp.rows))


@kernel
def choose(model: Model, node: Node, index: int, piece: Record) -> None:
    obstacle, chosen = model.obstacles[index], node.chosen[index]
    undo = node.undo[node.tally.choices]
    undo.obstacle, undo.kind, undo.first, undo.last = index, chosen.kind, chosen.first, chosen.last
    node.tally.choices += 1
    set_piece(chosen, piece.kind, piece.first, piece.last)
    for number in range(edge_count(obstacle, piece)):
        normal, least = edge(obstacle, piece, number)
        _push_row(model, node, obstacle, normal, least)
    node.qp.tally.work += 60


@inlined
def undo_to(node: Node, choices: int) -> None:
    for k in range(node.tally.choices - 1, choices - 1, -1):
        undo = node.undo[k]
        set_piece(node.chosen[undo.obstacle], undo.kind, undo.first, undo.last)
    node.tally.choices = choices


@kernel
def relax(model: Model, node: Node, cutoff: float) -> tuple[int, float]:
    """Find the node's cheapest plan and what it breaches, or a bound as `quadratic.solve` does."""
    while True:
        status, bound = solve(node.qp, cutoff)
        if status == CUT_OFF:
            return status, bound
        rows = node.qp.tally.rows
        _read_plan(model, node)
        if node.qp.tally.rows == rows:
            _find_breaches(model, node)
        if not has_room(node):
            return CUT_OFF, proven_cost(node.qp)
        if node.qp.tally.rows == rows:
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
            _push_row(model, node, model.obstacles[who], normal, least)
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
