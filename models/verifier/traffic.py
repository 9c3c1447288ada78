"""The index of everyone's trajectories. Some can be replaced, and checked again alone."""

import copy
import math
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from typing import TypeVar

import numpy as np

from models.airspace.volumes import Volumes
from models.arrays import Ints
from models.errors import TooLargeError
from models.flight.layout import Arrays, Climbs, Legs, Spans
from models.flight.trajectory import Trajectories
from models.traffic.pairs import AnyPair, Pair, aircraft_in, zone_pairs_in
from models.verifier import kernels, scratch
from models.verifier.index import Envelopes
from models.verifier.measuring import entries, gathered, measure
from models.verifier.report import Passes, SeparationReport, by_pair, losses_in
from models.verifier.rule import PassRecords, SeparationRule
from models.verifier.trials import Trials

MAX_CONFLICTS = 50_000
# Without a look-ahead, or with a longer one than this, every pair has to be measured.
LONGEST_INDEXED_S = 7200.0
MAX_UNINDEXED_AIRCRAFT = 5000
# A pair within this multiple of the minimum is passing as closely as it may.
TIGHT = 1.01


Held = TypeVar("Held", Legs, Climbs)


class Traffic:
    """Everyone's trajectories, indexed so that the pairs that come near are found quickly.

    A question that is given a deadline raises `OutOfTimeError` when that passes, and leaves the
    traffic as it was.
    """

    def __init__(
        self,
        trajectories: Trajectories,
        rule: SeparationRule,
        zones: Volumes,
        horizon_s: float,
        followed_s: float,
    ) -> None:
        """Separation is judged up to `horizon_s`, and for followed pairs up to `followed_s`."""
        self._everyone = np.arange(len(trajectories))
        self.trajectories = judgeable(trajectories).take(self._everyone)
        self.rule = rule
        self.zones = zones
        self.horizon_s = horizon_s
        self.followed_s = followed_s
        self._used = len(trajectories.arrays.legs), len(trajectories.arrays.climbs)
        starts = trajectories.arrays.legs.take(trajectories.spans.first_leg)
        keys = np.array([starts.x, starts.y, starts.z])
        self._axis = int(keys.var(axis=1).argmax()) if len(starts) > 100 else 0
        order = keys[self._axis].argsort(kind="stable")
        self._row_of = order.argsort()
        self._is_listed = np.zeros(len(order), bool)
        self._envelopes = Envelopes.empty(len(order))
        self._envelopes.aircraft = order
        self._envelopes.key = keys[self._axis, order]
        self._reach_nm = 0.0
        self._enclose(self._everyone)

    def copy(self) -> "Traffic":
        """A traffic whose trajectories can be replaced without changing this one."""
        other = copy.copy(self)
        legs, climbs, spans, geographic = self.trajectories.arrays
        # The copy has no room to spare, so it moves to arrays of its own before it writes.
        used = legs[: self._used[0]], climbs[: self._used[1]]
        other.trajectories = Trajectories(Arrays(*used, spans.copy(), geographic))
        other._envelopes = self._envelopes.copy()
        return other

    def replace(self, who: Ints, trajectories: Trajectories) -> None:
        """Give some aircraft new trajectories."""
        new = trajectories.arrays
        spans = self._laid_out(trajectories)
        self.trajectories.spans.put(who, spans)
        self._used = self._used[0] + len(new.legs), self._used[1] + len(new.climbs)
        self._enclose(self._row_of[who])

    def _laid_out(self, trajectories: Trajectories) -> Spans:
        """Write trajectories' legs and climbs after those in use, and return their new spans."""
        new = judgeable(trajectories).arrays
        held = self.trajectories.arrays
        legs, climbs = self._used
        spans = Spans.empty(len(new.spans))
        held = Arrays(
            _with_room(held.legs, legs, len(new.legs)),
            _with_room(held.climbs, climbs, len(new.climbs)),
            held.spans,
            held.geographic,
        )
        kernels.append(new, held, legs, climbs, spans)
        self.trajectories = Trajectories(held)
        return spans

    def with_trials(self, owners: Ints, trajectories: Trajectories, deadline: float) -> Trials:
        """Set up trial trajectories, each to be judged in the place of its owner's.

        The result is valid only until the traffic is next used.
        """
        spans = Spans.joined([self.trajectories.spans, self._laid_out(trajectories)])
        both = Trajectories(self.trajectories.arrays._replace(spans=spans))
        envelopes = self._envelopes.take(self._row_of[owners])
        rows = np.arange(len(owners))
        envelopes.aircraft = len(self._everyone) + rows
        kernels.enclose(both.arrays, envelopes, rows, self.horizon_s, self._axis)
        others = (self._envelopes, self._reach_nm)
        times_s = (self.horizon_s, self.followed_s)
        return Trials(both, owners, envelopes, others, self.rule, self.zones, *times_s, deadline)

    @contextmanager
    def trying(self, who: Ints, trajectories: Trajectories) -> Iterator[None]:
        """Replace the trajectories of some aircraft for the length of a `with` block."""
        rows = self._row_of[who]
        spans = self.trajectories.spans.take(who)
        envelopes = self._envelopes.take(rows)
        used = self._used
        reach_nm = self._reach_nm
        self.replace(who, trajectories)
        try:
            yield
        finally:
            self.trajectories.spans.put(who, spans)
            self._envelopes.put(rows, envelopes)
            self._used = used
            self._reach_nm = reach_nm

    def report(
        self,
        followed: Collection[AnyPair] = (),
        find_least: bool = True,
        deadline: float = math.inf,
    ) -> SeparationReport:
        """Judge everyone. Without `find_least`, `least_nm` is right only if some pair is tight."""
        if len(self._everyone) > MAX_UNINDEXED_AIRCRAFT and self.horizon_s > LONGEST_INDEXED_S:
            raise TooLargeError(
                f"more than {MAX_UNINDEXED_AIRCRAFT} aircraft need a lookahead_s "
                f"of at most {LONGEST_INDEXED_S:g}"
            )
        passes, least_nm = self._sweep(self._everyone, TIGHT, find_least, MAX_CONFLICTS, deadline)
        passes |= self._entries(self._everyone, (0.0, self.horizon_s), MAX_CONFLICTS, deadline)
        if find_least and len(self.rule.bands):
            least_nm = self.least_nm(deadline=deadline)
        return SeparationReport(passes, self.follow(followed, deadline), least_nm)

    def report_on(
        self, who: Ints, followed: Collection[AnyPair], minima: float, deadline: float
    ) -> SeparationReport:
        """Judge some aircraft, and give their passes within a multiple of the minimum."""
        passes, least_nm = self._sweep(self._row_of[who], minima, False, math.inf, deadline)
        passes |= self._entries(who, (0.0, self.horizon_s), math.inf, deadline)
        return SeparationReport(passes, self.follow(followed, deadline), least_nm)

    def least_nm(self, errs: bool = True, deadline: float = math.inf) -> float:
        """The least true distance of any pair, with no credit for a band."""
        plain = copy.copy(self)
        # With no minimum nothing is a loss, so only what may be the least is measured closely.
        plain.rule = self.rule._replace(horizontal_nm=0.0, errs=errs, bands=self.rule.bands[:0])
        return plain._sweep(self._everyone, 0.0, True, math.inf, deadline)[1]

    def follow(self, pairs: Collection[AnyPair], deadline: float = math.inf) -> Passes:
        """The losses of some pairs beyond the look-ahead."""
        if not pairs or self.followed_s <= self.horizon_s:
            return {}
        both = [pair for pair in pairs if isinstance(pair, Pair)]
        times_s = self.horizon_s, self.followed_s
        rule = self.rule
        found = measure(self.trajectories, both, *times_s, rule, rule.horizontal_nm, deadline)
        later = losses_in(by_pair(found))
        if entering := zone_pairs_in(pairs):
            who = np.array(sorted(aircraft_in(entering)))
            inside = self._entries(who, times_s, math.inf, deadline)
            later |= {pair: inside[pair] for pair in entering if pair in inside}
        return later

    def _enclose(self, rows: Ints) -> None:
        arrays = self.trajectories.arrays
        until_s = self.horizon_s
        reach_nm = kernels.enclose(arrays, self._envelopes, rows, until_s, self._axis)
        self._reach_nm = max(self._reach_nm, reach_nm)

    def _sweep(
        self, rows: Ints, minima: float, find_least: bool, most: float, deadline: float
    ) -> tuple[Passes, float]:
        within_nm = minima * self.rule.horizontal_nm
        least_nm = math.inf
        limits = (self.horizon_s, self._reach_nm, within_nm, math.inf if find_least else 0.0)
        given = (
            self.trajectories.arrays,
            self._envelopes,
            rows,
            self._is_listed,
            self.rule,
            limits,
        )

        def fill(out: PassRecords) -> int:
            nonlocal least_nm
            count, least_nm = scratch.run(deadline, kernels.sweep, *given, out)
            return count

        self._is_listed[rows] = True
        try:
            return by_pair(gathered(fill, len(rows), most)), least_nm
        finally:
            self._is_listed[rows] = False

    def _entries(
        self, who: Ints, times_s: tuple[float, float], most: float, deadline: float
    ) -> Passes:
        if not len(self.zones):
            return {}
        found = entries(self.trajectories, who, times_s, self.zones, most, deadline)
        passes = by_pair(found)
        if not passes or not self.trajectories.take(found.first).errs:
            return passes
        entering = np.unique(found.first)
        certain = self.trajectories.take(entering).certain()
        found = entries(certain, np.arange(len(entering)), times_s, self.zones, most, deadline)
        found.first = entering[found.first]
        nominal = by_pair(found)
        for pair, entry in passes.items():
            nominal_nm = nominal[pair].distance_nm if pair in nominal else math.inf
            passes[pair] = entry._replace(nominal_nm=nominal_nm, is_nominal_loss=pair in nominal)
        return passes


def judgeable(trajectories: Trajectories) -> Trajectories:
    """Refuse trajectories with a NaN, which would seem to be clear of everyone."""
    legs, climbs, spans, _ = trajectories.arrays
    if not kernels.are_whole(legs.whole_rows().view(float), climbs.whole_rows().view(float), spans):
        raise ValueError("a flight has no position at some time, so it cannot be judged")
    return trajectories


def _with_room(held: Held, used: int, more: int) -> Held:
    """An array with room for more. What is in use is never written, so it may be shared."""
    if used + more <= len(held):
        return held
    grown = held.empty(2 * (used + more))
    grown.whole_rows()[:used] = held.whole_rows()[:used]
    return grown
