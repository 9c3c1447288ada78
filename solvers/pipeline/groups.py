"""Groups of aircraft that are solved together.

Solving the groups apart leaves out the pairs between them, so it is a relaxation: if the joint plan
also separates those pairs it is optimal. A group grows only when its plan hits an outsider.
"""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import reduce

import numpy as np

from models.arrays import Ints
from models.continuous.costs import total
from models.continuous.problem import Encounters
from models.schema.scenario import ObjectiveName
from models.verifier.losses import Pair

MAX_GROUP = 1000


@dataclass(eq=False)
class Group:
    members: Ints  # sorted
    stale: bool = True  # its plan is out of date

    # Corrections for what the model leaves out: dynamics, return legs and rounding.
    cuts: Encounters | None = None
    zone_margins_nm: dict[Pair, float] = field(default_factory=dict)
    zones_until_s: dict[int, float] = field(default_factory=dict)
    corrections: Counter[Pair] = field(default_factory=Counter)

    # What was proven of the uncorrected model.
    bound: float | None = None
    infeasible: bool = False

    # How the last solve ended.
    solver: str | None = None
    finished: bool = False
    given_up: frozenset[Pair] = frozenset()
    partial: bool = False
    warnings: tuple[str, ...] = ()

    @property
    def corrected(self) -> bool:
        return self.cuts is not None or bool(self.zone_margins_nm)


class Grouping:
    def __init__(self, objective: ObjectiveName, groups: Iterable[Iterable[int]]) -> None:
        self.objective = objective
        self._of: dict[int, Group] = {}
        for members in groups:
            self._add(Group(np.array(sorted(members), np.int64)))

    def _add(self, group: Group) -> None:
        self._of.update(dict.fromkeys(group.members.tolist(), group))

    @property
    def groups(self) -> list[Group]:
        """Smallest first, so that quick ones leave their time to the rest."""
        distinct = dict.fromkeys(self._of.values())
        return sorted(distinct, key=lambda group: (len(group.members), group.members[0]))

    def of(self, index: int) -> Group | None:
        return self._of.get(index)

    def shared(self, pair: Pair) -> Group | None:
        group = self.of(pair[0])
        return group if group is self.of(pair[1]) else None

    def join(self, aircraft: Iterable[int]) -> bool:
        """Put aircraft in one group. False if that group would be too large."""
        aircraft = list(aircraft)
        parts = list(dict.fromkeys(filter(None, map(self.of, aircraft))))
        members = np.unique(np.concatenate([aircraft, *(part.members for part in parts)]))
        if len(members) > MAX_GROUP:
            return False
        cuts = [part.cuts for part in parts if part.cuts is not None]
        bounds = [part.bound for part in parts if part.bound is not None]
        self._add(
            Group(
                members,
                cuts=reduce(Encounters.joined, cuts) if cuts else None,
                zone_margins_nm={k: v for part in parts for k, v in part.zone_margins_nm.items()},
                zones_until_s={k: v for part in parts for k, v in part.zones_until_s.items()},
                corrections=sum((part.corrections for part in parts), Counter()),
                bound=total(self.objective, bounds) if bounds else None,
                infeasible=any(part.infeasible for part in parts),
            )
        )
        return True


def components(pairs: Iterable[Pair], loners: Iterable[int] = ()) -> list[list[int]]:
    """The connected sets of a graph, largest first."""
    neighbours: dict[int, list[int]] = {index: [] for index in loners}
    for first, second in pairs:
        neighbours.setdefault(first, []).append(second)
        neighbours.setdefault(second, []).append(first)
    found, seen = [], set()
    for start in neighbours:
        if start in seen:
            continue
        seen.add(start)
        component = [start]
        for index in component:
            fresh = [other for other in neighbours[index] if other not in seen]
            seen.update(fresh)
            component += fresh
        found.append(component)
    return sorted(found, key=len, reverse=True)
