"""Trial trajectories. Each is judged in the place of its owner's, and nobody else changes."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np

from models.airspace.volumes import Volumes
from models.arrays import Bools, Ints
from models.flight.trajectory import Trajectories
from models.traffic.pairs import AnyPair, Pair, ZonePair
from models.verifier import kernels, scratch
from models.verifier.index import Envelopes
from models.verifier.measuring import entries, gathered, measure
from models.verifier.report import by_pair
from models.verifier.rule import PassRecords, SeparationRule


@dataclass(frozen=True)
class Trials:
    """Many alternatives to the flights of a `Traffic`, each judged alone against the others."""

    trajectories: Trajectories  # everyone's, and then the trials
    owners: Ints
    envelopes: Envelopes
    others: tuple[Envelopes, float]  # everyone's envelopes, and their greatest reach
    rule: SeparationRule
    zones: Volumes
    horizon_s: float
    followed_s: float
    # Any question raises `OutOfTimeError` if it cannot be answered by then.
    deadline: float

    @property
    def _first(self) -> int:
        return len(self.trajectories) - len(self.owners)

    def passes(self, within_nm: float) -> PassRecords:
        """Each trial's passes and zone entries. Their `first` is the trial, counted from 0."""
        everyone = np.arange(len(self.owners))
        found = self._probe(everyone, np.full(len(everyone), -1), within_nm, True)
        if len(self.zones):
            found = PassRecords.joined([found, self._entries(everyone, (0.0, self.horizon_s))])
        found.first -= self._first
        return found

    def first_clear(self, groups: Ints, followed: Mapping[int, Collection[AnyPair]]) -> Ints:
        """The first trial that loses no separation, in each run of trials with one group number.

        `followed` gives each owner's pairs that must also be clear beyond the look-ahead.
        """
        rows = np.arange(len(groups))
        found = []
        while len(rows):
            clear = self._probe(rows, groups[rows], self.rule.horizontal_nm, False).first
            clear = clear - self._first
            holds = self._hold(clear, followed)
            found.append(clear[holds])
            # A group whose trial fails the other checks goes on from the next.
            failed = np.full(groups.max() + 1, len(groups))
            failed[groups[clear[~holds]]] = clear[~holds]
            rows = rows[rows > failed[groups[rows]]]
        return np.sort(np.concatenate([rows, *found]))

    def _hold(self, rows: Ints, followed: Mapping[int, Collection[AnyPair]]) -> Bools:
        """Whether these trials keep out of zones, and clear of those that are followed."""
        failing = set()
        if len(self.zones):
            failing.update(self._entries(rows, (0.0, self.horizon_s)).first.tolist())
        if self.horizon_s < self.followed_s:
            failing.update(self._failing_later(rows, followed))
        return ~np.isin(self._first + rows, list(failing))

    def _failing_later(self, rows: Ints, followed: Mapping[int, Collection[AnyPair]]) -> set[int]:
        both: list[tuple[int, int]] = []
        entering: set[AnyPair] = set()
        for row, owner in zip(rows.tolist(), self.owners[rows].tolist(), strict=True):
            for pair in followed[owner]:
                if isinstance(pair, Pair):
                    both.append((self._first + row, sum(pair) - owner))
                else:
                    entering.add(ZonePair(self._first + row, pair.zone))
        times_s = self.horizon_s, self.followed_s
        rule = self.rule._replace(describes=False)
        found = measure(self.trajectories, both, *times_s, rule, rule.horizontal_nm, self.deadline)
        failing = set(found.first[found.start_s < math.inf].tolist())
        if entering:
            inside = by_pair(self._entries(rows, times_s))
            failing.update(pair.first for pair in entering & inside.keys())
        return failing

    def _entries(self, rows: Ints, times_s: tuple[float, float]) -> PassRecords:
        who = self._first + rows
        return entries(self.trajectories, who, times_s, self.zones, deadline=self.deadline)

    def _probe(self, rows: Ints, groups: Ints, within_nm: float, describes: bool) -> PassRecords:
        envelopes, reach_nm = self.others
        given = (
            self.trajectories.arrays,
            envelopes,
            self.envelopes.take(rows),
            self.owners[rows],
            groups,
            self.rule._replace(describes=describes),
            (self.horizon_s, reach_nm, within_nm),
        )
        return gathered(
            lambda out: scratch.run(self.deadline, kernels.probe, *given, out), len(rows), math.inf
        )
