"""The closest approach on two legs, in continuous time and with a certain bound.

Between two instants a relative motion strays from its chord by at most a Δt² / 8, where a bounds
its acceleration. So each stretch of time has a certain least distance, and those that might hold
the closest approach are halved until that is known.
"""

import math

from models.arrays import Floats
from models.compiled.jit import inlined, kernel
from models.compiled.plane import length
from models.flight.layout import Leg
from models.flight.motion import bend, heading_of, is_steady, point_on, state_on
from models.geometry.surface import (
    ECCENTRICITY_SQUARED,
    GREATEST_CURVATURE,
    Vector,
    gradient,
    inner,
    minus,
    norm,
    offset_to,
    plus,
    scaled,
)
from models.verifier.scratch import STACK_ROWS, is_late

ARC_ACCURACY_NM = 5e-8
GEODESIC_ACCURACY_NM = 2e-10
# Below this (a metre in a thousand years) a relative speed is rounding error, in NM/s.
STANDSTILL = 1e-14
# Up to this length, a chord and the curvature under it give the geodesic to rounding error.
SHORT_CHORD_NM = 30.0


@inlined
def offset_at(a: Leg, b: Leg, time_s: float, geographic: bool) -> Vector:
    """The vector from the aircraft on leg `a` to the one on leg `b`, at a time."""
    return minus(point_on(b, time_s, geographic), point_on(a, time_s, geographic))


@inlined
def nearest_share(start: Vector, move: Vector, most: float) -> float:
    """How much of a move, up to `most` of it, comes nearest to the origin."""
    return min(max(-inner(start, move) / max(inner(move, move), 1e-300), 0.0), most)


@inlined
def _relative_velocity(a: Leg, b: Leg) -> Vector:
    velocity = plus(scaled(b.speed, heading_of(b)), -a.speed, heading_of(a))
    return velocity if norm(velocity) > STANDSTILL else (0.0, 0.0, 0.0)


@inlined
def closest_on_legs(
    a: Leg,
    b: Leg,
    start_s: float,
    end_s: float,
    geographic: bool,
    within_nm: float,
    stack: Floats,
) -> tuple[float, float]:
    """The time and distance of the closest approach on two legs, between two times.

    The distance is never too large, except that beyond `within_nm` it may be infinite.
    """
    if geographic or not (is_steady(a) and is_steady(b)):
        return _closest_on_curves(a, b, start_s, end_s, geographic, within_nm, stack)
    offset = offset_at(a, b, start_s, False)
    velocity = _relative_velocity(a, b)
    elapsed_s = nearest_share(offset, velocity, end_s - start_s)
    return start_s + elapsed_s, norm(plus(offset, elapsed_s, velocity))


@inlined
def _push(
    stack: Floats, row: int, start_s: float, end_s: float, start: Vector, end: Vector
) -> None:
    stack[row, 0] = start_s
    stack[row, 1] = end_s
    stack[row, 2], stack[row, 3], stack[row, 4] = start
    stack[row, 5], stack[row, 6], stack[row, 7] = end


