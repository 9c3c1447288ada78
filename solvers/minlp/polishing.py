"""Polish a point of a user's model: hold its integers, and solve every row again with Ipopt."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np
import pyomo.core as pyo
from pyomo.common.errors import InfeasibleConstraintException

from models.continuous.formulations.conditions import Term
from models.deadline import OutOfTimeError, check_time
from solvers.continuous.backends.nlp import solve_nlp
from solvers.continuous.backends.polish import MARGIN, NEGLIGIBLE
from solvers.minlp.working_model import Point, WorkingModel

# A row or a bound may be missed by this much, or by this share of a limit above 1.
TOLERANCE = 1e-8
# A change below this is none, however small the others are.
LEAST_CHANGE = 1e-7
# Tidying a plan may add this share to its cost, which is well within the least gap.
SAME_COST = 3e-7


class Solution(NamedTuple):
    """A point that keeps every row of the model, and its cost."""

    point: Point
    value: float


class Polisher:
    """Ipopt on a working model. Each method leaves the variables wherever Ipopt stopped."""

    def __init__(self, working: WorkingModel, options: Mapping[str, Any]) -> None:
        """`options` are Ipopt's."""
        self._working = working
        self._options = options

    def polished(self, deadline: float, margin: float = MARGIN) -> Solution | None:
        """The best solution near the present point. A gap with no room for the margin gets none."""
        working = self._working
        start = working.point()
        for kept in (margin, 0.0):
            working.set_point(start)
            guessed = pyo.value(working.cost, exception=False) if None not in start else None
            aim = working.scale_for(guessed or 0.0) * working.cost
            if solution := self._solved(aim, kept, deadline):
                return solution
        return None

    def tidied(self, solution: Solution, deadline: float, margin: float = MARGIN) -> Solution:
        """A solution that costs no more, with the least deviation and no negligible changes."""
        working = self._working
        rounding = max(SAME_COST * abs(solution.value), working.absolute_gap / 20)
        scale = working.scale_for(solution.value)
        aim = scale * working.cost
        work = working.work
        work.ceiling = pyo.ConstraintList()
        if not (working.minimises_deviation or pyo.is_fixed(working.cost)):
            work.ceiling.add(aim <= scale * (solution.value + rounding / 2))
            aim = 1e4 * working.deviation()
        most = solution.value + rounding
        try:
            working.set_point(solution.point)
            if not working.minimises_deviation:
                solution = _or_else(self._solved(aim, margin, deadline), most, solution)
                working.set_point(solution.point)
            with _held((each, 0.0) for each in self._negligible()):
                return _or_else(self._solved(aim, margin, deadline), most, solution)
        except OutOfTimeError:
            return solution
        finally:
            work.del_component(work.ceiling)

    def _negligible(self) -> list[Any]:
        controls = self._working.controls()
        sizes = np.abs([each.value for each in controls])
        is_small = sizes < max(NEGLIGIBLE * sizes.max(), LEAST_CHANGE)
        return [each for each, small in zip(controls, is_small, strict=True) if small]

    def _solved(self, aim: Term, margin: float, deadline: float) -> Solution | None:
        check_time(deadline)
        working = self._working
        working.work.aim.set_value(aim)
        working.set_margin(margin)
        for variable in working.variables:
            if variable.value is None:
                variable.set_value(_nearest_to_zero(variable), skip_validation=True)
        integers = [(each, round(each.value)) for each in working.variables if each.is_integer()]
        try:
            with _held(integers):
                finished = solve_nlp(working.model, deadline, self._options)
            if _is_feasible(working):
                return Solution(working.point(), float(pyo.value(working.cost)))
        except InfeasibleConstraintException:  # a row of held variables alone is broken
            return None
        finally:
            working.set_margin(0.0)
        if not finished:
            raise OutOfTimeError
        return None


def _or_else(found: Solution | None, most: float, otherwise: Solution) -> Solution:
    return found if found is not None and found.value <= most else otherwise


@contextmanager
def _held(values: Iterable[tuple[Any, float]]) -> Iterator[None]:
    """Fix for a while those of some variables that are free."""
    free = [(variable, value) for variable, value in values if not variable.fixed]
    for variable, value in free:
        variable.fix(value, skip_validation=True)
    try:
        yield
    finally:
        for variable, _ in free:
            variable.unfix()


def _nearest_to_zero(variable: Any) -> float:
    least = -np.inf if variable.lb is None else variable.lb
    most = np.inf if variable.ub is None else variable.ub
    return float(np.clip(0.0, least, most))


def _is_feasible(working: WorkingModel) -> bool:
    rows = working.model.component_data_objects(pyo.Constraint, active=True)
    return all(_is_within(each.value, each) for each in working.variables) and all(
        _is_within(pyo.value(row.body, exception=False), row) for row in rows
    )


def _is_within(value: float | None, limited: Any) -> bool:
    """Whether a value keeps the bounds of a variable or a row. It is None if undefined."""
    if not isinstance(value, int | float):
        return False
    least, most = limited.lb, limited.ub
    is_above = least is None or value >= least - TOLERANCE * max(abs(least), 1)
    return is_above and (most is None or value <= most + TOLERANCE * max(abs(most), 1))
