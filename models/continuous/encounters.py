"""Turn pairs of aircraft, and aircraft and circular zones, into the rows that solvers keep."""

from dataclasses import replace

import numpy as np

from models.arrays import Complexes, Floats
from models.continuous.levels import Windows
from models.continuous.problem import Encounters, Plan
from models.geometry.straight import ROUNDING_NM, Straight, closest_on_geodesics

# Covers what is left of the projection's error once it is centred on the plan.
PROJECTION_MARGIN_NM = 1e-7


def pair_encounters(
    lines: Straight, windows: Windows, plan: Plan, minimum_nm: Floats | float
) -> Encounters:
    """Rows for these windows. On the ellipsoid they are exact at `plan`, and close near it."""
    first, second = windows.first, windows.second
    distance_nm = np.full(len(first), minimum_nm, float)
    if lines.frame.geographic:
        flying = lines.changed(plan)
        return _projected(flying, windows, plan, flying.take(second), plan[second], distance_nm)
    along = lines.velocity[np.array([first, second]).T]
    offset = lines.position[second] - lines.position[first]
    return _rows(windows, offset, along, 1j * along, distance_nm)


def circle_encounters(
    lines: Straight, windows: Windows, plan: Plan, centre: Complexes, radius_nm: Floats
) -> Encounters:
    """A circular zone is an aircraft that stands still, with the radius as its separation."""
    if lines.frame.geographic:
        standing = Straight(lines.frame, centre, 0 * radius_nm, 0 * radius_nm)
        return _projected(lines.changed(plan), windows, plan, standing, 0 * centre + 1, radius_nm)
    velocity = lines.velocity[windows.first]
    along = np.stack([velocity, 0 * velocity], axis=1)
    return _rows(windows, centre - lines.position[windows.first], along, 1j * along, radius_nm)


def widened(encounters: Encounters, margin_nm: Floats | float) -> Encounters:
    """The same rows with more distance, as far as each pair's start leaves room."""
    room_nm = np.where(encounters.start_s == 0, np.abs(encounters.offset), np.inf)
    return replace(encounters, distance_nm=np.minimum(encounters.distance_nm + margin_nm, room_nm))


def _projected(
    flying: Straight,
    windows: Windows,
    plan: Plan,
    other: Straight,
    other_plan: Plan,
    distance_nm: Floats,
) -> Encounters:
    """Each pair in the plane that touches the earth where the two come closest."""
    own = flying.take(windows.first)
    closest = closest_on_geodesics(own, other, windows.start_s, windows.end_s)
    velocity = closest.both_velocities
    inverse = 1 / np.stack([plan[windows.first], other_plan], axis=1)
    # Geodesics from one point spread more slowly than straight lines do.
    flown_rad = np.abs(velocity) * closest.time_s[:, None] * flying.frame.curvature_per_nm
    spread = np.sinc(flown_rad / np.pi)
    along = velocity * (inverse.real + 1j * spread * inverse.imag)
    across = velocity * (-inverse.imag + 1j * spread * inverse.real)
    offset = closest.offset - closest.velocity * closest.time_s
    # A pair that passes at exactly the minimum must not be moved for the margin's sake.
    spare_nm = closest.distance_nm - distance_nm
    margin_nm = np.where(spare_nm < -ROUNDING_NM, np.inf, np.maximum(spare_nm, 0))
    distance_nm = distance_nm + np.minimum(margin_nm, PROJECTION_MARGIN_NM)
    return _rows(windows, offset, along, across, distance_nm)


def _rows(
    windows: Windows, offset: Complexes, along: Complexes, across: Complexes, distance_nm: Floats
) -> Encounters:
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
    )


def outside_at_start(offset: Complexes, start_s: Floats, distance_nm: Floats) -> Complexes:
    """Undo rounding or projection error that puts a separated pair just inside its distance."""
    inside = (start_s == 0) & (np.abs(offset) < distance_nm)
    if not inside.any():
        return offset
    return np.where(inside, np.exp(1j * np.angle(offset)) * distance_nm, offset)
