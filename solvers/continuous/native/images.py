"""Search only one of each plan's images, where the problem has symmetries.

The one that is kept is the first that the search would reach. Follow the branchings from the root:
while an image of the node makes the same choices as the node, and then makes one that comes
earlier, the node can go. `symmetry.py` finds the symmetries.
"""

from typing import NamedTuple

import numpy as np

from models.arrays import Bools, Ints
from models.compiled.jit import AnyRecord, AnyRecords, inlined, kernel
from solvers.continuous.native.model import CONE, PackedModel
from solvers.continuous.native.node import Node, choose, has_room
from solvers.continuous.native.pieces import LEFT_FLANK, OPEN, RIGHT_FLANK, split


class Images(NamedTuple):
    """A problem's symmetries, as the kernels read them."""

    obstacle: Ints  # by symmetry and obstacle
    is_mirror: Bools
    waits_for: Ints  # by symmetry: the obstacle whose piece would decide


def new_images(obstacle: Ints, is_mirror: Bools) -> Images:
    """The record of these symmetries, for one search."""
    return Images(obstacle, is_mirror, np.zeros(len(is_mirror), np.int64))


@kernel
def comes_first(
    model: PackedModel, node: Node, images: Images, path: AnyRecords, pieces: AnyRecords
) -> bool:
    """Whether no image of the node comes earlier in the search.

    It also makes each choice that is the only way for the node to come first.
    """
    for number in range(len(images.is_mirror)):
        node.awaited[images.waits_for[number]] = 0
    for number in range(len(images.is_mirror)):
        for level in path:
            if not level.is_pair:
                break
            index = images.obstacle[number, level.obstacle]
            is_mirror = images.is_mirror[number]
            own = _seen(level.pieces[level.next - 1].kind, is_mirror)
            node.qp.tally.work += 5
            if node.chosen[index].kind == OPEN and level.next == level.listed and has_room(node):
                choose_kind(model, node, index, own, pieces)
            kind = node.chosen[index].kind
            if kind == own:
                continue
            if kind == OPEN:
                images.waits_for[number] = index
                node.awaited[index] += 1
            elif not _comes_later(level, _seen(kind, is_mirror)):
                return False
            break
    return True


@inlined
def is_pair(model: PackedModel, node: Node, index: int) -> bool:
    """Whether a branching on this obstacle chooses among pieces that symmetries map."""
    return bool(model.obstacles[index].shape == CONE and node.chosen[index].kind == OPEN)


@inlined
def _seen(kind: int, is_mirror: bool) -> int:
    is_flank = LEFT_FLANK <= kind <= RIGHT_FLANK
    return LEFT_FLANK + RIGHT_FLANK - kind if is_mirror and is_flank else kind


@inlined
def _comes_later(level: AnyRecord, kind: int) -> bool:
    count = 0
    for number in range(level.next, level.listed):
        count += level.pieces[number].kind == kind
    return count > 0


@kernel
def choose_kind(model: PackedModel, node: Node, index: int, kind: int, pieces: AnyRecords) -> None:
    """Choose the piece of a given kind for obstacle `index`, if it has one."""
    for number in range(split(model, model.obstacles[index], node.chosen[index], 0j, pieces)):
        if pieces[number].kind == kind:
            choose(model, node, index, pieces[number])
