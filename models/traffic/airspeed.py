"""Calibrated airspeed and Mach number against true airspeed, in the standard atmosphere.

The pitot law is the subsonic one at every speed, and the air is isothermal above 11 km. BlueSky
assumes the same.
"""

import math

from models.units import METRES_PER_FOOT, METRES_PER_NM, SECONDS_PER_HOUR

GAS_CONSTANT_J_KG_K = 287.05287
GRAVITY_M_S2 = 9.80665
SEA_LEVEL_K = 288.15
LAPSE_K_M = 0.0065
TROPOPAUSE_M = 11_000.0


def tas_from_mach(mach: float, altitude_ft: float) -> float:
    """The true airspeed in knots of a Mach number at an altitude."""
    sound_m_s = math.sqrt(1.4 * GAS_CONSTANT_J_KG_K * _temperature_k(altitude_ft))
    return mach * sound_m_s * SECONDS_PER_HOUR / METRES_PER_NM


def tas_from_cas(cas_kt: float, altitude_ft: float) -> float:
    """The true airspeed of a calibrated airspeed at an altitude, in knots."""
    impact = _impact_ratio(cas_kt / tas_from_mach(1, 0)) / _pressure_ratio(altitude_ft)
    return tas_from_mach(_mach(impact), altitude_ft)


def cas_from_tas(tas_kt: float, altitude_ft: float) -> float:
    """The calibrated airspeed of a true airspeed at an altitude, in knots."""
    impact = _impact_ratio(tas_kt / tas_from_mach(1, altitude_ft)) * _pressure_ratio(altitude_ft)
    return tas_from_mach(_mach(impact), 0)


def _temperature_k(altitude_ft: float) -> float:
    return SEA_LEVEL_K - LAPSE_K_M * min(altitude_ft * METRES_PER_FOOT, TROPOPAUSE_M)


def _pressure_ratio(altitude_ft: float) -> float:
    """Static pressure over that at sea level."""
    temperature = _temperature_k(altitude_ft)
    above_m = max(altitude_ft * METRES_PER_FOOT - TROPOPAUSE_M, 0)
    below = math.pow(temperature / SEA_LEVEL_K, GRAVITY_M_S2 / (LAPSE_K_M * GAS_CONSTANT_J_KG_K))
    return below * math.exp(-GRAVITY_M_S2 * above_m / (GAS_CONSTANT_J_KG_K * temperature))


def _impact_ratio(mach: float) -> float:
    """Impact pressure over static pressure."""
    return math.pow(1 + 0.2 * mach**2, 3.5) - 1


def _mach(impact_ratio: float) -> float:
    return math.sqrt(5 * (math.pow(1 + impact_ratio, 2 / 7) - 1))
