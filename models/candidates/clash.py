"""Whether two candidates come too close. This is the planner's test, and not the verifier's.

It reports a clash only where there certainly is one, so a search that is built on it never rules
out a plan that is safe. What it lets through by a hair, the verifier catches.
"""

import math

from models.compiled.jit import Record, inlined, kernel
from models.flight.layout import Arrays
from models.flight.motion import altitude_on, bend, end_of, index_at, is_steady, point_on
from models.geometry.surface import inner, minus, norm, plus

# Nearer to the minimum than this, two curves count as clear.
RESOLUTION_NM = 5e-8
# Stands in for "for ever". Rounding error cannot move two aircraft together in less time.
FOR_EVER_S = 1e14


@kernel
def clashes(
    arrays: Arrays,
    one: int,
    other: int,
    from_s: float,
    until_s: float,
    needed_nm: float,
    needed_ft: float,
) -> bool:
    """`needed_nm` is measured along the chord."""
    legs, climbs, a, b = arrays.legs, arrays.climbs, arrays.spans[one], arrays.spans[other]
    until_s = min(until_s, a.end_s, b.end_s, FOR_EVER_S)
    while from_s < until_s:
        own_leg = index_at(legs, a.first_leg, a.last_leg, from_s)
        its_leg = index_at(legs, b.first_leg, b.last_leg, from_s)
        own = index_at(climbs, a.first_climb, a.last_climb, from_s)
        its = index_at(climbs, b.first_climb, b.last_climb, from_s)
        to_s = min(end_of(legs, own_leg, a.last_leg), end_of(legs, its_leg, b.last_leg), until_s)
        to_s = min(end_of(climbs, own, a.last_climb), end_of(climbs, its, b.last_climb), to_s)
        above_ft = altitude_on(climbs[own], from_s) - altitude_on(climbs[its], from_s)
        rising = climbs[own].rate_ft_s - climbs[its].rate_ft_s
        start_s, end_s = from_s, to_s if abs(above_ft) < needed_ft or rising != 0 else from_s
        if rising != 0:
            edges_s = (-needed_ft - above_ft) / rising, (needed_ft - above_ft) / rising
            start_s, end_s = from_s + max(min(edges_s), 0.0), min(from_s + max(edges_s), to_s)
        both = (legs[own_leg], legs[its_leg])
        if start_s < end_s and _legs_clash(both, start_s, end_s, needed_nm, arrays.geographic):
            return True
        from_s = to_s
    return False


@inlined
def _legs_clash(
    legs: tuple[Record, Record], time_s: float, end_s: float, needed_nm: float, geographic: bool
) -> bool:
    """Step along chords, with short steps only where a longer one would leave the answer open."""
    a, b = legs
    offset = minus(point_on(b, time_s, geographic), point_on(a, time_s, geographic))
    if not geographic and is_steady(a) and is_steady(b):
        velocity = (b.speed * b.hx - a.speed * a.hx, b.speed * b.hy - a.speed * a.hy, 0.0)
        squared = inner(velocity, velocity)
        wait_s = (
            min(max(-inner(offset, velocity) / squared, 0.0), end_s - time_s)
            if squared > 1e-28
            else 0.0
        )
        return norm(plus(offset, wait_s, velocity)) < needed_nm
    acceleration, step_s = bend(a, end_s, geographic) + bend(b, end_s, geographic), end_s - time_s
    while time_s < end_s:
        to_s = min(time_s + step_s, end_s)
        onward = minus(point_on(b, to_s, geographic), point_on(a, to_s, geographic))
        move = minus(onward, offset)
        share = min(max(-inner(offset, move) / max(inner(move, move), 1e-300), 0.0), 1.0)
        spare_nm = norm(plus(offset, share, move)) - needed_nm
        doubt_nm = acceleration * (to_s - time_s) ** 2 / 8
        if spare_nm < -doubt_nm:
            return True
        if spare_nm >= doubt_nm or not doubt_nm > RESOLUTION_NM:
            step_s, time_s, offset = 3 * (to_s - time_s), to_s, onward
        else:
            step_s = (to_s - time_s) * max(min(math.sqrt(abs(spare_nm) / doubt_nm) / 2, 0.5), 0.1)
    return False