@kernel
def _closest_on_curves(
    a: Leg,
    b: Leg,
    start_s: float,
    end_s: float,
    geographic: bool,
    within_nm: float,
    stack: Floats,
) -> tuple[float, float]:
    acceleration = bend(a, end_s, geographic) + bend(b, end_s, geographic)
    geodesics = is_steady(a) and is_steady(b)
    accuracy_nm = GEODESIC_ACCURACY_NM if geodesics else ARC_ACCURACY_NM
    start, end = offset_at(a, b, start_s, geographic), offset_at(a, b, end_s, geographic)
    _push(stack, 0, start_s, end_s, start, end)
    best_s = start_s
    best_nm = math.inf
    ceiling_nm = within_nm
    row = 1
    while row and not is_late(stack):
        row -= 1
        from_s, to_s = stack[row, 0], stack[row, 1]
        start = (stack[row, 2], stack[row, 3], stack[row, 4])
        end = (stack[row, 5], stack[row, 6], stack[row, 7])
        move = minus(end, start)
        share = nearest_share(start, move, 1.0)
        chord_nm = norm(plus(start, share, move))
        stray_nm = acceleration * (to_s - from_s) ** 2 / 8
        if geodesics:
            farthest_nm = max(norm(start), norm(end)) + stray_nm
            # Geodesics bend downwards, which hardly changes the distance between two of them.
            squares = 2 * norm(move) + 4 * stray_nm + 2 * GREATEST_CURVATURE * farthest_nm**2
            stray_nm *= min(squares / max(chord_nm, 1e-300), 1.0)
        ceiling_nm = min(ceiling_nm, chord_nm + stray_nm)
        if chord_nm - stray_nm > ceiling_nm:
            continue
        if stray_nm <= accuracy_nm or row + 2 >= STACK_ROWS:
            if chord_nm - stray_nm < best_nm:
                best_s = from_s + share * (to_s - from_s)
                best_nm = chord_nm - stray_nm
            continue
        middle_s = (from_s + to_s) / 2
        middle = offset_at(a, b, middle_s, geographic)
        nearer = row + (share <= 0.5)  # the top of the stack comes first
        _push(stack, nearer, from_s, middle_s, start, middle)
        _push(stack, 2 * row + 1 - nearer, middle_s, to_s, middle, end)
        row += 2
    if geographic and best_nm < math.inf:
        best_nm += _surface_excess(a, b, best_s)
    return best_s, max(best_nm, 0.0)


@kernel
def _surface_excess(a: Leg, b: Leg, time_s: float) -> float:
    """How much longer the geodesic between two aircraft is than the chord."""
    here, heading = state_on(a, time_s, True)
    there = point_on(b, time_s, True)
    chord = minus(there, here)
    nm = norm(chord)
    if nm > SHORT_CHORD_NM:
        return length(offset_to(here, heading, there, True)) - nm
    flatter = chord[2] ** 2 * ECCENTRICITY_SQUARED / (1 - ECCENTRICITY_SQUARED)
    angle = (nm * nm + flatter) / (max(nm, 1e-300) * norm(gradient(plus(here, 0.5, chord))))
    return nm * angle * angle * (1 / 24 + 3 / 640 * angle * angle)


@kernel
def loss_on_legs(
    a: Leg,
    b: Leg,
    start_s: float,
    closest_s: float,
    end_s: float,
    geographic: bool,
    needed_nm: float,
) -> tuple[float, float]:
    """When the loss of separation round `closest_s` starts and ends on two legs.

    The verdict is already certain: these times only describe it.
    """
    if geographic:
        needed_nm *= 1 - (needed_nm * GREATEST_CURVATURE) ** 2 / 24  # as a chord
    elif is_steady(a) and is_steady(b):
        offset = offset_at(a, b, closest_s, False)
        velocity = _relative_velocity(a, b)
        squared = inner(velocity, velocity)
        if squared == 0:
            return start_s, end_s
        middle = -inner(offset, velocity) / squared
        half = math.sqrt(max(middle**2 + (needed_nm**2 - inner(offset, offset)) / squared, 0.0))
        return max(closest_s + middle - half, start_s), min(closest_s + middle + half, end_s)
    return (
        _edge_s(a, b, closest_s, start_s, geographic, needed_nm),
        _edge_s(a, b, closest_s, end_s, geographic, needed_nm),
    )


@kernel
def _edge_s(
    a: Leg, b: Leg, inside_s: float, outside_s: float, geographic: bool, needed_nm: float
) -> float:
    """The time at which the distance crosses the minimum, between a time inside and one outside.

    It repeatedly takes the point at which the chord between the two leaves the minimum.
    """
    inside = offset_at(a, b, inside_s, geographic)
    outside = offset_at(a, b, outside_s, geographic)
    if norm(outside) <= needed_nm:
        return outside_s
    time_s = inside_s
    for _ in range(30):
        move = minus(outside, inside)
        squared = max(inner(move, move), 1e-300)
        closing = inner(inside, move)
        spare = max(needed_nm**2 - inner(inside, inside), 0.0)
        share = (math.sqrt(closing**2 + squared * spare) - closing) / squared
        time_s = inside_s + share * (outside_s - inside_s)
        offset = offset_at(a, b, time_s, geographic)
        if abs(norm(offset) - needed_nm) < 1e-8:
            break
        if norm(offset) < needed_nm:
            inside_s = time_s
            inside = offset
        else:
            outside_s = time_s
            outside = offset
    return time_s
