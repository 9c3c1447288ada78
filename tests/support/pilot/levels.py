"""The altitudes of a flight, as it is planned and after each order."""

import math
from dataclasses import dataclass

import numpy as np

from tests.support.pilot.aircraft import Aircraft
from tests.support.pilot.steering import Pilot
from tests.support.pilot.world import SAME_PLACE_NM, Floats

# An altitude with no distance left to reach it in takes this long.
JUMP_S = 0.01
STEEPEST_FPM = 60_000
FOR_EVER_S = 1e7


@dataclass(frozen=True)
class Profile:
    """Timed altitudes, flown steadily between. It is level after the last."""

    points: list[tuple[float, float]]

    def at(self, times_s: Floats) -> Floats:
        knots_s, altitudes_ft = np.array(self.points).T
        return np.interp(times_s, knots_s, altitudes_ft)

    def altitude_ft(self, time_s: float) -> float:
        return float(self.at(np.array(time_s)))

    def rate_fpm(self, time_s: float) -> float:
        """The vertical rate just after a time."""
        moment_s = 1e-5
        soon_ft, later_ft = self.at(time_s + np.array([moment_s, 2 * moment_s]))
        return float(later_ft - soon_ft) / moment_s * 60

    def range_ft(self, times_s: Floats, within_s: float) -> tuple[Floats, Floats]:
        """The lowest and the highest altitude near each time."""
        knots_s, _ = np.array(self.points).T
        near_s = knots_s[:, None].clip(times_s - within_s, times_s + within_s)
        near_ft = self.at(np.vstack([times_s - within_s, near_s, times_s + within_s]))
        return near_ft.min(axis=0), near_ft.max(axis=0)

    def until(self, time_s: float) -> "Profile":
        """The same up to a time, and level from then on."""
        earlier = [point for point in self.points if point[0] < time_s]
        return Profile([*earlier, (time_s, self.altitude_ft(time_s))])

    def then_to(self, level_ft: float, rate_fpm: float) -> "Profile":
        """The same, and then a climb or descent to a level."""
        time_s, altitude_ft = self.points[-1]
        lasting_s = abs((level_ft - altitude_ft) / rate_fpm) * 60
        return Profile([*self.points, (time_s + lasting_s, level_ft)])


def follows_route(aircraft: Aircraft) -> bool:
    """Whether the altitudes of its route are the ones that it flies."""
    has_altitudes = any(each.altitude_ft is not None for each in aircraft.waypoints)
    return has_altitudes and aircraft.cleared_altitude_ft is None


def planned(pilot: Pilot) -> Profile:
    """The altitudes of an aircraft that is told nothing, and has flown its whole route."""
    aircraft = pilot.aircraft
    now = Profile([(0.0, aircraft.altitude_ft)])
    if follows_route(aircraft):
        return along_route(now, pilot, list(pilot.due_s))
    rate_fpm = aircraft.vertical_rate_fpm
    cleared_ft = aircraft.cleared_altitude_ft
    if cleared_ft is not None and (cleared_ft - aircraft.altitude_ft) * rate_fpm >= 0:
        return now.then_to(cleared_ft, rate_fpm or aircraft.level_change_fpm)
    return Profile([*now.points, (FOR_EVER_S, aircraft.altitude_ft + rate_fpm * FOR_EVER_S / 60)])


def to_level(profile: Profile, aircraft: Aircraft, time_s: float, level_ft: float) -> Profile:
    """A change to a level from a time on: at the present rate if that leads there."""
    rate_fpm = profile.rate_fpm(time_s)
    to_go_ft = level_ft - profile.altitude_ft(time_s)
    leads_there = 1e-3 < abs(rate_fpm) <= STEEPEST_FPM and rate_fpm * to_go_ft > 0
    return profile.until(time_s).then_to(
        level_ft, rate_fpm if leads_there else aircraft.level_change_fpm
    )


def along_route(so_far: Profile, pilot: Pilot, numbers: list[int]) -> Profile:
    """A profile, and then steady gradients by distance to the altitudes of these waypoints."""
    times_s = [fix.time_s for fix in pilot.log]
    flown_nm = [fix.flown_nm for fix in pilot.log]
    points = list(so_far.points)
    for number in numbers:
        to_ft = pilot.aircraft.waypoints[number].altitude_ft
        if to_ft is None:
            continue
        from_s, from_ft = points[-1]
        to_s = pilot.due_s[number]
        from_nm, to_nm = np.interp([from_s, to_s], times_s, flown_nm)
        if to_nm - from_nm < SAME_PLACE_NM:
            if not math.isclose(to_ft, from_ft):
                points.append((from_s + JUMP_S, to_ft))
            continue
        # The vertical rate is steady within each turn and each change of speed.
        knots_s = sorted({each for each in pilot.stretch_starts_s if from_s < each < to_s})
        knots_nm = np.interp(knots_s, times_s, flown_nm)
        knots_ft = np.interp(knots_nm, [from_nm, to_nm], [from_ft, to_ft])
        points += [*zip(knots_s, knots_ft, strict=True), (to_s, to_ft)]
    return Profile(points)
