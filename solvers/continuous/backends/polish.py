"""Turn a solver's nearly safe plan into a safe one: fix its sides and solve again with Ipopt."""

import time
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from models.continuous.costs import cost, within_gap
from models.continuous.formulations.choices import Choice, nearest_way, open_choices
from models.continuous.formulations.combined import combined_model
from models.continuous.formulations.deadline import OutOfTimeError
from models.continuous.formulations.recipe import Recipe
from models.continuous.problem import Plan
from solvers.continuous.backends.nlp import solve_nlp
from solvers.continuous.backends.plans import is_safe, no_dearer, settled
from solvers.continuous.backends.timing import CLEARING_UP, build_deadline, in_time

# As a change of plan: some 20 micrometres at 40 NM.
MARGIN = 3e-10
# Ipopt stays inside its bounds, so changes below this part of the largest are taken for none.
NEGLIGIBLE = 1e-4
SIDE_CHANGES = 3


class Polished(NamedTuple):
    plan: Plan | None  # safe
    finished: bool  # False if time ran out


def polished(recipe: Recipe, plan: Plan) -> Polished:
    """The best safe plan found on this one's sides. It need not be safe itself."""
    plan = recipe.ranges.nearest(plan)
    found = [plan] if _admits(recipe, plan) else []
    tidy, finished = None, True
    try:
        last = _descend(recipe, plan, found)
        if _nearly_safe(recipe, plan) and not _does_as_well(recipe, last, plan):
            _squeeze(recipe, plan, found)
        if not found and _nearly_safe(recipe, last):
            _squeeze(recipe, last, found)
        if found:
            tidy = _tidied(recipe, min(found, key=recipe.value))
    except OutOfTimeError:
        finished = False
    best = min(found, key=recipe.value, default=None)
    if tidy is not None and (best is None or _as_good(recipe, tidy, best)):
        best = tidy
    if best is not None:
        best = settled(recipe.problem, best, recipe.deadline)
    return Polished(best, finished)


def _descend(recipe: Recipe, plan: Plan, found: list[Plan]) -> Plan:
    """Solve, and again if that leads to other sides. Safe plans are added to `found`."""
    choices = _choices(recipe)
    sides = None
    for _ in range(SIDE_CHANGES if all(choices) else 0):
        before, sides = sides, _sides(recipe, choices, plan)
        if sides == before:
            break
        plan = _solve(recipe, sides, plan, found)
    return plan


def _squeeze(recipe: Recipe, near_miss: Plan, found: list[Plan]) -> None:
    """For a gap with no room for the margin: hold whoever is at a limit, then drop the margin."""
    recipe = _pinned(recipe, near_miss)
    start, choices = recipe.ranges.nearest(near_miss), _choices(recipe)
    if not all(choices):
        return
    sides = _sides(recipe, choices, start)
    for margin in (MARGIN, 0.0):
        if _does_as_well(recipe, _solve(recipe, sides, start, found, margin), near_miss):
            return


def _pinned(recipe: Recipe, plan: Plan) -> Recipe:
    within = NEGLIGIBLE * float(np.abs(plan - 1).max(initial=0))
    return replace(recipe, ranges=recipe.ranges.pinned(plan, within))


def _tidied(recipe: Recipe, plan: Plan) -> Plan | None:
    """With negligible changes made exactly none, and near misses of a limit exactly the limit."""
    recipe = _pinned(recipe, plan)
    snapped = recipe.ranges.nearest(plan)
    if _admits(recipe, snapped) and _as_good(recipe, snapped, plan):
        return snapped
    choices = _choices(recipe)
    found: list[Plan] = []
    if all(choices):
        _solve(recipe, _sides(recipe, choices, plan), snapped, found)
    return found[0] if found else None


def _choices(recipe: Recipe) -> list[Choice]:
    deadline = build_deadline(recipe.deadline)
    choices = in_time(lambda: list(open_choices(recipe.problem, recipe.ranges, deadline)))
    if choices is None:
        raise OutOfTimeError
    return choices


def _sides(recipe: Recipe, choices: list[Choice], plan: Plan) -> list[Choice]:
    sides = []
    for choice in choices:
        recipe.check_time()
        sides.append([nearest_way(choice, plan)])
    return sides


def _solve(
    recipe: Recipe, sides: list[Choice], start: Plan, found: list[Plan], margin: float = MARGIN
) -> Plan:
    """Ipopt's plan. It is added to `found` if it is safe, even if time then turns out to be up."""
    posed = replace(recipe, start=start, margin=margin)
    plan, finished = in_time(lambda: _run_ipopt(posed, sides)) or (start, False)
    if _admits(recipe, plan):
        found.append(plan)
    if not finished:
        raise OutOfTimeError
    return plan


def _run_ipopt(recipe: Recipe, sides: list[Choice]) -> tuple[Plan, bool]:
    began = time.monotonic()
    posed = replace(recipe, deadline=build_deadline(recipe.deadline))
    formulation = combined_model(posed, sides)
    posed.check_time()
    kept_back_s = CLEARING_UP * (time.monotonic() - began)
    finished = solve_nlp(formulation.model, recipe.deadline - kept_back_s)
    return recipe.ranges.nearest(formulation.read_plan()), finished


def _admits(recipe: Recipe, plan: Plan) -> bool:
    problem = recipe.problem
    return is_safe(problem, plan) and recipe.under_ceiling(cost(problem, plan))


def _nearly_safe(recipe: Recipe, plan: Plan) -> bool:
    rows, walls = recipe.problem.encounters, recipe.problem.barriers
    eased = replace(walls, least=walls.least - NEGLIGIBLE)
    is_apart = (rows.closest(plan)[1] >= 0.999 * rows.distance_nm).all()
    return bool(is_apart and eased.satisfied(plan).all())


def _does_as_well(recipe: Recipe, plan: Plan, near_miss: Plan) -> bool:
    """It is safe, and no dearer than a solver's tolerance explains."""
    values = recipe.value(plan), recipe.value(near_miss)
    return _admits(recipe, plan) and within_gap(recipe.minimised, *values, 2e-5)


def _as_good(recipe: Recipe, plan: Plan, other: Plan) -> bool:
    return no_dearer(replace(recipe.problem, objective=recipe.minimised), plan, other)
