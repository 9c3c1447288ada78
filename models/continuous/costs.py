"""What a plan costs under each objective, in that objective's unit."""

from collections.abc import Iterable

import numpy as np

from models.arrays import Floats, dot
from models.continuous.problem import Problem, Ratios
from models.schema.scenario import ObjectiveName
from models.units import SECONDS_PER_HOUR

# A relative gap means nothing at a cost of zero, so a plan this close to its bound is optimal too.
ABSOLUTE_GAP: dict[ObjectiveName, float] = {
    "deviation": 1e-12,
    "delay": 1e-3,
    "total_turn": 1e-5,
    "max_turn": 1e-5,
    "total_speed_change": 1e-4,
    "fastest": 1e-4,
}
# Solvers keep a hair more than the separation, so no smaller relative gap can be closed.
LEAST_GAP = 1e-6


def cost(problem: Problem, plan: Ratios) -> float:
    """The value of the problem's objective for a plan."""
    if problem.objective == "delay":
        terms = np.abs(delays_s(problem, plan))
    else:
        terms = change_costs(problem.objective, plan, problem.speed_kt)
    return total(problem.objective, (problem.weight * terms).tolist())


def change_costs(objective: ObjectiveName, plan: Ratios, speed_kt: Floats) -> Floats:
    """Each aircraft's unweighted cost, for the objectives that need no route."""
    match objective:
        case "deviation":
            return dot(plan - 1, plan - 1)
        case "total_turn" | "max_turn":
            return np.asarray(np.abs(np.degrees(np.angle(plan))))
        case "total_speed_change":
            return np.asarray(np.abs(np.abs(plan) - 1) * speed_kt)
        case "fastest":
            return np.asarray((1 - np.abs(plan)) * speed_kt)
    raise ValueError(f"{objective} depends on the route")


def total(objective: ObjectiveName, costs: Iterable[float]) -> float:
    """The cost of aircraft, or of groups, taken together."""
    return max(costs, default=0.0) if objective == "max_turn" else float(sum(costs))


def within_gap(objective: ObjectiveName, value: float, bound: float, gap: float) -> bool:
    """Whether a value is near enough to its lower bound to count as optimal."""
    return value - bound <= max(max(gap, LEAST_GAP) * abs(value), ABSOLUTE_GAP[objective])


def delays_s(problem: Problem, plan: Ratios) -> Floats:
    """Each aircraft's arrival minus its planned arrival.

    The last leg is flown at the allowed speed that arrives nearest to plan.
    """
    recovery = problem.recovery
    assert recovery is not None
    speed = problem.speed_kt / SECONDS_PER_HOUR
    resume_s = recovery.resume_s
    if recovery.radius_nm is not None:
        ahead = dot(recovery.centre, plan / np.abs(plan))
        beyond = recovery.radius_nm**2 - np.abs(recovery.centre) ** 2 + ahead**2
        resume_s = np.maximum(ahead + np.sqrt(np.maximum(beyond, 0)), 0) / (speed * np.abs(plan))
    leg_nm = np.abs(recovery.goal - speed * plan * resume_s)
    earliest = resume_s + leg_nm / (speed * problem.max_ratio)
    latest = earliest if recovery.at_top_speed else resume_s + leg_nm / (speed * problem.min_ratio)
    arrival = np.clip(recovery.planned_s, earliest, latest)
    return np.where(problem.movable, arrival - recovery.planned_s, 0.0)
