"""The copy of a user's model that is solved. Theirs changes only by getting the final values."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import pyomo.core as pyo
from pyomo.util.vars_from_expressions import get_vars_from_components

from models.continuous.costs import ABSOLUTE_GAP
from models.continuous.formulations.big_m import choose_disjuncts
from models.continuous.formulations.conditions import Motion, Term
from models.continuous.formulations.disjunctions import Disjunction, slack_of
from models.continuous.formulations.ranges import Ranges, least_cost
from models.continuous.formulations.spec import LARGEST_UNIT as UNIT
from models.continuous.formulations.spec import SCALED_COST
from models.continuous.problem import Ratios
from models.errors import InputError
from models.minlp.origin import origin_of

# The value of every variable, in the model's order.
Point = list[float | None]

# A user's objective is in an unknown unit. This near to its bound, a plan is optimal.
USERS_ABSOLUTE_GAP = 1e-9


class WorkingModel:
    """A clone of a model, with a block `work` that holds what solving needs.

    `work` has each aircraft's `along` and `across` in hundredths, since solvers' tolerances are
    absolute, the `margin` that the separation rows keep, and the scaled objective, `aim`.
    """

    def __init__(self, original: Any) -> None:
        self.origin = origin_of(original)
        self.problem = self.origin.problem
        self.ranges = Ranges.of(self.problem)
        self.model = model = original.clone()
        self._originals = list(original.component_data_objects(pyo.Var))
        # The blocks that keep pairs apart and aircraft out of zones, less any that are deactivated.
        every = [(model.pair[pair], rows) for pair, rows in self.origin.pairs.items()]
        every += [(model.zones[name], rows) for name, rows in self.origin.zones.items()]
        self.blocks: list[tuple[Any, list[Disjunction]]] = [one for one in every if one[0].active]
        objective = _only_objective(model)
        self.objective_name: str = objective.name
        self.sign = 1 if objective.is_minimizing() else -1
        self.has_built_cost = self.sign == 1 and self.origin.is_unchanged(objective)
        self.minimises_deviation = self.has_built_cost and self.problem.objective == "deviation"
        self.work = pyo.Block(concrete=True)
        model.add_component("deconflict_work", self.work)
        self.motions = self._add_scaled_changes()
        self._add_margin()
        # What is minimised, unscaled.
        self.cost: Term = (
            self.deviation() if self.minimises_deviation else self.sign * objective.expr
        )
        objective.deactivate()
        self.work.aim = pyo.Objective(expr=self.cost)
        self.variables = list(model.component_data_objects(pyo.Var))
        self._copies = [each for each in self.variables if each.parent_block() is not self.work]

    @property
    def absolute_gap(self) -> float:
        """A plan this near to its bound is optimal, however small its cost."""
        return ABSOLUTE_GAP[self.problem.objective] if self.has_built_cost else USERS_ABSOLUTE_GAP

    @property
    def floor(self) -> float:
        """A bound that needs no solver."""
        return least_cost(self.problem, self.problem.objective) if self.has_built_cost else -np.inf

    def scale_for(self, value: float) -> float:
        """The factor that brings a cost of about this size to the size that solvers suit."""
        if not 100 * self.absolute_gap < abs(value) < np.inf:
            return 1 / UNIT**2 if self.minimises_deviation else 1.0
        return SCALED_COST / max(abs(value), 1e4 * self.absolute_gap)

    def deviation(self) -> Term:
        """The weighted sum of squared changes of velocity."""
        weighted = zip(self.problem.weight.tolist(), self.motions, strict=True)
        return sum(weight * UNIT**2 * (m.along**2 + m.across**2) for weight, m in weighted)

    def controls(self) -> list[Any]:
        """The variables that make the plan: two for each aircraft."""
        model = self.model
        if self.origin.form == "thesis":
            return [*model.turn.values(), *model.speed.values()]
        return [*model.along.values(), *model.across.values()]

    def plan(self) -> Ratios:
        """The plan that the variables now hold."""
        first, second = np.split(np.array([each.value or 0.0 for each in self.controls()]), 2)
        if self.origin.form == "thesis":
            return np.asarray((1 + second) * np.exp(1j * first))
        return np.asarray(1 + first + 1j * second)

    def set_plan(self, plan: Ratios) -> None:
        """Give the variables that are not fixed a plan's values."""
        polar = {"turn": np.angle(plan), "speed": np.abs(plan) - 1}
        changes = {"along": plan.real - 1, "across": plan.imag}
        for name, figures in (polar | changes).items():
            component = self.model.component(name)
            if component is not None and component.ctype is pyo.Var:
                _set_free(list(component.values()), figures.tolist())
        for name, figures in changes.items():
            scaled = self.work.component(name)
            _set_free(list(scaled.values()), [float(figures[k]) / UNIT for k in scaled])

    def set_margin(self, margin: float) -> None:
        """Make the separation rows keep a margin, except between aircraft that cannot change."""
        is_fixed = np.reshape([each.fixed for each in self.controls()], (2, -1))
        for number, (_, disjunctions) in enumerate(self.blocks):
            aircraft = [k for each in disjunctions for way in each for k in way[0].aircraft]
            self.work.margin[number] = 0.0 if is_fixed[:, aircraft].all() else margin

    def point(self) -> Point:
        """The variables' values."""
        return [each.value for each in self.variables]

    def set_point(self, point: Point) -> None:
        """Give the variables values that `point` returned."""
        for variable, value in zip(self.variables, point, strict=True):
            variable.set_value(value, skip_validation=True)

    def give_back_values(self) -> None:
        """Copy the values into the user's model."""
        for original, copy in zip(self._originals, self._copies, strict=True):
            original.set_value(copy.value, skip_validation=True)

    def choose_sides(self, plan: Ratios, blocks: set[int]) -> None:
        """Set the binaries of some blocks, given by number, to the sides that a plan is nearest."""
        for number in blocks:
            choose_disjuncts(*self.blocks[number], plan)

    def blocks_within(self, plan: Ratios, slack: float) -> set[int]:
        """The blocks that a plan keeps with less than this slack. With 0, those that it breaks."""
        return {
            number
            for number, (_, disjunctions) in enumerate(self.blocks)
            if any(slack_of(disjunction, plan) < slack for disjunction in disjunctions)
        }

    def blocks_referred_to(self) -> set[int]:
        """The blocks whose binaries the user has fixed, or has used elsewhere."""
        with self.only_blocks(set()):
            used = get_vars_from_components(
                self.model, (pyo.Constraint, pyo.Objective), active=True
            )
            owners = {id(variable.parent_block()) for variable in used}
        return {
            number
            for number, (block, _) in enumerate(self.blocks)
            if id(block) in owners or any(each.fixed for each in block.disjunct.values())
        }

    @contextmanager
    def only_blocks(self, numbers: set[int]) -> Iterator[None]:
        """Leave all other blocks out of the model for a while."""
        left_out = [block for number, (block, _) in enumerate(self.blocks) if number not in numbers]
        for block in left_out:
            block.deactivate()
        try:
            yield
        finally:
            for block in left_out:
                block.activate()

    def _add_scaled_changes(self) -> list[Motion]:
        """In the thesis's form these take the place of the expressions, so the rows are linear."""
        work = self.work
        ranges = self.ranges
        names = list(self.model.aircraft)
        everyone = range(len(names))
        work.scaled_is = pyo.ConstraintList()
        terms = []
        for component, has_it in (("along", ranges.moves), ("across", ranges.turns)):
            scaled = pyo.Var(list(filter(has_it, everyone)), initialize=0.0)
            work.add_component(component, scaled)
            for k in scaled:
                change = self.model.component(component)[names[k]]
                is_variable = change.is_variable_type()
                least, most = change.bounds if is_variable else (-1, ranges.most_ratio[k])
                scaled[k].bounds = tuple(
                    None if end is None else end / UNIT for end in (least, most)
                )
                work.scaled_is.add(scaled[k] == (change if is_variable else change.expr) / UNIT)
                if not is_variable:
                    change.set_value(UNIT * scaled[k])
            terms.append([scaled[k] if has_it(k) else 0.0 for k in everyone])
        return list(map(Motion, *terms))

    def _add_margin(self) -> None:
        self.work.margin = pyo.Param(range(len(self.blocks)), initialize=0.0, mutable=True)
        for number, (block, _) in enumerate(self.blocks):
            for row in block.separation.values():
                if row.active and row.has_lb() and not row.has_ub():
                    row.set_value(row.body >= row.lb + self.work.margin[number] / UNIT)


def _only_objective(model: Any) -> Any:
    objectives = list(model.component_data_objects(pyo.Objective, active=True))
    if len(objectives) != 1:
        names = ", ".join(each.name for each in objectives) or "none"
        raise InputError(
            f"model: should have one active objective, and has {names}. "
            "To use your own, call model.cost.deactivate()."
        )
    return objectives[0]


def _set_free(variables: list[Any], values: list[float]) -> None:
    for variable, value in zip(variables, values, strict=True):
        if not variable.fixed:
            variable.set_value(value, skip_validation=True)
