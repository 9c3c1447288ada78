"""The cost of a plan, and each aircraft's term of `total_turn` or `delay`.

The search minimises squared length. For these objectives each aircraft gets a third variable,
offset + t, where t is at least its scaled term. The cost is then the deviation plus
Σ (2 × offset × t + t²), and with a large offset that is all but a multiple of the objective.
"""

import math

from models.compiled.jit import AnyRecord, inlined, kernel
from models.compiled.plane import dot, length, times, unit
from models.continuous.problem import Ratios
from solvers.continuous.native.model import TURN, PackedModel


@kernel
def plan_cost(model: PackedModel, plan: Ratios) -> float:
    """The cost that the search minimises: a plan's weighted deviation, plus what any terms add."""
    cost = 0.0
    for who in range(len(plan)):
        cost += model.aircraft[who].weight * dot(plan[who] - 1, plan[who] - 1)
    for who in range(len(model.terms)):
        term = model.terms[who]
        value = term_at(term, plan[who])[0]
        cost += value * (2 * term.offset + value)
    return cost


@kernel
def term_at(term: AnyRecord, plan: complex) -> tuple[float, bool]:
    """The scaled term, and whether the aircraft is nearer to being late than early."""
    if term.kind == TURN:
        return term.scale * abs(math.atan2(plan.imag, plan.real)), False
    held, leg = route(term, unit(plan), length(plan))
    spare = term.planned - held
    late, early = length(leg) / term.fastest - spare, spare - length(leg) / term.slowest
    return term.scale * max(late, early, 0.0), late > early


@inlined
def route(term: AnyRecord, heading: complex, ratio: float) -> tuple[float, complex]:
    """For how long the manoeuvre is held, and the last leg from there."""
    way = ratio * term.resume
    if way < 0:
        ahead = dot(term.centre, heading)
        way = ahead + math.sqrt(max(term.inside + ahead * ahead, 0.0))
    return way / ratio, term.goal - times(way, heading)
