"""Choose when, and how fast, each manoeuvring aircraft goes back to its route."""

import math
import time
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from models.arrays import Floats, Ints
from models.paths.maneuver import Trajectory, circle_exit_s, returning
from models.paths.path import CHORD_TOLERANCE_NM
from models.paths.polyline import Polyline
from models.traffic.levels import FOLLOWED_S
from models.verifier.flown import Flown
from models.verifier.intrusions import intrusions
from models.verifier.passes import too_close_to
from models.verifier.survey import Survey
from solvers.pipeline.situation import Situation

# How long after the last close pass to try turning back.
WAITS_S = (0, 5, 10, 20, 30, 45, 60, 90, 120, 180, 240, 330, 450, 600, 900, 1200, 1600)
# Once the time limit has passed, fewer times are tried, and only for this long.
HURRIED_WAITS_S = (0, 20, 90)
OVERTIME_S = 0.3
ROUGH_STEP_S = 60.0
ROUGH_SAMPLES = 100
# Other speeds to try on the last leg, as shares of the range from least to top speed.
OTHER_SPEEDS = (0.0, 1.0, 0.25, 0.5, 0.75)
# A pass later than this share of the planned flight time is as good as beyond the destination.
LATEST_PASS = 0.95


class WayBack(NamedTuple):
    resume_s: float
    path: Polyline

    @property
    def arrival_s(self) -> float:
        return float(self.path.knots_s[-1])

    @property
    def trajectory(self) -> Trajectory:
        return Trajectory.ending_with(self.path)


