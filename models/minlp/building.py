"""Build the whole MINLP of a scenario, with names, natural units and a `doc` on each component."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, get_args

import numpy as np
import pyomo.core as pyo

from models.continuous.formulations.big_m import add_disjunctions
from models.continuous.formulations.disjunctions import Disjunction, open_disjunctions
from models.continuous.formulations.objectives import add_objective
from models.continuous.formulations.scope import problem_in_scope
from models.continuous.formulations.spec import ModelSpec
from models.continuous.problem import NOBODY, Barriers
from models.errors import Fault, InputError
from models.minlp.controls import add_complex_controls, add_thesis_controls, motions_of
from models.minlp.origin import Form, Origin
from models.schema.parsing import parse
from models.schema.scenario import Scenario


def build(scenario: Scenario | Mapping[str, Any], form: Form = "thesis") -> pyo.ConcreteModel:
    """The scenario's MINLP as a Pyomo `ConcreteModel`, indexed by aircraft id and by pair.

    The `thesis` form's variables are `turn` (p) and `speed` (q). The `complex` form's are `along`
    and `across`, in which separation is linear. `solvers.minlp.solve` solves either.
    """
    if form not in get_args(Form):
        raise InputError(f"form: should be 'thesis' or 'complex', not {form!r}")
    given = scenario if isinstance(scenario, Scenario) else parse(Scenario, scenario)
    if given.dynamics:
        detail = "dynamics: the model knows only instant changes"
        raise InputError(detail, [Fault(detail, "/dynamics", field="dynamics")])
    spec = ModelSpec.of(problem_in_scope(given, "build"))
    ids = [plane.id for plane in given.aircraft]
    model = pyo.ConcreteModel(name=form, doc=f"Aircraft separation, minimising {given.objective}.")
    model.aircraft = pyo.Set(initialize=ids, dimen=1, doc="The aircraft's ids, in input order.")
    if form == "thesis":
        add_thesis_controls(model, spec)
    else:
        add_complex_controls(model, spec)
    pairs, zones = _disjunctions(spec, ids)
    _add_separation(model, spec, pairs, zones)
    _add_cost(model, spec)
    approximable = [model.cost, *(model.speed_limit.values() if form == "complex" else ())]
    as_built = {component.name: str(component.expr) for component in approximable}
    model.origin = Origin(given.model_copy(deep=True), spec.problem, form, pairs, zones, as_built)
    return model


def _disjunctions(
    spec: ModelSpec, ids: list[str]
) -> tuple[dict[tuple[str, str], list[Disjunction]], dict[str, list[Disjunction]]]:
    """Those of each pair, and of each aircraft's zones, that the limits leave open."""
    problem = spec.problem
    rows = problem.encounters
    pairs: dict[tuple[str, str], list[Disjunction]] = defaultdict(list)
    zones: dict[str, list[Disjunction]] = defaultdict(list)
    for row, (first, second) in enumerate(zip(rows.first, rows.second, strict=True)):
        alone = replace(problem, encounters=rows.take(np.array([row])), barriers=Barriers())
        for disjunction in open_disjunctions(alone, spec.ranges):
            owner = zones[ids[first]] if second == NOBODY else pairs[ids[first], ids[second]]
            owner.append(disjunction)
    no_encounters = replace(problem, encounters=rows.take(np.zeros(len(rows), bool)))
    for k in np.unique(problem.barriers.aircraft).tolist():
        own = replace(no_encounters, barriers=problem.barriers.take(problem.barriers.aircraft == k))
        for disjunction in open_disjunctions(own, spec.ranges):
            zones[ids[k]].append(disjunction)
    return dict(pairs), dict(zones)


def _add_separation(
    model: Any,
    spec: ModelSpec,
    pairs: dict[tuple[str, str], list[Disjunction]],
    zones: dict[str, list[Disjunction]],
) -> None:
    motions = motions_of(model, spec)
    model.pairs = pyo.Set(
        initialize=list(pairs), dimen=2, doc="The pairs that could conflict, each in input order."
    )
    model.pair = pyo.Block(model.pairs, doc="The binaries and big-M rows that keep a pair apart.")
    model.near_zones = pyo.Set(
        initialize=list(zones), dimen=1, doc="The aircraft that could enter a zone."
    )
    model.zones = pyo.Block(
        model.near_zones, doc="The binaries and big-M rows that keep an aircraft out of the zones."
    )
    for pair, disjunctions in pairs.items():
        add_disjunctions(model.pair[pair], spec, motions, disjunctions)
    for name, disjunctions in zones.items():
        add_disjunctions(model.zones[name], spec, motions, disjunctions)


def _add_cost(model: Any, spec: ModelSpec) -> None:
    motions = motions_of(model, spec)
    add_objective(model, spec, motions, lambda k: motions[k].along ** 2 + motions[k].across ** 2)
    model.cost.set_value(model.cost.expr / spec.cost_scale)
