"""The levels that an aircraft may be cleared to."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from models.schema.airspace import RVSM_TOP_FT, Separation
from models.traffic.fleet import Fleet

THOUSAND_FT = 1000


def grid_ft(changes_ft: Sequence[float]) -> float:
    """The step between the round altitudes that level changes count from.

    It is the largest step that divides a thousand feet and every change, to a hundredth of a foot.
    """
    return math.gcd(100 * THOUSAND_FT, *(round(100 * change) for change in changes_ft)) / 100


def exists(level_ft: float, separation: Separation) -> bool:
    """Whether a level is in use. Where FL410 ends the usual minimum, only odd ones lie above."""
    usual_ft, high_ft = separation.needed_vertical_ft
    if level_ft <= RVSM_TOP_FT or high_ft == usual_ft:
        return True
    return (level_ft - RVSM_TOP_FT) % (2 * THOUSAND_FT) == 0


class Profile(NamedTuple):
    """An aircraft's vertical intent when a clearance is given."""

    now_ft: float
    # Where its climb or descent ends. It is infinite if that goes on, and `now_ft` if it is level.
    bound_ft: float

    @classmethod
    def of(cls, fleet: Fleet, index: int, time_s: float) -> "Profile":
        """The profile of one aircraft at a time, if it is left alone until then."""
        span = fleet.unchanged.spans[index]
        own = fleet.unchanged.arrays.climbs[span.first_climb : span.last_climb + 1]
        starts_s = own.start_s.tolist()
        altitudes_ft = own.altitude_ft.tolist()
        rates = own.rate_ft_s.tolist()
        place = max(sum(start_s <= time_s for start_s in starts_s) - 1, 0)
        rate = rates[place]
        now_ft = altitudes_ft[place] + rate * (time_s - starts_s[place])
        ends_ft = (altitudes_ft[k] for k in range(place + 1, len(rates)) if rates[k] * rate <= 0)
        return cls(now_ft, next(ends_ft, math.copysign(math.inf, rate)) if rate else now_ft)

    def nearest_ft(self, step_ft: float) -> float:
        """The round altitude that is nearest to the aircraft's."""
        return round(math.floor(self.now_ft / step_ft + 0.5) * step_ft, 2)

    def is_on_the_way(self, level_ft: float) -> bool:
        """Whether the aircraft's climb or descent will pass a level."""
        return self.now_ft <= level_ft < self.bound_ft or self.bound_ft < level_ft <= self.now_ft

    def size_ft(self, level_ft: float, step_ft: float) -> float:
        """The size of a level change, as it is priced.

        It counts from where the aircraft would have levelled off, or else from the nearest round
        altitude.
        """
        levels_off = math.isfinite(self.bound_ft) and self.bound_ft != self.now_ft
        return abs(level_ft - (self.bound_ft if levels_off else self.nearest_ft(step_ft)))

    def levels_ft(self, changes_ft: Sequence[float], lowest: float, highest: float) -> list[float]:
        """The levels that some changes offer between two limits, from the highest."""
        nearest_ft = self.nearest_ft(grid_ft(changes_ft))
        levels = {nearest_ft + sign * change for change in changes_ft for sign in (1, -1)}
        if self.bound_ft != self.now_ft:
            whole = np.arange(math.ceil(lowest / THOUSAND_FT), highest // THOUSAND_FT + 1)
            levels.update(filter(self.is_on_the_way, (whole * THOUSAND_FT).tolist()))
        wanted = (level for level in levels if lowest <= level <= highest)
        return sorted((level for level in wanted if level != self.bound_ft), reverse=True)
