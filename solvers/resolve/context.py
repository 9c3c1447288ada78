"""What all steps of one resolve share, and how its plans are ranked."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from models.arrays import Bools, Complexes, Floats, Ints
from models.compiled.jit import Records
from models.continuous.build import sides_to_keep
from models.continuous.costs import change_costs, total
from models.flight.intent import Plan, instructions, is_change
from models.traffic.fleet import Fleet
from models.verifier.report import Pair, Passes
from solvers.continuous.protocol import Backend
from solvers.resolve.baseline import Baseline

# Changes smaller than this are rounding error.
NO_CHANGE = 1e-13


@dataclass(frozen=True)
class Context:
    baseline: Baseline
    backend: Backend
    # Whether plans that no proof covers are worth a few more steps to make them cheaper.
    polishes: bool = True

    @property
    def fleet(self) -> Fleet:
        return self.baseline.fleet

    @property
    def first_round(self) -> int:
        """A back end with no quick look starts on a full search."""
        return int(not self.backend.has_quick_look)

    def is_modelled(self, members: Ints) -> bool:
        """The continuous model turns at once, and flies a route straight on."""
        return not (self.fleet.scenario.dynamics or self.fleet.has_route[members].any())

    @cached_property
    def sides(self) -> dict[Pair, int]:
        return sides_to_keep(self.fleet, self.baseline.losses)

    @cached_property
    def always_returning(self) -> Bools:
        """Those that need a way home even if they hold course: `delay` charges for it, or they
        have left their route already."""
        fleet = self.fleet
        returning = fleet.has_route & (fleet.unchanged.spans["arrival_s"] == np.inf)
        if fleet.scenario.objective == "delay":
            returning |= ~fleet.has_route & (fleet.returns_at_top_speed | fleet.off_course)
        return np.asarray(returning & fleet.movable)

    @cached_property
    def turns_back_at_circle(self) -> Bools:
        """The others choose their time: the circle's edge would be past a goal inside it."""
        fleet, circle = self.fleet, self.fleet.scenario.control_circle
        if circle is None:
            return np.zeros(len(fleet), bool)
        outside = np.abs(fleet.goal - complex(circle.x_nm, circle.y_nm)) >= circle.radius_nm
        return outside & ~fleet.has_route

    def plan_of(self, who: Ints, ratios: Complexes) -> Plan:
        """From the continuous engine's numbers to instructions, held and within the limits."""
        fleet, changed = self.fleet, np.abs(ratios - 1) >= NO_CHANGE
        turn = np.minimum(np.angle(ratios, deg=True), fleet.max_left_deg[who])
        turn = np.minimum(-turn, fleet.max_right_deg[who])
        speed = np.minimum(fleet.airspeed_kt[who] * np.abs(ratios), fleet.max_speed_kt[who])
        change = np.maximum(speed, fleet.min_speed_kt[who]) - fleet.airspeed_kt[who]
        turn, change = turn * (changed & (np.abs(turn) > 1e-12)) + 0.0, change * changed + 0.0
        return instructions(who, turn_deg=turn, speed_change_kt=change)

    def ratios_of(self, plan: Plan) -> Complexes:
        speed_kt = np.maximum(self.fleet.airspeed_kt[plan["aircraft"]], 1e-300)
        pace = 1 + plan["speed_change_kt"] / speed_kt
        return np.asarray(pace * np.exp(-1j * np.radians(plan["turn_deg"])))

    def delays_s(self, plan: Plan, spans: Records) -> Floats:
        """0 for those that do not arrive, or are not instructed."""
        delay_s = spans["arrival_s"] - self.fleet.planned_arrival_s[plan["aircraft"]]
        return np.where(np.isfinite(delay_s) & is_change(plan), delay_s, 0.0)

    def costs(self, plan: Plan, spans: Records) -> Floats:
        """Each instruction's, in the objective's unit."""
        fleet, who = self.fleet, plan["aircraft"]
        if fleet.scenario.objective == "delay":
            return np.asarray(fleet.weight[who] * np.abs(self.delays_s(plan, spans)))
        terms = change_costs(fleet.scenario.objective, self.ratios_of(plan), fleet.airspeed_kt[who])
        return np.asarray(fleet.weight[who] * terms)

    def value(self, plan: Plan, spans: Records) -> float:
        return total(self.fleet.scenario.objective, self.costs(plan, spans).tolist()) + 0.0

    def stranded(self, plan: Plan, spans: Records) -> Bools:
        """Those that have left their way to a goal, and are given none back."""
        who = plan["aircraft"]
        if not self.fleet.has_goal.any():
            return np.zeros(len(who), bool)
        has_left = self.fleet.has_goal[who] & (is_change(plan) | self.always_returning[who])
        return np.asarray(has_left & (spans["arrival_s"] == np.inf))

    def rank(self, plan: Plan, spans: Records, left: Passes) -> tuple[float, ...]:
        """What makes the best of a conflict that is left costs more than doing nothing about it."""
        stranded = int(self.stranded(plan, spans).sum())
        if left:
            return len(left), not is_change(plan).any(), stranded, 0.0
        return 0, False, stranded, self.value(plan, spans)
