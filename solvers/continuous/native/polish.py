"""Turn a plan that is nearly clear of every obstacle into one that is, and keep the best."""

import math
from typing import NamedTuple

import numpy as np

from models.compiled.jit import AnyRecord, inlined, kernel
from models.compiled.plane import dot
from models.continuous.problem import Ratios
from solvers.continuous.native.dual_method import CUT_OFF
from solvers.continuous.native.model import PackedModel, clamped, is_satisfied, point_of
from solvers.continuous.native.node import FROZEN, Node, clear
from solvers.continuous.native.pieces import GIVEN_UP, GUIDED
from solvers.continuous.native.relaxation import relax
from solvers.continuous.native.terms import plan_cost

# Room to spare, as a fraction of speed: about 1e-8 NM after ten minutes. The first nearly always
# serves. The second outlasts bad conditioning, and the third fits a gap of no width. The last just
# outweighs the tolerance of rows, for when two that nearly coincide bound such a gap.
MARGINS = (1e-10, 1e-8, 0.0, 1e-12)
MOST_ROUNDS = 30

SCORE = np.dtype([("broken", "i8"), ("cost", "f8"), ("ceiling", "f8")], align=True)


class Incumbent(NamedTuple):
    """The best plan so far: fewest broken obstacles, then least cost."""

    score: AnyRecord  # also a ceiling, which no plan's cost reaches
    plan: Ratios

    @property
    def rank(self) -> tuple[int, float]:
        """The number of broken obstacles and the cost. The lower rank is the better plan."""
        return int(self.score["broken"]), float(self.score["cost"])

    @property
    def ceiling(self) -> float:
        """A cost that no plan reaches."""
        return float(self.score["ceiling"])

    @property
    def full_cost(self) -> float | None:
        """The cost, if the plan breaks nothing."""
        return None if self.score["broken"] else float(self.score["cost"])

    @property
    def upper_bound(self) -> float:
        """The cost if the plan breaks nothing, and otherwise the ceiling."""
        return self.ceiling if self.score["broken"] else float(self.score["cost"])

    def copy(self) -> "Incumbent":
        """An incumbent that can be changed without changing this one."""
        return Incumbent(np.array([self.score], SCORE)[0], self.plan.copy())

    def consider(self, other: "Incumbent") -> None:
        """Take the other's plan and score if they are better."""
        if other.rank < self.rank:
            self.score["broken"], self.score["cost"] = other.rank
            self.plan[:] = other.plan


def new_incumbent(plan: Ratios, ceiling: float) -> Incumbent:
    """An incumbent with a copy of a plan. Its score means nothing until `assess` has set it."""
    return Incumbent(np.array([(0, 0.0, ceiling)], SCORE)[0], np.array(plan, complex))


def assess(model: PackedModel, best: Incumbent, protect: bool) -> bool:
    """Clamp and score the incumbent's plan. Returns whether immovable aircraft break a row.

    With `protect`, the obstacles that it is clear of stop being optional.
    """
    for who in range(len(best.plan)):
        best.plan[who] = clamped(model.aircraft[who], best.plan[who])
    best.score.cost = plan_cost(model, best.plan)
    best.score.broken = 0
    stuck = False
    for obstacle in model.obstacles:
        if not is_satisfied(model, obstacle, point_of(obstacle, best.plan)):
            best.score.broken += 1
            first, second = model.aircraft[obstacle.first], model.aircraft[obstacle.second]
            stuck |= not (first.movable or second.movable)
        elif protect:
            obstacle.optional = False
    return stuck


@kernel
def polish(model: PackedModel, source: Node, node: Node, best: Incumbent) -> None:
    """Pass each obstacle as the source's plan does, at least cost, and offer the result.

    Where the objective has terms, it takes the nearest such plan instead.
    """
    node.tally.members = source.tally.members
    node.tally.watched = source.tally.watched
    for k in range(node.tally.watched):
        node.watched[k] = source.watched[k]
    most_work = node.qp.tally.work + model.polish_limit.work
    for who in range(len(node.plan)):
        change = source.plan[who] - 1
        node.origin[who] = source.origin[who]
        if source.tally.terms:
            node.origin[who] = source.plan[who] if dot(change, change) > 1e-14 else 1
    for margin in MARGINS:
        node.tally.margin = margin
        node.tally.speed_tolerance = max(margin / 8, 4e-12)
        for who in range(len(node.plan)):
            node.plan[who] = source.plan[who]
        if _follow_tangents(model, source, node, best, most_work):
            return


@inlined
def _follow_tangents(
    model: PackedModel, source: Node, node: Node, best: Incumbent, most_work: float
) -> bool:
    """Solve again and again, with curved edges replaced by their tangents at the last plan.

    It ends when that stops paying, and returns whether it found a plan that is clear.
    """
    found = False
    last_cost = math.inf
    for _ in range(MOST_ROUNDS):
        if node.qp.tally.work > most_work:
            model.polish_limit.reached = True
            break
        for who in range(len(node.plan)):
            node.guide[who] = node.plan[who]
        for k in range(node.tally.watched):
            index = node.watched[k]
            node.chosen[index].kind = GIVEN_UP if source.chosen[index].kind == GIVEN_UP else GUIDED
        clear(model, node)
        node.tally.curved = False
        if relax(model, node, best.score.ceiling)[0] == CUT_OFF:
            break
        for k in range(node.tally.members):
            who = node.members[k]
            node.plan[who] = clamped(model.aircraft[who], node.plan[who])
        cost = plan_cost(model, node.plan) if source.tally.terms else node.qp.cost[0]
        settled = not node.tally.curved or abs(last_cost - cost) <= 1e-7 * cost
        if _offer(model, node, best):
            found = True
            if settled:
                break
        elif settled and abs(last_cost - cost) <= 1e-13 * cost:
            break
        last_cost = cost
    return found


@inlined
def _offer(model: PackedModel, node: Node, best: Incumbent) -> bool:
    """Take the node's plan if it is better. Returns whether it clears all that is not given up."""
    broken = best.score.broken
    for k in range(node.tally.watched):
        index = node.watched[k]
        obstacle = model.obstacles[index]
        if not is_satisfied(model, obstacle, point_of(obstacle, node.plan)):
            if node.chosen[index].kind != GIVEN_UP:
                return False
            broken += 1
        if best.score.broken:
            broken -= not is_satisfied(model, obstacle, point_of(obstacle, best.plan))
    node.qp.tally.work += 12 * node.tally.watched
    cost = plan_cost(model, node.plan)
    if broken < best.score.broken or (broken == best.score.broken and cost < best.score.cost):
        best.score.broken = broken
        best.score.cost = cost
        for who in range(len(node.plan)):
            if node.variable[who] != FROZEN:
                best.plan[who] = node.plan[who]
    return True
