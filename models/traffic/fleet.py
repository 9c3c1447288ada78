"""A scenario's aircraft as arrays, with every default and override applied."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from models.arrays import Bools, Complexes, Floats
from models.compiled.jit import Records
from models.flight.intent import Intents, Plan, agility_of
from models.flight.layout import INTENT, WAYPOINT, Agility
from models.flight.trajectory import Trajectories
from models.geometry.frames import Frame, frame_for
from models.geometry.zones import Zones
from models.schema.aircraft import DEFAULT_LEVELS_FT, DEFAULT_LIMITS, Aircraft, Limits
from models.schema.scenario import Scenario
from models.traffic.control_circle import circle_goals
from models.units import SECONDS_PER_HOUR, turn_between

ON_COURSE_NM = 0.01
# On the ellipsoid, where all paths meet again, "for good" means this long past the look-ahead.
FOLLOWED_S = 7200.0


@dataclass(frozen=True)
class Fleet:
    scenario: Scenario
    frame: Frame
    zones: Zones
    ids: list[str]
    position: Complexes
    track_deg: Floats
    speed_kt: Floats
    weight: Floats
    # A fixed aircraft, or a control that is not allowed, shows as a range of no width.
    max_left_deg: Floats
    max_right_deg: Floats
    min_speed_kt: Floats
    max_speed_kt: Floats
    min_altitude_ft: Floats
    max_altitude_ft: Floats
    is_free: Bools  # neither fixed nor outside the control circle
    goal: Complexes  # where a manoeuvre ends: the destination, or the route's end; NaN for none
    outside_circle: Bools  # not within the control circle, so held on course
    intents: Intents

    @classmethod
    def of(cls, scenario: Scenario) -> "Fleet":
        aircraft, frame = scenario.aircraft, frame_for(scenario.geographic)
        position = np.array([plane.point for plane in aircraft], complex)
        figures = [
            (plane.track_deg, plane.speed_kt, plane.weight, plane.fixed) for plane in aircraft
        ]
        track, speed, weight, fixed = np.array(figures, float).reshape(-1, 4).T.copy()
        goal, free = np.array([_goal(plane) for plane in aircraft], complex), fixed == 0
        outside = np.zeros(len(aircraft), bool)
        if scenario.control_circle:
            circle_goal = circle_goals(scenario.control_circle, position, track)
            outside = np.isnan(circle_goal) & free
            goal, free = np.where(np.isnan(goal), circle_goal, goal), free & ~outside
        left, right, slowest, fastest, rate_fpm, floor, ceiling = _limits(scenario, speed)
        turns, varies = (free & (control in scenario.allow) for control in ("heading", "speed"))
        slowest, fastest = np.where(varies, slowest, speed), np.where(varies, fastest, speed)
        states = _states(aircraft)
        place(states, frame, position, track, speed, (slowest, fastest))
        states["level_change_ft_s"] = rate_fpm / 60
        floor, ceiling = _level_range(floor, ceiling, states["altitude_ft"])
        waypoints = _waypoints(aircraft, frame, goal, states)
        return cls(
            scenario=scenario,
            frame=frame,
            zones=Zones(scenario.zones),
            ids=[plane.id for plane in aircraft],
            position=position,
            track_deg=track,
            speed_kt=speed,
            weight=weight,
            max_left_deg=left * turns,
            max_right_deg=right * turns,
            min_speed_kt=slowest,
            max_speed_kt=fastest,
            min_altitude_ft=floor,
            max_altitude_ft=ceiling,
            is_free=free,
            goal=goal,
            outside_circle=outside,
            intents=Intents.of(states, waypoints, agility_of(scenario.dynamics), frame),
        )

    def __len__(self) -> int:
        return len(self.ids)

    @property
    def separation_nm(self) -> float:
        return self.scenario.separation.horizontal_nm

    @property
    def horizon_s(self) -> float:
        return float(self.scenario.horizon_s)

    @property
    def followed_s(self) -> float:
        """How long a conflict is followed that starts within the look-ahead."""
        return self.horizon_s + FOLLOWED_S if self.frame.geographic else math.inf

    @cached_property
    def agility(self) -> Agility:
        return agility_of(self.scenario.dynamics)

    @property
    def unchanged(self) -> Trajectories:
        return self.intents.unchanged

    @cached_property
    def can_turn(self) -> Bools:
        return self.max_left_deg + self.max_right_deg > 0

    @cached_property
    def can_change_speed(self) -> Bools:
        return self.max_speed_kt > self.min_speed_kt

    @cached_property
    def movable(self) -> Bools:
        return self.can_turn | self.can_change_speed

    @cached_property
    def has_goal(self) -> Bools:
        return self.intents.waypoint_counts > 0

    @cached_property
    def has_route(self) -> Bools:
        return np.asarray(self.intents.aircraft["has_route"] > 0)

    @cached_property
    def planned_arrival_s(self) -> Floats:
        """NaN without a goal."""
        due_s = np.append(self.intents.waypoints["due_s"], np.nan)
        last = np.where(self.has_goal, self.intents.aircraft["end_waypoint"], 0) - 1
        return np.asarray(due_s[last])

    @cached_property
    def last_altitude_due_s(self) -> Floats:
        """When each route's last altitude is to be reached. Minus infinity without any."""
        waypoints, due_s = self.intents.waypoints, np.full(len(self), -np.inf)
        owners = np.repeat(np.arange(len(self)), self.intents.waypoint_counts)
        is_given = ~np.isnan(waypoints["altitude_ft"])
        np.maximum.at(due_s, owners[is_given], waypoints["due_s"][is_given])
        return due_s

    @cached_property
    def off_course(self) -> Bools:
        """Those with no route whose track does not lead to their goal."""
        goal = np.where(self.has_goal & ~self.has_route, self.goal, self.position)
        course = self.frame.course(self.position, goal)
        off_rad = np.radians(turn_between(course.departure_deg, self.track_deg))
        return np.asarray(np.abs(off_rad) * course.distance_nm > ON_COURSE_NM)

    @property
    def returns_at_top_speed(self) -> bool:
        circle = self.scenario.control_circle
        return circle is not None and circle.recovery_speed == "max"

    @property
    def has_altitudes(self) -> bool:
        return bool(self.ids) and self.scenario.aircraft[0].altitude_ft is not None

    @cached_property
    def top_speed_nm_s(self) -> Floats:
        """A bound, for any plan."""
        planned, most = self.intents.aircraft["speed"].copy(), self.intents.aircraft["most_pace"]
        owners = np.repeat(np.arange(len(self)), self.intents.waypoint_counts)
        np.maximum.at(planned, owners, self.intents.waypoints["speed"])
        return np.asarray(planned * most + 1e-12)

    def name_of(self, party: int) -> str:
        """Of an aircraft, or of zone z, which is written ~z."""
        return self.ids[party] if party >= 0 else self.zones.name(~party)

    def route_of(self, index: int) -> Records:
        """Its waypoints. A destination is one."""
        intent = self.intents.aircraft[index]
        return self.intents.waypoints[intent["first_waypoint"] : intent["end_waypoint"]]

    def route_speeds_kt(self, index: int) -> Floats:
        return np.asarray(self.route_of(index)["speed"] * SECONDS_PER_HOUR)

    def paces(self, plan: Plan) -> Floats:
        """The planned speed when each instruction is given, over the speed of now."""
        if not plan["start_s"].any():
            return np.ones(len(plan))
        who = plan["aircraft"]
        then_kt, now_kt = self.unchanged.at(who, plan["start_s"]).speed_kt, self.speed_kt[who]
        return np.where(now_kt > 0, then_kt / np.maximum(now_kt, 1e-300), 1.0)

    def turns_direct_deg(self, plan: Plan) -> Floats:
        """From the track on which each is given to its `waypoint`. Right is positive."""
        who = plan["aircraft"]
        given = self.unchanged.at(who, plan["start_s"])
        ends = self.intents.waypoints[
            self.intents.aircraft["first_waypoint"][who] + plan["waypoint"]
        ]
        target = self.frame.from_cartesian(np.column_stack([ends["x"], ends["y"], ends["z"]]))
        return turn_between(
            given.track_deg, self.frame.course(given.position, target).departure_deg
        )

    def waypoint_name(self, index: int, number: int) -> str | None:
        """None for an aircraft with no route. A name that the route repeats would be unclear."""
        if (route := self.scenario.aircraft[index].route) is None:
            return None
        name = route[number].name
        is_own = name is not None and sum(waypoint.name == name for waypoint in route) == 1
        return name if is_own else f"waypoint {number + 1}"


