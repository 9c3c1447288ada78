"""What is proven of one group, and what the groups' proofs say of the whole.

Solving groups apart leaves out the pairs between them, so it is a relaxation: the bounds of groups
that share no aircraft add up, and a group that has no plan leaves the whole without one.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TypeVar

from models.arrays import Ints
from models.traffic.pairs import Pair

Bound = TypeVar("Bound", float, tuple[float, ...])


@dataclass(frozen=True)
class Proof:
    """What holds for every plan that separates these aircraft, with these pairs on their sides."""

    members: Ints
    infeasible: bool = False
    bound: float | None = None
    # No plan for them ranks lower, where plans are ranked by several figures.
    least_rank: tuple[float, ...] | None = None
    sides: frozenset[Pair] = frozenset()


def combined(
    proofs: Iterable[Proof],
    value: Callable[[Proof], Bound | None],
    total: Callable[[list[Bound]], Bound],
) -> Bound | None:
    """The best bound on the whole. Of two groups, one holds the other or they share nobody."""
    best: dict[int, tuple[Bound, list[int]]] = {}  # by the first member of each outermost group
    outermost: dict[int, int] = {}
    for proof in sorted(proofs, key=lambda proof: len(proof.members)):
        if (bound := value(proof)) is None:
            continue
        own: list[int] = proof.members.tolist()
        keys = sorted({outermost[k] for k in own if k in outermost})
        inner: list[tuple[Bound, list[int]]] = [best.pop(key) for key in keys]
        if inner:
            bound = max(bound, total([part for part, _ in inner]))
        # Groups that merely overlap are covered too: the union takes the better of the two.
        members: list[int] = sorted({*own, *(index for _, others in inner for index in others)})
        best[members[0]] = (bound, members)
        outermost |= dict.fromkeys(members, members[0])
    return total([bound for bound, _ in best.values()]) if best else None
