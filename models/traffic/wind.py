"""The wind triangle, in knots. Velocities are east + i north."""

import numpy as np

from models.arrays import Complexes, Floats
from models.units import direction, track_of


def through_air(track_deg: Floats, speed_kt: Floats, wind_kt: Complexes) -> tuple[Floats, Floats]:
    """The heading and the airspeed that go with a track and a ground speed.

    In still air they are the figures given, to the last digit.
    """
    if not np.count_nonzero(wind_kt):
        return track_deg, speed_kt
    air = direction(track_deg) * speed_kt - wind_kt
    is_still = wind_kt == 0
    return np.where(is_still, track_deg, track_of(air)), np.where(is_still, speed_kt, np.abs(air))


def over_ground(
    heading_deg: Floats, airspeed_kt: Floats, wind_kt: Complexes
) -> tuple[Floats, Floats]:
    """The track and the ground speed that go with a heading and an airspeed."""
    return through_air(heading_deg, airspeed_kt, -wind_kt)


def speed_on_track(track_deg: Floats, airspeed_kt: Floats, wind_kt: Complexes) -> Floats:
    """The ground speed of an aircraft that holds a track."""
    wind = wind_kt / direction(track_deg)
    along_kt = np.sqrt(np.maximum(airspeed_kt**2 - wind.imag**2, 0))
    return np.where(wind_kt == 0, airspeed_kt, wind.real + along_kt)
