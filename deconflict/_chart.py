"""Place a scenario's positions on a flat chart. Good for a sketch, and for nothing else."""

import cmath
import math
from collections.abc import Sequence

from deconflict._record import Json

NM_PER_DEGREE = 60
CIRCLE_POINTS = 48


class Chart:
    def __init__(self, positions: Sequence[Json]) -> None:
        on_earth = [one for one in positions if one.get("lat_deg") is not None]
        # The mean of directions, so that traffic across the antimeridian stays together.
        east = sum((cmath.rect(1, math.radians(one["lon_deg"])) for one in on_earth), 0j)
        self._lon_deg = math.degrees(cmath.phase(east))
        lat_deg = sum(one["lat_deg"] for one in on_earth) / max(len(on_earth), 1)
        self._narrowing = math.cos(math.radians(lat_deg))

    def place(self, position: Json) -> complex:
        """NM east + i north."""
        if position.get("lat_deg") is None:
            return complex(position["x_nm"], position["y_nm"])
        east_deg = (position["lon_deg"] - self._lon_deg + 180) % 360 - 180
        return complex(east_deg * self._narrowing, position["lat_deg"]) * NM_PER_DEGREE

    def path(self, positions: Sequence[Json]) -> list[complex]:
        return [self.place(position) for position in positions]

    def outline(self, zone: Json) -> list[complex]:
        if zone.get("points"):
            return self.path(zone["points"])
        angles = (math.tau * step / CIRCLE_POINTS for step in range(CIRCLE_POINTS))
        return [self.place(zone) + cmath.rect(zone["radius_nm"], angle) for angle in angles]
