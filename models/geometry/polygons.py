"""Polygons whose edges are straight on the plane and geodesics on the ellipsoid."""

from collections.abc import Sequence

import numpy as np
import shapely

from models.arrays import Complexes, Floats
from models.geometry.frames import frame_for, from_local, to_local

# On the chart a geodesic is slightly curved. Edges are cut into pieces that follow it this closely.
EDGE_TOLERANCE_NM = 1e-5
MOST_PIECES = 32
# The chart covers less than a hemisphere; farther points are drawn at the angle of this cosine.
CHART_EDGE = 0.17


class Outline:
    """A polygon on a flat chart. The ellipsoid is projected onto that from the earth's centre."""

    def __init__(self, corners: Sequence[complex], geographic: bool) -> None:
        self.frame = frame = frame_for(geographic)
        self.corners = np.array(corners)
        middle = from_local(frame, corners[0], to_local(frame, corners[0], self.corners).mean())
        self.middle = complex(middle)
        self.reach_nm = float(np.abs(to_local(frame, middle, self.corners)).max())
        self.centre = frame.cartesian(middle)
        self.east = frame.heading(middle, np.array(90.0)) if geographic else np.eye(3)[0]
        up = self.centre / np.linalg.norm(self.centre) if geographic else np.eye(3)[2]
        self.north = np.cross(up, self.east)
        self.shape = shapely.Polygon(self.chart(frame.cartesian(self._ring())))
        self._cores: dict[float, shapely.Geometry] = {}

    def chart(self, point: Floats) -> Floats:
        """Project points from three coordinates to the chart's two, in NM."""
        if not self.frame.geographic:
            return point[..., :2]
        height = np.maximum(point @ self.centre / (self.centre @ self.centre), CHART_EDGE)
        return np.stack([point @ self.east / height, point @ self.north / height], axis=-1)

    def core(self, inset_nm: float) -> shapely.Geometry:
        """The shape without a rim of this width."""
        if inset_nm not in self._cores:
            self._cores[inset_nm] = self.shape.buffer(-inset_nm, join_style="mitre")
            shapely.prepare(self._cores[inset_nm])
        return self._cores[inset_nm]

    def inner_point(self) -> Complexes:
        """Some position that is inside the polygon."""
        east, north = shapely.get_coordinates(self.shape.representative_point())[0]
        origin = self.centre if self.frame.geographic else np.zeros(3)
        return self.frame.from_cartesian(origin + east * self.east + north * self.north)

    def _ring(self) -> Complexes:
        frame = self.frame
        corners = self.corners
        if not frame.geographic:
            return corners
        edges = frame.course(corners, np.roll(corners, -1))
        halfway = frame.advance(corners, edges.departure_deg, edges.distance_nm / 2)[0]
        start, middle = (self.chart(frame.cartesian(p)) @ [1, 1j] for p in (corners, halfway))
        along = np.exp(1j * np.angle(np.roll(start, -1) - start))
        bulge_nm = np.abs(((middle - start) / along).imag)
        pieces = np.sqrt(bulge_nm / EDGE_TOLERANCE_NM).astype(int).clip(None, MOST_PIECES - 1) + 1
        edge = np.repeat(np.arange(len(corners)), pieces)
        share = (np.arange(len(edge)) - (np.cumsum(pieces) - pieces)[edge]) / pieces[edge]
        flown_nm = share * edges.distance_nm[edge]
        between = frame.advance(corners[edge], edges.departure_deg[edge], flown_nm)[0]
        return np.where(share == 0, corners[edge], between)
