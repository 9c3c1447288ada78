"""Constants, and conversions between compass angles and vectors."""

import math

import numpy as np

from models.arrays import Complexes, Floats

SECONDS_PER_HOUR = 3600.0
METRES_PER_NM = 1852.0
METRES_PER_FOOT = 0.3048
EARTH_RADIUS_NM = 3440.07
GRAVITY_NM_S2 = 9.80665 / METRES_PER_NM


def direction(track_deg: Floats | float) -> Complexes:
    """The unit vector of a compass track."""
    return np.asarray(1j * np.exp(-1j * np.radians(track_deg)))


def track_of(vector: Complexes | complex) -> Floats:
    """The compass track of a vector, in degrees."""
    return compass(90 - np.degrees(np.angle(vector)))


def compass(angle_deg: Floats | float) -> Floats:
    """The same angle in [0, 360)."""
    # Twice, because a tiny negative angle rounds to 360 the first time.
    return np.asarray(angle_deg % 360 % 360)


def turn_between(before_deg: Floats | float, after_deg: Floats | float) -> Floats:
    """The shorter turn from one track to another, right positive."""
    return np.asarray((after_deg - before_deg + 180) % 360 - 180)


def turn_radius_nm(speed_kt: float, bank_deg: float) -> float:
    """The radius of a level turn at a true airspeed and a bank angle."""
    return (speed_kt / SECONDS_PER_HOUR) ** 2 / (GRAVITY_NM_S2 * math.tan(math.radians(bank_deg)))
