"""Altitudes over time, and the windows in which a pair is not vertically separated."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from models.arrays import Bools, Floats, Ints
from models.schema.aircraft import Aircraft
from models.schema.airspace import Separation

# Levels converted from metres miss the minimum by rounding error.
ROUNDING_FT = 1e-6
FOLLOWED_S = 7200.0


class Windows(NamedTuple):
    """Times at which pairs need horizontal separation. A pair has at most two windows."""

    first: Ints
    second: Ints
    start_s: Floats
    end_s: Floats

    def take(self, chosen: Bools | Ints) -> "Windows":
        return Windows(
            self.first[chosen], self.second[chosen], self.start_s[chosen], self.end_s[chosen]
        )


@dataclass(frozen=True)
class Levels:
    altitude_ft: Floats
    rate_ft_s: Floats
    level_off_s: Floats  # 0 when level, infinite when the climb never stops
    minimum_ft: float
    # Rows: from when and until when each aircraft counts. None if all count throughout.
    present_s: Floats | None = None
    # Pairs (first < second) that count beyond the horizon, so that their conflict is not put off.
    followed: tuple[tuple[int, int], ...] = ()

    @classmethod
    def of(cls, aircraft: Sequence[Aircraft], separation: Separation) -> "Levels":
        altitude = np.array([plane.altitude_ft or 0 for plane in aircraft], float)
        rate = np.array([plane.vertical_rate_fpm or 0 for plane in aircraft], float) / 60
        cleared = np.array([plane.cleared_altitude_ft for plane in aircraft], float)
        with np.errstate(all="ignore"):
            reached_s = (cleared - altitude) / rate
        level_off_s = np.where(rate == 0, 0, np.where(reached_s >= 0, reached_s, np.inf))
        minimum = separation.vertical_ft - separation.vertical_tolerance_ft
        return cls(altitude, rate, level_off_s, max(minimum - ROUNDING_FT, minimum / 2))

    def at(self, time_s: Floats | float, who: Ints | slice = slice(None)) -> Floats:
        climbing_s = np.minimum(time_s, self.level_off_s[who])
        return np.asarray(self.altitude_ft[who] + self.rate_ft_s[who] * climbing_s)

    def windows(self, first: Ints, second: Ints, horizon_s: float) -> Windows:
        if self.present_s is None:
            return self._level_windows(first, second, horizon_s)
        windows = self._level_windows(first, second, FOLLOWED_S if self.followed else horizon_s)
        own, other = self.present_s[:, windows.first], self.present_s[:, windows.second]
        until_s = np.minimum(np.minimum(own[1], other[1]), horizon_s)
        for pair in self.followed:
            until_s[(windows.first == pair[0]) & (windows.second == pair[1])] = FOLLOWED_S
        start_s = np.maximum(windows.start_s, np.maximum(own[0], other[0]))
        end_s = np.minimum(windows.end_s, until_s)
        return windows._replace(start_s=start_s, end_s=end_s).take(start_s < end_s)

    def _level_windows(self, first: Ints, second: Ints, horizon_s: float) -> Windows:
        if not self.level_off_s.any():
            near = np.abs(self.altitude_ft[first] - self.altitude_ft[second]) < self.minimum_ft
            count = int(near.sum())
            return Windows(first[near], second[near], np.zeros(count), np.full(count, horizon_s))
        # The gap between two aircraft is linear in time but where one of them levels off.
        level_offs = np.sort([self.level_off_s[first], self.level_off_s[second]], axis=0)
        edges = [np.zeros(len(first)), *np.minimum(level_offs, horizon_s)]
        edges.append(np.full(len(first), horizon_s))
        pieces = [self._window_within(first, second, edges[k], edges[k + 1]) for k in range(3)]
        start, end = (np.stack(column, axis=1) for column in zip(*pieces, strict=True))
        pair, piece = np.nonzero(start < end)
        start, end = start[pair, piece], end[pair, piece]
        opens = np.ones(len(pair), bool)
        opens[1:] = (pair[1:] != pair[:-1]) | (start[1:] > end[:-1])
        closes = np.roll(opens, -1)
        return Windows(first[pair[opens]], second[pair[opens]], start[opens], end[closes])

    def _window_within(
        self, first: Ints, second: Ints, begin_s: Floats, finish_s: Floats
    ) -> tuple[Floats, Floats]:
        """The window inside a span in which both rates are constant. Empty unless start < end."""
        from_s = np.where(np.isfinite(begin_s), begin_s, 0)
        gap = self.at(from_s, second) - self.at(from_s, first)
        rates = [self.rate_ft_s[who] * (self.level_off_s[who] > from_s) for who in (first, second)]
        rate = rates[1] - rates[0]
        with np.errstate(all="ignore"):
            crossings = np.sort(
                [(-self.minimum_ft - gap) / rate, (self.minimum_ft - gap) / rate], 0
            )
        steady_start = np.where(np.abs(gap) < self.minimum_ft, -np.inf, np.inf)
        start = np.where(rate == 0, steady_start, from_s + crossings[0])
        end = np.where(rate == 0, np.inf, from_s + crossings[1])
        return np.maximum(start, begin_s), np.minimum(end, finish_s)
