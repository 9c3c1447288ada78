"""An aircraft under BlueSky's autopilot, with turns and changes of speed made at once."""

import cmath
import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

from app.formats.bluesky.area import Area
from app.formats.bluesky.arguments import Speed
from app.formats.bluesky.route import Fix, Route
from app.formats.bluesky.wind import WindField
from models.geometry.frames import frame_for
from models.schema.aircraft import LEAST_SPEED_KT
from models.units import SECONDS_PER_HOUR

DEFAULT_RATE_FPM = 1500.0
VNAV_FT_PER_NM = 300.0
# At one CAS the ground speed changes with altitude, so a climb is flown in parts.
CLIMB_STEP_FT = 3000.0
# BlueSky holds a track and a geodesic does not, so a long way is flown in parts too.
STEP_NM = 5.0
MOST_STEPS = 16
REACHED_NM, REACHED_FT = 0.002, 0.01


class Climb(NamedTuple):
    """Where the aircraft is bound vertically."""

    goal_ft: float
    ft_per_nm: float = 0.0  # under VNAV
    rate_fpm: float = 0.0  # otherwise
    level_for_nm: float = math.inf  # the way to the top of descent

    def fpm(self, speed_kt: float) -> float:
        return self.rate_fpm + self.ft_per_nm * speed_kt / 60


class Leg(NamedTuple):
    seconds: float
    speed_kt: float
    climbed_ft: float


