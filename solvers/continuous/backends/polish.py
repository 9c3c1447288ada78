"""Turn a solver's nearly safe plan into a safe one: fix its sides and solve again with Ipopt."""

import time
from dataclasses import replace
from itertools import compress
from typing import NamedTuple

import numpy as np

from models.arrays import Floats
from models.continuous.costs import cost, within_gap
from models.continuous.formulations.combined import combined_model
from models.continuous.formulations.disjunctions import (
    Disjunction,
    nearest_disjunct,
    open_disjunctions,
    slack_of,
)
from models.continuous.formulations.spec import ModelSpec
from models.continuous.problem import Ratios
from models.deadline import OutOfTimeError
from solvers.continuous.backends.nlp import solve_nlp
from solvers.continuous.backends.plans import is_safe, no_dearer, settled
from solvers.continuous.backends.timing import CLEARING_UP, build_deadline, in_time

# As a change of plan: some 20 micrometres at 40 NM.
MARGIN = 3e-10
# Ipopt stays inside its bounds, so changes below this part of the largest are taken for none.
NEGLIGIBLE = 1e-4
SIDE_CHANGES = 3
# Of more sides than this, Ipopt first gets only those that are near.
FEW_SIDES = 40
# A side is near if its slack is below this share of the plan's largest change.
NEAR = 0.4


class Polished(NamedTuple):
    plan: Ratios | None  # safe
    finished: bool  # False if time ran out


def polished(spec: ModelSpec, plan: Ratios) -> Polished:
    """The best safe plan found on this one's sides. It need not be safe itself."""
    plan = spec.ranges.nearest(plan)
    found = [plan] if _admits(spec, plan) else []
    tidy, finished = None, True
    try:
        last = _descend(spec, plan, found)
        if _nearly_safe(spec, plan) and not _does_as_well(spec, last, plan):
            _squeeze(spec, plan, found)
        if not found and _nearly_safe(spec, last):
            _squeeze(spec, last, found)
        if found:
            tidy = _tidied(spec, min(found, key=spec.value))
    except OutOfTimeError:
        finished = False
    best = min(found, key=spec.value, default=None)
    if tidy is not None and (best is None or _as_good(spec, tidy, best)):
        best = tidy
    if best is not None:
        best = settled(spec.problem, best, spec.deadline)
    return Polished(best, finished)


def _descend(spec: ModelSpec, plan: Ratios, found: list[Ratios]) -> Ratios:
    """Solve, and again if that leads to other sides. Safe plans are added to `found`."""
    disjunctions = _disjunctions(spec)
    sides = None
    for _ in range(SIDE_CHANGES if all(disjunctions) else 0):
        before, sides = sides, _sides(spec, disjunctions, plan)
        if sides == before:
            break
        plan = _solve(spec, sides, plan, found)
    return plan


def _squeeze(spec: ModelSpec, near_miss: Ratios, found: list[Ratios]) -> None:
    """For a gap with no room for the margin: hold whoever is at a limit, then drop the margin."""
    spec = _pinned(spec, near_miss)
    start, disjunctions = spec.ranges.nearest(near_miss), _disjunctions(spec)
    if not all(disjunctions):
        return
    sides = _sides(spec, disjunctions, start)
    for margin in (MARGIN, 0.0):
        if _does_as_well(spec, _solve(spec, sides, start, found, margin), near_miss):
            return


def _pinned(spec: ModelSpec, plan: Ratios) -> ModelSpec:
    within = NEGLIGIBLE * float(np.abs(plan - 1).max(initial=0))
    return replace(spec, ranges=spec.ranges.pinned(plan, within))


