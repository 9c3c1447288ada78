"""Turn a solver's nearly safe plan into a safe one: fix its sides and solve again with Ipopt."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from models.continuous.costs import cost
from models.continuous.formulations.choices import Choice, nearest_way, open_choices
from models.continuous.formulations.combined import combined_model
from models.continuous.formulations.recipe import OutOfTimeError, Recipe
from models.continuous.problem import Plan
from solvers.continuous.backends.nlp import solve_nlp
from solvers.continuous.backends.plans import is_safe, no_dearer, settled

# As a change of plan: some 20 micrometres at 40 NM.
MARGIN = 3e-10
# Ipopt stays inside its bounds, so changes below this part of the largest are taken for none.
NEGLIGIBLE = 1e-4
SIDE_CHANGES = 3


def polished(recipe: Recipe, plan: Plan) -> Plan | None:
    """The best safe plan found on this one's sides, or None. It need not be safe itself."""
    plan = recipe.ranges.nearest(plan)
    found = [plan] if _admits(recipe, plan) else []
    tidy = None
    with suppress(OutOfTimeError):
        _descend(recipe, plan, found)
        # Where there is no room for the margin, only holding some aircraft exactly will do.
        if found or _nearly_safe(recipe, plan):
            tidy = _tidied(recipe, min(found, key=recipe.value, default=plan))
    best = min(found, key=recipe.value, default=None)
    if tidy is not None and (best is None or _as_good(recipe, tidy, best)):
        best = tidy
    return None if best is None else settled(recipe.problem, best)


def _descend(recipe: Recipe, plan: Plan, found: list[Plan]) -> None:
    """Solve, and again if that leads to other sides. Safe plans are added to `found`."""
    choices = _choices(recipe)
    sides = None
    for _ in range(SIDE_CHANGES if all(choices) else 0):
        before, sides = sides, _sides(choices, plan)
        if sides == before:
            break
        plan = _solve(recipe, sides, plan)
        if _admits(recipe, plan):
            found.append(plan)


def _tidied(recipe: Recipe, plan: Plan) -> Plan | None:
    """With negligible changes made exactly none, and near misses of a limit exactly the limit."""
    within = NEGLIGIBLE * float(np.abs(plan - 1).max(initial=0))
    recipe = replace(recipe, ranges=recipe.ranges.pinned(plan, within))
    snapped = recipe.ranges.nearest(plan)
    if _admits(recipe, snapped) and _as_good(recipe, snapped, plan):
        return snapped
    choices = _choices(recipe)
    if not all(choices):
        return None
    solved = _solve(recipe, _sides(choices, plan), snapped)
    return solved if _admits(recipe, solved) else None


def _choices(recipe: Recipe) -> list[Choice]:
    choices = []
    for choice in open_choices(recipe.problem, recipe.ranges):
        recipe.check_time()
        choices.append(choice)
    return choices


def _sides(choices: list[Choice], plan: Plan) -> list[Choice]:
    return [[nearest_way(choice, plan)] for choice in choices]


def _solve(recipe: Recipe, sides: list[Choice], start: Plan) -> Plan:
    recipe.check_time()
    formulation = combined_model(replace(recipe, start=start, margin=MARGIN), sides)
    solve_nlp(formulation.model, recipe.deadline)
    return recipe.ranges.nearest(formulation.read_plan())


def _admits(recipe: Recipe, plan: Plan) -> bool:
    problem = recipe.problem
    return is_safe(problem, plan) and recipe.under_ceiling(cost(problem, plan))


def _nearly_safe(recipe: Recipe, plan: Plan) -> bool:
    rows = recipe.problem.encounters
    return bool((rows.closest(plan)[1] >= 0.999 * rows.distance_nm).all())


def _as_good(recipe: Recipe, plan: Plan, other: Plan) -> bool:
    return no_dearer(replace(recipe.problem, objective=recipe.minimised), plan, other)
