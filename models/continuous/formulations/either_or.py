"""Choices as big-M rows. Each M is the most by which its row can fail within the ranges."""

from collections.abc import Iterable, Sequence

import pyomo.core as pyo
from pyomo.contrib.fbbt.fbbt import compute_bounds_on_expr

from models.continuous.formulations.choices import Choice, nearest_way
from models.continuous.formulations.conditions import Condition, Motion, OutsideDisc, Term
from models.continuous.formulations.recipe import Recipe


def add_choices(
    model: pyo.Model, recipe: Recipe, motions: Sequence[Motion], choices: Iterable[Choice]
) -> bool:
    """Returns False if some choice has no way."""
    model.way = pyo.VarList(domain=pyo.Binary)
    model.one_way = pyo.ConstraintList()
    model.separation = pyo.ConstraintList()
    model.position = pyo.VarList()
    model.position_is = pyo.ConstraintList()
    possible = True
    for choice in choices:
        recipe.check_time()
        if not choice:
            possible = False
            model.one_way.add(model.way.add() >= 2)  # so that an exported model is infeasible too
            continue
        for way, taken in zip(choice, _switches(model, recipe, choice), strict=True):
            for condition in way:
                model.separation.add(_big_m_row(model, recipe, motions, condition, taken))
    return possible


def _switches(model: pyo.Model, recipe: Recipe, choice: Choice) -> list[Term]:
    """For each way, 1 if it is taken. Two ways share one binary."""
    if len(choice) == 1:
        return [1]
    first_guess = nearest_way(choice, recipe.start)
    binaries = []
    for way in choice[:1] if len(choice) == 2 else choice:
        binaries.append(model.way.add())
        binaries[-1].value = int(way is first_guess)
    if len(choice) == 2:
        return [binaries[0], 1 - binaries[0]]
    model.one_way.add(sum(binaries) == 1)
    return binaries


def _big_m_row(
    model: pyo.Model, recipe: Recipe, motions: Sequence[Motion], condition: Condition, taken: Term
) -> Term:
    least, most = condition.span(recipe.ranges)
    # A row that can only just be kept gets no margin, and one that rounding has lost is eased.
    margin = min(recipe.margin, most / 2, most)
    big_m = margin - least
    if isinstance(condition, OutsideDisc):
        east, north = (
            _position(model, term) for term in condition.coordinates(motions, recipe.unit)
        )
        slack = (east**2 + north**2 - 1) * (condition.scale / recipe.unit)
    else:
        slack = condition.expression(motions, recipe.unit)
    row = slack + big_m / recipe.unit * (1 - taken) >= margin / recipe.unit
    return pyo.Constraint.Feasible if row is True else row


def _position(model: pyo.Model, coordinate: Term) -> Term:
    """A variable of its own, so that a global solver can branch on it."""
    variable = model.position.add()
    variable.bounds = compute_bounds_on_expr(coordinate)
    variable.set_value(pyo.value(coordinate), skip_validation=True)
    model.position_is.add(variable == coordinate)
    return variable
