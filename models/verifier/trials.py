"""Trajectories on trial. Each takes the place of its owner's, and nobody else changes."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from models.arrays import Bools, Ints
from models.compiled.jit import Records
from models.flight.trajectory import Trajectories, stacked
from models.geometry.zones import Zones
from models.verifier import kernels
from models.verifier.approach import STACK_SHAPE
from models.verifier.measuring import entries, gathered, measure
from models.verifier.report import by_pair
from models.verifier.rule import SeparationRule


@dataclass(frozen=True)
class Trials:
    trajectories: Trajectories  # everyone's, and then the trials
    owners: Ints
    envelopes: Records
    others: tuple[Records, float]  # everyone's envelopes, and their greatest reach
    rule: SeparationRule
    zones: Zones
    horizon_s: float
    followed_s: float

    @property
    def _first(self) -> int:
        return len(self.trajectories) - len(self.owners)

    def passes(self, within_nm: float) -> Records:
        """With zone entries. The first party of each is a trial, counted from 0."""
        everyone = np.arange(len(self.owners))
        found = self._probe(everyone, np.full(len(everyone), -1), within_nm, True)
        if len(self.zones):
            found = stacked([found, self._entries(everyone, 0.0, self.horizon_s)])
        found["first"] -= self._first
        return found

    def first_clear(self, groups: Ints, followed: Mapping[int, Sequence[int]]) -> Ints:
        """Of each run of trials with one group number, the first that loses no separation.

        `followed` gives, for each owner, whom it must also stay clear of beyond the look-ahead.
        """
        rows, found = np.arange(len(groups)), []
        while len(rows):
            clear = (
                self._probe(rows, groups[rows], self.rule.horizontal_nm, False)["first"]
                - self._first
            )
            holds = self._hold(clear, followed)
            found.append(clear[holds])
            # A group whose trial fails the other checks goes on from the next.
            failed = np.full(groups.max() + 1, len(groups))
            failed[groups[clear[~holds]]] = clear[~holds]
            rows = rows[rows > failed[groups[rows]]]
        return np.sort(np.concatenate([rows, *found]))

    def _hold(self, rows: Ints, followed: Mapping[int, Sequence[int]]) -> Bools:
        """Whether these trials keep out of zones, and clear of those that are followed."""
        failing, times_s = set(), (self.horizon_s, self.followed_s)
        if len(self.zones):
            failing.update(self._entries(rows, 0.0, self.horizon_s)["first"].tolist())
        if self.horizon_s < self.followed_s:
            owners, rule = self.owners[rows].tolist(), self.rule._replace(describes=False)
            pairs = {
                (self._first + row, party)
                for row, owner in zip(rows.tolist(), owners, strict=True)
                for party in followed[owner]
            }
            both = [pair for pair in pairs if pair[1] >= 0]
            found = measure(self.trajectories, both, *times_s, rule, rule.horizontal_nm)
            failing.update(found["first"][found["start_s"] < math.inf].tolist())
            if len(both) < len(pairs):
                failing.update(
                    trial for trial, _ in pairs & by_pair(self._entries(rows, *times_s)).keys()
                )
        return ~np.isin(self._first + rows, list(failing))

    def _entries(self, rows: Ints, from_s: float, until_s: float) -> Records:
        return entries(self.trajectories, self._first + rows, from_s, until_s, self.zones)

    def _probe(self, rows: Ints, groups: Ints, within_nm: float, describes: bool) -> Records:
        (envelopes, reach_nm), stack = self.others, np.empty(STACK_SHAPE)
        given = (
            self.trajectories.arrays,
            envelopes,
            self.envelopes[rows],
            self.owners[rows],
            groups,
        )
        limits, rule = (
            (self.horizon_s, reach_nm, within_nm),
            self.rule._replace(describes=describes),
        )
        return gathered(
            lambda out: kernels.probe(*given, rule, limits, out, stack), len(rows), math.inf
        )
