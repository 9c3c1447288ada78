"""Everyone's trajectories before the verifier. Some can be replaced, and checked again alone."""

import copy
import math
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from functools import lru_cache

import numpy as np

from models.arrays import Floats, Ints
from models.compiled.jit import Records
from models.errors import TooLargeError
from models.flight.layout import LEG, Arrays
from models.flight.trajectory import Trajectories
from models.geometry.zones import Zones
from models.verifier import kernels
from models.verifier.approach import STACK_SHAPE
from models.verifier.intrusions import EDGE_NM, SHAPE, Shapes
from models.verifier.pairs import ENVELOPE
from models.verifier.report import Pair, Passes, SeparationReport, by_pair, losses_in
from models.verifier.rule import PASS, SeparationRule

MAX_CONFLICTS = 50_000
# Without a look-ahead, or with a longer one than this, every pair has to be measured.
LONGEST_INDEXED_S = 7200.0
MAX_UNINDEXED_AIRCRAFT = 5000
# A pair within this multiple of the minimum is passing as closely as it may.
TIGHT = 1.01


class Traffic:
    def __init__(
        self,
        trajectories: Trajectories,
        rule: SeparationRule,
        zones: Zones,
        horizon_s: float,
        followed_s: float,
    ) -> None:
        """Separation is judged up to `horizon_s`, and for followed pairs up to `followed_s`."""
        self.trajectories = judgeable(trajectories).take(np.arange(len(trajectories)))
        self.rule, self.zones, self.horizon_s, self.followed_s = rule, zones, horizon_s, followed_s
        self._used = len(trajectories.arrays.legs), len(trajectories.arrays.climbs)
        self._stack, self._everyone = np.empty(STACK_SHAPE), np.arange(len(trajectories))
        starts = trajectories.arrays.legs[trajectories.spans["first_leg"]]
        keys = np.array([starts["x"], starts["y"], starts["z"]])
        self._axis = int(keys.var(axis=1).argmax()) if len(starts) > 100 else 0
        order = np.argsort(keys[self._axis], kind="stable")
        self._row_of, self._is_listed = np.argsort(order), np.zeros(len(order), bool)
        self._envelopes = np.empty(len(order), ENVELOPE)
        self._envelopes["aircraft"], self._envelopes["key"] = order, keys[self._axis, order]
        self._reach_nm = 0.0
        self._enclose(self._everyone)

    def copy(self) -> "Traffic":
        other = copy.copy(self)
        legs, climbs, spans, geographic = self.trajectories.arrays
        # The copy has no room to spare, so it moves to arrays of its own before it writes.
        used = legs[: self._used[0]], climbs[: self._used[1]]
        other.trajectories = Trajectories(Arrays(*used, spans.copy(), geographic))
        other._envelopes = self._envelopes.copy()
        return other

    def replace(self, who: Ints, trajectories: Trajectories) -> None:
        new, held = judgeable(trajectories).arrays, self.trajectories.arrays
        legs, climbs = self._used
        spans = new.spans.copy()
        for name, offset in (("leg", legs), ("climb", climbs)):
            spans[f"first_{name}"] += offset
            spans[f"last_{name}"] += offset
        held.spans[who] = spans
        grown = {
            "legs": _appended(held.legs, legs, new.legs),
            "climbs": _appended(held.climbs, climbs, new.climbs),
        }
        self.trajectories = Trajectories(held._replace(**grown))
        self._used = legs + len(new.legs), climbs + len(new.climbs)
        self._enclose(self._row_of[who])

    @contextmanager
    def trying(self, who: Ints, trajectories: Trajectories) -> Iterator[None]:
        """Replace them for a while."""
        rows = self._row_of[who]
        spans, envelopes = self.trajectories.spans[who], self._envelopes[rows]
        used, reach_nm = self._used, self._reach_nm
        self.replace(who, trajectories)
        try:
            yield
        finally:
            self.trajectories.spans[who], self._envelopes[rows] = spans, envelopes
            self._used, self._reach_nm = used, reach_nm

    def report(self, followed: Collection[Pair] = (), find_least: bool = True) -> SeparationReport:
        """On everyone. Without `find_least`, `least_nm` is right only if some pair is tight."""
        if len(self._everyone) > MAX_UNINDEXED_AIRCRAFT and self.horizon_s > LONGEST_INDEXED_S:
            raise TooLargeError(
                f"more than {MAX_UNINDEXED_AIRCRAFT} aircraft need a lookahead_s "
                f"of at most {LONGEST_INDEXED_S:g}"
            )
        passes, least_nm = self._sweep(self._everyone, TIGHT, find_least, MAX_CONFLICTS)
        passes |= self._entries(self._everyone, 0.0, self.horizon_s, MAX_CONFLICTS)
        return SeparationReport(passes, self.follow(followed), least_nm)

    def report_on(
        self, who: Ints, followed: Collection[Pair] = (), minima: float = TIGHT
    ) -> SeparationReport:
        """On these aircraft, with their passes within a multiple of the minimum."""
        passes, least_nm = self._sweep(self._row_of[who], minima, False, math.inf)
        passes |= self._entries(who, 0.0, self.horizon_s, math.inf)
        return SeparationReport(passes, self.follow(followed), least_nm)

    def least_nm(self) -> float:
        return self._sweep(self._everyone, 0.0, True, math.inf)[1]

    def follow(self, pairs: Collection[Pair]) -> Passes:
        """Their losses beyond the look-ahead."""
        if not pairs or self.followed_s <= self.horizon_s:
            return {}
        both = [pair for pair in pairs if pair[1] >= 0]
        times_s = self.horizon_s, self.followed_s
        found = measure(self.trajectories, both, *times_s, self.rule, self.rule.horizontal_nm)
        later = losses_in(by_pair(found))
        if entering := {pair for pair in pairs if pair[1] < 0}:
            who = np.array(sorted({index for index, _ in entering}))
            entries = self._entries(who, *times_s, math.inf)
            later |= {pair: entries[pair] for pair in entering & entries.keys()}
        return later

    def _enclose(self, rows: Ints) -> None:
        arrays, until_s = self.trajectories.arrays, self.horizon_s
        reach_nm = kernels.enclose(arrays, self._envelopes, rows, until_s, self._axis)
        self._reach_nm = max(self._reach_nm, reach_nm)

    def _sweep(
        self, rows: Ints, minima: float, find_least: bool, most: float
    ) -> tuple[Passes, float]:
        within_nm, least_nm = minima * self.rule.horizontal_nm, math.inf
        limits = (self.horizon_s, self._reach_nm, within_nm, math.inf if find_least else 0.0)
        given = (
            self.trajectories.arrays,
            self._envelopes,
            rows,
            self._is_listed,
            self.rule,
            limits,
        )

        def fill(out: Records) -> int:
            nonlocal least_nm
            count, least_nm = kernels.sweep(*given, out, self._stack)
            return count

        self._is_listed[rows] = True
        try:
            return _gathered(fill, len(rows), most), least_nm
        finally:
            self._is_listed[rows] = False

    def _entries(self, who: Ints, from_s: float, until_s: float, most: float) -> Passes:
        if not len(self.zones):
            return {}
        given = (self.trajectories.arrays, who, (from_s, until_s), _shapes(self.zones))
        by_zone = np.empty(len(self.zones), PASS)
        return _gathered(
            lambda out: kernels.find_entries(*given, by_zone, out, self._stack), len(who), most
        )


