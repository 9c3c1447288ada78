"""The windows in which a model keeps a pair apart: both fly steadily, and at one level."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from models.arrays import Bools, Floats, Ints
from models.flight import kernels
from models.flight.trajectory import Trajectories
from models.schema.airspace import Separation

# Levels converted from metres miss the minimum by rounding error.
ROUNDING_FT = 1e-6


class Windows(NamedTuple):
    """Times at which pairs need horizontal separation. A pair has at most two windows."""

    first: Ints
    second: Ints
    start_s: Floats
    end_s: Floats

    def take(self, chosen: Bools | Ints | slice) -> "Windows":
        return Windows(
            self.first[chosen], self.second[chosen], self.start_s[chosen], self.end_s[chosen]
        )


def vertical_minimum_ft(separation: Separation) -> float:
    minimum_ft = separation.vertical_ft - separation.vertical_tolerance_ft
    return float(max(minimum_ft - ROUNDING_FT, minimum_ft / 2))


@dataclass(frozen=True)
class Levels:
    altitude_ft: Floats
    rate_ft_s: Floats
    level_off_s: Floats  # 0 when level, infinite when the climb never stops
    steady_until_s: Floats  # when the flight ends, or changes in any other way
    minimum_ft: float

    @classmethod
    def of(cls, trajectories: Trajectories, separation: Separation) -> "Levels":
        rows = np.empty((4, len(trajectories)))
        kernels.steady_flight(trajectories.arrays, rows)
        return cls(rows[0], rows[1], rows[2], rows[3], vertical_minimum_ft(separation))

    def at(self, time_s: Floats | float, who: Ints | slice = slice(None)) -> Floats:
        climbing_s = np.minimum(time_s, self.level_off_s[who])
        return np.asarray(self.altitude_ft[who] + self.rate_ft_s[who] * climbing_s)

    def windows(self, first: Ints, second: Ints, horizon_s: Floats | float) -> Windows:
        end_s = np.minimum(
            np.minimum(self.steady_until_s[first], self.steady_until_s[second]), horizon_s
        )
        if not (self.level_off_s[first].any() or self.level_off_s[second].any()):
            near = np.abs(self.altitude_ft[first] - self.altitude_ft[second]) < self.minimum_ft
            return Windows(first, second, np.zeros(len(first)), end_s).take(near & (end_s > 0))
        # The gap between two aircraft is linear in time but where one of them levels off.
        level_offs = np.sort([self.level_off_s[first], self.level_off_s[second]], axis=0)
        edges = [np.zeros(len(first)), *np.minimum(level_offs, end_s), end_s]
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
