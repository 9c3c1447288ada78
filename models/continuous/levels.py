"""The windows in which a model keeps a pair apart, because the two are at one level."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from models.arrays import Bools, Floats, Ints
from models.flight import kernels
from models.flight.trajectory import Trajectories
from models.schema.airspace import Separation

# Levels converted from metres miss the minimum by rounding error.
ROUNDING_FT = 1e-6
# Profiles with several climbs are only sampled. A model of a route proves nothing anyway.
SAMPLES = 61
LONGEST_SAMPLED_S = 3600.0


class Windows(NamedTuple):
    """Times at which pairs need horizontal separation, each in one case of their errors."""

    first: Ints
    second: Ints
    start_s: Floats
    end_s: Floats
    credit_nm: Floats  # what an altitude band takes off the minimum
    first_pace: Floats
    second_pace: Floats
    late_s: Floats  # how long both wait before they act

    @classmethod
    def of(cls, first: Ints, second: Ints, start_s: Floats, end_s: Floats) -> "Windows":
        """Windows with no errors, and no credit for an altitude band."""
        zeros = np.zeros(len(first))
        ones = np.ones(len(first))
        return cls(first, second, start_s, end_s, zeros, ones, ones, zeros)

    def take(self, chosen: Bools | Ints | slice) -> "Windows":
        """The chosen windows."""
        return Windows._make(column[chosen] for column in self)

    def joined(self, *others: "Windows") -> "Windows":
        """These windows followed by the others."""
        return Windows._make(map(np.concatenate, zip(self, *others, strict=True)))


def vertical_minima_ft(separation: Separation) -> tuple[float, float]:
    """The usual vertical minimum, and that of aircraft from `high_from_ft` up."""
    usual_ft, high_ft = separation.needed_vertical_ft
    return float(max(usual_ft - ROUNDING_FT, usual_ft / 2)), max(high_ft - ROUNDING_FT, high_ft / 2)


def high_from_ft(separation: Separation) -> float:
    """The altitude from which a larger vertical minimum holds. Infinite if none does."""
    usual_ft, high_ft = separation.needed_vertical_ft
    return separation.high_above_ft + ROUNDING_FT if high_ft > usual_ft else np.inf


@dataclass(frozen=True)
class Levels:
    """The vertical profiles of some aircraft, as far as each is one climb and level flight."""

    altitude_ft: Floats
    rate_ft_s: Floats
    level_off_s: Floats  # 0 when level, infinite when the climb never stops
    simple_until_s: Floats  # when the flight ends, or its climb changes in any other way
    straight_until_s: Floats  # when it ends, turns or changes its speed
    trajectories: Trajectories
    rate_error: Floats
    separation: Separation

    @classmethod
    def of(cls, trajectories: Trajectories, separation: Separation, rate_error: Floats) -> "Levels":
        """Read the vertical profiles off some trajectories."""
        rows = np.empty((5, len(trajectories)))
        kernels.steady_flight(trajectories.arrays, rows)
        return cls(
            rows[0], rows[1], rows[2], rows[3], rows[4], trajectories, rate_error, separation
        )

    def windows(self, first: Ints, second: Ints, horizon_s: Floats | float) -> Windows:
        """The times up to `horizon_s` in which each pair may not be vertically separated."""
        end_s = np.minimum(
            np.minimum(self.simple_until_s[first], self.simple_until_s[second]), horizon_s
        )
        found = self._at_one_level(first, second, end_s)
        found = self._by_band(found) if self.separation.bands else found
        ends_s = self.trajectories.end_s
        last_s = np.minimum(np.minimum(ends_s[first], ends_s[second]), horizon_s)
        if not (goes_on := end_s < last_s).any():
            return found
        return found.joined(self._sampled(Windows.of(first, second, end_s, last_s).take(goes_on)))

    def _at_one_level(self, first: Ints, second: Ints, end_s: Floats) -> Windows:
        """The times until `end_s` in which each pair may be within its vertical minimum.

        The larger minimum counts for as long as either aircraft may be high.
        """
        usual_ft, high_ft = vertical_minima_ft(self.separation)
        altitude_ft = high_from_ft(self.separation)
        if self.altitude_ft.max(initial=0) < altitude_ft and self.rate_ft_s.max(initial=0) <= 0:
            return self._within(first, second, end_s, usual_ft)
        from_s, to_s = self.while_as_high(np.arange(len(self.altitude_ft)), altitude_ft)
        is_ever = from_s < to_s
        if not is_ever.any():
            return self._within(first, second, end_s, usual_ft)
        is_always = (from_s == 0) & (to_s == np.inf)
        is_usual = ~(is_always[first] | is_always[second])
        parts = [self._within(first[is_usual], second[is_usual], end_s[is_usual], usual_ft)]
        for side, rows in enumerate((is_ever[first], is_ever[second] & ~is_always[first])):
            wide = self._within(first[rows], second[rows], end_s[rows], high_ft)
            who = wide.second if side else wide.first
            wide = wide._replace(
                start_s=np.maximum(wide.start_s, from_s[who]),
                end_s=np.minimum(wide.end_s, to_s[who]),
            )
            parts.append(wide.take(wide.start_s < wide.end_s))
        return parts[0].joined(*parts[1:])

    def _within(self, first: Ints, second: Ints, end_s: Floats, minimum_ft: float) -> Windows:
        """The times until `end_s` in which each pair may be less than a minimum apart."""
        if self.level_off_s[first].any() or self.level_off_s[second].any():
            return self._in_climbs(first, second, end_s, minimum_ft)
        apart_ft = np.abs(self.altitude_ft[first] - self.altitude_ft[second])
        near = (apart_ft < minimum_ft) & (end_s > 0)
        return Windows.of(first[near], second[near], np.zeros(near.sum()), end_s[near])

    def _sampled(self, spans: Windows) -> Windows:
        """Windows from the first to the last sample at which each pair may be at one level."""
        time_s = np.linspace(0, min(spans.end_s.max(), LONGEST_SAMPLED_S), SAMPLES)
        feet = self.trajectories.at(np.arange(len(self.trajectories))[:, None], time_s).altitude_ft
        steps_ft = np.abs(np.diff(feet, prepend=feet[:, :1]))
        doubt_ft = self.rate_error[:, None] * steps_ft.cumsum(axis=1) + steps_ft / 2
        first = spans.first
        second = spans.second
        step_s = time_s[1]
        usual_ft, high_ft = vertical_minima_ft(self.separation)
        is_high = feet + doubt_ft >= high_from_ft(self.separation)
        apart_ft = np.abs(feet[first] - feet[second]) - doubt_ft[first] - doubt_ft[second]
        near = apart_ft < np.where(is_high[first] | is_high[second], high_ft, usual_ft)
        near &= time_s > spans.start_s[:, None] - step_s
        start_s = np.maximum(time_s[near.argmax(axis=1)] - step_s, spans.start_s)
        end_s = np.minimum(time_s[-1 - near[:, ::-1].argmax(axis=1)] + step_s, spans.end_s)
        return Windows.of(first, second, start_s, end_s).take(near.any(axis=1) & (start_s < end_s))

    def while_as_high(self, who: Ints, altitude_ft: Floats | float) -> tuple[Floats, Floats]:
        """The start and end of the time in which each aircraft may be at or above an altitude.

        The time is empty unless its start is before its end.
        """
        pace = self._pace(who, 1)
        to_go_ft = altitude_ft - self.altitude_ft[who]
        rate = self.rate_ft_s[who] * pace
        with np.errstate(all="ignore"):
            there_s = np.where(
                (rate != 0) & (to_go_ft / rate * pace <= self.level_off_s[who]),
                to_go_ft / rate,
                np.inf,
            )
        start_s = np.where(to_go_ft <= 0, 0, np.where(rate > 0, there_s, np.inf))
        return start_s, np.where(rate < 0, there_s, np.inf)

    def _pace(self, who: Ints, sign: int) -> Floats:
        """The factor on each aircraft's vertical rate that keeps it highest (1) or lowest (−1)."""
        return np.asarray(1 + sign * np.sign(self.rate_ft_s[who]) * self.rate_error[who])

    def _in_climbs(self, first: Ints, second: Ints, end_s: Floats, minimum_ft: float) -> Windows:
        """Do the work of `_within` for pairs that climb or descend.

        The gap between two aircraft is linear in time, except where one of them may level off.
        """
        signs = (1, -1) if self.rate_error.any() else (1,)
        level_offs = [
            self.level_off_s[who] / self._pace(who, sign)
            for who in (first, second)
            for sign in signs
        ]
        edges = np.array(
            [np.zeros(len(first)), *np.minimum(np.sort(level_offs, axis=0), end_s), end_s]
        )
        start, end = edges[:-1], edges[1:]
        from_s = np.where(np.isfinite(start), start, 0)
        for upper, lower in ((first, second), (second, first)):
            low_ft, low_rate = self._line(upper, -1, from_s)
            high_ft, high_rate = self._line(lower, 1, from_s)
            spare_ft = minimum_ft - (low_ft - high_ft)
            rate = low_rate - high_rate
            with np.errstate(all="ignore"):
                edge_s = from_s + spare_ft / rate
            end = np.where(
                rate > 0, np.minimum(end, edge_s), np.where((rate == 0) & (spare_ft <= 0), -1, end)
            )
            start = np.where(rate < 0, np.maximum(start, edge_s), start)
        pair, piece = np.nonzero((start < end).T)
        start, end = start[piece, pair], end[piece, pair]
        opens = np.ones(len(pair), bool)
        opens[1:] = (pair[1:] != pair[:-1]) | (start[1:] > end[:-1])
        closes = np.roll(opens, -1)
        return Windows.of(first[pair[opens]], second[pair[opens]], start[opens], end[closes])

    def _line(self, who: Ints, sign: int, time_s: Floats) -> tuple[Floats, Floats]:
        """The highest (1) or lowest (−1) altitude at a time, and its rate from then on."""
        pace = self._pace(who, sign)
        rate = self.rate_ft_s[who] * pace
        level_s = self.level_off_s[who] / pace
        return self.altitude_ft[who] + rate * np.minimum(time_s, level_s), rate * (level_s > time_s)

    def _by_band(self, windows: Windows) -> Windows:
        """Split windows by altitude band, and credit each part with its band's smaller minimum.

        Each minimum counts for as long as either aircraft may be above the next band down.
        """
        parts = []
        for band in sorted(self.separation.bands, key=lambda band: -band.below_ft):
            is_whole = np.zeros(len(windows.first), bool)
            for who in (windows.first, windows.second):
                from_s, to_s = self.while_as_high(who, band.below_ft)
                part = windows._replace(
                    start_s=np.maximum(windows.start_s, from_s),
                    end_s=np.minimum(windows.end_s, to_s),
                )
                parts.append(part.take((part.start_s < part.end_s) & ~is_whole))
                is_whole |= (from_s <= windows.start_s) & (windows.end_s <= to_s)
            credit_nm = np.full(
                len(is_whole), self.separation.horizontal_nm - band.horizontal_nm, float
            )
            windows = windows._replace(credit_nm=credit_nm).take(~is_whole)
        return windows.joined(*parts)
