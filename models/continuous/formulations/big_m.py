"""Disjunctions as big-M rows. Each M is the most by which its row can fail within the ranges."""

from collections.abc import Iterable, Sequence

import pyomo.core as pyo
from pyomo.contrib.fbbt.fbbt import compute_bounds_on_expr

from models.continuous.formulations.conditions import Condition, Motion, OutsideDisc, Term
from models.continuous.formulations.disjunctions import Disjunction, nearest_disjunct
from models.continuous.formulations.spec import ModelSpec
from models.continuous.problem import Ratios


def add_disjunctions(
    model: pyo.Model,
    spec: ModelSpec,
    motions: Sequence[Motion],
    disjunctions: Iterable[Disjunction],
) -> bool:
    """Returns False if some disjunction has no disjunct."""
    model.disjunct = pyo.VarList(
        domain=pyo.Binary, doc="1 if this way to be safe is taken. Two ways share one binary."
    )
    model.one_disjunct = pyo.ConstraintList(doc="Of three or more ways, exactly one is taken.")
    model.separation = pyo.ConstraintList(doc="The big-M rows: each holds if its way is taken.")
    model.position = pyo.VarList(
        doc="A coordinate of the relative position at an end of a time window, in minima."
    )
    model.position_is = pyo.ConstraintList(doc="Defines each `position`.")
    possible = True
    for disjunction in disjunctions:
        spec.check_time()
        if not disjunction:
            possible = False
            model.one_disjunct.add(
                model.disjunct.add() >= 2
            )  # so that an exported model is infeasible too
            continue
        for disjunct, taken in zip(disjunction, _switches(model, spec, disjunction), strict=True):
            for condition in disjunct:
                model.separation.add(_big_m_row(model, spec, motions, condition, taken))
    return possible


def choose_disjuncts(model: pyo.Model, disjunctions: Iterable[Disjunction], plan: Ratios) -> None:
    """Set the free binaries that `add_disjunctions` made to the disjuncts nearest a plan."""
    binaries = iter(model.disjunct.values())
    for disjunction in disjunctions:
        if not disjunction:
            next(binaries)
            continue
        nearest = nearest_disjunct(disjunction, plan)
        for disjunct in _with_binaries(disjunction):
            if not (binary := next(binaries)).fixed:
                binary.value = int(disjunct is nearest)


def _with_binaries(disjunction: Disjunction) -> Disjunction:
    """The disjuncts that have a binary of their own."""
    return disjunction if len(disjunction) > 2 else disjunction[:-1]


def _switches(model: pyo.Model, spec: ModelSpec, disjunction: Disjunction) -> list[Term]:
    """For each disjunct, 1 if it is taken. Two disjuncts share one binary."""
    if len(disjunction) == 1:
        return [1]
    first_guess = nearest_disjunct(disjunction, spec.start)
    binaries = []
    for disjunct in _with_binaries(disjunction):
        binaries.append(model.disjunct.add())
        binaries[-1].value = int(disjunct is first_guess)
    if len(disjunction) == 2:
        return [binaries[0], 1 - binaries[0]]
    model.one_disjunct.add(sum(binaries) == 1)
    return binaries


def _big_m_row(
    model: pyo.Model, spec: ModelSpec, motions: Sequence[Motion], condition: Condition, taken: Term
) -> Term:
    least, most = condition.span(spec.ranges)
    # A row that can only just be kept gets no margin, and one that rounding has lost is eased.
    margin = min(spec.margin, most / 2, most)
    big_m = margin - least
    if isinstance(condition, OutsideDisc):
        east, north = (_position(model, term) for term in condition.coordinates(motions, spec.unit))
        slack = (east**2 + north**2 - 1) * (condition.scale / spec.unit)
    else:
        slack = condition.expression(motions, spec.unit)
    row = slack + big_m / spec.unit * (1 - taken) >= margin / spec.unit
    return pyo.Constraint.Feasible if row is True else row


def _position(model: pyo.Model, coordinate: Term) -> Term:
    """A variable of its own, so that a global solver can branch on it."""
    variable = model.position.add()
    variable.bounds = compute_bounds_on_expr(coordinate)
    variable.set_value(pyo.value(coordinate), skip_validation=True)
    model.position_is.add(variable == coordinate)
    return variable