def measure(
    trajectories: Trajectories,
    pairs: Collection[Pair],
    from_s: Floats | float,
    until_s: Floats | float,
    rule: SeparationRule,
    within_nm: float = math.inf,
) -> Records:
    """The pass of each pair. Beyond `within_nm` its distance may be given as infinite."""
    out = np.empty(len(pairs), PASS)
    out["first"], out["second"] = np.array(list(pairs), np.int64).reshape(-1, 2).T
    times_s = np.full(len(out), from_s, float), np.full(len(out), until_s, float)
    kernels.measure_listed(
        trajectories.arrays, out, *times_s, rule, within_nm, np.empty(STACK_SHAPE)
    )
    return out


def judgeable(trajectories: Trajectories) -> Trajectories:
    """No comparison with NaN is true, so a broken trajectory would seem to be clear of everyone."""
    legs, climbs, spans, _ = trajectories.arrays
    finite = np.isfinite(legs.view(float)).all() and np.isfinite(climbs.view(float)).all()
    if not finite or np.isnan(spans["end_s"]).any():
        raise ValueError("a flight has no position at some time, so it cannot be judged")
    return trajectories


def _gathered(fill: Callable[[Records], int], aircraft: int, most: float) -> Passes:
    room = int(min(256 + 16 * aircraft, most + 1))
    while (count := fill(out := np.empty(room, PASS))) == room:
        if room > most:
            raise TooLargeError(f"the traffic has more than {most:,} conflicts")
        room = int(min(8 * room, most + 1))
    return by_pair(out[:count])


def _appended(held: Records, used: int, new: Records) -> Records:
    """Nothing before `used` is ever written, so the first array may be someone else's."""
    if used + len(new) > len(held):
        held, old = np.empty(2 * (used + len(new)), held.dtype), held
        held[:used] = old[:used]
    held[used : used + len(new)] = new
    return held


@lru_cache(4)
def _shapes(zones: Zones) -> Shapes:
    centres, shapes = np.zeros(len(zones), LEG), np.zeros(len(zones), SHAPE)
    points, shapes["radius_nm"] = zones.discs
    centres["x"], centres["y"], centres["z"] = points.T
    edges, count = [np.zeros((0, 2), complex)], 0
    for number, outline in zones.outlines.items():
        import shapely

        for ring in shapely.get_rings(shapely.get_parts(outline.core(EDGE_NM))):
            corners = shapely.get_coordinates(ring) @ np.array([1, 1j])
            edges.append(np.column_stack([corners[:-1], corners[1:]]))
        first, count = count, sum(map(len, edges))
        shapes[number] = (outline.reach_nm, *outline.east, *outline.north, first, count, 1)
    return Shapes(centres, shapes, np.concatenate(edges))
