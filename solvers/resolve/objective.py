"""What resolve's plans cost, and how they are ranked."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from models.arrays import Bools, Floats, Ints
from models.continuous.build import sides_to_keep
from models.continuous.costs import change_costs, total
from models.continuous.problem import Ratios
from models.flight.layout import Spans
from models.flight.plan import Plan
from models.traffic.fleet import Fleet
from models.traffic.pairs import AnyPair, Pair
from models.verifier.report import Passes, between_aircraft
from solvers.continuous.protocol import Backend
from solvers.planning.baseline import START_ERROR_S, Baseline
from solvers.planning.readings import Reading

# Changes smaller than these are rounding error: of a ratio, and of a turn in degrees.
NO_CHANGE = 1e-13
NO_TURN_DEG = 1e-12


@dataclass(frozen=True)
class Resolving:
    """What all steps of one resolve share: the traffic, the back end and the objective."""

    baseline: Baseline
    backend: Backend
    readings: tuple[Reading, ...]
    # Whether plans that no proof covers are worth a few more steps to make them cheaper.
    polishes: bool = True

    @cached_property
    def fleet(self) -> Fleet:
        """The aircraft."""
        return self.baseline.fleet

    @property
    def first_round(self) -> int:
        """The round that groups begin in. A back end with no quick look starts on a full search."""
        return int(not self.backend.has_quick_look)

    def is_modelled(self, members: Ints) -> bool:
        """Whether these aircraft fly as the model has them: turning at once, and straight on."""
        return not (self.fleet.scenario.dynamics or self.fleet.has_route[members].any())

    @cached_property
    def sides(self) -> dict[Pair, int]:
        """The sides that `passing` asks pairs to keep: 1 for left."""
        return sides_to_keep(self.fleet, self.baseline.losses)

    @cached_property
    def out_of_reach(self) -> set[AnyPair]:
        """The conflicts that start before their aircraft could fly far enough apart."""
        fleet = self.fleet
        losses = between_aircraft(self.baseline.losses)
        if not losses:
            return set()
        first, second = np.array(list(losses)).T
        start_s = np.array([loss.start_s for loss in losses.values()]) + START_ERROR_S
        apart_nm = fleet.frame.course(fleet.position[first], fleet.position[second]).distance_nm
        apart_nm += (fleet.top_speed_nm_s[first] + fleet.top_speed_nm_s[second]) * start_s
        bands_nm = (band.horizontal_nm for band in fleet.scenario.separation.bands)
        is_near = apart_nm < min(bands_nm, default=fleet.separation_nm)
        return {pair for pair, near in zip(losses, is_near.tolist(), strict=True) if near}

    @cached_property
    def always_recovering(self) -> Bools:
        """Who needs a recovery even with no manoeuvre: it is off its route, or `delay` asks."""
        fleet = self.fleet
        recovers = fleet.has_route & (fleet.unchanged.spans.arrival_s == np.inf)
        if fleet.scenario.objective == "delay":
            recovers |= ~fleet.has_route & (fleet.returns_at_top_speed | fleet.off_course)
        return np.asarray(recovers & fleet.movable)

    @cached_property
    def turns_back_at_circle(self) -> Bools:
        """Who turns back at the control circle. Its edge would be past a goal that is inside it."""
        fleet = self.fleet
        circle = fleet.scenario.control_circle
        if circle is None:
            return np.zeros(len(fleet), bool)
        outside = np.abs(fleet.goal - complex(circle.x_nm, circle.y_nm)) >= circle.radius_nm
        return outside & ~fleet.has_route

    def plan_of(self, who: Ints, ratios: Ratios) -> Plan:
        """A model's ratios as instructions that are held, and within the limits."""
        fleet = self.fleet
        changed = np.abs(ratios - 1) >= NO_CHANGE
        left_deg = np.minimum(np.angle(ratios, deg=True), fleet.max_left_deg[who])
        turn_deg = np.minimum(-left_deg, fleet.max_right_deg[who])
        speed_kt = np.minimum(fleet.airspeed_kt[who] * np.abs(ratios), fleet.max_speed_kt[who])
        change_kt = np.maximum(speed_kt, fleet.min_speed_kt[who]) - fleet.airspeed_kt[who]
        turns = changed & (np.abs(turn_deg) > NO_TURN_DEG)
        # Adding 0 turns -0.0 into 0.0, since instructions are compared bit for bit.
        return Plan.steering(who, turn_deg * turns + 0.0, change_kt * changed + 0.0)

    def ratios_of(self, plan: Plan) -> Ratios:
        """Each instruction's new velocity over its old one."""
        speed_kt = np.maximum(self.fleet.airspeed_kt[plan.aircraft], 1e-300)
        pace = 1 + plan.speed_change_kt / speed_kt
        return np.asarray(pace * np.exp(-1j * np.radians(plan.turn_deg)))

    def costs(self, plan: Plan, spans: Spans) -> Floats:
        """Each instruction's cost, in the objective's unit."""
        fleet = self.fleet
        who = plan.aircraft
        if fleet.scenario.objective == "delay":
            return np.asarray(fleet.weight[who] * np.abs(fleet.delays_s(plan, spans)))
        terms = change_costs(fleet.scenario.objective, self.ratios_of(plan), fleet.airspeed_kt[who])
        return np.asarray(fleet.weight[who] * terms)

    def value(self, plan: Plan, spans: Spans) -> float:
        """The objective's value for some instructions."""
        return total(self.fleet.scenario.objective, self.costs(plan, spans).tolist()) + 0.0

    def without_recovery(self, plan: Plan, spans: Spans) -> Bools:
        """Which instructions leave an aircraft off its way to a goal, with no way back."""
        who = plan.aircraft
        if not self.fleet.has_goal.any():
            return np.zeros(len(who), bool)
        has_left = self.fleet.has_goal[who] & (plan.is_change | self.always_recovering[who])
        return np.asarray(has_left & (spans.arrival_s == np.inf))

    def rank(self, plan: Plan, spans: Spans, left: Passes) -> tuple[float, ...]:
        """How good a plan is, lowest first: conflicts left, aircraft with no recovery, and cost.

        Where a conflict is left, how widely it passes counts in place of the cost.
        """
        without_recovery = int(self.without_recovery(plan, spans).sum())
        if not left:
            return 0, False, without_recovery, self.value(plan, spans)
        apart_nm = math.fsum(loss.distance_nm for loss in between_aircraft(left).values())
        return len(left), not plan.is_change.any(), without_recovery, -round(apart_nm, 3)
