"""The six objectives, and the tie-break. `models.continuous.costs` defines their values."""

import math
from collections.abc import Callable, Sequence

import pyomo.core as pyo

from models.continuous.formulations.conditions import Motion, Term
from models.continuous.formulations.delay import add_delays, add_on_time
from models.continuous.formulations.ranges import least_cost
from models.continuous.formulations.spec import SCALED_COST, ModelSpec


def add_objective(
    model: pyo.Model,
    spec: ModelSpec,
    motions: Sequence[Motion],
    deviation: Callable[[int], Term],
) -> None:
    """`deviation` gives an aircraft's |p − 1|² in squared units, as the model can express it."""
    if spec.ceiling is not None:
        _add_ceiling(model, spec, motions, spec.ceiling)
    if spec.minimised == "deviation":
        weights = (spec.cost_scale * spec.unit**2 * spec.problem.weight).tolist()
        scaled = sum(weight * deviation(k) for k, weight in enumerate(weights))
    else:
        scaled = spec.cost_scale * _cost(model, spec, motions)
    model.cost = pyo.Objective(expr=scaled, doc=f"The plan's {spec.minimised}.")


def _add_ceiling(
    model: pyo.Model, spec: ModelSpec, motions: Sequence[Motion], ceiling: float
) -> None:
    objective = spec.problem.objective
    at_floor = ceiling <= least_cost(spec.problem, objective)
    if at_floor and objective == "delay":
        add_on_time(model, spec, motions)
    if at_floor or objective == "max_turn":
        return  # the spec's ranges say the rest
    cost = _cost(model, spec, motions)
    if not isinstance(cost, int | float):
        scale = SCALED_COST / max(abs(ceiling), 0.1)
        model.ceiling = pyo.Constraint(expr=scale * cost <= scale * ceiling)


def _cost(model: pyo.Model, spec: ModelSpec, motions: Sequence[Motion]) -> Term:
    """In the objective's own unit."""
    problem = spec.problem
    per_turn = (problem.weight * math.degrees(spec.unit)).tolist()
    per_speed = (problem.weight * problem.speed_kt * spec.unit).tolist()
    model.size = pyo.VarList(
        domain=pyo.NonNegativeReals, doc="An absolute value or a maximum in the cost."
    )
    model.size_covers = pyo.ConstraintList(doc="Each `size` is no less than any of its terms.")
    match problem.objective:
        case "delay":
            delays = add_delays(model, spec, motions)
            return sum(float(problem.weight[k]) * _largest(model, d) for k, d in delays.items())
        case "fastest":
            return -sum(w * motion.speed for w, motion in zip(per_speed, motions, strict=True))
        case "total_speed_change":
            changes = zip(per_speed, motions, strict=True)
            return sum(w * _largest(model, [m.speed, -m.speed]) for w, m in changes)
        case "total_turn":
            changes = zip(per_turn, motions, strict=True)
            return sum(w * _largest(model, [m.turn, -m.turn]) for w, m in changes)
        case _:
            turns = [w * motion.turn for w, motion in zip(per_turn, motions, strict=True)]
            return _largest(model, turns + [-turn for turn in turns])


def _largest(model: pyo.Model, terms: list[Term]) -> Term:
    """A variable no less than zero or any term. Minimising makes it the largest of them."""
    first_value = max(0.0, *map(pyo.value, terms))
    if all(isinstance(term, int | float) for term in terms):
        return first_value
    size = model.size.add()
    size.value = first_value
    for term in terms:
        model.size_covers.add(size >= term)
    return size
