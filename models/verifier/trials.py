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
        found = self._probe(everyone, np.full(len(everyone), -1), within_nm)
        if len(self.zones):
            found = stacked([found, self._entries(everyone, 0.0, self.horizon_s)])
        found["first"] -= self._first
        return found

    def first_clear(self, groups: Ints, followed: Mapping[int, Sequence[int]]) -> Ints:
        """Of each run of trials with one group number, the first that loses no separation.

        `followed` gives, for each owner, whom it must also stay clear of beyond the look-ahead.
        """
        is_open = self._stay_clear(followed)
        if len(self.zones):
            entering = self._entries(np.flatnonzero(is_open), 0.0, self.horizon_s)
            is_open[entering["first"] - self._first] = False
        rows = np.flatnonzero(is_open)
        found = self._probe(rows, groups[rows], self.rule.horizontal_nm)
        return np.asarray(found["first"] - self._first)

    def _stay_clear(self, followed: Mapping[int, Sequence[int]]) -> Bools:
        is_clear, times_s = np.ones(len(self.owners), bool), (self.horizon_s, self.followed_s)
        for owner, parties in followed.items() if self.horizon_s < self.followed_s else ():
            own = np.flatnonzero(self.owners == owner)
            others = np.array([party for party in parties if party >= 0], np.int64)
            pairs = np.column_stack(
                [self._first + own.repeat(len(others)), np.tile(others, len(own))]
            )
            found = measure(self.trajectories, pairs, *times_s, self.rule, self.rule.horizontal_nm)
            is_clear[found["first"][found["start_s"] < math.inf] - self._first] = False
            if len(others) < len(parties):
                found = self._entries(own, *times_s)
                is_clear[found["first"][np.isin(found["second"], parties)] - self._first] = False
        return is_clear

    def _entries(self, rows: Ints, from_s: float, until_s: float) -> Records:
        return entries(self.trajectories, self._first + rows, from_s, until_s, self.zones)

    def _probe(self, rows: Ints, groups: Ints, within_nm: float) -> Records:
        (envelopes, reach_nm), stack = self.others, np.empty(STACK_SHAPE)
        given = (
            self.trajectories.arrays,
            envelopes,
            self.envelopes[rows],
            self.owners[rows],
            groups,
        )
        limits = (self.horizon_s, reach_nm, within_nm)
        return gathered(
            lambda out: kernels.probe(*given, self.rule, limits, out, stack), len(rows), math.inf
        )
