"""The two MILPs: speed alone (the thesis's VC problem) and heading alone (its HAC problem)."""

import math
from collections.abc import Callable

import numpy as np
import pyomo.core as pyo

from models.continuous.formulations.big_m import add_disjunctions
from models.continuous.formulations.conditions import Motion, Term
from models.continuous.formulations.linear import (
    NotLinearError,
    heading_disjunctions,
    speed_disjunctions,
)
from models.continuous.formulations.objectives import add_objective
from models.continuous.formulations.spec import Formulation, ModelSpec
from models.continuous.formulations.variables import (
    add_speeds,
    add_turns,
    changing_speed,
    turning,
    values,
)

# The first tangents touch at these fractions of the way to each limit.
FIRST_TANGENTS = tuple(0.7**step for step in range(12))
# More touch at these multiples of the best plan's change, for the optimum is seldom far from it.
NEAR_TANGENTS = tuple(1 + sign * 0.01 * 2**step for sign in (1, -1) for step in range(5))


def linear_model(spec: ModelSpec) -> Formulation:
    """For a problem for which `why_not_linear` returns None."""
    return heading_model(spec) if spec.problem.can_turn.any() else speed_model(spec)


def speed_model(spec: ModelSpec) -> Formulation:
    model = pyo.ConcreteModel(name="VC")
    speed = add_speeds(model, spec, changing_speed(spec))
    motions = [Motion(along=change, across=0.0, turn=0.0, speed=change) for change in speed]
    disjunctions = speed_disjunctions(spec.problem, spec.ranges, spec.seen, spec.deadline)
    possible = add_disjunctions(model, spec, motions, disjunctions)
    tangents = _Tangents(model, spec, lambda q: (q * q, 2 * q))

    def deviation(k: int) -> Term:
        spec.check_time()
        if spec.seen is None:
            return speed[k] ** 2
        return tangents.under(speed[k], [abs(plan[k]) - 1 for plan in spec.seen])

    add_objective(model, spec, motions, deviation)
    return Formulation(model, lambda: 1 + values(speed, spec).astype(complex), not possible)


def heading_model(spec: ModelSpec) -> Formulation:
    model = pyo.ConcreteModel(name="HAC")
    turn = add_turns(model, spec, turning(spec))
    motions = [Motion(turn=change, speed=0.0) for change in turn]
    disjunctions = heading_disjunctions(spec.problem, spec.ranges, spec.seen, spec.deadline)
    possible = add_disjunctions(model, spec, motions, disjunctions)
    # Convex up to 90 degrees either way.
    tangents = _Tangents(model, spec, lambda p: (4 * math.sin(p / 2) ** 2, 2 * math.sin(p)))

    def deviation(k: int) -> Term:
        spec.check_time()
        if spec.seen is None:
            raise NotLinearError("the deviation of a turn is 2 − 2 cos(turn)")
        return tangents.under(turn[k], [float(np.angle(plan[k])) for plan in spec.seen])

    add_objective(model, spec, motions, deviation)
    return Formulation(model, lambda: np.exp(1j * values(turn, spec)), not possible)


class _Tangents:
    """A convex cost from below, so that the MILP's bound holds for the true cost."""

    def __init__(
        self, model: pyo.Model, spec: ModelSpec, curve: Callable[[float], tuple[float, float]]
    ) -> None:
        """`curve` gives the cost and its slope."""
        self.model, self.unit, self.curve = model, spec.unit, curve
        model.deviation = pyo.VarList(domain=pyo.NonNegativeReals)
        model.tangent = pyo.ConstraintList()

    def under(self, change: Term, seen: list[float]) -> Term:
        unit = self.unit
        if isinstance(change, float):
            return self.curve(unit * change)[0] / unit**2
        first = [unit * end * fraction for end in change.bounds for fraction in FIRST_TANGENTS]
        least, most = (unit * end for end in change.bounds)
        near = [unit * change.value * multiple for multiple in NEAR_TANGENTS]
        first += [point for point in near if least < point < most]
        deviation = self.model.deviation.add()
        for point in sorted({round(float(point), 10) for point in first + seen} - {0}):
            cost, slope = self.curve(point)
            self.model.tangent.add(
                deviation >= cost / unit**2 + slope / unit * (change - point / unit)
            )
        return deviation