def place(
    states: Records,
    frame: Frame,
    position: Complexes,
    track_deg: Floats,
    speed_kt: Floats,
    limits_kt: tuple[Floats, Floats],
) -> None:
    """Write the horizontal part of intents."""
    states["x"], states["y"], states["z"] = frame.cartesian(position).T
    states["hx"], states["hy"], states["hz"] = frame.heading(position, track_deg).T
    states["speed"], moving_kt = speed_kt / SECONDS_PER_HOUR, np.maximum(speed_kt, 1e-300)
    states["least_pace"], states["most_pace"] = limits_kt[0] / moving_kt, limits_kt[1] / moving_kt


def _goal(plane: Aircraft) -> complex:
    end = plane.route[-1] if plane.route else plane.destination
    return end.point if end else math.nan


def _states(aircraft: list[Aircraft]) -> Records:
    states = np.zeros(len(aircraft), INTENT)
    if aircraft and aircraft[0].altitude_ft is not None:
        given = [(p.altitude_ft, p.vertical_rate_fpm or 0, p.cleared_altitude_ft) for p in aircraft]
        states["altitude_ft"], rate_fpm, states["cleared_ft"] = np.array(given, float).T
        states["rate_ft_s"] = rate_fpm / 60
    return states


def _waypoints(aircraft: list[Aircraft], frame: Frame, goal: Complexes, states: Records) -> Records:
    """Routes, and other goals as routes of one waypoint. It notes in `states` which are whose."""
    counts, rows = np.zeros(len(aircraft), np.int64), []
    for index in np.flatnonzero(~np.isnan(goal)).tolist():
        route, speed_kt = aircraft[index].route, aircraft[index].speed_kt
        counts[index], states["has_route"][index] = len(route or [goal]), route is not None
        if route is None:
            rows.append((goal[index], math.nan, speed_kt))
        for waypoint in route or ():
            altitude_ft = math.nan if waypoint.altitude_ft is None else waypoint.altitude_ft
            rows.append((waypoint.point, altitude_ft, speed_kt))
            speed_kt = waypoint.speed_kt or speed_kt
    waypoints = np.zeros(len(rows), WAYPOINT)
    if rows:
        states["end_waypoint"] = np.cumsum(counts)
        states["first_waypoint"] = states["end_waypoint"] - counts
        position, altitudes_ft, speeds_kt = np.array(rows, complex).T
        waypoints["x"], waypoints["y"], waypoints["z"] = frame.cartesian(position).T
        waypoints["altitude_ft"] = altitudes_ft.real
        waypoints["speed"] = speeds_kt.real / SECONDS_PER_HOUR
    return waypoints


