"""A plane that lies under an aircraft's term on a cell of turns and speed ratios.

The term is sampled on the cell's slow and fast edges. The plane is the facet of the samples' lower
hull that is under the plan, lowered by the most that the term can sag between samples. Only that
last step bears on whether the plane is valid.
"""

import math

from models.arrays import Floats
from models.compiled.jit import AnyRecord, inlined, kernel
from models.compiled.plane import cross, dot, length, times, unit
from solvers.continuous.native.model import TURN
from solvers.continuous.native.terms import route

# The number of steps of turn on each side of the plan's turn, or of a kink.
STEPS = 7
# Each step ends this many times as far out as the one before.
WIDENING = 4.0
FINEST = WIDENING ** (1 - STEPS)
SAMPLES = 2 * (2 * STEPS + 1)
# The share of the way to the hull's middle at which the facet is looked for.
INWARD = 1e-5
# A sample is a plan's two parts and the term there. After them come the first triangle, and then
# each sample's last leg and turn.
LEGS = SAMPLES + 3
SAMPLE_FLOATS = 3 * (LEGS + SAMPLES)


@kernel
def plane_under(
    term: AnyRecord, cell: AnyRecord, plan: complex, is_late: bool, samples: Floats
) -> tuple[complex, float]:
    """The slope and height of a plane that lies under a term on a cell.

    The term is at least height + dot(slope, p) for each plan p in the cell.
    """
    if is_late and term.resume >= 0:  # then lateness is convex, and its tangent plane holds
        to_goal = times(term.scale / term.fastest, unit(term.goal - times(term.resume, plan)))
        height = term.scale * (term.resume - term.planned) + dot(to_goal, term.goal)
        return times(-term.resume, to_goal), height - 1e-14 * term.scale * term.planned
    least, most = cell.first.real, cell.last.real
    middle = min(max(math.atan2(plan.imag, plan.real), least), most)
    middle = 0.0 if term.kind == TURN and least < 0 < most else middle
    ratio = min(max(length(plan), cell.first.imag), cell.last.imag)
    _sample(term, cell, middle, ratio if is_late else 0.0, samples)
    # Past the samples' outer edge the hull has no facet, and on it any steep plane would do.
    inside = _within_fast_edge(samples, plan)
    corners = _place(samples, 0) + _place(samples, SAMPLES - 2) + _place(samples, SAMPLES // 2)
    inside += times(INWARD, times(1 / 3, corners) - inside)
    slope = _facet(samples, inside, term.steepest)
    height = _lowest(term, is_late, samples, slope) - 1e-12 * (1 + length(slope))
    sideways = sideways_slope(term, cell, plan.imag)
    if dot(sideways, plan) > height + dot(slope, plan):
        return sideways, 0.0
    return slope, height


@inlined
def sideways_slope(term: AnyRecord, cell: AnyRecord, side: float) -> complex:
    """The slope of a plane under a term that is 0 with no turn.

    It holds because a turn is at least its sine, and any term is at least 0.
    """
    return complex(0.0, math.copysign(term.scale / cell.last.imag, side) * (term.kind == TURN))


@inlined
def _sample(
    term: AnyRecord, cell: AnyRecord, middle: float, late_at: float, samples: Floats
) -> None:
    """Sample the term along the cell's slow and fast edges.

    The two edges suffice, because what is sampled is linear or concave in the speed ratio.

    That holds of earliness. Lateness is convex, so its tangent at the ratio `late_at` is taken.
    """
    turn = 0.0
    heading = 0j
    offset = cell.first.real - middle
    leg = 0j
    for number in range(SAMPLES):
        if number % 2 == 0:
            turn = middle + offset * (number != 2 * STEPS)
            heading = complex(math.cos(turn), math.sin(turn))
            offset *= 1 / WIDENING if number < 2 * STEPS else WIDENING
        if number == 2 * STEPS:
            offset = (cell.last.real - middle) * FINEST
        ratio = cell.last.imag if number % 2 else cell.first.imag
        value = abs(turn)
        if term.kind != TURN:
            held, leg = route(term, heading, late_at or ratio)
            value = term.planned - held - length(leg) / term.slowest
            if late_at:
                value = held * (2 - ratio / late_at) + length(leg) / term.fastest - term.planned
        _put(samples, LEGS + number, leg, turn)
        _put(samples, number, times(ratio, heading), term.scale * value)


@inlined
def _within_fast_edge(samples: Floats, plan: complex) -> complex:
    for number in range(1, SAMPLES - 2, 2):
        start = _place(samples, number)
        chord = _place(samples, number + 2) - _place(samples, number)
        if cross(plan, chord) > cross(start, chord) > 1e-12:
            plan = times(cross(start, chord) / cross(plan, chord), plan)
    return plan


@inlined
def _put(samples: Floats, number: int, place: complex, value: float) -> None:
    samples[3 * number] = place.real
    samples[3 * number + 1] = place.imag
    samples[3 * number + 2] = value


@inlined
def _place(samples: Floats, number: int) -> complex:
    return complex(samples[3 * number], samples[3 * number + 1])


@inlined
def _above(samples: Floats, number: int, slope: complex) -> float:
    return float(samples[3 * number + 2] - dot(slope, _place(samples, number)))


@inlined
def _facet(samples: Floats, plan: complex, steepest: float) -> complex:
    """The slope of the lower hull's facet under the plan, by the simplex method.

    The method starts from a high triangle round the plan.
    """
    corner = 0.6 + 0.8j
    for number in range(SAMPLES, SAMPLES + 3):
        _put(samples, number, plan + corner, samples[2] + steepest)
        corner *= complex(-0.5, math.sqrt(0.75))
    first = SAMPLES
    second = SAMPLES + 1
    third = SAMPLES + 2
    slope = 0j
    for _ in range(20):
        a, b, c = _place(samples, first), _place(samples, second), _place(samples, third)
        area = cross(b - a, c - a)
        if area < 1e-24:
            break
        base = samples[3 * first + 2]
        rise = times(samples[3 * second + 2] - base, c - a)
        rise -= times(samples[3 * third + 2] - base, b - a)
        slope = times(1 / area, complex(rise.imag, -rise.real))
        entering = -1
        lowest = _above(samples, first, slope) - 1e-9
        for number in range(SAMPLES):
            if _above(samples, number, slope) < lowest:
                entering = number
                lowest = _above(samples, number, slope)
        if entering < 0:
            break
        new = _place(samples, entering)
        for_a, for_b, for_c = _room(b, c, plan, new), _room(c, a, plan, new), _room(a, b, plan, new)
        if for_a <= min(for_b, for_c):
            first = entering
        elif for_b <= for_c:
            second = entering
        else:
            third = entering
    return slope


@inlined
def _room(start: complex, end: complex, plan: complex, new: complex) -> float:
    """The ratio test for the corner that faces this side."""
    share = cross(end - start, new - start)
    return cross(end - start, plan - start) / share if share > 1e-24 else math.inf


@inlined
def _lowest(term: AnyRecord, is_late: bool, samples: Floats, slope: complex) -> float:
    """The height at which a plane of this slope is certain to lie under the term.

    Between two turns, a function sags by at most its second derivative × step² / 8.
    """
    lowest = math.inf
    for one in range(SAMPLES - 2):
        other = one + 2
        sag = (samples[3 * (LEGS + other) + 2] - samples[3 * (LEGS + one) + 2]) ** 2 / 8
        first, second = _above(samples, one, slope), _above(samples, other, slope)
        # By turn, the second derivative of −dot(slope, p) is dot(slope, p).
        curvature = max(dot(slope, _place(samples, one)), dot(slope, _place(samples, other)))
        curvature += length(slope) * term.fastest * sag
        if is_late:
            # The last leg's length has no bound on its curvature, but its part along one line has.
            # The line is that of the lower end, which must lose nothing.
            leg = _place(samples, LEGS + one)
            other_leg = _place(samples, LEGS + other)
            line = unit(leg + times(1e-3 if first < second else 1e3, other_leg))
            worth = term.scale / term.fastest
            first -= worth * (length(leg) - dot(line, leg))
            second -= worth * (length(other_leg) - dot(line, other_leg))
            outward = dot(line, term.goal - term.centre) - min(dot(line, leg), dot(line, other_leg))
            outward = max(outward + term.swing * sag, 0.0)
            curvature += term.late_curvature + worth * term.sweep * outward
        else:
            curvature += term.early_curvature
        # A parabola of that sag is least at its lower end, if the other end is high enough.
        dip = 4 * sag * curvature
        rest = max(dip - abs(first - second), 0.0)
        lowest = min(lowest, min(first, second) - (rest * rest / (4 * dip) if rest else 0.0))
    return lowest
