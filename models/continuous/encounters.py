"""Turn pairs of aircraft, and aircraft and circular zones, into the rows that solvers keep."""

from dataclasses import replace

import numpy as np

from models.arrays import Complexes, Floats
from models.continuous.levels import Windows
from models.continuous.problem import Encounters, Ratios
from models.geometry.straight import ROUNDING_NM, Straight, closest_on_geodesics

# Covers what is left of the projection's error once it is centred on the plan.
PROJECTION_MARGIN_NM = 1e-7


def pair_encounters(
    lines: Straight, windows: Windows, plan: Ratios, minimum_nm: Floats | float
) -> Encounters:
    """The rows that keep pairs of aircraft apart in these windows.

    On the ellipsoid they are exact at `plan`, and close near it.
    """
    own, its = lines.take(windows.first), lines.take(windows.second)
    if windows.late_s.any() or ((windows.first_pace != 1) | (windows.second_pace != 1)).any():
        own = own.erring(windows.first_pace, windows.late_s)
        its = its.erring(windows.second_pace, windows.late_s)
        start_s = np.maximum(windows.start_s - windows.late_s, 0)
        windows = windows._replace(start_s=start_s, end_s=windows.end_s - windows.late_s)
    return _between(own, its, windows, plan, np.full(len(windows.first), minimum_nm, float))


def circle_encounters(
    lines: Straight, windows: Windows, plan: Ratios, centre: Complexes, radius_nm: Floats
) -> Encounters:
    """The rows that keep aircraft out of circular zones.

    A zone is modelled as an aircraft that stands still, with the radius as its separation.
    """
    standing = Straight(lines.frame, centre, 0 * radius_nm, 0 * radius_nm, 0 * centre)
    return _between(lines.take(windows.first), standing, windows, plan, radius_nm)


def _between(
    own: Straight, its: Straight, windows: Windows, plan: Ratios, distance_nm: Floats
) -> Encounters:
    if own.frame.geographic:
        return _projected(own, its, windows, plan, distance_nm)
    along = np.array([own.velocity - own.wind, its.velocity - its.wind]).T
    return _rows(
        windows, its.position - own.position, (along, 1j * along, its.wind - own.wind), distance_nm
    )


def widened(encounters: Encounters, margin_nm: Floats | float) -> Encounters:
    """The same rows with more distance, as far as each pair's start leaves room."""
    room_nm = np.where(encounters.start_s == 0, np.abs(encounters.offset), np.inf)
    return replace(encounters, distance_nm=np.minimum(encounters.distance_nm + margin_nm, room_nm))


def _projected(
    own: Straight, its: Straight, windows: Windows, plan: Ratios, distance_nm: Floats
) -> Encounters:
    """The rows of geographic pairs, each in the tangent plane at its closest approach."""
    ratio = plan[np.array([windows.first, windows.second]).T]
    flying = own.changed(ratio[:, 0]), its.changed(ratio[:, 1])
    closest = closest_on_geodesics(*flying, windows.start_s, windows.end_s)
    velocity = closest.both_velocities
    inverse = 1 / ratio
    if has_wind := own.wind.any() or its.wind.any():
        air = np.array([own.velocity - own.wind, its.velocity - its.wind]).T
        ground = np.array([each.velocity for each in flying]).T
        inverse = air / np.where(ground == 0, 1, ground)
    # Geodesics from one point spread more slowly than straight lines do.
    flown_rad = np.abs(velocity) * closest.time_s[:, None] * own.frame.curvature_per_nm
    spread = np.sinc(flown_rad / np.pi)
    along = velocity * (inverse.real + 1j * spread * inverse.imag)
    across = velocity * (-inverse.imag + 1j * spread * inverse.real)
    offset = closest.offset - closest.velocity * closest.time_s
    # A pair that passes at exactly the minimum must not be moved for the margin's sake.
    spare_nm = closest.distance_nm - distance_nm
    margin_nm = np.where(spare_nm < -ROUNDING_NM, np.inf, np.maximum(spare_nm, 0))
    distance_nm = distance_nm + np.minimum(margin_nm, PROJECTION_MARGIN_NM)
    wind = (velocity - along * ratio.real - across * ratio.imag) * has_wind
    return _rows(windows, offset, (along, across, wind[:, 1] - wind[:, 0]), distance_nm)


def _rows(
    windows: Windows,
    offset: Complexes,
    motion: tuple[Complexes, Complexes, Complexes],
    distance_nm: Floats,
) -> Encounters:
    along, across, drift = motion
    return Encounters(
        first=windows.first,
        second=windows.second,
        offset=outside_at_start(offset, windows.start_s, distance_nm),
        along=along,
        across=across,
        start_s=windows.start_s,
        end_s=windows.end_s,
        distance_nm=distance_nm,
        side=np.zeros(len(offset), np.int64),
        drift=drift,
    )


def outside_at_start(offset: Complexes, start_s: Floats, distance_nm: Floats) -> Complexes:
    """Undo rounding or projection error that puts a separated pair just inside its distance."""
    inside = (start_s == 0) & (np.abs(offset) < distance_nm)
    if not inside.any():
        return offset
    return np.where(inside, np.exp(1j * np.angle(offset)) * distance_nm, offset)