@dataclass
class Flight:
    wind: WindField
    time_s: float
    point: complex
    altitude_ft: float
    speed: Speed
    selected_ft: float
    track_deg: float = 0.0  # the autopilot's, which it holds against the wind
    selected_fpm: float = 0.0
    has_speed: bool = True
    route: Route = field(default_factory=Route)
    lnav: bool = False
    vnav: bool = False
    vnav_speed: bool = False
    climbs_early: bool = True
    descends_late: bool = True
    own: dict[str, float] = field(default_factory=dict)  # its own minima and look-ahead
    area: Area = field(default_factory=Area)
    left_area: bool = False

    @property
    def bound_for(self) -> Fix | None:
        return self.route.fixes[self.route.active] if self.lnav else None

    def head(self, heading_deg: float) -> None:
        self.track_deg = heading_deg
        if wind := self.wind.at(self.point, self.altitude_ft):
            air = self.speed.true_kt(self.altitude_ft) * unit(heading_deg)
            self.track_deg = bearing_deg(air + wind)

    def velocity(self, point: complex, altitude_ft: float) -> tuple[float, float]:
        """Track and ground speed. A crosswind above the airspeed blows it off its track."""
        true_kt, wind = self.speed.true_kt(altitude_ft), self.wind.at(point, altitude_ft)
        if not wind:
            return self.track_deg, true_kt
        along = wind / unit(self.track_deg)
        across_kt = min(max(-along.imag, -true_kt), true_kt)
        ground = along + complex(math.sqrt(true_kt**2 - across_kt**2), across_kt)
        return bearing_deg(ground * unit(self.track_deg)), abs(ground)

    def steer(self) -> float:
        """Pass the fixes that it is at, and turn to the next. Returns the distance to that."""
        while (fix := self.bound_for) and fix.point is not None:
            course = frame_for(True).course(self.point, fix.point)
            if course.distance_nm > REACHED_NM:
                self.track_deg = float(course.departure_deg) % 360
                return float(course.distance_nm)
            if self.vnav_speed and fix.speed is not None:
                self.speed, self.has_speed = fix.speed, True
            if self.route.active + 1 < len(self.route.fixes):
                self.route.active += 1
            else:
                if self.vnav and fix.altitude_ft is not None:
                    self.selected_ft = fix.altitude_ft
                self.lnav = self.vnav = self.vnav_speed = False
        return math.inf

    def climb(self, to_go_nm: float) -> Climb:
        """VNAV climbs at once and descends as late as it can, and steeper only if it must."""
        ahead = self.route.next_altitude() if self.vnav and self.lnav else None
        goal_ft = ahead[0] if ahead else self.selected_ft
        change_ft = goal_ft - self.altitude_ft
        if abs(change_ft) < REACHED_FT:
            return Climb(self.altitude_ft)
        if ahead is None:
            rate_fpm = abs(self.selected_fpm) or DEFAULT_RATE_FPM
            return Climb(goal_ft, rate_fpm=math.copysign(rate_fpm, change_ft))
        distance_nm = to_go_nm + ahead[1]
        if distance_nm < math.inf and not (
            self.climbs_early if change_ft > 0 else self.descends_late
        ):
            return Climb(goal_ft, change_ft / distance_nm)
        spare_nm = distance_nm - abs(change_ft) / VNAV_FT_PER_NM
        if change_ft < 0 and spare_nm > REACHED_NM:
            return Climb(self.altitude_ft, level_for_nm=spare_nm)
        gradient = max(VNAV_FT_PER_NM, abs(change_ft) / distance_nm)
        return Climb(goal_ft, math.copysign(gradient, change_ft))

    def fly_until(self, time_s: float, spend: Callable[[int], None]) -> None:
        if time_s <= self.time_s:
            return
        hours = (time_s - self.time_s) / SECONDS_PER_HOUR
        steps = math.ceil(self.speed.true_kt(self.altitude_ft) * hours / STEP_NM)
        step_s = (time_s - self.time_s) / min(max(steps, 1), MOST_STEPS)
        while time_s - self.time_s > 1e-6 and not self.left_area:
            spend(1)
            self.fly_leg(min(step_s, time_s - self.time_s))
        self.time_s = time_s
        self.steer()

    def fly_leg(self, most_s: float) -> Leg:
        """To the next fix, the next vertical change or the area's edge, if sooner."""
        to_go_nm = self.steer()
        climb = self.climb(to_go_nm)
        most_nm = min(to_go_nm, climb.level_for_nm)
        most_ft = min(abs(climb.goal_ft - self.altitude_ft), CLIMB_STEP_FT)
        middle, climbed_ft = self.point, 0.0
        for _ in range(2):  # the second time with the speed of the leg's middle
            track_deg, speed_kt = self.velocity(middle, self.altitude_ft + climbed_ft / 2)
            rate_ft_s = climb.fpm(speed_kt) / 60
            seconds = min(
                most_s,
                most_nm / speed_kt * SECONDS_PER_HOUR if speed_kt >= LEAST_SPEED_KT else math.inf,
                most_ft / abs(rate_ft_s) if rate_ft_s else math.inf,
            )
            climbed_ft, flown_nm = rate_ft_s * seconds, speed_kt * seconds / SECONDS_PER_HOUR
            if self.wind.count > 1:
                middle = complex(frame_for(True).advance(self.point, track_deg, flown_nm / 2)[0])
        share = self.area.share_until_exit(
            self.point, track_deg, flown_nm, self.altitude_ft, climbed_ft
        )
        if share is not None:
            self.left_area = True
            seconds, flown_nm, climbed_ft = seconds * share, flown_nm * share, climbed_ft * share
        point, arrival_deg = frame_for(True).advance(self.point, track_deg, flown_nm)
        self.point, self.time_s = complex(point), self.time_s + seconds
        if to_go_nm < math.inf:
            self.track_deg = float(arrival_deg) % 360
        self.altitude_ft += climbed_ft
        if abs(climb.goal_ft - self.altitude_ft) < REACHED_FT:
            self.altitude_ft = climb.goal_ft
        if not climb.rate_fpm:
            self.selected_ft = climb.goal_ft
        return Leg(seconds, speed_kt, climbed_ft)


def unit(track_deg: float) -> complex:
    return cmath.rect(1, math.radians(90 - track_deg))


def bearing_deg(vector: complex) -> float:
    return round(90 - math.degrees(cmath.phase(vector)), 10) % 360
