"""The manoeuvre variables, all in multiples of the spec's unit."""

import numpy as np
import pyomo.core as pyo

from models.arrays import Floats
from models.continuous.formulations.conditions import Term
from models.continuous.formulations.spec import ModelSpec


def add_turns(model: pyo.Model, spec: ModelSpec, who: list[int]) -> list[Term]:
    """The thesis's p: a variable for each of `who`, and a number for everyone else."""
    ranges = spec.ranges
    start = np.angle(ranges.nearest(spec.start))
    return add_variables(model, "turn", spec, who, ranges.least_turn, ranges.most_turn, start)


def add_speeds(model: pyo.Model, spec: ModelSpec, who: list[int]) -> list[Term]:
    """The thesis's q, as a fraction of the present speed."""
    least, most = spec.ranges.least_ratio - 1, spec.ranges.most_ratio - 1
    return add_variables(model, "speed", spec, who, least, most, np.abs(spec.start) - 1)


def add_variables(
    model: pyo.Model,
    name: str,
    spec: ModelSpec,
    who: list[int],
    least: Floats,
    most: Floats,
    start: Floats,
) -> list[Term]:
    lows, highs = (least / spec.unit).tolist(), (most / spec.unit).tolist()
    terms: list[Term] = (np.clip(start, least, most) / spec.unit).tolist()
    variable = pyo.Var(
        who, bounds={k: (lows[k], highs[k]) for k in who}, initialize={k: terms[k] for k in who}
    )
    model.add_component(name, variable)
    for k in who:
        terms[k] = variable[k]
    return terms


def values(terms: list[Term], spec: ModelSpec) -> Floats:
    return np.array([spec.unit * pyo.value(term) for term in terms], float)


def turning(spec: ModelSpec) -> list[int]:
    return [k for k in range(len(spec.problem)) if spec.ranges.turns(k)]


def changing_speed(spec: ModelSpec) -> list[int]:
    return [k for k in range(len(spec.problem)) if spec.ranges.varies_speed(k)]
