"""Turn a polygonal zone into the either/or half-planes that keep one aircraft out of it."""

import numpy as np
import shapely

from models.arrays import Complexes, Floats, cross, dot
from models.continuous.problem import Barriers
from models.geometry.frames import to_local
from models.schema.airspace import Zone
from models.traffic.fleet import Fleet
from models.units import SECONDS_PER_HOUR, direction


def polygon_barriers(fleet: Fleet, index: int, zone: Zone, margin_nm: float = 0) -> Barriers:
    """The polygon's shadow, seen from the aircraft, as overlapping convex pieces."""
    assert zone.points is not None
    corners = np.array([corner.point for corner in zone.points])
    local = to_local(fleet.frame, fleet.position[index], corners) / direction(
        fleet.track_deg[index]
    )
    shape = shapely.Polygon(np.c_[local.real, local.imag])
    # A margin must not swallow the aircraft itself.
    margin_nm = min(margin_nm, shape.distance(shapely.Point(0, 0)) / 2)
    if margin_nm > 0 and shape.is_valid:
        shape = shape.buffer(margin_nm, join_style="mitre", mitre_limit=1.5)
    ring = shapely.get_coordinates(shapely.orient_polygons(shape).exterior) @ np.array([1, 1j])
    ring = ring[:-1][np.abs(np.diff(ring)) > 0]
    flown_nm = fleet.speed_kt[index] / SECONDS_PER_HOUR * fleet.zone_horizons_s[index]
    normal, least = _shadow(ring, flown_nm)
    return Barriers(np.full(len(normal), index), normal, least)


def _shadow(ring: Complexes, flown_nm: float) -> tuple[Complexes, Floats]:
    """`ring` runs anticlockwise, so an edge that faces the origin runs left to right."""
    left, right = ring, np.roll(ring, -1)
    outward = -1j * _unit(right - left)
    # An aircraft that stands on an edge faces it too.
    depth = dot(outward, left)
    facing = (depth < 1e-9) & ((cross(right, left) > 0) | (dot(left, right) <= 0))
    short = np.minimum(depth, 0) / flown_nm
    on_edge = depth > -1e-9
    along = _unit(right - left)
    left = np.where(on_edge & (np.abs(left) > 1e-9), -along, left)
    right = np.where(on_edge & (np.abs(right) > 1e-9), along, right)
    # From a corner, the way in is between its two edges.
    left = np.where(np.abs(left) <= 1e-9, -np.roll(along, 1), left)
    right = np.where(np.abs(right) <= 1e-9, np.roll(along, -1), right)
    zeros = np.zeros(len(ring))
    edges = np.stack([1j * _unit(left), -1j * _unit(right), outward, outward], axis=1)
    edges_least = np.stack([zeros, zeros, short, short], axis=1)

    # Between two edges' shadows lies a slit through their common corner. Plug it.
    joined = facing & np.roll(facing, -1) & ~on_edge & ~np.roll(on_edge, -1)
    middle = _unit(_unit(left) + _unit(right))
    sides = [1j * middle, -1j * np.roll(middle, -1)]
    plugs = np.stack([*sides, outward, np.roll(outward, -1)], axis=1)
    plugs_least = np.stack([zeros, zeros, short, np.roll(short, -1)], axis=1)
    return (
        np.concatenate([edges[facing], plugs[joined]]),
        np.concatenate([edges_least[facing], plugs_least[joined]]),
    )


def _unit(vector: Complexes) -> Complexes:
    return np.asarray(np.exp(1j * np.angle(vector)))
