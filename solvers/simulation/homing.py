"""Whether an aircraft that is off its route can go back now, and what to do if it is stuck."""

from dataclasses import dataclass, field
from functools import cached_property
from itertools import product

import numpy as np

from models.arrays import Ints, dot
from models.geometry.straight import relative_at
from models.paths.maneuver import Trajectory, held, returning
from models.paths.polyline import Polyline
from models.units import SECONDS_PER_HOUR, compass
from models.verifier.intrusions import intrusions
from models.verifier.passes import too_close_to
from solvers.simulation.picture import Picture

# The way back is checked against partners this far ahead, or to the goal if that is sooner.
PARTNERS_AHEAD_S = 3600.0
# A partner that closes more slowly than this is as good as alongside, in NM/s.
ALONGSIDE = 10 / SECONDS_PER_HOUR
WAITS_S = (60.0, 120.0, 180.0, 240.0, 330.0, 420.0, 660.0, 900.0)
# Waiting this long is better than another instruction.
PATIENCE_S = 420.0
# This near its goal, an aircraft that goes on waiting will fly past it.
LAST_CHANCE_S = 600.0
TURN_BACK_S = 30.0
TURN_SHARES = (0, 0.1, 0.25, 0.5, 1)


@dataclass
class Homing:
    picture: Picture
    index: int
    partners: set[int]  # those it has been steered round: meeting them again would be a bounce
    strangers_ahead_s: float
    blockers: list[int] = field(default_factory=list)

    @cached_property
    def _to_go_s(self) -> float:
        fleet, index = self.picture.fleet, self.index
        to_go_nm = fleet.frame.course(fleet.position[index], fleet.goal[index]).distance_nm
        return float(to_go_nm / fleet.speed_kt[index] * SECONDS_PER_HOUR)

    def direct_now(self) -> Polyline | None:
        """At the speed that arrives on time or, if it has given way, at its present one."""
        fleet, index, plane = self.picture.fleet, self.index, self.picture.planes[self.index]
        left_s = max(plane.planned_s - self.picture.now_s, 1e-3)
        speeds_kt = [plane.speed_kt * self._to_go_s / left_s]
        speeds_kt += [plane.speed_kt] if plane.gave_way else []
        delay_s = fleet.scenario.dynamics.delay_s if fleet.scenario.dynamics else 0
        for speed_kt in speeds_kt:
            path = returning(fleet, index, self.picture.flown.trajectory(index), delay_s, speed_kt)
            if path is None:
                return None
            self.blockers = self._partners_hit(path)
            if not self.blockers and self._is_clear(
                Trajectory.ending_with(path), self.strangers_ahead_s
            ):
                return path
        return None

    def is_stuck(self) -> bool:
        """Whether partners are in its way, and are alongside or its goal is near."""
        if not self.blockers or self._to_go_s < LAST_CHANCE_S:
            return bool(self.blockers)
        lines, others = self.picture.flown.straight, np.array(self.blockers)
        now = relative_at(lines.take(0 * others + self.index), lines.take(others), 0.0 * others)
        return bool((-dot(now.offset, now.velocity) < ALONGSIDE * now.distance_nm).all())

    def way_out(self) -> tuple[float, float, float]:
        """How long to hold which turn and speed for the way back to clear. Perhaps no change."""
        fleet, index = self.picture.fleet, self.index
        present_kt = float(fleet.speed_kt[index])
        limits = (float(fleet.max_right_deg[index]), -float(fleet.max_left_deg[index]))
        turns = dict.fromkeys(share * limit + 0.0 for share in TURN_SHARES for limit in limits)
        speeds = dict.fromkeys([float(fleet.min_speed_kt[index]), float(fleet.max_speed_kt[index])])
        waits_s = sorted({min(wait_s, max(self._to_go_s - TURN_BACK_S, 0)) for wait_s in WAITS_S})
        patience_s = LAST_CHANCE_S if self._to_go_s < LAST_CHANCE_S else PATIENCE_S
        for turn_deg, speed_kt in [(0.0, present_kt), *product(turns, speeds)]:
            unchanged = (turn_deg, speed_kt) == (0, present_kt)
            flight = held(fleet, index, float(compass(fleet.track_deg[index] + turn_deg)), speed_kt)
            if not unchanged and not self._is_clear(flight, fleet.horizon_s):
                continue
            for wait_s in (wait_s for wait_s in waits_s if wait_s <= patience_s or not unchanged):
                path = returning(fleet, index, flight, max(wait_s, flight.head_end_s), speed_kt)
                if path is not None and not self._partners_hit(path):
                    return wait_s, turn_deg, speed_kt
        return WAITS_S[0], 0.0, present_kt

    def _partners_hit(self, path: Polyline) -> list[int]:
        others = np.array(sorted(self.partners), np.int64)
        return list(self._hit(Trajectory.ending_with(path), others, PARTNERS_AHEAD_S).tolist())

    def _is_clear(self, flight: Trajectory, ahead_s: float) -> bool:
        fleet = self.picture.fleet
        if len(self._hit(flight, np.delete(np.arange(len(fleet)), self.index), ahead_s)):
            return False
        flown = self.picture.flown.following({self.index: flight})
        return not intrusions(flown, np.array([self.index]), fleet.horizon_s)

    def _hit(self, flight: Trajectory, others: Ints, ahead_s: float) -> Ints:
        flown = self.picture.flown.following({self.index: flight})
        return too_close_to(flown, self.index, others, 0, ahead_s, flown.fleet.separation_nm)
