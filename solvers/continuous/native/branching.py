"""Look one dual step into every piece of every breached obstacle, and decide what to branch on."""

import math
from typing import NamedTuple

from models.compiled.jit import AnyRecord, AnyRecords, inlined, kernel
from models.compiled.plane import dot
from solvers.continuous.native.certificate import certified, drift, proven_cost
from solvers.continuous.native.dual_bound import added_to, price_breaches, with_piece
from solvers.continuous.native.dual_method import step_past
from solvers.continuous.native.model import PackedModel, point_of
from solvers.continuous.native.node import Node, choose, has_room, write_row
from solvers.continuous.native.pieces import CELL, GIVEN_UP, farthest_edge, set_piece, split
from solvers.continuous.native.quadratic import express, prepare_weighing, shortfall, weigh

BRANCH, NARROWED, DEAD_END = range(3)
# How much a branching is preferred for each symmetry that waits for it.
AWAITED = 100
# A breach is guessed to cost its depth × this share of its parties' steepest planes.
TERM_GUESS = 0.015


class Standing(NamedTuple):
    """What is known of a node before its pieces are tried."""

    cutoff: float
    cost: float  # proven
    drift: float
    breach_bound: float  # from `dual_bound.py`; negative where breaches may be given up


@kernel
def examine(
    model: PackedModel,
    node: Node,
    cutoff: float,
    may_give_up: bool,
    level: AnyRecord,
    pieces: AnyRecords,
) -> tuple[int, float]:
    """Decide whether a node is a dead end, can be narrowed, or must be branched on.

    It chooses each piece that is the last one viable for its obstacle, or else puts the best
    branching in `level`.

    Also returns the least bound of what was ruled out.
    """
    cost = proven_cost(node.qp)
    breach_bound = -1.0 if may_give_up else price_breaches(model, node)
    standing = Standing(cutoff, cost, drift(node.qp), breach_bound)
    level.bound = added_to(cost, standing.drift, breach_bound)
    if level.bound >= cutoff:
        return DEAD_END, level.bound
    prepare_weighing(node.qp)
    verdict = BRANCH
    floor = math.inf
    best_score = -math.inf
    level_floor = math.inf
    for breach in node.breached[: node.tally.breached]:
        if not has_room(node):
            return NARROWED, floor
        count, bound = _viable_pieces(model, node, breach, standing, pieces)
        if may_give_up and model.obstacles[breach.obstacle].optional:
            set_piece(pieces[count], GIVEN_UP, 0j, 0j)
            pieces[count].rank = cutoff
            count += 1
        elif count == 0:
            return DEAD_END, min(floor, bound)
        elif count == 1:
            choose(model, node, breach.obstacle, pieces[0])
            verdict = NARROWED
            floor = min(floor, bound)
        score = _score(pieces, count, cutoff - cost) * (1 + AWAITED * node.awaited[breach.obstacle])
        if verdict == BRANCH and not score <= best_score:  # some branching is taken, even at NaN
            best_score = score
            level_floor = bound
            level.obstacle = breach.obstacle
            level.count = count
            for number in range(count):
                level.pieces[number] = pieces[number]
    return verdict, min(floor, level_floor) if verdict == BRANCH else floor


@inlined
def _viable_pieces(
    model: PackedModel, node: Node, breach: AnyRecord, standing: Standing, pieces: AnyRecords
) -> tuple[int, float]:
    """List the pieces that may beat the cut-off, cheapest first, and bound the others."""
    obstacle = model.obstacles[breach.obstacle]
    viable = 0
    floor = math.inf
    point = point_of(obstacle, node.plan)
    for number in range(split(model, obstacle, node.chosen[breach.obstacle], point, pieces)):
        kind = pieces[number].kind
        first = pieces[number].first
        last = pieces[number].last
        normal, least = farthest_edge(obstacle, pieces[number], point)
        # A wide arc's chord hides how far there is to go.
        depth = max(least + node.tally.margin - dot(normal, point), breach.depth)
        bound = 0.0
        rank = 0.0
        if standing.breach_bound >= 0:
            breach_bound = with_piece(standing.breach_bound, breach, depth)
            bound = added_to(standing.cost, standing.drift, breach_bound)
        if bound < standing.cutoff:
            row = node.qp.rows[node.qp.tally.rows]
            write_row(model, node, obstacle, normal, least, row)
            bound, rank = _probe(node, row, standing)
            rank = max(rank, (depth * row.slack / node.tally.tolerance) ** 2)
            if node.tally.terms:
                rank += _term_guess(model, node, obstacle, depth, kind)
        if bound >= standing.cutoff:
            floor = min(floor, bound)
            continue
        place = viable
        while place > 0 and pieces[place - 1].rank > rank:
            pieces[place] = pieces[place - 1]
            place -= 1
        set_piece(pieces[place], kind, first, last)
        pieces[place].rank = rank
        viable += 1
    node.qp.tally.work += 60
    return viable, floor


@inlined
def _probe(node: Node, row: AnyRecord, standing: Standing) -> tuple[float, float]:
    """A proven bound if the row takes the cost past the cut-off, and a guess at what it adds."""
    qp = node.qp
    bound = 0.0
    missing = shortfall(row, qp.point)
    if missing <= row.slack:
        return 0.0, 0.0
    freedom, pressure = weigh(qp, row)
    step = min(missing / (freedom + 1e-100), 1 / pressure)
    gain = step * (2 * missing - step * freedom)
    rest = missing - step * freedom
    # Once the step is blocked, raising the row's own multiplier still gains rest².
    if standing.cost + gain + rest * rest >= standing.cutoff:
        express(qp, row)
        step = min(step, step_past(qp, missing, standing.cutoff + qp.cost[0] - standing.cost))
        bound = certified(qp, row, step + missing - step * freedom, step)
    # The guess takes the row to become a little freer as held rows are released.
    return bound, gain + rest * rest / (freedom + 0.1)


@inlined
def _term_guess(
    model: PackedModel, node: Node, obstacle: AnyRecord, depth: float, kind: int
) -> float:
    """A guess at what a piece adds to the terms.

    Terms are linear, so one dual step says little of what a piece adds to them.
    """
    first, second = model.terms[obstacle.first], model.terms[obstacle.second]
    added = depth * (first.steepest + second.steepest) * TERM_GUESS
    if kind == CELL:
        added += max(node.uncounted[obstacle.first], 0.0)
    return float(first.offset * added)


@inlined
def _score(pieces: AnyRecords, count: int, room: float) -> float:
    """The merit of a branching, which is high where even its cheapest piece is dear."""
    cheapest = min(pieces[0].rank, room)
    next_cheapest = min(pieces[min(1, count - 1)].rank, room)
    return float((cheapest + 1e-3 * room) * next_cheapest)
