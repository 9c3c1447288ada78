"""The steps to come, in the order in which they are taken."""

import heapq
import math
from collections import Counter
from collections.abc import Callable, Iterable
from itertools import count
from typing import NamedTuple

from solvers.planning.steps import Group, Phase, Priority, Step

# For a step that has run out of time once. It comes after all others, with all the time left.
LAST = Priority(math.inf)


class Entry(NamedTuple):
    """A group's place on the agenda. Entries compare in the order in which they are taken."""

    round: float
    # Within a round, the groups that lack only a margin for errors wait for all the others.
    can_wait: bool
    phase: Phase
    size: int
    # Among equals the newest comes first, so that a group is seen through once it is begun.
    age: int
    group: Group
    step: Step | None  # None until the group's first step is chosen


class Agenda:
    """What each group does next. An aircraft is in one group, and a group has one entry at most."""

    def __init__(self, can_wait: Callable[[Group], bool] = lambda group: False) -> None:
        self._can_wait = can_wait
        self._heap: list[Entry] = []
        self._entry_of: dict[Group, Entry] = {}
        self._group_of: dict[int, Group] = {}
        self._aircraft_in_round: Counter[float] = Counter()
        self._ages = count(step=-1)

    def __len__(self) -> int:
        return len(self._entry_of)

    def add_group(self, group: Group) -> None:
        """Add a new group. It takes the place of every group that its members were in."""
        for index in group.members.tolist():
            if index in self._group_of:
                self.remove(self._group_of[index])
            self._group_of[index] = group
        self._add(Priority(group.round), group, None)

    def add_step(self, step: Step, priority: Priority) -> None:
        """Add the next step of a group whose last has been taken."""
        self._add(priority, step.group, step)

    def _add(self, priority: Priority, group: Group, step: Step | None) -> None:
        order = (priority.round, self._can_wait(group), priority.phase)
        entry = Entry(*order, len(group.members), next(self._ages), group, step)
        self._entry_of[group] = entry
        self._aircraft_in_round[priority.round] += entry.size
        heapq.heappush(self._heap, entry)

    def remove(self, group: Group) -> None:
        """Take a group's entry off the agenda, if it has one."""
        if entry := self._entry_of.pop(group, None):
            self._aircraft_in_round[entry.round] -= entry.size

    def first(self) -> Entry:
        """The entry that is to be taken next. There must be one."""
        while self._entry_of.get(self._heap[0].group) is not self._heap[0]:
            heapq.heappop(self._heap)
        return self._heap[0]

    def entries_of(self, aircraft: Iterable[int]) -> list[Entry]:
        """The entries of the groups that these aircraft are in."""
        groups = {self._group_of.get(index) for index in aircraft}
        return [self._entry_of[group] for group in groups if group in self._entry_of]

    def with_their_groups(self, aircraft: Iterable[int]) -> set[int]:
        """Some aircraft, and all that are in a group with any of them."""
        listed = set(aircraft)
        groups = {self._group_of[index] for index in listed if index in self._group_of}
        return listed.union(*(group.members.tolist() for group in groups))

    def share_of(self, entry: Entry) -> float:
        """An entry's share of the time that is left: by size, among the entries of its round."""
        return entry.size / self._aircraft_in_round[entry.round]
