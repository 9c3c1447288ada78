"""A trajectory's variants: the same instruction, carried out later and later.

Their legs follow the trajectory's own. The first leg of each says how many it has.
"""

import math

from models.compiled.jit import inlined, kernel
from models.flight.layout import Arrays, Legs, Span
from models.flight.motion import index_at, point_on, top_speed_on
from models.geometry.surface import minus, norm

# Neighbouring variants are kept this near to each other, so that what lies between is known.
WIDEST_GAP_NM = 0.04


@inlined
def next_variant(legs: Legs, last: int) -> tuple[int, int]:
    """The first and last leg of the variant after the one that ends with this leg."""
    return last + 1, last + legs[last + 1].run


@inlined
def path_end_s(arrays: Arrays, span: Span) -> float:
    """The time at which a flight's horizontal path ends.

    A landing with errors ends the flight by its altitude, wherever it then is, so the path goes on.
    """
    lands = span.has_slabs and arrays.geographic and arrays.climbs[span.last_climb].rate_ft_s < 0
    return float(span.arrival_s if lands else span.end_s)


@inlined
def latest_end_s(arrays: Arrays, span: Span) -> float:
    """The latest time at which a flight can end, given its errors."""
    if span.has_slabs and path_end_s(arrays, span) != span.end_s:
        return float(
            min(arrays.climbs[span.last_climb].last_s, span.arrival_s / (1 - span.pace_error))
        )
    return float(span.end_s / (1 - span.pace_error))


@kernel
def top_speed(legs: Legs, span: Span) -> float:
    """A bound on the speed of a flight and of all its variants, in NM/s."""
    speed = 0.0
    for index in range(span.first_leg, span.last_leg + span.late_legs + 1):
        is_last = index == span.last_leg + span.late_legs
        until_s = span.end_s if is_last or index == span.last_leg else legs[index + 1].start_s
        speed = max(speed, top_speed_on(legs[index], max(min(until_s, 1e9), legs[index].start_s)))
    return speed


@kernel
def gap_between(
    arrays: Arrays, one: tuple[int, int], other: tuple[int, int], until_s: float
) -> float:
    """How far two runs of legs are apart wherever a leg of either begins, and at a last time."""
    legs = arrays.legs
    gap_nm = 0.0
    for index in range(one[0], other[1] + 2):
        time_s = min(legs[index].start_s, until_s) if index <= other[1] else until_s
        if time_s < math.inf:
            here = point_on(legs[index_at(legs, one[0], one[1], time_s)], time_s, arrays.geographic)
            there = point_on(
                legs[index_at(legs, other[0], other[1], time_s)], time_s, arrays.geographic
            )
            gap_nm = max(gap_nm, norm(minus(here, there)))
    return gap_nm
