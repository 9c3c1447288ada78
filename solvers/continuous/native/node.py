"""A node of the search: the pieces chosen so far, and the cheapest plan that lies in them."""

import math
from typing import NamedTuple

import numpy as np

from models.arrays import Bools, Floats, Ints
from models.compiled.jit import AnyRecord, AnyRecords, inlined, kernel
from models.compiled.plane import dot
from models.continuous.problem import Ratios
from solvers.continuous.native.envelope import SAMPLE_FLOATS
from solvers.continuous.native.model import TOO_SLOW, PackedModel
from solvers.continuous.native.pieces import PIECE, edge, edge_count, set_piece
from solvers.continuous.native.quadratic import Quadratic, new_quadratic, restart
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
    [(name, "i8") for name in ("members", "watched", "near", "choices", "breached", "terms")]
    # The room that rows ask for (negative if eased); the excess speed let pass; the worst breach.
    + [(name, "f8") for name in ("margin", "speed_tolerance", "deepest")]
    + [("tolerance", "f8")]  # TOLERANCE, or more where the terms' offset costs digits
    + [("curved", "?")],  # whether a tangent stood in for a curved edge
    align=True,
)


class Node(NamedTuple):
    """The working state of the node that a search is at: its choices, its rows and its plan.

    A search has one, which it changes as it goes down the tree and undoes as it comes back.
    """

    tally: AnyRecord
    qp: Quadratic
    members: Ints  # the aircraft that may move
    variable: Ints  # by aircraft: the first of its two variables, or FROZEN
    watched: Ints  # the obstacles that count; the first `tally.near` are looked at in every node
    origin: Ratios  # where the variables are 0
    plan: Ratios
    guide: Ratios
    chosen: AnyRecords  # by obstacle: its piece
    undo: AnyRecords  # for each choice, the piece that it replaced
    breached: AnyRecords  # the watched obstacles that the plan is in
    load: Floats  # by aircraft, for `dual_bound.py`
    # By aircraft: the share of the cost's curvature that its tangent takes; if it may have none.
    softening: Floats
    is_rigid: Bools
    uncounted: Floats  # by aircraft, for `cells.py`
    samples: Floats  # for `envelope.py`
    awaited: Ints  # by obstacle: how many symmetries wait for its piece


def new_node(model: PackedModel, most_members: int, with_terms: bool) -> Node:
    """Allocate a node in which up to `most_members` aircraft move."""
    aircraft = len(model.aircraft)
    obstacles = len(model.obstacles)
    tally = np.zeros(1, NODE_TALLY)[0]
    terms = most_members + most_members % 2 if with_terms else 0
    tally["terms"] = terms
    tally["tolerance"] = TOLERANCE
    if with_terms:
        tally["tolerance"] += 2e-15 * model.terms["offset"].max()
    most_choices = min(obstacles, 20_000) + 60 * most_members + 200 * (1 + terms)
    return Node(
        tally,
        new_quadratic(2 * most_members + terms, 3 * most_choices),
        np.empty(most_members, np.int64),
        np.empty(aircraft, np.int64),
        np.empty(obstacles, np.int64),
        np.empty(aircraft, complex),
        np.empty(aircraft, complex),
        np.empty(aircraft, complex),
        np.empty(obstacles, PIECE),
        np.empty(most_choices, UNDO),
        np.empty(obstacles, BREACH),
        np.empty(aircraft),
        np.zeros(aircraft),
        np.zeros(aircraft, bool),
        np.zeros(aircraft),
        np.empty(SAMPLE_FLOATS),
        np.zeros(obstacles, np.int64),
    )


@inlined
def clear(model: PackedModel, node: Node) -> None:
    """Forget all rows and choices. The caller sets each watched obstacle's piece."""
    tally = node.qp.tally
    tally.rows = 0
    tally.size = 2 * node.tally.members + node.tally.terms
    node.tally.choices = 0
    node.tally.near = node.tally.watched
    tally.width = (tally.size + LANES - 1) // LANES * LANES
    tally.surplus = 0.0
    for k in range(node.tally.members):
        tally.surplus += model.aircraft[node.members[k]].surplus
        if node.tally.terms:
            tally.surplus += model.terms[node.members[k]].offset ** 2
    restart(node.qp)


@inlined
def write_row(
    model: PackedModel,
    node: Node,
    obstacle: AnyRecord,
    normal: complex,
    least: float,
    row: AnyRecord,
) -> None:
    """Write the constraint dot(normal, obstacle's point) ≥ least in the node's variables."""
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
    row.least = least * scale
    row.slack = node.tally.tolerance * scale
    row.bend = 0.0


@inlined
def _terms(
    model: PackedModel, node: Node, who: int, pull: complex
) -> tuple[int, float, float, float]:
    """dot(pull, an aircraft's plan) as its first variable, two coefficients and a constant."""
    if node.variable[who] == FROZEN:
        return 0, 0.0, 0.0, dot(pull, node.plan[who])
    aircraft = model.aircraft[who]
    along, across = pull.real * aircraft.along_scale, pull.imag * aircraft.across_scale
    return node.variable[who], along, across, dot(pull, node.origin[who])


@kernel
def push_row(
    model: PackedModel, node: Node, obstacle: AnyRecord, normal: complex, least: float
) -> None:
    """Add the constraint dot(normal, obstacle's point) ≥ least to the node's rows."""
    write_row(model, node, obstacle, normal, least, node.qp.rows[node.qp.tally.rows])
    node.qp.tally.rows += 1


@inlined
def has_room(node: Node) -> bool:
    """Whether the node has room for one more choice, and a spare row to try others in."""
    return bool(node.tally.choices < len(node.undo) and node.qp.tally.rows + 5 < len(node.qp.rows))


@kernel
def choose(model: PackedModel, node: Node, index: int, piece: AnyRecord) -> None:
    """Confine obstacle `index` to a piece: add its edges as rows, and note how to undo that."""
    obstacle = model.obstacles[index]
    chosen = node.chosen[index]
    undo = node.undo[node.tally.choices]
    undo.obstacle = index
    undo.kind = chosen.kind
    undo.first = chosen.first
    undo.last = chosen.last
    node.tally.choices += 1
    set_piece(chosen, piece.kind, piece.first, piece.last)
    for number in range(edge_count(obstacle, piece)):
        normal, least = edge(obstacle, piece, number)
        push_row(model, node, obstacle, normal, least)
    node.qp.tally.work += 60


@inlined
def undo_to(node: Node, choices: int) -> None:
    """Undo the latest choices until only so many remain. The caller drops their rows."""
    for k in range(node.tally.choices - 1, choices - 1, -1):
        undo = node.undo[k]
        set_piece(node.chosen[undo.obstacle], undo.kind, undo.first, undo.last)
    node.tally.choices = choices
