"""A scenario's aircraft as arrays, with every default and override applied."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from models.arrays import Bools, Complexes, Floats
from models.compiled.jit import Records
from models.flight.intent import ERRORS, Intents, Plan, agility_of, errs
from models.flight.layout import Agility
from models.flight.trajectory import Trajectories
from models.geometry.frames import Frame, frame_for
from models.geometry.zones import Zones
from models.schema.scenario import Scenario
from models.traffic import columns
from models.traffic.control_circle import circle_goals
from models.traffic.wind import over_ground, speed_on_track, through_air
from models.units import SECONDS_PER_HOUR, compass, turn_between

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
    # Changes and limits count from these, which are the same in still air.
    heading_deg: Floats
    airspeed_kt: Floats
    wind_kt: Complexes  # east + i north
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
        goal, free = np.array([columns.goal_of(plane) for plane in aircraft], complex), fixed == 0
        outside = np.zeros(len(aircraft), bool)
        if scenario.control_circle:
            circle_goal = circle_goals(scenario.control_circle, position, track)
            outside = np.isnan(circle_goal) & free
            goal, free = np.where(np.isnan(goal), circle_goal, goal), free & ~outside
        wind = columns.winds_kt(scenario)
        heading, airspeed = through_air(track, speed, wind)
        left, right, slowest, fastest, rate_fpm, floor, ceiling = columns.limits_of(
            scenario, airspeed
        )
        turns, varies = (free & (control in scenario.allow) for control in ("heading", "speed"))
        slowest = np.where(varies, np.minimum(slowest, airspeed), airspeed)
        fastest = np.where(varies, np.maximum(fastest, airspeed), airspeed)
        states = columns.vertical_states(aircraft)
        columns.place(states, frame, position, track, speed)
        states["least_pace"], states["most_pace"] = np.array([slowest, fastest]) / np.maximum(
            airspeed, 1e-300
        )
        states["wind_east"], states["wind_north"] = (
            wind.real / SECONDS_PER_HOUR,
            wind.imag / SECONDS_PER_HOUR,
        )
        columns.write_errors(scenario, states)
        states["level_change_ft_s"] = rate_fpm / 60
        floor, ceiling = columns.level_range(floor, ceiling, states["altitude_ft"])
        waypoints = columns.waypoints_of(scenario, frame, goal, states)
        return cls(
            scenario=scenario,
            frame=frame,
            zones=Zones(scenario.zones),
            ids=[plane.id for plane in aircraft],
            position=position,
            track_deg=track,
            speed_kt=speed,
            heading_deg=heading,
            airspeed_kt=airspeed,
            wind_kt=wind,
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
        planned, states = self.airspeed_kt / SECONDS_PER_HOUR, self.intents.aircraft
        owners = np.repeat(np.arange(len(self)), self.intents.waypoint_counts)
        np.maximum.at(planned, owners, self.intents.waypoints["speed"])
        fastest = planned * states["most_pace"] + np.abs(self.wind_kt) / SECONDS_PER_HOUR
        return np.asarray(fastest * (1 + states["pace_error"]) + 1e-12)

    @cached_property
    def errs(self) -> Bools:
        return errs(self.intents.aircraft)

    def with_errors_times(self, factor: Floats) -> "Fleet":
        states = self.intents.aircraft.copy()
        for name in ERRORS:
            states[name] *= factor
        return replace(self, intents=Intents.on(states, self.intents.waypoints, self.unchanged))

    def after(self, plan: Plan) -> tuple[Floats, Floats, Floats, Floats]:
        """The track, ground speed, heading and airspeed that each instruction of now asks for."""
        who, wind_kt = plan["aircraft"], self.wind_kt[plan["aircraft"]]
        heading_deg = compass(self.heading_deg[who] + plan["turn_deg"])
        airspeed_kt = self.airspeed_kt[who] + plan["speed_change_kt"]
        track_deg, speed_kt = over_ground(heading_deg, airspeed_kt, wind_kt)
        if (holds_track := self.has_route[who] & (plan["turn_deg"] == 0) & (wind_kt != 0)).any():
            track_deg = np.where(holds_track, compass(self.track_deg[who]), track_deg)
            speed_kt = np.where(
                holds_track, speed_on_track(track_deg, airspeed_kt, wind_kt), speed_kt
            )
            heading_deg = through_air(track_deg, speed_kt, wind_kt)[0]
        return track_deg, speed_kt, heading_deg, airspeed_kt

    def name_of(self, party: int) -> str:
        """Of an aircraft, or of zone z, which is written ~z."""
        return self.ids[party] if party >= 0 else self.zones.name(~party)

    def route_of(self, index: int) -> Records:
        """Its waypoints. A destination is one."""
        intent = self.intents.aircraft[index]
        return self.intents.waypoints[intent["first_waypoint"] : intent["end_waypoint"]]

    def paces(self, plan: Plan) -> Floats:
        """The planned airspeed when each instruction is given, over the speed of now."""
        if not plan["start_s"].any():
            return np.ones(len(plan))
        who = plan["aircraft"]
        then, now_kt = self.unchanged.at(who, plan["start_s"]), self.airspeed_kt[who]
        then_kt = (
            through_air(then.track_deg, then.speed_kt, self.wind_kt[who])[1]
            if self.wind_kt.any()
            else then.speed_kt
        )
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
