"""The two MILPs: speed alone (the thesis's VC problem) and heading alone (its HAC problem)."""

import math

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
from models.continuous.formulations.tangents import Tangents, square
from models.continuous.formulations.variables import (
    add_speeds,
    add_turns,
    changing_speed,
    turning,
    values,
)


def linear_model(spec: ModelSpec) -> Formulation:
    """For a problem for which `why_not_linear` returns None."""
    return heading_model(spec) if spec.problem.can_turn.any() else speed_model(spec)


def speed_model(spec: ModelSpec) -> Formulation:
    model = pyo.ConcreteModel(name="VC")
    speed = add_speeds(model, spec, changing_speed(spec))
    motions = [Motion(along=change, across=0.0, turn=0.0, speed=change) for change in speed]
    disjunctions = speed_disjunctions(spec.problem, spec.ranges, spec.seen, spec.deadline)
    possible = add_disjunctions(model, spec, motions, disjunctions)
    tangents = Tangents(model, spec.unit, square)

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
    tangents = Tangents(model, spec.unit, lambda p: (4 * math.sin(p / 2) ** 2, 2 * math.sin(p)))

    def deviation(k: int) -> Term:
        spec.check_time()
        if spec.seen is None:
            raise NotLinearError("the deviation of a turn is 2 − 2 cos(turn)")
        return tangents.under(turn[k], [float(np.angle(plan[k])) for plan in spec.seen])

    add_objective(model, spec, motions, deviation)
    return Formulation(model, lambda: np.exp(1j * values(turn, spec)), not possible)
