"""The inputs from which a Pyomo model is built, and the built model."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from models.continuous.costs import ABSOLUTE_GAP, cost
from models.continuous.formulations.ranges import Ranges, least_cost
from models.continuous.problem import Problem, Ratios
from models.deadline import check_time
from models.schema.scenario import ObjectiveName

# Solvers' tolerances are absolute, so changes are counted in hundredths, and costs scaled to this.
LARGEST_UNIT = 0.01
SCALED_COST = 10.0


@dataclass(frozen=True)
class ModelSpec:
    problem: Problem
    ranges: Ranges
    # The variables' first values. The cost is scaled to suit this plan.
    start: Ratios
    # Set for the tie-break: minimise deviation among the plans that cost no more than this.
    ceiling: float | None = None
    # The plans that say where a relaxation must be tight. None asks for the exact model.
    seen: tuple[Ratios, ...] | None = None
    # Slack that every separation row must keep.
    margin: float = 0.0
    # The variables count changes in multiples of this.
    unit: float = LARGEST_UNIT
    deadline: float = math.inf

    @classmethod
    def of(cls, problem: Problem) -> "ModelSpec":
        return cls(problem, Ranges.of(problem), problem.holding_course())

    @property
    def minimised(self) -> ObjectiveName:
        return self.problem.objective if self.ceiling is None else "deviation"

    def value(self, plan: Ratios) -> float:
        """What is minimised, unscaled."""
        return cost(replace(self.problem, objective=self.minimised), plan)

    def breaking_ties(self, plan: Ratios) -> "ModelSpec":
        """The tie-break among the plans that cost what this one does."""
        objective = self.problem.objective
        ceiling, floor = cost(self.problem, plan), least_cost(self.problem, objective)
        # A hair of room, well within the least gap, gives an interior-point method an interior.
        at_floor = ceiling - floor <= ABSOLUTE_GAP[objective] / 100
        ceiling = floor if at_floor else ceiling + 2e-7 * abs(ceiling)
        ranges = self.ranges.costing_at_most(self.problem, objective, ceiling)
        return replace(self, ranges=ranges, start=plan, ceiling=ceiling)

    def under_ceiling(self, plan_cost: float) -> bool:
        if self.ceiling is None:
            return True
        rounding = max(1e-7 * abs(self.ceiling), ABSOLUTE_GAP[self.problem.objective] / 100)
        return plan_cost <= self.ceiling + rounding

    def narrowed_by(self, plan: Ratios) -> "ModelSpec":
        """With only the changes that a plan as good as this one could make, in a unit to suit."""
        value, floor = self.value(plan), least_cost(self.problem, self.minimised)
        roomy = value + 0.01 * (value - floor)
        ranges = self.ranges.costing_at_most(self.problem, self.minimised, roomy)
        unit = min(LARGEST_UNIT, max(ranges.reach, 1e-6))
        return replace(self, ranges=ranges, start=plan, unit=unit)

    @cached_property
    def cost_scale(self) -> float:
        typical = abs(self.value(self.start))
        if typical == 0:
            typical = float(self.problem.weight.mean())
            typical *= 0.01 if self.minimised == "deviation" else 10
        return SCALED_COST / max(typical, 1e4 * ABSOLUTE_GAP[self.minimised])

    def check_time(self) -> None:
        check_time(self.deadline)


@dataclass(frozen=True)
class Formulation:
    """A Pyomo model whose objective is the spec's cost times its `cost_scale`."""

    model: Any
    # The plan that the model's variables now hold.
    read_plan: Callable[[], Ratios]
    # Some disjunction has no disjunct, so no solver need be asked.
    impossible: bool
    # Only its binaries are nonconvex, so a search over local solves finds its optimum.
    is_convex: bool = False
