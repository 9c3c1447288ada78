"""Where points stand relative to a forbidden zone."""

from typing import TYPE_CHECKING

import numpy as np

from models.arrays import Complexes, Floats
from models.geometry.frames import frame_for
from models.schema.airspace import Zone

if TYPE_CHECKING:
    from models.geometry.polygons import Outline

# The chart of a geographic polygon makes distances look longer, by less than this.
CHART_STRETCH = 1.2


def zone_name(zones: list[Zone], number: int) -> str:
    return zones[number].id or f"zone {number + 1}"


def outline_of(zone: Zone) -> "Outline":
    from models.geometry.polygons import Outline

    assert zone.points is not None
    return Outline([corner.point for corner in zone.points], zone.geographic)


def distance_outside_nm(zone: Zone, position: Complexes) -> Floats:
    """Distance from the zone's edge, negative inside."""
    if zone.radius_nm is None:
        return outline_of(zone).distance_outside_nm(position)
    course = frame_for(zone.geographic).course(position, zone.point)
    return np.asarray(course.distance_nm - zone.radius_nm)
