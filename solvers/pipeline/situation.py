"""The traffic before any manoeuvre, and which of its conflicts no plan can put right."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from models.arrays import Bools
from models.geometry.straight import ROUNDING_NM
from models.geometry.zones import distance_outside_nm
from models.traffic.fleet import Fleet
from models.verifier.losses import Pair
from models.verifier.survey import Survey
from solvers.continuous.protocol import Budget


@dataclass(frozen=True)
class Situation:
    fleet: Fleet
    before: Survey
    budget: Budget

    @cached_property
    def movable(self) -> list[bool]:
        return list(self.fleet.movable.tolist())

    @cached_property
    def already_lost(self) -> dict[Pair, float]:
        """Pairs that are too close now, with their distance."""
        pairs = [pair for pair, loss in self.before.losses.items() if loss.start_s < 1e-3]
        if not pairs:
            return {}
        fleet, (first, second) = self.fleet, np.array(pairs).T
        apart_nm = fleet.frame.course(fleet.position[first], fleet.position[second]).distance_nm
        level = np.abs(fleet.levels.altitude_ft[first] - fleet.levels.altitude_ft[second])
        lost = (apart_nm < fleet.separation_nm - ROUNDING_NM) & (level < fleet.levels.minimum_ft)
        return {pairs[row]: float(apart_nm[row]) for row in np.flatnonzero(lost)}

    @cached_property
    def already_inside(self) -> set[Pair]:
        """(aircraft, zone) where the aircraft starts inside the zone."""
        zones, position = self.fleet.scenario.zones, self.fleet.position
        return {
            (index, zone)
            for index, zone in self.before.intrusions
            if distance_outside_nm(zones[zone], position[index : index + 1])[0] < -ROUNDING_NM
        }

    def steerable(self, pair: Pair) -> bool:
        return self.movable[pair[0]] or self.movable[pair[1]]

    def resolvable(self, pair: Pair) -> bool:
        return self.steerable(pair) and pair not in self.already_lost

    def avoidable(self, entry: Pair) -> bool:
        return self.movable[entry[0]] and entry not in self.already_inside

    def before_anyone_reacts(self, start_s: float) -> bool:
        dynamics = self.fleet.scenario.dynamics
        # The allowance covers the approximate start times of geographic conflicts.
        return dynamics is not None and start_s < dynamics.delay_s - 0.5

    @cached_property
    def hopeless(self) -> bool:
        """Whether some conflict is certain to remain, whatever a solver does."""
        return any(
            not self.resolvable(pair) or self.before_anyone_reacts(loss.start_s)
            for pair, loss in self.before.losses.items()
        ) or any(
            not self.avoidable(entry) or self.before_anyone_reacts(intrusion.start_s)
            for entry, intrusion in self.before.intrusions.items()
        )

    @cached_property
    def always_returning(self) -> Bools:
        """Those that `delay` charges even if they hold course, so that they have a path anyway."""
        fleet = self.fleet
        if fleet.scenario.objective != "delay":
            return np.zeros(len(fleet), bool)
        return fleet.movable & (fleet.returns_at_top_speed | fleet.off_route)

    @property
    def everyone_changes(self) -> bool:
        objective = self.fleet.scenario.objective
        return objective == "fastest" or (objective == "delay" and self.fleet.returns_at_top_speed)
