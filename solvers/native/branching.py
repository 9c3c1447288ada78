"""Look one dual step into every piece of every breached obstacle, and decide what to branch on."""

import math

from solvers.native.jit import Record, Records, inlined, kernel
from solvers.native.model import Model, point_of
from solvers.native.node import Node, choose, has_room, write_row
from solvers.native.pieces import GIVEN_UP, edge, set_piece, split
from solvers.native.quadratic import certified, express, shortfall, step_past

BRANCH, NARROWED, DEAD_END = range(3)


@kernel
def examine(
    model: Model, node: Node, cutoff: float, may_give_up: bool, level: Record, pieces: Records
) -> tuple[int, float]:
    """Choose each piece that is its obstacle's last, or else put the best branching in `level`.

    Also returns the least bound of the pieces that were ruled out.
    """
    verdict, floor, best_score, level_floor = BRANCH, math.inf, -1.0, math.inf
    for k in range(node.tally.breached):
        if not has_room(node):
            return NARROWED, floor
        index = node.breached[k]
        count, bound = _viable_pieces(model, node, index, cutoff, pieces)
        if may_give_up and model.obstacles[index].optional:
            set_piece(pieces[count], GIVEN_UP, 0j, 0j)
            pieces[count].rank = cutoff
            count += 1
        elif count == 0:
            return DEAD_END, min(floor, bound)
        elif count == 1:
            choose(model, node, index, pieces[0])
            verdict, floor = NARROWED, min(floor, bound)
        if verdict == BRANCH:
            score = _score(pieces, count, cutoff - node.qp.cost[0])
            if score > best_score:
                best_score, level_floor = score, bound
                level.obstacle, level.count = index, count
                for number in range(count):
                    level.pieces[number] = pieces[number]
    return verdict, min(floor, level_floor) if verdict == BRANCH else floor


@inlined
def _viable_pieces(
    model: Model, node: Node, index: int, cutoff: float, pieces: Records
) -> tuple[int, float]:
    """List the pieces that may beat the cut-off, cheapest first, and bound the others."""
    obstacle, qp = model.obstacles[index], node.qp
    row, viable, floor = qp.rows[qp.tally.rows], 0, math.inf
    for number in range(
        split(model, obstacle, node.chosen[index], point_of(obstacle, node.plan), pieces)
    ):
        piece = pieces[number]
        kind, first, last = piece.kind, piece.first, piece.last
        normal, least = edge(obstacle, piece, 0)
        write_row(model, node, obstacle, normal, least, row)
        missing, rank = shortfall(row, qp.point), 0.0
        if missing > row.slack:
            freedom, pressure = express(qp, row)
            step = min(missing / (freedom + 1e-100), 1 / pressure)
            gain = step * (2 * missing - step * freedom)
            if qp.cost[0] + max(gain, missing * missing) >= cutoff:
                step = min(step, step_past(qp, missing, cutoff))
                if gain < missing * missing:
                    floor = min(floor, certified(qp, row, missing, 0.0))
                    continue
                bound = certified(qp, row, step, step)
                if bound >= cutoff:
                    floor = min(floor, bound)
                    continue
            rest = missing - step * freedom
            rank = gain + rest * rest / (freedom + 0.1)
        place = viable
        while place > 0 and pieces[place - 1].rank > rank:
            pieces[place] = pieces[place - 1]
            place -= 1
        set_piece(pieces[place], kind, first, last)
        pieces[place].rank = rank
        viable += 1
    qp.tally.work += 60
    return viable, floor


@inlined
def _score(pieces: Records, count: int, room: float) -> float:
    """High where even the cheapest piece is dear."""
    cheapest, next_cheapest = min(pieces[0].rank, room), min(pieces[min(1, count - 1)].rank, room)
    return float((cheapest + 1e-6 * room) * next_cheapest)
