"""The flight over the ground: short steps while anything changes, and strides on steady legs.

A flight is a series of stretches, each a turn, a change of speed or steady flight. What the pilot
is doing is a generator, which pauses when the clock reaches the time that it was asked to fly to.
An order replaces that generator.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

from tests.support.pilot import turns
from tests.support.pilot.aircraft import Aircraft, Dynamics
from tests.support.pilot.motion import STEP_S, Motion
from tests.support.pilot.speech import Order
from tests.support.pilot.world import SAME_PLACE_NM, shorter_turn

# Times that are nearer than this are the same time.
SAME_TIME_S = 1e-7
# A turn that ends this near to a waypoint ends over it.
OVERHEAD_NM = 1e-3

Flying = Iterator[None]


class Fix(NamedTuple):
    """Where the aircraft was at a time, and how far it had flown."""

    time_s: float
    place: complex
    flown_nm: float


class Pilot:
    """Steers one aircraft, and logs where it has been."""

    def __init__(self, aircraft: Aircraft) -> None:
        self.aircraft = aircraft
        self.time_s = 0.0
        self.motion = aircraft.motion
        self.has_arrived = False

        self.is_navigating = aircraft.has_route
        self.next_waypoint = 0
        self.direct_to: int | None = None
        # The waypoints that its last order made it skip.
        self.skipped = range(0)
        # The true airspeed to fly, and whether it holds that whatever the waypoints give.
        self.wanted_kt = self.motion.airspeed_kt
        self.holds_speed = False
        # The waypoint at which it goes back to the planned speed, whether that gives one or not.
        self.planned_from: int | None = None
        # When the turn and the change of speed that it was told can be complete.
        self.changed_s = 0.0

        self.log = [Fix(0.0, self.motion.place, 0.0)]
        self.stretch_starts_s: list[float] = []
        # When the altitude of each waypoint that it has not skipped was due.
        self.due_s: dict[int, float] = {}

        self._until_s = 0.0
        self._flying = self._follow_route() if aircraft.has_route else self._hold(0, 0)

    def fly_until(self, time_s: float) -> None:
        """Fly on to a time, or to the end of the flight if that is sooner."""
        self._until_s = time_s
        next(self._flying, None)

    def carry_out(self, order: Order) -> None:
        """Fly on until it is time to act on an order, and begin to."""
        self.skipped = range(0)
        self.fly_until(order.time_s)
        when_told = self._in_local_wind() if order.time_s else self.aircraft.motion
        if order.is_resumption and order.steers:
            self.fly_until(self.changed_s)
        if self.aircraft.dynamics and not order.is_resumption:
            self.fly_until(order.time_s + self.aircraft.dynamics.delay_s)
        if self.has_arrived or not order.steers:
            return

        if order.direct_to is not None:
            self.direct_to = self.aircraft.number_of(order.direct_to)
            self.skipped = range(self.next_waypoint, self.direct_to)
            self.next_waypoint = self.direct_to
        self._choose_speed(order, when_told)
        self.motion = self._in_local_wind()
        turn_deg = order.turn_deg
        if order.heading_deg is not None:
            turn_deg = shorter_turn(when_told.heading_deg, order.heading_deg)
        if turn_deg is not None:
            turn_deg -= self.motion.turn_since(when_told)
        gain_kt = self.wanted_kt - self.motion.airspeed_kt
        if not order.is_resumption:
            self.changed_s = self.time_s + max(self._times_for(turn_deg or 0, gain_kt))

        is_direct = order.direct_to is not None
        self.is_navigating = is_direct or (self.is_navigating and turn_deg is None)
        if self.is_navigating:
            self._flying = self._follow_route()
        else:
            self._flying = self._hold(turn_deg or 0, gain_kt)

    def _choose_speed(self, order: Order, when_told: Motion) -> None:
        if order.resumes_speed:
            self._resume_speed()
        elif order.airspeed_kt is not None:
            self.wanted_kt = order.airspeed_kt
            self.holds_speed = True
            self.planned_from = self.next_waypoint if order.is_resumption else None
        elif order.speed_change_kt is not None:
            self.wanted_kt = when_told.airspeed_kt + order.speed_change_kt
            self.holds_speed = True
        elif not self.holds_speed:
            self.wanted_kt = (self.motion if order.direct_to else when_told).airspeed_kt

    def _resume_speed(self) -> None:
        self.wanted_kt = self.aircraft.planned_airspeed_kt(self.next_waypoint)
        self.holds_speed = False

    def _in_local_wind(self) -> Motion:
        """Its motion, with the wind taken anew. That matters only on the ellipsoid."""
        return replace(self.motion, wind=self.aircraft.wind)

    def _stretch(
        self, lasting_s: float, step: Callable[[Motion, float], Motion], stride_s: float = STEP_S
    ) -> Flying:
        """Fly one stretch, in steps that are no longer than the stride."""
        self.stretch_starts_s.append(self.time_s)
        self.motion = self._in_local_wind()
        end_s = self.time_s + lasting_s
        while self.time_s < end_s:
            left_s = end_s - self.time_s
            allowed_s = self._until_s - self.time_s
            if left_s <= allowed_s + SAME_TIME_S:
                allowed_s = left_s
            elif allowed_s < SAME_TIME_S:
                yield
                continue
            step_s = min(allowed_s, stride_s)
            self.motion = step(self.motion, step_s)
            self.time_s = end_s if step_s == left_s else self.time_s + step_s
            self.log.append(Fix(self.time_s, self.motion.place, self.motion.flown_nm))

    def _steady(self, lasting_s: float) -> Flying:
        return self._stretch(lasting_s, Motion.straight, stride_s=math.inf)

    def _through_air(self, lasting_s: float, rate_deg_s: float, rate_kt_s: float) -> Flying:
        return self._stretch(lasting_s, lambda now, s: now.curved(s, rate_deg_s * s, rate_kt_s * s))

    # Off the route

    def _hold(self, turn_deg: float, gain_kt: float) -> Flying:
        """Turn and change speed together, and then fly straight on for good."""
        turn_s, gain_s = self._times_for(turn_deg, gain_kt)
        if not self.aircraft.dynamics:
            self.motion = self.motion.curved(0, turn_deg, gain_kt)
        rate_deg_s = turn_deg / turn_s if turn_s else 0.0
        rate_kt_s = gain_kt / gain_s if gain_s else 0.0
        yield from self._through_air(min(turn_s, gain_s), rate_deg_s, rate_kt_s)
        if turn_s > gain_s:
            yield from self._through_air(turn_s - gain_s, rate_deg_s, 0)
        else:
            yield from self._through_air(gain_s - turn_s, 0, rate_kt_s)
        yield from self._steady(math.inf)

    def _times_for(self, turn_deg: float, gain_kt: float) -> tuple[float, float]:
        """How long a turn and a change of speed take, if they begin together."""
        dynamics = self.aircraft.dynamics
        if not dynamics:
            return 0.0, 0.0
        rate_deg_s = dynamics.turn_rate_deg_s(self.motion.airspeed_kt + max(gain_kt, 0))
        return abs(turn_deg) / rate_deg_s, abs(gain_kt) / dynamics.acceleration_kt_s

    # On the route

    def _follow_route(self) -> Flying:
        """Fly from waypoint to waypoint, to the last."""
        waypoints = self.aircraft.waypoints
        for number in range(self.next_waypoint, len(waypoints)):
            self.motion = self._in_local_wind()
            must_reach = number in (len(waypoints) - 1, self.direct_to)
            if not self._is_passed(waypoints[number].place, must_reach):
                yield from self._turn_for(waypoints[number].place)
                yield from self._fly_leg(number)
            self._put_behind(number)
        self.has_arrived = True

    def _is_passed(self, place: complex, must_reach: bool) -> bool:
        """Whether it is at a waypoint already, or too near to turn for one that it may miss."""
        _, to_go_nm = self.motion.way_to(place)
        dynamics = self.aircraft.dynamics
        if dynamics and not must_reach and turns.is_too_near(self.motion, place, dynamics):
            return True
        return to_go_nm < SAME_PLACE_NM

    def _put_behind(self, number: int) -> None:
        self.due_s[number] = self.time_s
        self.next_waypoint = number + 1
        if number == self.planned_from:
            self._resume_speed()
        if not self.holds_speed:
            self.wanted_kt = self.aircraft.waypoints[number].airspeed_kt or self.wanted_kt

    def _turn_for(self, place: complex) -> Flying:
        """Turn at the present airspeed, until a place is dead ahead."""
        dynamics = self.aircraft.dynamics
        if dynamics and (wait_s := turns.wait_s(self.motion, place, dynamics)):
            yield from self._steady(wait_s)
            self.motion = self._in_local_wind()
        airspeed_kt = self.motion.airspeed_kt
        if dynamics and (turn_deg := turns.turn_deg(self.motion, place, dynamics)):
            turn_s, _ = self._times_for(turn_deg, 0)
            just_passed = [
                k for k, due_s in self.due_s.items() if due_s > self.time_s - SAME_TIME_S
            ]
            self.due_s |= dict.fromkeys(just_passed, self.time_s + turn_s / 2)
            yield from self._through_air(turn_s, turn_deg / turn_s, 0)
            if self.motion.way_to(place)[1] < OVERHEAD_NM:
                self.motion = replace(self.motion, place=place)
        self.motion = self._in_local_wind().facing(place, airspeed_kt)

    def _fly_leg(self, number: int) -> Flying:
        """Fly at a waypoint that is dead ahead, as far as the start of its turn."""
        corner, *later = self.aircraft.waypoints[number : number + 2]
        speed_kt = self.motion.wind.ground_speed_kt(self.motion.track_deg, self.wanted_kt)
        _, to_go_nm = self.motion.way_to(corner.place)
        dynamics = self.aircraft.dynamics
        if dynamics and later:
            to_go_nm -= turns.fly_by_nm(
                self.motion, corner.place, later[0].place, dynamics, speed_kt
            )
        end_nm = self.motion.flown_nm + to_go_nm
        if dynamics:
            yield from self._change_ground_speed(dynamics, speed_kt, max(to_go_nm, 0))
        else:
            self.motion = replace(self.motion, speed_kt=speed_kt)
        yield from self._steady((end_nm - self.motion.flown_nm) / self.motion.speed_kt * 3600)

    def _change_ground_speed(self, dynamics: Dynamics, speed_kt: float, most_nm: float) -> Flying:
        """Change speed along the track, as far as there is room."""
        before_kt = self.motion.speed_kt
        rate_kt_s = math.copysign(dynamics.acceleration_kt_s, speed_kt - before_kt)
        # The square of the speed changes steadily with distance.
        if abs(speed_kt**2 - before_kt**2) > abs(2 * rate_kt_s * 3600 * most_nm):
            speed_kt = math.sqrt(before_kt**2 + 2 * rate_kt_s * 3600 * most_nm)
        lasting_s = (speed_kt - before_kt) / rate_kt_s
        return self._stretch(lasting_s, lambda now, s: now.straight(s, rate_kt_s * s))
