"""The manoeuvre variables, all in multiples of the recipe's unit."""

import numpy as np
import pyomo.core as pyo

from models.arrays import Floats
from models.continuous.formulations.conditions import Term
from models.continuous.formulations.recipe import Recipe


def add_turns(model: pyo.Model, recipe: Recipe, who: list[int]) -> list[Term]:
    """The thesis's p: a variable for each of `who`, and a number for everyone else."""
    ranges = recipe.ranges
    start = np.angle(ranges.nearest(recipe.start))
    return add_variables(model, "turn", recipe, who, ranges.least_turn, ranges.most_turn, start)


def add_speeds(model: pyo.Model, recipe: Recipe, who: list[int]) -> list[Term]:
    """The thesis's q, as a fraction of the present speed."""
    least, most = recipe.ranges.least_ratio - 1, recipe.ranges.most_ratio - 1
    return add_variables(model, "speed", recipe, who, least, most, np.abs(recipe.start) - 1)


def add_variables(
    model: pyo.Model,
    name: str,
    recipe: Recipe,
    who: list[int],
    least: Floats,
    most: Floats,
    start: Floats,
) -> list[Term]:
    lows, highs = (least / recipe.unit).tolist(), (most / recipe.unit).tolist()
    terms: list[Term] = (np.clip(start, least, most) / recipe.unit).tolist()
    variable = pyo.Var(
        who, bounds={k: (lows[k], highs[k]) for k in who}, initialize={k: terms[k] for k in who}
    )
    model.add_component(name, variable)
    for k in who:
        terms[k] = variable[k]
    return terms


def values(terms: list[Term], recipe: Recipe) -> Floats:
    return np.array([recipe.unit * pyo.value(term) for term in terms], float)


def turning(recipe: Recipe) -> list[int]:
    return [k for k in range(len(recipe.problem)) if recipe.ranges.turns(k)]


def changing_speed(recipe: Recipe) -> list[int]:
    return [k for k in range(len(recipe.problem)) if recipe.ranges.varies_speed(k)]
