"""The levels that an aircraft may be cleared to."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from models.traffic.fleet import Fleet

THOUSAND_FT = 1000


class Profile(NamedTuple):
    """An aircraft's vertical intent when a clearance is given."""

    now_ft: float
    # Where its climb or descent ends. It is infinite if that goes on, and `now_ft` if it is level.
    bound_ft: float

    @classmethod
    def of(cls, fleet: Fleet, index: int, time_s: float) -> "Profile":
        climbs, span = fleet.unchanged.arrays.climbs, fleet.unchanged.spans[index]
        own = climbs[span["first_climb"] : span["last_climb"] + 1].tolist()
        place = max(sum(start_s <= time_s for start_s, *_ in own) - 1, 0)
        start_s, altitude_ft, rate = own[place]
        now_ft = altitude_ft + rate * (time_s - start_s)
        ends_ft = (feet for _, feet, later in own[place + 1 :] if later * rate <= 0)
        return cls(now_ft, next(ends_ft, math.copysign(math.inf, rate)) if rate else now_ft)

    @property
    def nearest_ft(self) -> float:
        return float(math.floor(self.now_ft / THOUSAND_FT + 0.5) * THOUSAND_FT)

    def is_on_the_way(self, level_ft: float) -> bool:
        return self.now_ft <= level_ft < self.bound_ft or self.bound_ft < level_ft <= self.now_ft

    def size_ft(self, level_ft: float) -> float:
        """From where it would have levelled off, or else from the nearest whole thousand."""
        levels_off = math.isfinite(self.bound_ft) and self.bound_ft != self.now_ft
        return abs(level_ft - (self.bound_ft if levels_off else self.nearest_ft))

    def levels_ft(self, changes_ft: Sequence[float], lowest: float, highest: float) -> list[float]:
        levels = {self.nearest_ft + sign * change for change in changes_ft for sign in (1, -1)}
        if self.bound_ft != self.now_ft:
            whole = np.arange(math.ceil(lowest / THOUSAND_FT), highest // THOUSAND_FT + 1)
            levels.update(filter(self.is_on_the_way, (whole * THOUSAND_FT).tolist()))
        wanted = (level for level in levels if lowest <= level <= highest)
        return sorted((level for level in wanted if level != self.bound_ft), reverse=True)
