"""Speed and heading together: the MINLP.

The variables are each new velocity's components along and across the old one. Separation is linear
in those, and `deviation` is a sum of squares. Turn and speed join them where the cost needs them.
"""

import math
from collections.abc import Iterable

import numpy as np
import pyomo.core as pyo

from models.continuous.formulations.choices import Choice, open_choices
from models.continuous.formulations.conditions import Motion, Term
from models.continuous.formulations.either_or import add_choices
from models.continuous.formulations.objectives import add_objective
from models.continuous.formulations.recipe import Formulation, Recipe
from models.continuous.formulations.variables import (
    add_speeds,
    add_turns,
    add_variables,
    changing_speed,
    turning,
    values,
)


def combined_model(recipe: Recipe, choices: Iterable[Choice] | None = None) -> Formulation:
    """Given `choices` of one way each, the model has no binaries."""
    model = pyo.ConcreteModel(name="combined")
    motions = _add_motions(model, recipe)
    if choices is None:
        choices = open_choices(recipe.problem, recipe.ranges, recipe.deadline)
    possible = add_choices(model, recipe, motions, choices)
    add_objective(model, recipe, motions, lambda k: motions[k].along ** 2 + motions[k].across ** 2)
    along, across = [m.along for m in motions], [m.across for m in motions]
    return Formulation(
        model, lambda: 1 + values(along, recipe) + 1j * values(across, recipe), not possible
    )


def _add_motions(model: pyo.Model, recipe: Recipe) -> list[Motion]:
    who = turning(recipe)
    with_turns, with_speeds = _cost_needs(recipe)
    along = _add_component(model, "along", recipe, 1)
    across = _add_component(model, "across", recipe, 1j)
    turn = add_turns(model, recipe, who if with_turns else [])
    speed = add_speeds(
        model, recipe, [k for k in changing_speed(recipe) if with_speeds or k not in who]
    )
    model.limits = pyo.ConstraintList()
    model.polar = pyo.ConstraintList()
    motions = []
    for k, motion in enumerate(map(Motion, along, across, turn, speed)):
        recipe.check_time()
        if k not in who:
            motions.append(_on_a_fixed_track(recipe, motion))
            continue
        motions.append(motion)
        if with_turns:
            _link_to_turn_and_speed(model, recipe, motion)
            continue
        _limit_turn(model, recipe, k, motion)
        if with_speeds or not recipe.ranges.varies_speed(k):
            _link_to_speed(model, recipe, motion)
        else:
            _limit_speed(model, recipe, k, motion)
    return motions


def _cost_needs(recipe: Recipe) -> tuple[bool, bool]:
    """Whether the cost, or the ceiling on it, is written in turns, and in speeds."""
    objective, recovery = recipe.problem.objective, recipe.problem.recovery
    by_circle = objective == "delay" and recovery is not None and recovery.radius_nm is not None
    turns = by_circle or objective == "total_turn" or recipe.minimised == "max_turn"
    return turns, turns or objective in ("total_speed_change", "fastest")


def _add_component(model: pyo.Model, name: str, recipe: Recipe, axis: complex) -> list[Term]:
    everyone = range(len(recipe.problem))
    least = np.array([-recipe.ranges.support(k, -axis) for k in everyone]) - axis.real
    most = np.array([recipe.ranges.support(k, axis) for k in everyone]) - axis.real
    start = ((recipe.ranges.nearest(recipe.start) - 1) / axis).real
    # The rows set the limits. A bound that touched one of them would wall off a local solver.
    room = 0.05 * (most - least)
    return add_variables(model, name, recipe, turning(recipe), least - room, most + room, start)


def _components(recipe: Recipe, motion: Motion) -> tuple[Term, Term]:
    """Along and across, from the turn and the speed."""
    angle, size = recipe.unit * motion.turn, 1 / recipe.unit + motion.speed
    return size * pyo.cos(angle) - 1 / recipe.unit, size * pyo.sin(angle)


def _on_a_fixed_track(recipe: Recipe, motion: Motion) -> Motion:
    if motion.turn == 0:
        return Motion(motion.speed, 0.0, 0.0, motion.speed)
    return Motion(*_components(recipe, motion), motion.turn, motion.speed)


def _link_to_turn_and_speed(model: pyo.Model, recipe: Recipe, motion: Motion) -> None:
    along, across = _components(recipe, motion)
    model.polar.add(motion.along == along)
    model.polar.add(motion.across == across)


def _link_to_speed(model: pyo.Model, recipe: Recipe, motion: Motion) -> None:
    gain = _square_gain(recipe, motion.along, motion.across)
    model.polar.add(gain == _square_gain(recipe, motion.speed, 0))


def _limit_turn(model: pyo.Model, recipe: Recipe, k: int, motion: Motion) -> None:
    """Two half-planes, as no turn passes 90 degrees."""
    forward = 1 / recipe.unit + motion.along
    right, left = float(recipe.ranges.least_turn[k]), float(recipe.ranges.most_turn[k])
    model.limits.add(math.cos(left) * motion.across - math.sin(left) * forward <= 0)
    model.limits.add(math.cos(right) * motion.across - math.sin(right) * forward >= 0)


def _limit_speed(model: pyo.Model, recipe: Recipe, k: int, motion: Motion) -> None:
    """Inside one circle and outside another. The second is what makes the model nonconvex."""
    gain = _square_gain(recipe, motion.along, motion.across)
    least, most = (
        _square_gain(recipe, float(ratio[k] - 1) / recipe.unit, 0)
        for ratio in (recipe.ranges.least_ratio, recipe.ranges.most_ratio)
    )
    model.limits.add(gain <= most)
    model.limits.add(gain >= least)


def _square_gain(recipe: Recipe, along: Term, across: Term) -> Term:
    """(|p|² − 1) / 2, in units."""
    return along + recipe.unit / 2 * (along**2 + across**2)
