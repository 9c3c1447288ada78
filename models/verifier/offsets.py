"""The offsets that two erring aircraft can have on a stretch of each one's path.

They lie in a convex set, to within what the paths stray from their chords. Its distance from the
origin is found from its supporting lines (Gilbert, Johnson and Keerthi, 1988).
"""

import math
from typing import NamedTuple

from models.arrays import Floats
from models.compiled.jit import inlined, kernel
from models.compiled.plane import cross, dot, leftward, length, times, unit
from models.flight.layout import MOST_VARIANTS, Arrays, Span
from models.flight.motion import bend, index_at, point_on
from models.flight.variants import next_variant
from models.geometry.surface import (
    GREATEST_CURVATURE,
    Vector,
    inner,
    left_of,
    minus,
    norm,
    plus,
    scaled,
)
from models.verifier.scratch import WAITING


class Stretch(NamedTuple):
    """A part of each of two paths, by the times at which it is flown with no error."""

    own_from: float
    own_to: float
    its_from: float
    its_to: float


class Meeting(NamedTuple):
    """Two trajectories by their places in the arrays, and a time in which they must be apart."""

    arrays: Arrays
    own: int
    its: int
    from_s: float
    to_s: float
    scratch: Floats


@kernel
def bounded(
    meeting: Meeting, stretch: Stretch, first_s: float, last_s: float, enough_nm: float
) -> tuple[float, float, float, float, float]:
    """The time and distance of the convex set's nearest point, and three error bounds on it.

    The true distance may be nearer or farther by the first bound, and farther by the other two,
    which are the spreads of each aircraft's variants.

    The truth may be nearer or farther by the first, and farther by each one's spread.
    """
    arrays = meeting.arrays
    scratch = meeting.scratch
    its_row = WAITING + MOST_VARIANTS + 1
    own, its = arrays.spans[meeting.own], arrays.spans[meeting.its]
    own_bulge, own_sag, own_spread = _lay_chords(
        arrays, own, stretch.own_from, stretch.own_to, scratch, WAITING
    )
    its_bulge, its_sag, its_spread = _lay_chords(
        arrays, its, stretch.its_from, stretch.its_to, scratch, its_row
    )
    stray_nm = own_bulge + its_bulge
    size_nm = 0.0
    if arrays.geographic:
        size_nm, reach_nm = _onto_tangent_plane(
            scratch, (WAITING, its_row), (own.variants, its.variants)
        )
        stray_nm += (own_sag + its_sag) * min(2 * GREATEST_CURVATURE * reach_nm, 1.0)
    time_s, nm = _nearest(meeting, stretch, first_s, last_s, enough_nm + stray_nm)
    if arrays.geographic:
        nm = 2 * math.asin(min(nm * GREATEST_CURVATURE / 2.03, 1.0)) * 1.015 / GREATEST_CURVATURE
        # The plane shortens what lies far from where it touches.
        stray_nm += (nm + size_nm) * min(GREATEST_CURVATURE * size_nm, 1.0) ** 2
    return time_s, nm, stray_nm, own_spread, its_spread


@kernel
def _lay_chords(
    arrays: Arrays, span: Span, from_s: float, to_s: float, scratch: Floats, row: int
) -> tuple[float, float, float]:
    """Write each variant's two ends.

    Returns how far they bulge sideways, how far they sag with the earth, and how far their chords
    are from being the same.
    """
    legs = arrays.legs
    first = span.first_leg
    last = span.last_leg
    squared = (to_s - from_s) ** 2 / 8
    bulge_nm = sag_nm = spread_nm = 0.0
    own_move = (0.0, 0.0, 0.0)
    for variant in range(span.variants + 1):
        if variant:
            first, last = next_variant(legs, last)
        leg = legs[index_at(legs, first, last, (from_s + to_s) / 2)]
        ends = scratch[row + variant]
        start = point_on(leg, from_s, arrays.geographic)
        end = point_on(leg, to_s, arrays.geographic)
        ends[0], ends[1], ends[2] = start
        ends[3], ends[4], ends[5] = end
        own_move = own_move if variant else minus(end, start)
        spread_nm = max(spread_nm, norm(minus(minus(end, start), own_move)))
        bulge_nm = max(bulge_nm, (1 + arrays.geographic / 2) * bend(leg, to_s, False) * squared)
        sag_nm = max(sag_nm, bend(leg, to_s, arrays.geographic) * squared)
    return bulge_nm, sag_nm, spread_nm


@inlined
def _point(scratch: Floats, row: int, column: int) -> Vector:
    return scratch[row, column], scratch[row, column + 1], scratch[row, column + 2]


