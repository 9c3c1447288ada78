"""Which aircraft enter which forbidden zones."""

import math
from typing import NamedTuple

import numpy as np

from models.arrays import Floats, Ints
from models.geometry.straight import ROUNDING_NM
from models.geometry.zones import CHART_STRETCH, distance_outside_nm, outline_of
from models.paths.maneuver import Trajectory
from models.paths.path import chord_times
from models.paths.polyline import Polyline
from models.schema.airspace import Zone
from models.verifier.approach import closest_approach
from models.verifier.flown import Flown

# Flying along an edge, or touching a corner, is no entry.
EDGE_NM = 1e-7
ARC_TOLERANCE_NM = 1e-5
GEODESIC_PIECES = 16


class Intrusion(NamedTuple):
    start_s: float
    depth_nm: float


def intrusions(
    flown: Flown, who: Ints, until_s: Floats | float
) -> dict[tuple[int, int], Intrusion]:
    """By (aircraft, zone), in input order."""
    found, horizons_s = {}, np.broadcast_to(until_s, who.shape)
    for number, zone in enumerate(flown.fleet.scenario.zones):
        outside_nm = distance_outside_nm(zone, flown.fleet.position[who])
        reach_nm = CHART_STRETCH * flown.top_speed_nm_s[who] * horizons_s
        near = outside_nm < reach_nm
        for index, horizon_s in zip(who[near].tolist(), horizons_s[near].tolist(), strict=True):
            flight = flown.trajectory(index)
            flight = flight.until(min(horizon_s, _past_s(flight, zone)))
            entry = _into_polygon(flight, zone) if zone.points else _into_circle(flight, zone)
            if entry is not None:
                found[index, number] = entry
    return dict(sorted(found.items()))


def _past_s(flight: Trajectory, zone: Zone) -> float:
    """A time by which straight flight has left the zone behind."""
    corners = np.array([corner.point for corner in zone.points] if zone.points else [zone.point])
    farthest_nm = flight.frame.course(flight.head_end, corners).distance_nm.max()
    beyond_nm = float(farthest_nm) + (zone.radius_nm or 0) + 1
    return flight.head_end_s + beyond_nm / max(flight.speed_nm_s, 1e-12)


def _into_circle(flight: Trajectory, zone: Zone) -> Intrusion | None:
    assert zone.radius_nm is not None
    centre = Polyline(np.array([0, flight.end_s + 1]), np.full(2, zone.point), flight.frame)
    closest = closest_approach(flight, centre, frame=flight.frame)
    if closest.distance_nm >= zone.radius_nm - ROUNDING_NM:
        return None
    outside_s, inside_s = float(flight.knots_s[0]), closest.time_s
    if distance_outside_nm(zone, flight.at(flight.knots_s[:1]))[0] < 0:
        inside_s = outside_s
    while inside_s - outside_s > 1e-3 * max(1, inside_s * 1e-6):
        time_s = np.linspace(outside_s, inside_s, 64)
        inside = np.append(distance_outside_nm(zone, flight.at(time_s[1:-1])) < 0, True)
        outside_s, inside_s = time_s[int(inside.argmax()) :][:2]
    return Intrusion(float(inside_s), zone.radius_nm - closest.distance_nm)


def _into_polygon(flight: Trajectory, zone: Zone) -> Intrusion | None:
    import shapely

    outline = outline_of(zone)
    time_s = chord_times(flight, ARC_TOLERANCE_NM)
    if flight.frame.geographic:
        time_s = np.union1d(time_s, np.linspace(time_s[0], flight.end_s, GEODESIC_PIECES + 1))
    points = outline.chart(flight.at(time_s))
    chords = shapely.linestrings(np.stack([points[:-1], points[1:]], axis=1))
    core = outline.shape.buffer(-EDGE_NM, join_style="mitre")
    entering = np.flatnonzero(shapely.intersects(chords, core))
    if not len(entering):
        return None
    inside = shapely.intersection(chords[entering], core)
    first = entering[0]
    way_in_nm = shapely.distance(shapely.Point(points[first]), inside[0])
    share = np.nan_to_num(way_in_nm) / max(math.dist(points[first], points[first + 1]), 1e-300)
    samples = shapely.segmentize(inside, max(float(shapely.length(inside).sum()) / 50, EDGE_NM))
    depth_nm = shapely.distance(
        outline.shape.exterior, shapely.points(shapely.get_coordinates(samples))
    )
    start_s = time_s[first] + share * (time_s[first + 1] - time_s[first])
    return Intrusion(float(start_s), float(depth_nm.max(initial=EDGE_NM)))
