"""The plan as GeoJSON (RFC 7946): flights and outlines as lines, conflicts as points."""

import json
import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from app.formats.plans.plan import Plan
from models.arrays import Complexes
from models.errors import InputError
from models.geometry.frames import Frame
from models.schema.aircraft import Aircraft
from models.schema.airspace import ExemptVolume, Zone

Json = dict[str, Any]
Line = list[tuple[float, float]]

# GeoJSON lines are straight in degrees, and geodesics are not. Steps this short stay within
# 0.01 NM of them.
STEP_NM = 10.0
STEP_LONGITUDE_DEG = 0.25
MOST_HALVINGS = 12
ENOUGH_POINTS = 10_000
DIGITS = 7


def write_geojson(plan: Plan) -> str:
    if plan.scenario.aircraft and not plan.scenario.geographic:
        raise InputError("GeoJSON needs lat_deg and lon_deg, and this scenario is planar: use CSV")
    features = [line for plane in plan.scenario.aircraft for line in _flights(plan, plane)]
    features += _conflicts(plan)
    if plan.scenario.geographic:
        features += [_zone(plan.frame, zone, k) for k, zone in enumerate(plan.scenario.zones, 1)]
        features += [_exempt(plan.frame, volume) for volume in plan.scenario.separation.exempt]
    status = plan.outcome.status
    return json.dumps({"type": "FeatureCollection", "status": status, "features": features}) + "\n"


def _flights(plan: Plan, plane: Aircraft) -> Iterator[Json]:
    state = plane.model_dump(include={"id", "track_deg", "speed_kt", "altitude_ft"})
    if wind := plane.wind or plan.scenario.wind:
        state |= {f"wind_{name}": value for name, value in wind}
    left = {"unresolved_with": plan.unresolved.get(plane.id, [])}
    if plan.scenario.has_uncertainty:
        left["only_margin_with"] = plan.only_margin.get(plane.id, [])
    original = _geometry(plan.frame, plan.original(plane).points)
    maneuver, clearance = plan.maneuvers.get(plane.id), plan.clearances.get(plane.id)
    if maneuver is None and clearance is None:
        yield _feature("unchanged", original, state | left)
        return
    yield _feature("original", original, state)
    flown = _geometry(plan.frame, plan.flight(plane).points)
    if maneuver:
        yield _feature("maneuver", flown, state | maneuver.model_dump(exclude={"path"}) | left)
    if clearance:
        words = {
            "clearance_kind": clearance.kind,
            "instruction": clearance.instruction,
            "avoids": clearance.given.avoids,
            "alternatives": clearance.alternatives,
        }
        yield _feature("clearance", flown, state | clearance.figures | words | left)


def _conflicts(plan: Plan) -> Iterator[Json]:
    """Each stands where its first aircraft would be at the closest approach."""
    left = {frozenset(pair.aircraft) for pair in plan.outcome.left}
    for conflict in plan.outcome.conflicts:
        if (
            len(conflict.aircraft) != 2
            or not 0 <= conflict.closest_s <= plan.fleet.followed_s + 1e-6
        ):
            raise InputError("a conflict must name two aircraft, and lie within the look-ahead")
        place = complex(
            plan.fleet.unchanged.at(
                plan.index_of[conflict.aircraft[0]], conflict.closest_s
            ).position
        )
        point = {"type": "Point", "coordinates": _rounded(place.real, place.imag)}
        resolved = frozenset(conflict.aircraft) not in left
        yield _feature("conflict", point, conflict.model_dump() | {"resolved": resolved})


def _zone(frame: Frame, zone: Zone, number: int) -> Json:
    if zone.points:
        ring = np.array([corner.point for corner in (*zone.points, zone.points[0])])
    else:
        ring = _circle(frame, zone.point, zone.radius_nm or 0)
    return _feature("zone", _geometry(frame, ring), {"id": zone.id or f"zone {number}"})


def _exempt(frame: Frame, volume: ExemptVolume) -> Json:
    outline = _geometry(frame, _circle(frame, volume.point, volume.radius_nm))
    return _feature("exempt", outline, volume.model_dump(include={"id", "radius_nm", "below_ft"}))


def _circle(frame: Frame, centre: complex, radius_nm: float) -> Complexes:
    return frame.advance(centre, np.linspace(360, 0, 181), radius_nm)[0]


def _feature(kind: str, geometry: Json, properties: Json) -> Json:
    return {"type": "Feature", "geometry": geometry, "properties": {"kind": kind} | properties}


def _geometry(frame: Frame, corners: Complexes) -> Json:
    lines = _cut_at_antimeridian(_along_geodesics(frame, corners))
    if len(lines) == 1:
        return {"type": "LineString", "coordinates": lines[0]}
    return {"type": "MultiLineString", "coordinates": lines}


def _along_geodesics(frame: Frame, points: Complexes) -> Complexes:
    for _ in range(MOST_HALVINGS):
        course = frame.course(points[:-1], points[1:])
        eastward = _wrapped(np.diff(points.real))
        (long,) = np.nonzero((course.distance_nm > STEP_NM) | (abs(eastward) > STEP_LONGITUDE_DEG))
        if not len(long) or len(points) > ENOUGH_POINTS:
            break
        half_nm = course.distance_nm[long] / 2
        middles, _ = frame.advance(points[long], course.departure_deg[long], half_nm)
        points = np.insert(points, long + 1, middles)
    return points


def _cut_at_antimeridian(points: Complexes) -> list[Line]:
    places = list(zip(_wrapped(points.real).tolist(), points.imag.tolist(), strict=True))
    lines = [[_rounded(*places[0])]]
    for (lon, lat), (next_lon, next_lat) in pairwise(places):
        if abs(next_lon - lon) > 180:
            edge = math.copysign(180, lon)
            share = (edge - lon) / (_wrapped(next_lon - lon) or 1)
            crossing_lat = lat + share * (next_lat - lat)
            lines[-1].append(_rounded(edge, crossing_lat))
            lines.append([_rounded(-edge, crossing_lat)])
        lines[-1].append(_rounded(next_lon, next_lat))
    # A line that starts or ends on the antimeridian leaves a piece of no length.
    return [line for line in lines if len(set(line)) > 1] or lines[:1]


def _wrapped(longitude: Any) -> Any:
    return (longitude + 180) % 360 - 180


def _rounded(lon: float, lat: float) -> tuple[float, float]:
    return round(float(lon), DIGITS), round(float(lat), DIGITS)
