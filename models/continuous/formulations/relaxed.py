"""Speed and heading together, for `deviation`, relaxed until only the binaries are nonconvex.

Every row is linear. The ring of speeds (`ring.py`) and the discs that a time window adds are
replaced by polygons that cut off no plan, so the optimum is a lower bound. With its squares the
model is a convex MIQP, which Bonmin solves exactly. With tangents under them it is HiGHS's MILP.
"""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
import pyomo.core as pyo

from models.continuous.formulations.big_m import add_disjunctions
from models.continuous.formulations.conditions import Condition, Motion, OutsideDisc, Term
from models.continuous.formulations.disjunctions import (
    Disjunction,
    open_disjunctions,
    pruned,
    rewritten,
)
from models.continuous.formulations.linear import outside_polygon
from models.continuous.formulations.objectives import add_objective
from models.continuous.formulations.ring import (
    least_speed_chords,
    top_speed_tangents,
    turn_limits,
)
from models.continuous.formulations.spec import Formulation, ModelSpec
from models.continuous.formulations.tangents import Tangents, square
from models.continuous.formulations.variables import add_variables, values
from models.continuous.problem import Ratios

# Each aircraft has two squares, so each gets fewer tangents than in the other MILPs.
FIRST_TANGENTS = tuple(0.55**step for step in range(1, 7))
NEAR_TANGENTS = (0.85, 1.15)


def relaxed_disjunctions(spec: ModelSpec) -> list[Disjunction]:
    """The disjunctions that keep aircraft apart, with each disc replaced by a polygon inside it."""
    rewrite = partial(_as_half_planes, seen=spec.seen or ())
    disjunctions = open_disjunctions(spec.problem, spec.ranges, spec.deadline)
    return list(pruned((rewritten(each, rewrite) for each in disjunctions), spec.ranges))


def quadratic_model(spec: ModelSpec) -> Formulation:
    """The convex MIQP."""
    return _relaxed_model(spec, with_tangents=False)


def outer_model(spec: ModelSpec) -> Formulation:
    """The MILP: an outer approximation of the MIQP, exact at the plans that the spec has seen."""
    return _relaxed_model(spec, with_tangents=True)


def square_tangents(model: pyo.Model, spec: ModelSpec) -> Tangents:
    """The tangents that `under_deviation` adds to a model."""
    return Tangents(model, spec.unit, square, FIRST_TANGENTS, NEAR_TANGENTS)


def under_deviation(tangents: Tangents, spec: ModelSpec, k: int, motion: Motion) -> Term:
    """A linear term that is at most aircraft k's deviation, and equals it in the plans seen."""
    seen = [complex(plan[k]) - 1 for plan in spec.seen or ()]
    along = tangents.under(motion.along, [change.real for change in seen])
    return along + tangents.under(motion.across, [change.imag for change in seen])


def _relaxed_model(spec: ModelSpec, with_tangents: bool) -> Formulation:
    model = pyo.ConcreteModel(name="relaxed")
    disjunctions = relaxed_disjunctions(spec)
    # An aircraft that is in no row holds its course, and needs no variable.
    involved = {k for each in disjunctions for way in each for row in way for k in row.aircraft}
    turning = sorted(filter(spec.ranges.turns, involved))
    along = _add_component(model, "along", spec, sorted(filter(spec.ranges.moves, involved)), 1)
    across = _add_component(model, "across", spec, turning, 1j)
    motions = list(map(Motion, along, across))
    limits = [disjunction for k in turning for disjunction in _limits(spec, k)]
    possible = add_disjunctions(model, spec, motions, disjunctions + limits)
    tangents = square_tangents(model, spec)

    def deviation(k: int) -> Term:
        spec.check_time()
        if with_tangents:
            return under_deviation(tangents, spec, k, motions[k])
        return along[k] ** 2 + across[k] ** 2

    def read_plan() -> Ratios:
        return 1 + values(along, spec) + 1j * values(across, spec)

    add_objective(model, spec, motions, deviation)
    return Formulation(model, read_plan, not possible, is_convex=True)


def _add_component(
    model: pyo.Model, name: str, spec: ModelSpec, who: list[int], axis: complex
) -> list[Term]:
    """The change of velocity along an axis: a variable for each of `who`, and else zero."""
    least, most, start = np.zeros((3, len(spec.problem)))
    for k in who:
        least[k] = -spec.ranges.support(k, -axis) - axis.real
        most[k] = spec.ranges.support(k, axis) - axis.real
        start[k] = ((spec.start[k] - 1) / axis).real
    return add_variables(model, name, spec, who, least, most, start)


def _limits(spec: ModelSpec, k: int) -> Iterator[Disjunction]:
    seen = spec.seen or ()
    yield [turn_limits(spec.ranges, k) + top_speed_tangents(spec.ranges, k, seen)]
    yield least_speed_chords(spec.ranges, k, seen)


def _as_half_planes(condition: Condition, seen: Sequence[Ratios]) -> Disjunction:
    if isinstance(condition, OutsideDisc):
        return outside_polygon(condition, seen)
    return [(condition,)]
