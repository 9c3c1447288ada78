"""A scenario's forbidden zones, worked out once."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from models.arrays import Floats
from models.geometry.frames import frame_for
from models.schema.airspace import Zone

if TYPE_CHECKING:
    from models.geometry.polygons import Outline


@dataclass(frozen=True, eq=False)
class Zones:
    given: Sequence[Zone]

    def __len__(self) -> int:
        return len(self.given)

    def name(self, number: int) -> str:
        return self.given[number].id or f"zone {number + 1}"

    @cached_property
    def outlines(self) -> "dict[int, Outline]":
        """Of the polygons."""
        if not any(zone.points for zone in self.given):
            return {}
        from models.geometry.polygons import Outline

        return {
            number: Outline([corner.point for corner in zone.points], zone.geographic)
            for number, zone in enumerate(self.given)
            if zone.points
        }

    @cached_property
    def discs(self) -> tuple[Floats, Floats]:
        """For each zone a centre, in three coordinates, and a radius that covers it."""
        centres, radii_nm = np.empty((len(self), 3)), np.empty(len(self))
        for number, zone in enumerate(self.given):
            if outline := self.outlines.get(number):
                centres[number], radii_nm[number] = outline.centre, outline.reach_nm
            else:
                centres[number] = frame_for(zone.geographic).cartesian(np.array(zone.point))
                radii_nm[number] = zone.radius_nm
        return centres, radii_nm
