"""Turn a polygonal zone into the either/or half-planes that keep one aircraft out of it.

The aircraft is at the origin. Each edge that faces it casts a shadow: the plans that are between
the edge's two corners and reach beyond its line. Only the inside of a shadow is forbidden, so
flying along an edge or touching a corner is allowed.
"""

import math
from typing import NamedTuple

import numpy as np
import shapely

from models.arrays import Bools, Complexes, Floats, cross, dot
from models.continuous.problem import Barriers

# An aircraft this near an outline stands on it, and an edge that looks this narrow is seen end on.
TOUCHING_NM = 1e-9
# Shadows are up to this much too small, so that rounding cannot close a gap of no width.
GRAZE_NM = 1e-10


class _Edges(NamedTuple):
    """A polygon's edges as the aircraft sees them.

    They are in the outline's order, with the zone on their left. An edge that faces the aircraft
    runs from left to right.
    """

    left: Complexes
    right: Complexes
    outward: Complexes
    distance_nm: Floats  # of its line
    facing: Bools


def polygon_barriers(
    index: int, corners: Complexes, flown_nm: float, margin_nm: float, least_margin_nm: float = 0.0
) -> Barriers:
    """The rows that keep aircraft `index` out of a polygon, and `margin_nm` away from it.

    The aircraft stands at 0, outside the polygon or on its outline, and flies along the real axis.
    At its present speed it covers `flown_nm`, which may be infinite, before its horizon.
    """
    ring = corners[corners != np.roll(corners, -1)]
    if cross(ring - ring[0], np.roll(ring, -1) - ring[0]).sum() < 0:
        ring = ring[::-1]
    edge, nearest = _nearest_point(ring)
    # Rounding or projection error can put the aircraft just inside.
    if abs(nearest) <= TOUCHING_NM or _surrounds_origin(ring):
        outlines = [_edges_from_outline(np.roll(ring, -edge - 1) - nearest)]
    else:
        # A margin must not swallow the aircraft itself.
        rings = _widened(
            ring, min(margin_nm, max(abs(nearest) / 2, min(least_margin_nm, abs(nearest))))
        )
        if (
            any(map(_surrounds_origin, rings[:1])) and len(rings) == 1
        ):  # one of its square corners does
            rings = _widened(ring, min(margin_nm, abs(nearest) / 2))
        outlines = [_edges(one, np.roll(one, -1)) for one in rings]
    normal, least = map(np.concatenate, zip(*(_rows(e, flown_nm) for e in outlines), strict=True))
    return Barriers(np.full(len(normal), index), normal, least)


def in_wind(barriers: Barriers, wind: complex) -> Barriers:
    """Convert rows on the ground velocity to rows on the plan.

    `wind` is the wind divided by the ground velocity.
    """
    if not wind:
        return barriers
    air = 1 - wind
    normal = barriers.normal
    least = (barriers.least - dot(normal, np.array(wind))) / abs(air)
    return Barriers(barriers.aircraft, normal * air.conjugate() / abs(air), least)


def _nearest_point(ring: Complexes) -> tuple[int, complex]:
    """The edge that comes nearest to the origin, and where."""
    step = np.roll(ring, -1) - ring
    points = ring + step * np.clip(-(ring / step).real, 0, 1)
    edge = int(np.abs(points).argmin())
    return edge, complex(points[edge])


def _surrounds_origin(ring: Complexes) -> bool:
    return bool(abs(np.angle(np.roll(ring, -1) / ring).sum()) > math.pi)


def _widened(ring: Complexes, margin_nm: float) -> list[Complexes]:
    """The rings of a polygon that is grown by a margin.

    A margin can close the mouth of a bay, which then becomes a ring of its own.
    """
    if margin_nm <= 0:
        return [ring]
    shape = shapely.Polygon(np.c_[ring.real, ring.imag])
    if not shape.is_valid:  # the projection has folded a sliver
        shape = shapely.make_valid(shape)
    shape = shapely.orient_polygons(shape.buffer(margin_nm, join_style="mitre", mitre_limit=1.5))
    rings = shapely.get_rings(shapely.get_parts(shape))
    return [shapely.get_coordinates(one)[:-1] @ np.array([1, 1j]) for one in rings]


def _edges(left: Complexes, right: Complexes) -> _Edges:
    """The edges between these corners, except those that the aircraft sees end on.

    Such an edge casts no shadow, and the shadows of its neighbours meet.
    """
    width_nm = cross(right, left) / np.maximum(np.abs(left), np.abs(right))
    seen = np.abs(width_nm) > TOUCHING_NM / 2
    left, right = left[seen], right[seen]
    outward = -1j * _unit(right - left)
    return _Edges(left, right, outward, -dot(outward, left), width_nm[seen] > 0)


def _edges_from_outline(ring: Complexes) -> _Edges:
    """The edges for an aircraft that stands on the outline.

    The aircraft is on the edge from the last corner to the first, or at one end of it.

    The angle that the zone fills round the aircraft is shadowed from no distance at all. It stands
    as two edges, so that each spans less than a half turn.
    """
    ring = ring[np.abs(ring) > TOUCHING_NM]
    if len(ring) < 2:  # the whole zone is within rounding of a line from the aircraft
        return _edges(ring[:0], ring[:0])
    half = np.angle(ring[-1] / ring[0]) % math.tau / 2
    middle = ring[0] * np.exp(1j * half)
    left, right = np.array([ring[-1], middle]), np.array([middle, ring[0]])
    has_width = half * np.abs(ring[[0, -1]]).min() > TOUCHING_NM / 2
    here = _Edges(left, right, -_middle(left, right), np.zeros(2), np.full(2, has_width))
    return _Edges._make(map(np.concatenate, zip(here, _edges(ring[:-1], ring[1:]), strict=True)))


def _rows(edges: _Edges, flown_nm: float) -> tuple[Complexes, Floats]:
    """The normals and the least values of `Barriers`."""
    left, right, outward, distance_nm, facing = edges
    zeros = np.zeros(len(left))
    short = -(distance_nm + GRAZE_NM) / flown_nm
    # A flight that grazes a near corner may go on along an edge, so the farthest sets the angle.
    graze = np.exp(1j * GRAZE_NM / np.abs([left, right]).max(initial=TOUCHING_NM))
    past_left, past_right = 1j * _unit(left) / graze, -1j * _unit(right) * graze
    shadows = np.stack([past_left, past_right, outward, outward], axis=1)
    shadows_least = np.stack([zeros, zeros, short, short], axis=1)

    # Between two neighbours' shadows lies a slit that leads into the zone. Plug it.
    joined = facing & np.roll(facing, -1)
    middle = _middle(left, right)
    sides = [1j * middle, -1j * np.roll(middle, -1)]
    plugs = np.stack([*sides, outward, np.roll(outward, -1)], axis=1)
    plugs_least = np.stack([zeros, zeros, short, np.roll(short, -1)], axis=1)
    return (
        np.concatenate([shadows[facing], plugs[joined]]),
        np.concatenate([shadows_least[facing], plugs_least[joined]]),
    )


def _middle(left: Complexes, right: Complexes) -> Complexes:
    """The direction halfway round from `right`, anticlockwise, to `left`."""
    return np.asarray(_unit(right) * np.exp(0.5j * (np.angle(left / right) % math.tau)))


def _unit(vector: Complexes) -> Complexes:
    return np.asarray(vector / np.abs(vector))
