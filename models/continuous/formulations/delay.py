"""Arrival times: hold the manoeuvre to the control circle or a set time, then fly to the goal."""

import cmath
from collections.abc import Sequence

import numpy as np
import pyomo.core as pyo

from models.continuous.costs import delays_s
from models.continuous.formulations.conditions import Motion, Term
from models.continuous.formulations.spec import ModelSpec
from models.units import SECONDS_PER_HOUR

# An aircraft this near the circle, relative to its radius squared, is on it.
ON_CIRCLE = 1e-10
# An interior-point method cannot get past a turn at which a length touches its upper bound.
ROOM = 1.1


def add_delays(
    model: pyo.Model, spec: ModelSpec, motions: Sequence[Motion]
) -> dict[int, list[Term]]:
    """Each aircraft's seconds late at the earliest and seconds early at the latest."""
    model.route = pyo.VarList(
        domain=pyo.NonNegativeReals, doc="A length in NM or a time in seconds on the way to a goal."
    )
    model.route_shape = pyo.ConstraintList(doc="Defines each `route`.")
    held_s = np.abs(delays_s(spec.problem, spec.ranges.nearest(spec.start))).tolist()
    return {
        k: _Route(model, spec, k, motions[k]).misses() if spec.ranges.moves(k) else [held_s[k]]
        for k in np.flatnonzero(spec.problem.movable).tolist()
    }


def add_on_time(model: pyo.Model, spec: ModelSpec, motions: Sequence[Motion]) -> None:
    """Nobody is late or early."""
    problem = spec.problem
    assert problem.recovery is not None
    model.on_time = pyo.ConstraintList()
    for k, misses in add_delays(model, spec, motions).items():
        if not spec.ranges.moves(k):
            continue
        late, early = misses
        if problem.recovery.at_top_speed or not problem.can_change_speed[k]:
            model.on_time.add(late == 0)
        else:
            model.on_time.add(late <= 0)
            model.on_time.add(early <= 0)


class _Route:
    """One aircraft's two legs, in its own frame, in NM and seconds."""

    def __init__(self, model: pyo.Model, spec: ModelSpec, k: int, motion: Motion) -> None:
        assert spec.problem.recovery is not None
        self.model, self.spec, self.k, self.motion = model, spec, k, motion
        self.recovery = spec.problem.recovery
        self.speed = float(spec.problem.speed_kt[k]) / SECONDS_PER_HOUR
        self.goal = complex(self.recovery.goal[k])

    def misses(self) -> list[Term]:
        self.spec.check_time()
        problem, radius_nm = self.spec.problem, self.recovery.radius_nm
        hold_s, leg_nm = self._for_set_time() if radius_nm is None else self._to_circle(radius_nm)
        fastest = self.speed * float(problem.max_ratio[self.k])
        slowest = self.speed * float(problem.min_ratio[self.k])
        if self.recovery.at_top_speed:
            slowest = fastest
        spare_s = float(self.recovery.planned_s[self.k]) - hold_s
        return [leg_nm / fastest - spare_s, spare_s - leg_nm / slowest]

    def _for_set_time(self) -> tuple[Term, Term]:
        hold_s = float(self.recovery.resume_s[self.k])
        flown, unit = self.speed * hold_s, self.spec.unit
        ahead = self.goal.real - flown - flown * unit * self.motion.along
        aside = self.goal.imag - flown * unit * self.motion.across
        longest = abs(self.goal) + flown * float(self.spec.ranges.most_ratio[self.k])
        return hold_s, self._root(ahead**2 + aside**2, ROOM * longest)

    def _to_circle(self, radius_nm: float) -> tuple[Term, Term]:
        centre = complex(self.recovery.centre[self.k])
        farthest = ROOM * (abs(centre) + radius_nm)
        hold_nm = self._variable(self._distance_to_circle(centre, radius_nm), farthest)
        ratio = 1 + self.spec.unit * self.motion.speed
        hold_s = self.model.route.add()
        hold_s.setub(farthest / self.speed / float(self.spec.ranges.least_ratio[self.k]))
        hold_s.set_value(pyo.value(hold_nm / (self.speed * ratio)), skip_validation=True)
        self.model.route_shape.add(hold_s * ratio == hold_nm / self.speed)
        leg_squared = abs(self.goal) ** 2 - 2 * hold_nm * self._ahead(self.goal) + hold_nm**2
        return hold_s, self._root(leg_squared, abs(self.goal) + farthest)

    def _distance_to_circle(self, centre: complex, radius_nm: float) -> Term:
        ahead = self._ahead(centre)
        inside = radius_nm**2 - abs(centre) ** 2
        ranges = self.spec.ranges
        ends = ranges.least_turn[self.k], ranges.most_turn[self.k]
        least_ahead = min((centre * cmath.rect(1, -turn)).real for turn in ends)
        if abs(inside) <= ON_CIRCLE * radius_nm**2:
            return 2 * ahead if least_ahead >= 0 else ahead + abs(ahead)
        if inside > 0 or (least_ahead > 0 and inside + least_ahead**2 > 0):
            return ahead + self._root(inside + ahead**2, ROOM * radius_nm)
        # From just outside, a sharp turn misses the circle altogether.
        return _positive(ahead + self._root(_positive(inside + ahead**2), ROOM * radius_nm))

    def _ahead(self, point: complex) -> Term:
        """How far along the new track a point lies."""
        return abs(point) * pyo.cos(self.spec.unit * self.motion.turn - cmath.phase(point))

    def _variable(self, definition: Term, most: float) -> Term:
        variable = self.model.route.add()
        variable.setub(most)
        variable.set_value(pyo.value(definition), skip_validation=True)
        self.model.route_shape.add(variable == definition)
        return variable

    def _root(self, square: Term, most: float) -> Term:
        """A square root as a variable, whose derivative is finite at zero."""
        root = self.model.route.add()
        root.setub(most)
        root.set_value(max(pyo.value(square), 0) ** 0.5, skip_validation=True)
        self.model.route_shape.add((root**2 - square) / most == 0)
        return root


def _positive(term: Term) -> Term:
    return (term + abs(term)) / 2
