"""Each aircraft's variables and limits, in the thesis's form and in the complex one."""

import math
from typing import Any

import pyomo.core as pyo

from models.continuous.formulations.combined import cost_needs
from models.continuous.formulations.conditions import Motion, Term
from models.continuous.formulations.spec import ModelSpec

DOCS = {
    "turn": "The thesis's p: the change of heading, in radians, left positive.",
    "speed": "The thesis's q: the change of speed, as a fraction of the present speed.",
    "along": "The change of velocity along the present one, as a fraction of the present speed.",
    "across": "The change of velocity to the left of the present one, as the same fraction.",
}
# The rows set the limits. A bound that touched one of them would wall off a local solver.
ROOM = 0.05


def add_thesis_controls(model: Any, spec: ModelSpec) -> None:
    """`turn` and `speed` are the variables, and `along` and `across` are expressions of them."""
    _add_turn(model, spec)
    _add_speed(model, spec)
    along = {name: _along(model, name) for name in model.aircraft}
    across = {name: _across(model, name) for name in model.aircraft}
    model.along = pyo.Expression(model.aircraft, initialize=along, doc=DOCS["along"])
    model.across = pyo.Expression(model.aircraft, initialize=across, doc=DOCS["across"])


def add_complex_controls(model: Any, spec: ModelSpec) -> None:
    """`along` and `across` are the variables. `turn` and `speed` join if the cost needs them."""
    ranges = spec.ranges
    for component, axis in (("along", 1 + 0j), ("across", 1j)):
        limits = []
        for k in range(len(spec.problem)):
            least = -ranges.support(k, -axis) - axis.real
            most = ranges.support(k, axis) - axis.real
            room = ROOM * (most - least) if ranges.turns(k) else 0.0
            is_free = ranges.turns(k) or axis == 1
            limits.append((least - room, most + room) if is_free else (0.0, 0.0))
        _add_variable(model, component, limits)
    turning = {name: k for k, name in enumerate(model.aircraft) if ranges.turns(k)}
    _add_limits(model, spec, turning)
    with_turns, with_speeds = cost_needs(spec)
    if with_speeds:
        _add_speed(model, spec)
        model.polar = pyo.ConstraintList(doc="Ties `speed` and `turn` to `along` and `across`.")
    if with_turns:
        _add_turn(model, spec)
    for k, name in enumerate(model.aircraft if with_speeds else ()):
        if name not in turning:
            if ranges.moves(k):
                model.polar.add((model.along[name] - model.speed[name]) / spec.unit == 0)
        elif with_turns:
            model.polar.add((model.along[name] - _along(model, name)) / spec.unit == 0)
            model.polar.add((model.across[name] - _across(model, name)) / spec.unit == 0)
        else:
            gain = 2 * model.speed[name] + model.speed[name] ** 2
            model.polar.add((_square_gain(model, name) - gain) / spec.unit == 0)


def motions_of(model: Any, spec: ModelSpec) -> list[Motion]:
    """Each aircraft's change in the spec's unit, which is how the rows are written."""

    def term(component: str, name: str) -> Term:
        variable = model.component(component)
        return None if variable is None else variable[name] / spec.unit

    return [
        Motion(**{component: term(component, name) for component in DOCS})
        if spec.ranges.moves(k)
        else Motion(0.0, 0.0, 0.0, 0.0)
        for k, name in enumerate(model.aircraft)
    ]


def _add_turn(model: Any, spec: ModelSpec) -> None:
    ends = spec.ranges.least_turn.tolist(), spec.ranges.most_turn.tolist()
    _add_variable(model, "turn", list(zip(*ends, strict=True)))


def _add_speed(model: Any, spec: ModelSpec) -> None:
    ends = (spec.ranges.least_ratio - 1).tolist(), (spec.ranges.most_ratio - 1).tolist()
    _add_variable(model, "speed", list(zip(*ends, strict=True)))


def _add_variable(model: Any, component: str, limits: list[tuple[float, float]]) -> None:
    """A variable for each aircraft. It is fixed at zero where its limits leave no choice."""
    bounds = dict(zip(model.aircraft, limits, strict=True))
    variable = pyo.Var(model.aircraft, bounds=bounds, initialize=0.0, doc=DOCS[component])
    model.add_component(component, variable)
    for name, (least, most) in bounds.items():
        if least >= most:
            variable[name].fix()


def _add_limits(model: Any, spec: ModelSpec, turning: dict[str, int]) -> None:
    ranges = spec.ranges
    model.left_limit = pyo.Constraint(model.aircraft, doc="It turns left no more than its limit.")
    model.right_limit = pyo.Constraint(model.aircraft, doc="It turns right no more than its limit.")
    model.speed_limit = pyo.Constraint(
        model.aircraft,
        doc="Its speed is within its limits: the ratio squared less 1, in hundredths.",
    )
    for name, k in turning.items():
        model.left_limit[name] = _left_of(model, name, ranges.most_turn[k]) / spec.unit <= 0
        model.right_limit[name] = _left_of(model, name, ranges.least_turn[k]) / spec.unit >= 0
        least = (float(ranges.least_ratio[k]) ** 2 - 1) / spec.unit
        most = (float(ranges.most_ratio[k]) ** 2 - 1) / spec.unit
        model.speed_limit[name] = (least, _square_gain(model, name) / spec.unit, most)


def _left_of(model: Any, name: str, turn: float) -> Term:
    """How far the new velocity lies to the left of a direction."""
    return math.cos(turn) * model.across[name] - math.sin(turn) * (1 + model.along[name])


def _square_gain(model: Any, name: str) -> Term:
    """The speed ratio squared, less 1. Pyomo's `scip_direct` misreads a range with a constant."""
    return 2 * model.along[name] + model.along[name] ** 2 + model.across[name] ** 2


def _along(model: Any, name: str) -> Term:
    return (1 + model.speed[name]) * pyo.cos(model.turn[name]) - 1


def _across(model: Any, name: str) -> Term:
    return (1 + model.speed[name]) * pyo.sin(model.turn[name])
