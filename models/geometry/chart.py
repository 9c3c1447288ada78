"""A flat map of a scenario, for drawing."""

from dataclasses import dataclass

import numpy as np

from models.arrays import Complexes
from models.geometry.frames import Frame
from models.schema.airspace import Zone


@dataclass(frozen=True)
class Chart:
    """A flat map's coordinates: NM on the plane, and degrees on the ellipsoid.

    Longitudes are continuous round the traffic.
    """

    frame: Frame
    middle: complex

    @classmethod
    def around(cls, frame: Frame, position: Complexes) -> "Chart":
        """The chart that is centred on these positions."""
        if not frame.geographic or not len(position):
            return cls(frame, 0j)
        longitude = np.degrees(np.angle(np.exp(1j * np.radians(position.real)).mean()))
        return cls(frame, complex(longitude, position.imag.mean()))

    @property
    def aspect(self) -> float:
        """The length of a unit northwards over that of a unit eastwards."""
        return 1 / max(float(np.cos(np.radians(self.middle.imag))), 0.1)

    def place(self, position: Complexes) -> Complexes:
        """Where positions lie on the chart."""
        if not self.frame.geographic:
            return position
        east = (position.real - self.middle.real + 180) % 360 - 180
        if position.ndim > 1:  # each row is a line, which must not jump across the map
            east = np.unwrap(east, period=360)
        return np.asarray(self.middle.real + east + 1j * position.imag)

    def circle(self, centre: complex, radius_nm: float) -> Complexes:
        """The points of a circle's outline on the chart."""
        return self.place(self.frame.advance(centre, np.linspace(0, 360, 73), radius_nm)[0])

    def zone(self, zone: Zone) -> Complexes:
        """The points of a zone's outline on the chart."""
        if zone.radius_nm is not None:
            return self.circle(zone.point, zone.radius_nm)
        return self.place(np.array([corner.point for corner in zone.points or []]))
