"""Polygons whose edges are straight on the plane and great circles on the ellipsoid."""

from collections.abc import Sequence

import numpy as np
import shapely

from models.arrays import Complexes, Floats
from models.geometry.frames import frame_for, to_local
from models.units import EARTH_RADIUS_NM

# The gnomonic chart covers less than a hemisphere; farther points are drawn at this angle.
CHART_EDGE_RAD = 1.4


class Outline:
    """A polygon on a flat chart on which straight flight is a straight line."""

    def __init__(self, corners: Sequence[complex], geographic: bool) -> None:
        self.frame = frame_for(geographic)
        self.corners = np.array(corners)
        middle = to_local(self.frame, corners[0], self.corners).mean()
        track = 90 - np.degrees(np.angle(middle))
        self.middle = complex(self.frame.advance(corners[0], track, abs(middle))[0])
        self.reach_nm = float(np.abs(to_local(self.frame, self.middle, self.corners)).max())
        self.shape = shapely.Polygon(self.chart(self.corners))

    def chart(self, position: Complexes) -> Floats:
        """Chart coordinates in NM, x and y in the last axis."""
        offset = to_local(self.frame, self.middle, position)
        if self.frame.geographic:
            angle = np.minimum(np.abs(offset) / EARTH_RADIUS_NM, CHART_EDGE_RAD)
            offset = np.exp(1j * np.angle(offset)) * np.tan(angle) * EARTH_RADIUS_NM
        return np.stack([offset.real, offset.imag], axis=-1)

    def distance_outside_nm(self, position: Complexes) -> Floats:
        points = shapely.points(self.chart(position))
        distance = shapely.distance(self.shape.exterior, points)
        return np.asarray(np.where(shapely.contains(self.shape, points), -distance, distance))
