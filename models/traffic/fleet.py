"""A scenario's aircraft as arrays, with every default and override applied."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from models.airspace.volumes import Volumes
from models.arrays import Bools, Complexes, Floats
from models.flight.intent import Intents, agility_of, errors_of, errs
from models.flight.layout import Agility, Route, Spans
from models.flight.plan import Plan
from models.flight.trajectory import Trajectories
from models.geometry.frames import Frame, frame_for
from models.schema.scenario import Scenario
from models.traffic import columns
from models.traffic.control_circle import circle_goals
from models.traffic.pairs import AnyPair, Pair
from models.traffic.wind import over_ground, speed_on_track, through_air
from models.units import SECONDS_PER_HOUR, compass, turn_between

ON_COURSE_NM = 0.01
# On the ellipsoid, where all paths meet again, "for good" means this long past the look-ahead.
FOLLOWED_S = 7200.0


@dataclass(frozen=True)
class Fleet:
    """A scenario's aircraft as arrays, in the scenario's order. It is never changed.

    Every default and override is applied, and `intents` holds what each does if left alone.
    """

    scenario: Scenario
    frame: Frame
    zones: Volumes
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
        """Read a scenario's aircraft, and fly each as it intends."""
        aircraft = scenario.aircraft
        frame = frame_for(scenario.geographic)
        position = np.array([plane.point for plane in aircraft], complex)
        figures = [
            (plane.track_deg, plane.speed_kt, plane.weight, plane.fixed) for plane in aircraft
        ]
        track, speed, weight, fixed = np.array(figures, float).reshape(-1, 4).T.copy()
        goal = np.array([columns.goal_of(plane) for plane in aircraft], complex)
        free = fixed == 0
        outside = np.zeros(len(aircraft), bool)
        if scenario.control_circle:
            circle_goal = circle_goals(scenario.control_circle, position, track)
            outside = np.isnan(circle_goal) & free
            goal = np.where(np.isnan(goal), circle_goal, goal)
            free = free & ~outside
        wind = columns.winds_kt(scenario)
        heading, airspeed = through_air(track, speed, wind)
        left, right, slowest, fastest, rate_fpm, floor, ceiling = columns.limits_of(
            scenario, airspeed
        )
        turns, varies = (free & (control in scenario.allow) for control in ("heading", "speed"))
        slowest = np.where(varies, np.minimum(slowest, airspeed), airspeed)
        fastest = np.where(varies, np.maximum(fastest, airspeed), airspeed)
        states = columns.vertical_states(aircraft, rate_fpm)
        columns.place(states, frame, position, track, speed)
        states.least_pace, states.most_pace = np.array([slowest, fastest]) / np.maximum(
            airspeed, 1e-300
        )
        states.wind_east = wind.real / SECONDS_PER_HOUR
        states.wind_north = wind.imag / SECONDS_PER_HOUR
        columns.write_errors(scenario, states)
        floor, ceiling = columns.level_range(floor, ceiling, states.altitude_ft)
        waypoints = columns.waypoints_of(scenario, frame, goal, states)
        return cls(
            scenario=scenario,
            frame=frame,
            zones=Volumes.of_zones(scenario.zones),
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
        """The horizontal minimum."""
        return self.scenario.separation.horizontal_nm

    @property
    def horizon_s(self) -> float:
        """The look-ahead, which may be infinite."""
        return float(self.scenario.horizon_s)

    @property
    def followed_s(self) -> float:
        """The time until which a conflict that starts within the look-ahead is followed."""
        return self.horizon_s + FOLLOWED_S if self.frame.geographic else math.inf

    @cached_property
    def agility(self) -> Agility:
        """The scenario's dynamics, as kernels read them."""
        return agility_of(self.scenario.dynamics)

    @property
    def unchanged(self) -> Trajectories:
        """Each aircraft's trajectory if it is left alone."""
        return self.intents.unchanged

    @cached_property
    def can_turn(self) -> Bools:
        """Which aircraft may turn."""
        return self.max_left_deg + self.max_right_deg > 0

    @cached_property
    def can_change_speed(self) -> Bools:
        """Which aircraft may change speed."""
        return self.max_speed_kt > self.min_speed_kt

    @cached_property
    def movable(self) -> Bools:
        """Which aircraft may turn or change speed."""
        return self.can_turn | self.can_change_speed

    @cached_property
    def has_goal(self) -> Bools:
        """Which aircraft have a route or a destination to return to."""
        return self.intents.waypoint_counts > 0

    @cached_property
    def has_route(self) -> Bools:
        """Which aircraft follow a route. A destination alone is not one."""
        return self.intents.aircraft.has_route.copy()

    @cached_property
    def planned_arrival_s(self) -> Floats:
        """When each aircraft is due at its goal. NaN without one."""
        due_s = np.append(self.intents.waypoints.due_s, np.nan)
        last = np.where(self.has_goal, self.intents.aircraft.end_waypoint, 0) - 1
        return np.asarray(due_s[last])

    @cached_property
    def last_altitude_due_s(self) -> Floats:
        """When each route's last altitude is due. Minus infinity if none is to be flown."""
        waypoints = self.intents.waypoints
        due_s = np.full(len(self), -np.inf)
        owners = np.repeat(np.arange(len(self)), self.intents.waypoint_counts)
        is_given = waypoints.has_altitude & (
            self.unchanged.spans.level_held_until_s[owners] < np.inf
        )
        np.maximum.at(due_s, owners[is_given], waypoints.due_s[is_given])
        return due_s

    @cached_property
    def off_course(self) -> Bools:
        """Which aircraft have no route, and a track that does not lead to their goal."""
        goal = np.where(self.has_goal & ~self.has_route, self.goal, self.position)
        course = self.frame.course(self.position, goal)
        off_rad = np.radians(turn_between(course.departure_deg, self.track_deg))
        return np.asarray(np.abs(off_rad) * course.distance_nm > ON_COURSE_NM)

    @property
    def returns_at_top_speed(self) -> bool:
        """Whether the control circle asks for recoveries at top speed."""
        circle = self.scenario.control_circle
        return circle is not None and circle.recovery_speed == "max"

    @property
    def has_altitudes(self) -> bool:
        """Whether the scenario gives altitudes. It gives them for all aircraft or for none."""
        return bool(self.ids) and self.scenario.aircraft[0].altitude_ft is not None

    @cached_property
    def top_speed_nm_s(self) -> Floats:
        """A bound on each aircraft's ground speed, whatever it is told."""
        planned = self.airspeed_kt / SECONDS_PER_HOUR
        states = self.intents.aircraft
        owners = np.repeat(np.arange(len(self)), self.intents.waypoint_counts)
        np.maximum.at(planned, owners, self.intents.waypoints.speed)
        fastest = planned * states.most_pace + np.abs(self.wind_kt) / SECONDS_PER_HOUR
        return np.asarray(fastest * (1 + states.pace_error) + 1e-12)

    @cached_property
    def errs(self) -> Bools:
        """Which aircraft have any error to allow for."""
        return errs(self.intents.aircraft)

    def with_errors_times(self, factor: float) -> "Fleet":
        """The same fleet with every error multiplied by a factor."""
        states = self.intents.aircraft.copy()
        for column in errors_of(states):
            column *= factor
        return replace(self, intents=Intents.on(states, self.intents.waypoints, self.unchanged))

    def after(self, plan: Plan) -> tuple[Floats, Floats, Floats, Floats]:
        """The track, ground speed, heading and airspeed after each instruction, if given now."""
        who = plan.aircraft
        wind_kt = self.wind_kt[plan.aircraft]
        heading_deg = compass(self.heading_deg[who] + plan.turn_deg)
        airspeed_kt = self.airspeed_kt[who] + plan.speed_change_kt
        track_deg, speed_kt = over_ground(heading_deg, airspeed_kt, wind_kt)
        if (holds_track := self.has_route[who] & (plan.turn_deg == 0) & (wind_kt != 0)).any():
            track_deg = np.where(holds_track, compass(self.track_deg[who]), track_deg)
            speed_kt = np.where(
                holds_track, speed_on_track(track_deg, airspeed_kt, wind_kt), speed_kt
            )
            heading_deg = through_air(track_deg, speed_kt, wind_kt)[0]
        return track_deg, speed_kt, heading_deg, airspeed_kt

    def names_of(self, pair: AnyPair) -> tuple[str, str]:
        """The ids of two aircraft, or of an aircraft and a zone."""
        other = self.ids[pair.second] if isinstance(pair, Pair) else self.zones[pair.zone].name
        return self.ids[pair.first], other

    def route_of(self, index: int) -> Route:
        """The waypoints of an aircraft. A destination is one."""
        intent = self.intents.aircraft[index]
        return self.intents.waypoints[intent.first_waypoint : intent.end_waypoint]

    def paces(self, plan: Plan) -> Floats:
        """Each aircraft's planned airspeed when it is instructed, divided by its present one."""
        if not plan.start_s.any():
            return np.ones(len(plan))
        who = plan.aircraft
        then = self.unchanged.at(who, plan.start_s)
        now_kt = self.airspeed_kt[who]
        then_kt = (
            through_air(then.track_deg, then.speed_kt, self.wind_kt[who])[1]
            if self.wind_kt.any()
            else then.speed_kt
        )
        return np.where(now_kt > 0, then_kt / np.maximum(now_kt, 1e-300), 1.0)

    def delays_s(self, plan: Plan, spans: Spans) -> Floats:
        """Each flight's arrival less the planned one. 0 if it is left alone, or never arrives."""
        delay_s = spans.arrival_s - self.planned_arrival_s[plan.aircraft]
        return np.where(np.isfinite(delay_s) & plan.is_change, delay_s, 0.0)

    def turns_direct_deg(self, plan: Plan) -> Floats:
        """The turn of each direct, from the track on which it is given. Right is positive."""
        who = plan.aircraft
        given = self.unchanged.at(who, plan.start_s)
        ends = self.intents.waypoints[self.intents.aircraft.first_waypoint[who] + plan.waypoint]
        target = self.frame.from_cartesian(np.column_stack([ends.x, ends.y, ends.z]))
        return turn_between(
            given.track_deg, self.frame.course(given.position, target).departure_deg
        )

    def waypoint_name(self, index: int, number: int) -> str | None:
        """What instructions call a waypoint, or None with no route. No name is used twice."""
        if (route := self.scenario.aircraft[index].route) is None:
            return None
        name = route[number].name
        is_own = name is not None and sum(waypoint.name == name for waypoint in route) == 1
        return name if is_own else f"waypoint {number + 1}"
