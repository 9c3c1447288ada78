"""Turn a solver's nearly safe plan into a safe one: fix its sides and solve again with Ipopt."""

import time
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from models.continuous.costs import cost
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
        _descend(recipe, plan, found)
        # Where there is no room for the margin, only holding some aircraft exactly will do.
        if found or _nearly_safe(recipe, plan):
            tidy = _tidied(recipe, min(found, key=recipe.value, default=plan))
    except OutOfTimeError:
        finished = False
    best = min(found, key=recipe.value, default=None)
    if tidy is not None and (best is None or _as_good(recipe, tidy, best)):
        best = tidy
    if best is not None:
        best = settled(recipe.problem, best, recipe.deadline)
    return Polished(best, finished)


def _descend(recipe: Recipe, plan: Plan, found: list[Plan]) -> None:
    """Solve, and again if that leads to other sides. Safe plans are added to `found`."""
    choices = _choices(recipe)
    sides = None
    for _ in range(SIDE_CHANGES if all(choices) else 0):
        before, sides = sides, _sides(recipe, choices, plan)
        if sides == before:
            break
        plan = _solve(recipe, sides, plan, found)


def _tidied(recipe: Recipe, plan: Plan) -> Plan | None:
    """With negligible changes made exactly none, and near misses of a limit exactly the limit."""
    within = NEGLIGIBLE * float(np.abs(plan - 1).max(initial=0))
    recipe = replace(recipe, ranges=recipe.ranges.pinned(plan, within))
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


def _solve(recipe: Recipe, sides: list[Choice], start: Plan, found: list[Plan]) -> Plan:
    """Ipopt's plan. It is added to `found` if it is safe, even if time then turns out to be up."""
    plan, finished = in_time(lambda: _run_ipopt(recipe, sides, start)) or (start, False)
    if _admits(recipe, plan):
        found.append(plan)
    if not finished:
        raise OutOfTimeError
    return plan


def _run_ipopt(recipe: Recipe, sides: list[Choice], start: Plan) -> tuple[Plan, bool]:
    began = time.monotonic()
    posed = replace(recipe, start=start, margin=MARGIN, deadline=build_deadline(recipe.deadline))
    formulation = combined_model(posed, sides)
    posed.check_time()
    kept_back_s = CLEARING_UP * (time.monotonic() - began)
    finished = solve_nlp(formulation.model, recipe.deadline - kept_back_s)
    return recipe.ranges.nearest(formulation.read_plan()), finished


def _admits(recipe: Recipe, plan: Plan) -> bool:
    problem = recipe.problem
    return is_safe(problem, plan) and recipe.under_ceiling(cost(problem, plan))


def _nearly_safe(recipe: Recipe, plan: Plan) -> bool:
    rows = recipe.problem.encounters
    return bool((rows.closest(plan)[1] >= 0.999 * rows.distance_nm).all())


def _as_good(recipe: Recipe, plan: Plan, other: Plan) -> bool:
    return no_dearer(replace(recipe.problem, objective=recipe.minimised), plan, other)
