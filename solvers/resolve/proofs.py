"""What the groups' proofs say of the whole, and the status that a verified plan may claim.

Solving groups apart leaves out the pairs between them, so it is a relaxation: the bounds of groups
that share no aircraft add up, and a group that has no plan leaves the whole without one.
"""

from collections.abc import Callable, Iterable
from typing import TypeVar

from solvers.resolve.steps import Proof

Bound = TypeVar("Bound", float, tuple[float, ...])

CONTRADICTED = "the solver's bound lay above a verified plan, so it is not reported"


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
