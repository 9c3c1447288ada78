"""Turn pairs of aircraft, and aircraft and circular zones, into the rows that solvers keep.

Rows made here number aircraft as the fleet does.
"""

import numpy as np

from models.arrays import Complexes, Floats, Ints
from models.continuous.problem import NOBODY, Encounters, Plan
from models.geometry.straight import ROUNDING_NM, Straight, closest_approach
from models.schema.airspace import Zone
from models.traffic.fleet import Fleet
from models.traffic.levels import Windows
from models.units import SECONDS_PER_HOUR, compass, direction

# Covers what is left of the projection's error once it is centred on the plan.
PROJECTION_MARGIN_NM = 1e-7


def flying_plan(fleet: Fleet, who: Ints, plan: Plan) -> Straight:
    """The chosen aircraft under a plan for the whole fleet."""
    track = compass(fleet.track_deg[who] - np.degrees(np.angle(plan[who])))
    speed = fleet.speed_kt[who] * np.abs(plan[who]) / SECONDS_PER_HOUR
    return Straight(fleet.frame, fleet.position[who], track, speed)


def pair_encounters(fleet: Fleet, windows: Windows, plan: Plan) -> Encounters:
    """Rows for these windows. On the ellipsoid they are exact at `plan`, and close near it."""
    first, second = windows.first, windows.second
    distance_nm = np.full(len(first), fleet.separation_nm)
    if fleet.frame.geographic:
        other = flying_plan(fleet, second, plan)
        return _projected(fleet, windows, plan, other, plan[second], distance_nm)
    velocity = direction(fleet.track_deg) * fleet.speed_kt / SECONDS_PER_HOUR
    along = velocity[np.array([first, second]).T]
    offset = fleet.position[second] - fleet.position[first]
    return _rows(windows, offset, along, 1j * along, distance_nm)


def circle_encounters(fleet: Fleet, who: Ints, zone: Zone, plan: Plan) -> Encounters:
    """A circular zone is an aircraft that stands still, with the radius as its separation."""
    assert zone.radius_nm is not None
    zeros, distance_nm = np.zeros(len(who)), np.full(len(who), zone.radius_nm)
    windows = Windows(who, np.full(len(who), NOBODY), zeros, fleet.zone_horizons_s[who])
    centre = np.full(len(who), zone.point)
    if fleet.frame.geographic:
        standing = Straight(fleet.frame, centre, zeros, zeros)
        return _projected(fleet, windows, plan, standing, np.ones(len(who), complex), distance_nm)
    velocity = direction(fleet.track_deg[who]) * fleet.speed_kt[who] / SECONDS_PER_HOUR
    along = np.stack([velocity, 0 * velocity], axis=1)
    return _rows(windows, centre - fleet.position[who], along, 1j * along, distance_nm)


def _projected(
    fleet: Fleet,
    windows: Windows,
    plan: Plan,
    other: Straight,
    other_plan: Plan,
    distance_nm: Floats,
) -> Encounters:
    """Each pair in the plane that touches the earth where the two come closest."""
    own = flying_plan(fleet, windows.first, plan)
    closest = closest_approach(own, other, windows.start_s, windows.end_s)
    velocity = closest.both_velocities
    inverse = 1 / np.stack([plan[windows.first], other_plan], axis=1)
    # Geodesics from one point spread more slowly than straight lines do.
    flown_rad = np.abs(velocity) * closest.time_s[:, None] * fleet.frame.curvature_per_nm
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
