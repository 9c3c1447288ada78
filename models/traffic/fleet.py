"""A scenario's aircraft as arrays, with every default and override applied."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from models.arrays import Bools, Complexes, Floats, dot
from models.geometry.frames import Frame, frame_for
from models.geometry.straight import Straight
from models.schema.aircraft import DEFAULT_LIMITS
from models.schema.airspace import ControlCircle
from models.schema.scenario import Scenario
from models.traffic.levels import Levels
from models.units import SECONDS_PER_HOUR, direction, turn_between

# Rounded coordinates put an aircraft on the control circle slightly outside it.
CIRCLE_TOLERANCE = 1.01
GOAL_CHORDS = 1.5
ON_ROUTE_NM = 0.01


@dataclass(frozen=True)
class Fleet:
    scenario: Scenario
    frame: Frame
    ids: list[str]
    position: Complexes
    track_deg: Floats
    speed_kt: Floats
    levels: Levels
    weight: Floats
    # A fixed aircraft, or a control that is not allowed, shows as a range of no width.
    max_left_deg: Floats
    max_right_deg: Floats
    min_speed_kt: Floats
    max_speed_kt: Floats
    goal: Complexes  # where a manoeuvre returns to; NaN for none
    outside_circle: Bools  # not within the control circle, so held on course
    zones_until_s: Floats | None = None  # for each aircraft, where not the look-ahead

    @classmethod
    def of(cls, scenario: Scenario) -> "Fleet":
        aircraft = scenario.aircraft
        position = np.array([plane.point for plane in aircraft], complex)
        track = np.array([plane.track_deg for plane in aircraft], float)
        speed = np.array([plane.speed_kt for plane in aircraft], float)
        goal = np.array(
            [plane.destination.point if plane.destination else np.nan for plane in aircraft],
            complex,
        )
        fixed = np.array([plane.fixed for plane in aircraft], bool)
        outside = np.zeros(len(aircraft), bool)
        if scenario.control_circle:
            circle_goal = _circle_goals(scenario.control_circle, position, track)
            outside = np.isnan(circle_goal) & ~fixed
            goal = np.where(np.isnan(goal), circle_goal, goal)
        left, right, slowest, fastest = _limits(scenario, speed)
        turns = ~fixed & ~outside & ("heading" in scenario.allow)
        varies = ~fixed & ~outside & ("speed" in scenario.allow)
        return cls(
            scenario=scenario,
            frame=frame_for(scenario.geographic),
            ids=[plane.id for plane in aircraft],
            position=position,
            track_deg=track,
            speed_kt=speed,
            levels=Levels.of(aircraft, scenario.separation),
            weight=np.array([plane.weight for plane in aircraft], float),
            max_left_deg=left * turns,
            max_right_deg=right * turns,
            min_speed_kt=np.where(varies, slowest, speed),
            max_speed_kt=np.where(varies, fastest, speed),
            goal=goal,
            outside_circle=outside,
        )

    def __len__(self) -> int:
        return len(self.ids)

    @property
    def separation_nm(self) -> float:
        return self.scenario.separation.horizontal_nm

    @property
    def horizon_s(self) -> float:
        return self.scenario.horizon_s

    @property
    def can_turn(self) -> Bools:
        return self.max_left_deg + self.max_right_deg > 0

    @property
    def can_change_speed(self) -> Bools:
        return self.max_speed_kt > self.min_speed_kt

    @cached_property
    def movable(self) -> Bools:
        return self.can_turn | self.can_change_speed

    @property
    def off_route(self) -> Bools:
        """Those whose track does not lead to their goal."""
        goal = np.where(np.isnan(self.goal), self.position, self.goal)
        course = self.frame.course(self.position, goal)
        off_rad = np.radians(turn_between(course.departure_deg, self.track_deg))
        return np.asarray(np.abs(off_rad) * course.distance_nm > ON_ROUTE_NM)

    @property
    def zone_horizons_s(self) -> Floats:
        if self.zones_until_s is not None:
            return self.zones_until_s
        return np.full(len(self), self.horizon_s)

    @property
    def returns_at_top_speed(self) -> bool:
        circle = self.scenario.control_circle
        return circle is not None and circle.recovery_speed == "max"

    def flying(self, track_deg: Floats, speed_kt: Floats) -> Straight:
        return Straight(self.frame, self.position, track_deg, speed_kt / SECONDS_PER_HOUR)

    def holding_course(self) -> Straight:
        return self.flying(self.track_deg, self.speed_kt)

    def planned_arrival_s(self, index: int) -> float:
        course = self.frame.course(self.position[index], self.goal[index])
        return float(course.distance_nm / self.speed_kt[index] * SECONDS_PER_HOUR)


def _limits(scenario: Scenario, speed_kt: Floats) -> Floats:
    """Rows: left, right, least speed, top speed."""
    shared = DEFAULT_LIMITS.overridden_by(scenario.limits)
    limits = np.empty((4, len(speed_kt)))
    limits[0], limits[1] = shared.max_left_deg, shared.max_right_deg
    limits[2], limits[3] = shared.speed_range_kt(speed_kt)
    for index, plane in enumerate(scenario.aircraft):
        if plane.limits is not None:
            own = shared.overridden_by(plane.limits)
            limits[:, index] = (
                own.max_left_deg,
                own.max_right_deg,
                *own.speed_range_kt(plane.speed_kt),
            )
    return limits


def circle_crossings(
    circle: ControlCircle, position: Complexes, track_deg: Floats
) -> tuple[Floats, Floats]:
    """How far ahead each line enters and leaves the circle, NM. Equal if it misses."""
    centre = complex(circle.x_nm, circle.y_nm) - position
    abeam = dot(centre, direction(track_deg))
    half_chord = np.sqrt(np.maximum(circle.radius_nm**2 - np.abs(centre) ** 2 + abeam**2, 0))
    return abeam - half_chord, abeam + half_chord


def _circle_goals(circle: ControlCircle, position: Complexes, track_deg: Floats) -> Complexes:
    entry, leaving = circle_crossings(circle, position, track_deg)
    from_centre = np.abs(position - complex(circle.x_nm, circle.y_nm))
    inside = from_centre <= CIRCLE_TOLERANCE * circle.radius_nm
    inside &= leaving > np.maximum(entry, 0) + 1e-6
    goal = position + direction(track_deg) * (entry + GOAL_CHORDS * (leaving - entry))
    return np.where(inside, goal, np.nan)
