"""A bound on what all of a node's breaches together must still cost.

Every plan in a node costs at least the node's cost plus its squared distance from the node's plan.
Say aircraft i moves a distance r_i from there. To leave an obstacle that it is `depth` inside, a
pair needs reach_i r_i + reach_j r_j ≥ depth, whichever way it goes. The least Σ r_i² under those
rows is a small convex problem, and any prices y ≥ 0 on them bound it: 2 Σ y depth − Σ load_i²,
where load_i = Σ y reach_i.
"""

import math

from models.compiled.jit import AnyRecord, inlined, kernel
from solvers.continuous.native.model import PackedModel
from solvers.continuous.native.node import FROZEN, Node

ROUNDS = 2


@kernel
def price_breaches(model: PackedModel, node: Node) -> float:
    """Price a node's breaches, and return the bound on what they must still cost.

    It sets each breach's price, and the distance that the loads cover.
    """
    breaches = node.breached[: node.tally.breached]
    for breach in breaches:
        obstacle = model.obstacles[breach.obstacle]
        breach.first, breach.second = obstacle.first, obstacle.second
        breach.first_reach = obstacle.first_reach * _stretch(node, obstacle.first)
        breach.second_reach = obstacle.second_reach * _stretch(node, obstacle.second)
        breach.price = breach.depth
    for _ in range(ROUNDS):
        _cover(node)
        for breach in breaches:
            breach.price *= breach.depth / (breach.covered + 1e-100)
    _cover(node)
    bound = 0.0
    for breach in breaches:
        bound += breach.price * (2 * breach.depth - breach.covered)
    node.qp.tally.work += 30 * len(breaches)
    return bound


@inlined
def _stretch(node: Node, who: int) -> float:
    """How far an aircraft can move for a unit of cost."""
    if node.variable[who] == FROZEN:
        return 0.0
    return 1 / math.sqrt(1 - node.softening[who]) if node.softening[who] else 1.0


@inlined
def _cover(node: Node) -> None:
    breaches = node.breached[: node.tally.breached]
    load = node.load
    for breach in breaches:
        load[breach.first] = load[breach.second] = 0.0
    for breach in breaches:
        load[breach.first] += breach.price * breach.first_reach
        load[breach.second] += breach.price * breach.second_reach
    for breach in breaches:
        breach.covered = load[breach.first] * breach.first_reach
        breach.covered += load[breach.second] * breach.second_reach


@inlined
def with_piece(bound: float, breach: AnyRecord, depth: float) -> float:
    """The bound if this breach is left by a piece that is `depth` away, at its best price then."""
    reach = breach.first_reach**2 + breach.second_reach**2 + 1e-100
    change = max((depth - breach.covered) / reach, -breach.price)
    repriced = change * (2 * (depth - breach.covered) - change * reach)
    return float(bound + 2 * breach.price * (depth - breach.depth) + repriced)


@inlined
def added_to(cost: float, drift: float, bound: float) -> float:
    """Add a bound on the breaches to a node's proven cost.

    `drift` is how far rounding has put the plan from the point for which `cost` is proven.
    """
    return cost + max(math.sqrt(max(bound, 0.0)) * (1 - 1e-9) - drift, 0.0) ** 2