def _tidied(spec: ModelSpec, plan: Ratios) -> Ratios | None:
    """With negligible changes made exactly none, and near misses of a limit exactly the limit."""
    spec = _pinned(spec, plan)
    snapped = spec.ranges.nearest(plan)
    if _admits(spec, snapped) and _as_good(spec, snapped, plan):
        return snapped
    disjunctions = _disjunctions(spec)
    found: list[Ratios] = []
    if all(disjunctions):
        _solve(spec, _sides(spec, disjunctions, plan), snapped, found)
    return found[0] if found else None


def _disjunctions(spec: ModelSpec) -> list[Disjunction]:
    deadline = build_deadline(spec.deadline)
    disjunctions = in_time(lambda: list(open_disjunctions(spec.problem, spec.ranges, deadline)))
    if disjunctions is None:
        raise OutOfTimeError
    return disjunctions


def _sides(spec: ModelSpec, disjunctions: list[Disjunction], plan: Ratios) -> list[Disjunction]:
    sides = []
    for disjunction in disjunctions:
        spec.check_time()
        sides.append([nearest_disjunct(disjunction, plan)])
    return sides


def _solve(
    spec: ModelSpec,
    sides: list[Disjunction],
    start: Ratios,
    found: list[Ratios],
    margin: float = MARGIN,
) -> Ratios:
    """Ipopt's plan. It is added to `found` if it is safe, even if time then turns out to be up."""
    posed = replace(spec, start=start, margin=margin)
    plan, finished = in_time(lambda: _run_on_near_sides(posed, sides)) or (start, False)
    if _admits(spec, plan):
        found.append(plan)
    if not finished:
        raise OutOfTimeError
    return plan


def _run_on_near_sides(spec: ModelSpec, sides: list[Disjunction]) -> tuple[Ratios, bool]:
    """Solve with only the sides that the plan is near to breaking, until it breaks no other."""
    if len(sides) <= FEW_SIDES or spec.problem.objective != "deviation":
        return _run_ipopt(spec, sides)
    plan = spec.start
    slacks = _slacks(sides, plan)
    is_used = np.zeros(len(sides), bool)
    while True:
        is_used |= slacks < NEAR * np.abs(plan - 1).max() + 2 * spec.margin
        plan, finished = _run_ipopt(spec, list(compress(sides, is_used)))
        slacks = _slacks(sides, plan)
        if not finished or not (slacks[~is_used] < spec.margin).any():
            return plan, finished


def _slacks(sides: list[Disjunction], plan: Ratios) -> Floats:
    return np.array([slack_of(side, plan) for side in sides])


def _run_ipopt(spec: ModelSpec, sides: list[Disjunction]) -> tuple[Ratios, bool]:
    began = time.monotonic()
    posed = replace(spec, deadline=build_deadline(spec.deadline))
    formulation = combined_model(posed, sides)
    posed.check_time()
    kept_back_s = CLEARING_UP * (time.monotonic() - began)
    finished = solve_nlp(formulation.model, spec.deadline - kept_back_s)
    return spec.ranges.nearest(formulation.read_plan()), finished


def _admits(spec: ModelSpec, plan: Ratios) -> bool:
    problem = spec.problem
    return is_safe(problem, plan) and spec.under_ceiling(cost(problem, plan))


def _nearly_safe(spec: ModelSpec, plan: Ratios) -> bool:
    rows, walls = spec.problem.encounters, spec.problem.barriers
    eased = replace(walls, least=walls.least - NEGLIGIBLE)
    is_apart = (rows.closest(plan)[1] >= 0.999 * rows.distance_nm).all()
    return bool(is_apart and eased.satisfied(plan).all())


def _does_as_well(spec: ModelSpec, plan: Ratios, near_miss: Ratios) -> bool:
    """It is safe, and no dearer than a solver's tolerance explains."""
    values = spec.value(plan), spec.value(near_miss)
    return _admits(spec, plan) and within_gap(spec.minimised, *values, 2e-5)


def _as_good(spec: ModelSpec, plan: Ratios, other: Ratios) -> bool:
    return no_dearer(replace(spec.problem, objective=spec.minimised), plan, other)