@kernel
def _onto_tangent_plane(
    scratch: Floats, rows: tuple[int, int], variants: tuple[int, int]
) -> tuple[float, float]:
    """Flatten the chords, which lengthens no distance. Returns their length, and their reach."""
    a = _point(scratch, rows[0], 0)
    b = _point(scratch, rows[0], 3)
    c = _point(scratch, rows[1], 0)
    d = _point(scratch, rows[1], 3)
    middle = scaled(0.25, plus(plus(plus(a, 1.0, b), 1.0, c), 1.0 + 1e-12, d))
    axis = (0.0, 0.0, 1.0) if abs(middle[2]) < abs(middle[0]) else (1.0, 0.0, 0.0)
    across = left_of(middle, axis, True)
    along = left_of(middle, across, True)
    reach_nm = 0.0
    for party in range(2):
        for row in range(rows[party], rows[party] + variants[party] + 1):
            for column in (0, 3):
                offset = minus(_point(scratch, row, column), middle)
                scratch[row, column] = inner(offset, across)
                scratch[row, column + 1] = inner(offset, along)
                reach_nm = max(reach_nm, norm(offset))
    return norm(minus(b, a)) + norm(minus(d, c)), reach_nm


@inlined
def _farthest(scratch: Floats, row: int, variants: int, column: int, way: complex) -> complex:
    best = complex(scratch[row, column], scratch[row, column + 1])
    for other in range(row + 1, row + variants + 1):
        point = complex(scratch[other, column], scratch[other, column + 1])
        best = point if dot(way, point - best) > 0 else best
    return best


@inlined
def _along(
    start: complex,
    end: complex,
    way: complex,
    times_s: tuple[float, float],
    error: float,
    time_s: float,
) -> complex:
    """The point of a chord that lies farthest one way, of those that can be reached at a time."""
    path_s = time_s * (1 + math.copysign(error, dot(way, end - start)))
    share = (path_s - times_s[0]) / max(times_s[1] - times_s[0], 1e-300)
    return start + times(min(max(share, 0.0), 1.0), end - start)


@kernel
def _support(
    meeting: Meeting, stretch: Stretch, first_s: float, last_s: float, way: complex
) -> tuple[complex, float]:
    """The offset that reaches least far one way, and its time."""
    scratch = meeting.scratch
    its_row = WAITING + MOST_VARIANTS + 1
    own, its = meeting.arrays.spans[meeting.own], meeting.arrays.spans[meeting.its]
    a = _farthest(scratch, WAITING, own.variants, 0, way)
    b = _farthest(scratch, WAITING, own.variants, 3, way)
    c = _farthest(scratch, its_row, its.variants, 0, -way)
    d = _farthest(scratch, its_row, its.variants, 3, -way)
    own_s, its_s = (stretch.own_from, stretch.own_to), (stretch.its_from, stretch.its_to)
    best = 0j
    best_s = first_s
    least = math.inf
    # The set's corners are where one of the two can just reach an end of its stretch.
    for corner_s in (
        first_s,
        last_s,
        own_s[0] / (1 - own.pace_error),
        own_s[1] / (1 + own.pace_error),
        its_s[0] / (1 - its.pace_error),
        its_s[1] / (1 + its.pace_error),
    ):
        time_s = min(max(corner_s, first_s), last_s)
        offset = _along(c, d, -way, its_s, its.pace_error, time_s) - _along(
            a, b, way, own_s, own.pace_error, time_s
        )
        if dot(way, offset) < least:
            best = offset
            best_s = time_s
            least = dot(way, offset)
    return best, best_s


@inlined
def _on_segment(p: complex, q: complex) -> tuple[float, float, complex]:
    """The share at which a segment is nearest to the origin, that distance, and the direction."""
    share = -dot(p, q - p) / max(dot(q - p, q - p), 1e-300)
    if not 0 < share < 1:
        end = p if share <= 0 else q
        return 0.0 if share <= 0 else 1.0, length(end), unit(end)
    normal = leftward(unit(q - p))
    nearer = p if share < 0.5 else q
    return share, abs(dot(normal, nearer)), times(math.copysign(1.0, dot(normal, nearer)), normal)


@kernel
def _nearest(
    meeting: Meeting, stretch: Stretch, first_s: float, last_s: float, enough_nm: float
) -> tuple[float, float]:
    """The time and distance of the nearest offset. Each supporting line gives a certain bound."""
    p, p_s = _support(meeting, stretch, first_s, last_s, 1 + 0j)
    q = p
    q_s = p_s
    time_s = p_s
    nm = length(p)
    way = unit(p)
    least_nm = 0.0
    for _ in range(40):
        new, new_s = _support(meeting, stretch, first_s, last_s, way)
        rounding_nm = 4e-16 * max(length(p), length(q), length(new))
        least_nm = max(least_nm, dot(way, new) + rounding_nm)
        if least_nm > enough_nm or nm - least_nm <= 1e-12:
            break
        a, b, c = cross(p, q), cross(q, new), cross(new, p)
        if (min(a, b, c) >= 0 or max(a, b, c) <= 0) and abs(a + b + c) > 1e-9 * nm * length(q - p):
            return (a * new_s + b * p_s + c * q_s) / (a + b + c), 0.0
        if _on_segment(q, new)[1] < _on_segment(p, new)[1]:
            p = q
            p_s = q_s
        q = new
        q_s = new_s
        share, nm, way = _on_segment(p, q)
        time_s = p_s + share * (q_s - p_s)
    return time_s, least_nm
