"""One aircraft's reports as arrays, so that many can be compared at once."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from app.formats.tables.reports import Report
from models.arrays import Floats
from models.geometry.frames import frame_for
from models.units import SECONDS_PER_HOUR


class Series(NamedTuple):
    """A row for each report, in order of time. A value that a report lacks is NaN.

    Positions and velocities have three coordinates, in which the antimeridian is no jump.
    """

    times_s: Floats
    position_times_s: Floats  # earlier than `times_s` where the file gives a position's age
    positions_nm: Floats
    velocities_nm_s: Floats
    altitudes_ft: Floats
    rates_ft_s: Floats

    def without(self, indices: Sequence[int]) -> "Series":
        return Series(*(np.delete(column, indices, axis=0) for column in self))


def series_of(reports: Sequence[Report], times_s: Sequence[float], geographic: bool) -> Series:
    """Each report must have been read at its own time, so that its age counts from then."""

    def column(field: str) -> Floats:
        return np.array([report.state.get(field, math.nan) for report in reports], float)

    frame = frame_for(geographic)
    east, north = ("lon_deg", "lat_deg") if geographic else ("x_nm", "y_nm")
    points = np.asarray(column(east) + 1j * column(north))
    speeds_nm_s = column("speed_kt") / SECONDS_PER_HOUR
    return Series(
        times_s=np.array(times_s),
        position_times_s=np.array(times_s) - [report.age_s for report in reports],
        positions_nm=frame.cartesian(points),
        velocities_nm_s=frame.heading(points, column("track_deg")) * speeds_nm_s[:, None],
        altitudes_ft=column("altitude_ft"),
        rates_ft_s=column("vertical_rate_fpm") / 60,
    )
