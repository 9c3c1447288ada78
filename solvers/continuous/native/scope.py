"""Set up a search over part of the problem: which aircraft may move, and which may change sides."""

from models.arrays import Bools, Ints
from models.compiled.jit import inlined
from solvers.continuous.native.branch_and_bound import TreeSearch, begin
from solvers.continuous.native.images import choose_kind
from solvers.continuous.native.model import PackedModel, is_satisfied, point_of
from solvers.continuous.native.node import FROZEN
from solvers.continuous.native.pieces import GIVEN_UP, GUIDED, OPEN
from solvers.continuous.native.polish import Incumbent


def aim(
    model: PackedModel,
    search: TreeSearch,
    best: Incumbent,
    members: Ints,
    free: Bools,
    target: float,
) -> None:
    """Start a search in which only `members` move, for plans that cost less than `target`.

    Obstacles with no `free` party are passed as the incumbent passes them.
    """
    node = search.node
    for who in range(len(model.aircraft)):
        node.variable[who] = FROZEN
        node.origin[who] = model.aircraft[who].centre
        node.plan[who] = node.guide[who] = best.plan[who]
    node.tally.members = len(members)
    node.tally.watched = 0
    for k in range(len(members)):
        node.members[k] = members[k]
        node.variable[members[k]] = 2 * k
    search.progress.given_up = best.score.broken if search.progress.partial else 0
    for who in members:
        for k in range(model.involved_from[who], model.involved_from[who + 1]):
            index = model.involved[k]
            first = model.obstacles[index].first
            if who == first or node.variable[first] == FROZEN:
                _watch(model, search, best, index, free)
    begin(model, search, target)


def take_flanks(model: PackedModel, search: TreeSearch, kinds: Ints) -> None:
    """Narrow a search that has just been aimed to these pieces, by obstacle."""
    for index in range(len(kinds)):
        if kinds[index] != OPEN:
            choose_kind(model, search.node, index, kinds[index], search.pieces)


@inlined
def _watch(
    model: PackedModel, search: TreeSearch, best: Incumbent, index: int, free: Bools
) -> None:
    node = search.node
    obstacle = model.obstacles[index]
    node.watched[node.tally.watched] = index
    node.tally.watched += 1
    is_open = free[obstacle.first] or free[obstacle.second]
    node.chosen[index].kind = OPEN if is_open else GUIDED
    if search.progress.given_up and not is_satisfied(
        model, obstacle, point_of(obstacle, best.plan)
    ):
        if is_open:
            search.progress.given_up -= 1
        else:
            node.chosen[index].kind = GIVEN_UP
