"""Take trajectories into the arrays that the verifier judges."""

import math

from models.arrays import Floats
from models.compiled.jit import inlined
from models.flight.layout import Arrays, Spans


@inlined
def _are_finite(figures: Floats) -> bool:
    others = 0
    for figure in figures:
        others += not math.isfinite(figure)
    return others == 0


def are_whole(legs: Floats, climbs: Floats, spans: Spans) -> bool:
    """Whether every figure of the legs and climbs is finite, and every flight has an end."""
    endless = 0
    for row in range(len(spans)):
        endless += math.isnan(spans[row].end_s)
    return endless == 0 and _are_finite(legs) and _are_finite(climbs)


def append(new: Arrays, held: Arrays, legs: int, climbs: int, spans: Spans) -> None:
    """Write `new` after so many legs and climbs of `held`, and their new places to `spans`."""
    for row in range(len(new.legs)):
        held.legs[legs + row] = new.legs[row]
    for row in range(len(new.climbs)):
        held.climbs[climbs + row] = new.climbs[row]
    for row in range(len(spans)):
        spans[row] = new.spans[row]
        span = spans[row]
        span.first_leg, span.last_leg = span.first_leg + legs, span.last_leg + legs
        span.first_climb, span.last_climb = span.first_climb + climbs, span.last_climb + climbs