@dataclass
class ReturnPlanner:
    situation: Situation
    holding: Flown  # every manoeuvre held
    held: Survey

    def by_circle_rule(self, who: list[int]) -> dict[int, WayBack]:
        """Turn back at the control circle, at the speed that the recovery rule gives."""
        ways = {index: next(self._from_circle(index, [None]), None) for index in who}
        return {index: way for index, way in ways.items() if way is not None}

    def with_other_speeds(self, ways: dict[int, WayBack], trouble: list[int]) -> dict[int, WayBack]:
        """Clear conflicts on return legs, where another speed on the last leg does that."""
        ways, flown = dict(ways), self.holding
        for index, way in ways.items():
            flown = self._adopt(flown, index, way)
        for index in trouble:
            if self._is_clear(flown, index, ways[index], beyond_lookahead=False):
                continue
            planned_s = self.situation.fleet.planned_arrival_s(index)
            options = list(self._from_circle(index, self._other_speeds(index)))
            for way in sorted(options, key=lambda way: abs(way.arrival_s - planned_s)):
                if self._is_clear(flown, index, way, beyond_lookahead=False):
                    ways[index], flown = way, self._adopt(flown, index, way)
                    break
        return ways

    def to_destinations(self, who: list[int]) -> dict[int, WayBack]:
        """One at a time, each clear of those before it and of the rest holding their manoeuvres."""
        earliest_s = self._earliest_s(who)
        ways, flown = {}, self.holding
        for index in sorted(who, key=earliest_s.__getitem__):
            if time.monotonic() > self.situation.budget.deadline + OVERTIME_S:
                break
            for way in self._to_destination(index, earliest_s[index]):
                if self._is_clear(flown, index, way, beyond_lookahead=True):
                    ways[index], flown = way, self._adopt(flown, index, way)
                    break
        return ways

    def _from_circle(self, index: int, speeds_kt: list[float | None]) -> Iterator[WayBack]:
        fleet, flight = self.situation.fleet, self.holding.trajectory(index)
        resume_s = circle_exit_s(fleet, flight)
        for speed_kt in speeds_kt:
            if (path := returning(fleet, index, flight, resume_s, speed_kt)) is not None:
                yield WayBack(resume_s, path)

    def _to_destination(self, index: int, earliest_s: float) -> Iterator[WayBack]:
        fleet, flight = self.situation.fleet, self.holding.trajectory(index)
        for speed_kt in [None, *self._other_speeds(index)[:2]]:
            for wait_s in WAITS_S:
                hurried = not self.situation.budget.remaining_s
                if hurried and (speed_kt is not None or wait_s not in HURRIED_WAITS_S):
                    continue
                resume_s = max(earliest_s, flight.head_end_s) + wait_s
                if (path := returning(fleet, index, flight, resume_s, speed_kt)) is not None:
                    yield WayBack(resume_s, path)

    def _other_speeds(self, index: int) -> list[float | None]:
        fleet = self.situation.fleet
        slowest, fastest = fleet.min_speed_kt[index], fleet.max_speed_kt[index]
        if fleet.returns_at_top_speed or slowest == fastest:
            return []
        return [float(slowest + share * (fastest - slowest)) for share in OTHER_SPEEDS]

    def _earliest_s(self, who: list[int]) -> dict[int, float]:
        """Each aircraft's last close pass on the way to its destination."""
        before, fleet = self.situation.before, self.situation.fleet
        times: dict[int, list[float]] = {index: [] for index in who}
        events = [(pair, loss.closest_s) for pair, loss in before.losses.items()]
        events += [(pair, loss.end_s) for pair, loss in self.held.losses.items()]
        events += self.held.tight.items()
        for pair, time_s in events:
            for index in times.keys() & pair:
                times[index].append(time_s)
        for (index, _), intrusion in before.intrusions.items():
            times.get(index, []).append(intrusion.start_s)
        earliest_s = {}
        for index, passes_s in times.items():
            planned_s = fleet.planned_arrival_s(index)
            on_the_way = [time_s for time_s in passes_s if time_s < LATEST_PASS * planned_s]
            otherwise_s = min(planned_s / 2, fleet.horizon_s) if passes_s else 0
            earliest_s[index] = max(on_the_way, default=otherwise_s)
        return earliest_s

    def _is_clear(self, flown: Flown, index: int, way: WayBack, beyond_lookahead: bool) -> bool:
        """Whether the way back brings no conflict that was not there without it."""
        fleet = self.situation.fleet
        flown = flown.following({index: way.trajectory})
        # The way back is followed for one look-ahead from where it begins.
        until_s = min(way.arrival_s, fleet.horizon_s + (way.resume_s if beyond_lookahead else 0))
        others = self._within_reach(flown, index, way, until_s)
        hit = self._too_close(flown, index, others, way.resume_s, min(until_s, fleet.horizon_s))
        for other in hit.tolist():
            loss = self.held.losses.get((min(index, other), max(index, other)))
            if loss is None or loss.end_s <= way.resume_s:
                return False
        if beyond_lookahead and not self._is_clear_later(flown, index, way, others, until_s):
            return False
        return not self._zones_entered(flown, index, way, beyond_lookahead)

    def _zones_entered(
        self, flown: Flown, index: int, way: WayBack, beyond_lookahead: bool
    ) -> bool:
        fleet, alone = self.situation.fleet, np.array([index])
        end_s = min(way.arrival_s, fleet.horizon_s + (FOLLOWED_S if beyond_lookahead else 0))
        entered = intrusions(flown, alone, end_s).keys() - self.held.intrusions.keys()
        if not entered:
            return False
        # A zone that its route meets only after the look-ahead is no fault of the way back.
        anyway = intrusions(Flown(fleet, fleet.holding_course()), alone, end_s)
        return bool(
            entered - {key for key, entry in anyway.items() if entry.start_s > fleet.horizon_s}
        )

    def _is_clear_later(
        self, flown: Flown, index: int, way: WayBack, others: Ints, until_s: float
    ) -> bool:
        """Past the look-ahead it must not undo the plan, or meet anyone it would have missed."""
        fleet = self.situation.fleet
        if way.arrival_s <= fleet.horizon_s:
            return True
        resolved = self.situation.before.losses.keys() - self.held.losses.keys()
        partners = np.array([sum(pair) - index for pair in resolved if index in pair], np.int64)
        end_s = min(way.arrival_s, fleet.horizon_s + FOLLOWED_S)
        if len(self._too_close(flown, index, partners, fleet.horizon_s, end_s)):
            return False
        hit = self._too_close(flown, index, others, fleet.horizon_s, until_s)
        unchanged = Flown(fleet, fleet.holding_course())
        return not len(hit) or len(self._too_close(unchanged, index, hit, 0, until_s)) == len(hit)

    @cached_property
    def _rough_times_s(self) -> Floats:
        fleet = self.situation.fleet
        homing = np.flatnonzero(~np.isnan(fleet.goal)).tolist()
        flying_s = max(map(fleet.planned_arrival_s, homing)) + 2 * WAITS_S[-1]
        end_s = min(flying_s, 2 * fleet.horizon_s + WAITS_S[-1])
        return np.linspace(0, end_s, min(math.ceil(end_s / ROUGH_STEP_S), ROUGH_SAMPLES) + 1)

    @cached_property
    def _rough_points(self) -> Floats:
        """Where everyone is at those times, with the ways back that have been chosen."""
        fleet = self.situation.fleet
        return fleet.frame.cartesian(
            self.holding.positions(np.arange(len(fleet)), self._rough_times_s)
        )

    def _rough(self, way: WayBack) -> Floats:
        return self.situation.fleet.frame.cartesian(way.trajectory.at(self._rough_times_s))

    def _adopt(self, flown: Flown, index: int, way: WayBack) -> Flown:
        self._rough_points[index] = self._rough(way)
        return flown.following({index: way.trajectory})

    def _within_reach(self, flown: Flown, index: int, way: WayBack, until_s: float) -> Ints:
        times_s, step_s = self._rough_times_s, self._rough_times_s[1]
        near = np.ones(len(self._rough_points), bool)
        if until_s <= times_s[-1]:
            counts = times_s <= until_s + step_s
            offset = self._rough_points[:, counts] - self._rough(way)[counts]
            closing_nm = (flown.top_speed_nm_s + flown.top_speed_nm_s[index]) * step_s / 2
            apart_nm = np.linalg.norm(offset, axis=2).min(axis=1)
            near = apart_nm < closing_nm + 1.1 * self.situation.fleet.separation_nm
        near[index] = False
        return np.flatnonzero(near)

    def _too_close(
        self, flown: Flown, index: int, others: Ints, from_s: float, to_s: float
    ) -> Ints:
        fleet = self.situation.fleet
        # Arcs are checked as chords here, and must hold as arcs too.
        needed_nm = fleet.separation_nm + (2 * CHORD_TOLERANCE_NM if fleet.scenario.dynamics else 0)
        return too_close_to(flown, index, others, from_s, to_s, needed_nm)
