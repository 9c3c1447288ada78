"""What one run of a solver is given: a user's model, made convex or linear where that can be done.

Only the speed limits and `deviation` are approximated, and only while they are as they were built.
"""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import Literal

import numpy as np
import pyomo.core as pyo
from pyomo.core.expr import polynomial_degree

from models.continuous.formulations.big_m import add_disjunctions
from models.continuous.formulations.conditions import Term
from models.continuous.formulations.relaxed import square_tangents, under_deviation
from models.continuous.formulations.ring import least_speed_chords, top_speed_tangents
from models.continuous.formulations.spec import Formulation, ModelSpec
from models.continuous.problem import Ratios
from models.errors import InputError
from solvers.minlp.working_model import WorkingModel

# The model as it stands, with the speed limits as half-planes, or with tangents for its cost too.
Shape = Literal["exact", "convex", "linear"]


def nonconvex_part(working: WorkingModel) -> str | None:
    """Words for a part that is not linear and cannot be approximated. None if there is none."""
    if not (working.minimises_deviation or _is_linear(working.cost)):
        return f"the objective {working.objective_name}"
    for row in working.model.component_data_objects(pyo.Constraint, active=True):
        if not (_is_linear(row.body) or working.origin.is_unchanged(row)):
            if row.parent_block() is working.work:
                return "separation in `turn` and `speed` (build with form='complex')"
            return f"the constraint {row.name}"
    return None


def shape_for(solver: str, working: WorkingModel) -> Shape:
    """The shape that a solver is given. HiGHS is refused a model that cannot be made linear."""
    if solver not in ("highs", "bonmin"):
        return "exact"
    part = nonconvex_part(working)
    if solver == "bonmin":
        return "exact" if part else "convex"
    if part:
        raise InputError(f"highs cannot solve this model: {part} is not linear. scip can.")
    return "linear"


@contextmanager
def posed(
    working: WorkingModel, shape: Shape, seen: Sequence[Ratios], value: float, scale: float
) -> Iterator[Formulation]:
    """The working model in a shape, for the length of the block.

    It is tight at the plans `seen`, and holds every plan that costs no more than `value`.
    """
    work = working.work
    spec = ModelSpec(working.problem, working.ranges, working.plan(), seen=tuple(seen))
    with ExitStack() as undo:
        work.posed = pyo.Block()
        undo.callback(work.del_component, work.posed)
        cost = working.cost
        if working.minimises_deviation and value < np.inf:
            _narrow(working, value, undo)
        if shape != "exact" and working.origin.form == "complex":
            _relax_speed_limits(working, spec, undo)
        if shape == "linear" and working.minimises_deviation:
            tangents = square_tangents(work.posed, spec)
            weights = (spec.unit**2 * working.problem.weight).tolist()
            cost = sum(
                weights[k] * under_deviation(tangents, spec, k, motion)
                for k, motion in enumerate(working.motions)
            )
        work.aim.set_value(scale * cost)
        yield Formulation(working.model, working.plan, impossible=False, is_convex=shape != "exact")


def _narrow(working: WorkingModel, value: float, undo: ExitStack) -> None:
    """Shut out the changes by which one aircraft alone would cost more than a plan in hand."""
    radii = np.sqrt(1.01 * value / working.problem.weight) / ModelSpec.unit
    for scaled in (working.work.along, working.work.across):
        for k, variable in scaled.items():
            undo.callback(setattr, variable, "bounds", variable.bounds)
            variable.bounds = max(variable.lb, -radii[k]), min(variable.ub, radii[k])


def _relax_speed_limits(working: WorkingModel, spec: ModelSpec, undo: ExitStack) -> None:
    limits = working.model.speed_limit
    seen = spec.seen or ()
    disjunctions = []
    for k, name in enumerate(working.model.aircraft):
        if name in limits and limits[name].active and working.origin.is_unchanged(limits[name]):
            limits[name].deactivate()
            undo.callback(limits[name].activate)
            disjunctions.append([top_speed_tangents(spec.ranges, k, seen)])
            disjunctions.append(least_speed_chords(spec.ranges, k, seen))
    add_disjunctions(working.work.posed, spec, working.motions, disjunctions)


def _is_linear(term: Term) -> bool:
    return polynomial_degree(term) in (0, 1)
