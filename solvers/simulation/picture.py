"""The simulated traffic at one instant, as the verifier and the solver need it."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from models.schema.scenario import Passing, Scenario
from models.traffic.fleet import Fleet
from models.verifier.flown import Flown
from models.verifier.losses import Pair
from solvers.simulation.airborne import Airborne


@dataclass(frozen=True)
class Picture:
    """The traffic at one instant, on a clock that starts then."""

    settings: Scenario
    planes: list[Airborne]
    now_s: float

    @cached_property
    def fleet(self) -> Fleet:
        aircraft = [plane.state(self.now_s) for plane in self.planes]
        fleet = Fleet.of(self.settings.model_copy(update={"aircraft": aircraft}))
        staying_s = np.array([plane.staying_for_s(self.now_s) for plane in self.planes])
        present_s = np.stack([0 * staying_s, staying_s])
        levels = replace(fleet.levels, present_s=present_s)
        return replace(fleet, levels=levels, zones_until_s=np.minimum(staying_s, fleet.horizon_s))

    @cached_property
    def flown(self) -> Flown:
        turns = {
            index: plane.turn_ahead(self.now_s)
            for index, plane in enumerate(self.planes)
            if plane.turning_for_s(self.now_s) > 0
        }
        return Flown(self.fleet, self.fleet.holding_course(), turns)

    def to_solve(self, passing: list[Passing], conflicts: Iterable[Pair], limit_s: float) -> Fleet:
        """One that is turning counts from when it is on its new line. Returns are made later."""
        fleet = self.fleet
        assert fleet.levels.present_s is not None
        from_s = [plane.turning_for_s(self.now_s) for plane in self.planes]
        present_s = np.stack([from_s, fleet.levels.present_s[1]])
        levels = replace(fleet.levels, present_s=present_s, followed=tuple(conflicts))
        scenario = fleet.scenario.model_copy(update={"passing": passing, "time_limit_s": limit_s})
        return replace(fleet, scenario=scenario, levels=levels, goal=fleet.goal * math.nan)
