"""Speed and heading together: the MINLP.

The variables are each new velocity's components along and across the old one. Separation is linear
in those, and `deviation` is a sum of squares. Turn and speed join them where the cost needs them.
"""

import math
from collections.abc import Iterable

import numpy as np
import pyomo.core as pyo

from models.continuous.formulations.big_m import add_disjunctions
from models.continuous.formulations.conditions import Motion, Term
from models.continuous.formulations.disjunctions import Disjunction, open_disjunctions
from models.continuous.formulations.objectives import add_objective
from models.continuous.formulations.ring import turns_at_least_speed, turns_at_top_speed
from models.continuous.formulations.spec import Formulation, ModelSpec
from models.continuous.formulations.variables import (
    add_speeds,
    add_turns,
    add_variables,
    changing_speed,
    turning,
    values,
)


def combined_model(
    spec: ModelSpec, disjunctions: Iterable[Disjunction] | None = None
) -> Formulation:
    """Given `disjunctions` of one disjunct each, the model has no binaries."""
    model = pyo.ConcreteModel(name="combined")
    motions = _add_motions(model, spec)
    if disjunctions is None:
        disjunctions = open_disjunctions(spec.problem, spec.ranges, spec.deadline)
    possible = add_disjunctions(model, spec, motions, disjunctions)
    add_objective(model, spec, motions, lambda k: motions[k].along ** 2 + motions[k].across ** 2)
    along, across = [m.along for m in motions], [m.across for m in motions]
    nonconvex_rows = len(model.least_speed) + len(model.polar) + len(model.position)
    return Formulation(
        model,
        lambda: 1 + values(along, spec) + 1j * values(across, spec),
        impossible=not possible,
        is_convex=spec.problem.objective == "deviation" and not nonconvex_rows,
    )


def _add_motions(model: pyo.Model, spec: ModelSpec) -> list[Motion]:
    who = turning(spec)
    with_turns, with_speeds = cost_needs(spec)
    along = _add_component(model, "along", spec, 1)
    across = _add_component(model, "across", spec, 1j)
    turn = add_turns(model, spec, who if with_turns else [])
    speed = add_speeds(
        model, spec, [k for k in changing_speed(spec) if with_speeds or k not in who]
    )
    model.limits = pyo.ConstraintList()
    model.least_speed = pyo.ConstraintList()
    model.polar = pyo.ConstraintList()
    motions = []
    for k, motion in enumerate(map(Motion, along, across, turn, speed)):
        spec.check_time()
        if k not in who:
            motions.append(_on_a_fixed_track(spec, motion))
            continue
        motions.append(motion)
        if with_turns:
            _link_to_turn_and_speed(model, spec, motion)
            continue
        _limit_turn(model, spec, k, motion)
        if with_speeds or not spec.ranges.varies_speed(k):
            _link_to_speed(model, spec, motion)
        else:
            _limit_speed(model, spec, k, motion)
    return motions


def cost_needs(spec: ModelSpec) -> tuple[bool, bool]:
    """Whether the cost, or the ceiling on it, is written in turns, and in speeds."""
    objective, recovery = spec.problem.objective, spec.problem.recovery
    by_circle = objective == "delay" and recovery is not None and recovery.radius_nm is not None
    turns = by_circle or objective == "total_turn" or spec.minimised == "max_turn"
    return turns, turns or objective in ("total_speed_change", "fastest")


def _add_component(model: pyo.Model, name: str, spec: ModelSpec, axis: complex) -> list[Term]:
    everyone = range(len(spec.problem))
    least = np.array([-spec.ranges.support(k, -axis) for k in everyone]) - axis.real
    most = np.array([spec.ranges.support(k, axis) for k in everyone]) - axis.real
    start = ((spec.ranges.nearest(spec.start) - 1) / axis).real
    # The rows set the limits. A bound that touched one of them would wall off a local solver.
    room = 0.05 * (most - least)
    return add_variables(model, name, spec, turning(spec), least - room, most + room, start)


def _components(spec: ModelSpec, motion: Motion) -> tuple[Term, Term]:
    """Along and across, from the turn and the speed."""
    angle, size = spec.unit * motion.turn, 1 / spec.unit + motion.speed
    return size * pyo.cos(angle) - 1 / spec.unit, size * pyo.sin(angle)


def _on_a_fixed_track(spec: ModelSpec, motion: Motion) -> Motion:
    if motion.turn == 0:
        return Motion(motion.speed, 0.0, 0.0, motion.speed)
    return Motion(*_components(spec, motion), motion.turn, motion.speed)


def _link_to_turn_and_speed(model: pyo.Model, spec: ModelSpec, motion: Motion) -> None:
    along, across = _components(spec, motion)
    model.polar.add(motion.along == along)
    model.polar.add(motion.across == across)


def _link_to_speed(model: pyo.Model, spec: ModelSpec, motion: Motion) -> None:
    gain = _square_gain(spec, motion.along, motion.across)
    model.polar.add(gain == _square_gain(spec, motion.speed, 0))


def _limit_turn(model: pyo.Model, spec: ModelSpec, k: int, motion: Motion) -> None:
    """Two half-planes, as no turn passes 90 degrees."""
    forward = 1 / spec.unit + motion.along
    right, left = float(spec.ranges.least_turn[k]), float(spec.ranges.most_turn[k])
    model.limits.add(math.cos(left) * motion.across - math.sin(left) * forward <= 0)
    model.limits.add(math.cos(right) * motion.across - math.sin(right) * forward >= 0)


def _limit_speed(model: pyo.Model, spec: ModelSpec, k: int, motion: Motion) -> None:
    """Inside one circle and outside another. The second is what makes the model nonconvex.

    A relaxation leaves each out until a plan that it has seen reaches it.
    """
    gain = _square_gain(spec, motion.along, motion.across)
    least, most = (
        _square_gain(spec, float(ratio[k] - 1) / spec.unit, 0)
        for ratio in (spec.ranges.least_ratio, spec.ranges.most_ratio)
    )
    if spec.seen is None or turns_at_top_speed(spec.ranges, k, spec.seen):
        model.limits.add(gain <= most)
    if spec.seen is None or turns_at_least_speed(spec.ranges, k, spec.seen):
        model.least_speed.add(gain >= least)


def _square_gain(spec: ModelSpec, along: Term, across: Term) -> Term:
    """(|p|² − 1) / 2, in units."""
    return along + spec.unit / 2 * (along**2 + across**2)