def _limits(scenario: Scenario, speed_kt: Floats) -> Floats:
    """Rows: left, right, least and top speed, vertical rate, and lowest and highest level."""
    shared, rows = DEFAULT_LIMITS.overridden_by(scenario.limits), np.empty((7, len(speed_kt)))

    def write(limits: Limits, who: slice) -> None:
        figures = (limits.max_left_deg, limits.max_right_deg, *limits.speed_range_kt(speed_kt[who]))
        levels = (limits.vertical_rate_fpm, limits.min_altitude_ft, limits.max_altitude_ft)
        for row, value in zip(rows, (*figures, *levels), strict=True):
            row[who] = math.nan if value is None else value

    write(shared, slice(None))
    for index, plane in enumerate(scenario.aircraft):
        if plane.limits is not None:
            write(shared.overridden_by(plane.limits), slice(index, index + 1))
    return rows


def _level_range(floor_ft: Floats, ceiling_ft: Floats, now_ft: Floats) -> tuple[Floats, Floats]:
    """An end that is not given makes room for the present altitude, and for the other end."""
    low = np.fmin(np.minimum(now_ft, DEFAULT_LEVELS_FT[0]), ceiling_ft)
    high = np.fmax(np.maximum(now_ft, DEFAULT_LEVELS_FT[1]), floor_ft)
    return np.where(np.isnan(floor_ft), low, floor_ft), np.where(
        np.isnan(ceiling_ft), high, ceiling_ft
    )
