"""Which trajectories enter which forbidden zones."""

import math
from typing import NamedTuple

import numpy as np

from models.arrays import Complexes, Floats, Ints
from models.compiled.jit import Record, Records, inlined, kernel
from models.compiled.plane import cross, dot, length, times
from models.flight.layout import Arrays, fields
from models.flight.motion import bend, end_of, index_at, point_of, point_on, speed_on
from models.geometry.surface import GREATEST_CURVATURE, Vector, inner, minus, norm, plus
from models.verifier.approach import nearest_share
from models.verifier.pairs import begin_pass, note_legs
from models.verifier.rule import ROUNDING_NM

# Flying along an edge, or touching a corner, is no entry: polygons are shrunk by this much.
EDGE_NM = 1e-7
# Only so much flight is put on a polygon's chart at once, since the chart has an edge.
LONGEST_CHARTED_NM = 200.0
# Within that range the chart stretches by less than this, and a geodesic's curvature on it is less
# than that share of the earth's.
CHART_STRETCH, CHART_CURVATURE = 1.5, 0.03

# A circle, or the disc that covers a polygon. A polygon has edges, on a chart with these axes.
SHAPE = np.dtype(
    fields("f8", "radius_nm", "ex", "ey", "ez", "nx", "ny", "nz")
    + fields("i8", "first_edge", "end_edge", "is_polygon"),
    align=True,
)


class Shapes(NamedTuple):
    centres: Records  # legs that stand still
    shapes: Records
    edges: Complexes  # columns: start, end


def find_entries(
    arrays: Arrays,
    who: Ints,
    times_s: tuple[float, float],
    zones: Shapes,
    by_zone: Records,
    out: Records,
    stack: Floats,
) -> int:
    """Returns the number written. It stops when `out` is full."""
    legs, geographic, count = arrays.legs, arrays.geographic, 0
    for aircraft in who:
        span = arrays.spans[aircraft]
        for zone in range(len(by_zone)):
            begin_pass(by_zone[zone], aircraft, -1 - zone)
        time_s, until_s = max(times_s[0], span.start_s), min(times_s[1], span.end_s)
        while time_s < until_s:
            index = index_at(legs, span.first_leg, span.last_leg, time_s)
            leg, end_s = legs[index], min(end_of(legs, index, span.last_leg), until_s)
            lasting_s = end_s - time_s if end_s < math.inf else 1.0
            start = point_on(leg, time_s, geographic)
            move = minus(point_on(leg, time_s + lasting_s, geographic), start)
            stray_nm = bend(leg, end_s, geographic) * lasting_s**2 / 8 + 1e-6
            for zone in range(len(by_zone)):
                centre, shape, found = zones.centres[zone], zones.shapes[zone], by_zone[zone]
                offset, radius_nm = minus(start, point_of(centre)), shape.radius_nm
                share = nearest_share(offset, move, (end_s - time_s) / lasting_s)
                if norm(plus(offset, share, move)) > radius_nm + stray_nm:
                    continue
                if not shape.is_polygon:
                    both, needed = (leg, centre), (radius_nm, radius_nm)
                    note_legs(found, both, (time_s, end_s), geographic, needed, stack)
                elif found.start_s == math.inf:
                    past_s = time_s + (norm(offset) + radius_nm + 1) / max(leg.speed, 1e-9)
                    to_s = end_s if end_s < math.inf else past_s
                    found.start_s = _entry_s(leg, (time_s, to_s), geographic, zones, zone, stack)
            time_s = end_s
        for zone in range(len(by_zone)):
            found, shape = by_zone[zone], zones.shapes[zone]
            if found.start_s == math.inf:
                continue
            found.distance_nm -= shape.radius_nm
            if shape.is_polygon:
                _describe_stay(arrays, span, until_s, zones, zone, found)
            out[count] = found
            count += 1
            if count == len(out):
                return count
    return count


@inlined
def _charted(point: Vector, zones: Shapes, zone: int, geographic: bool) -> complex:
    if not geographic:
        return complex(point[0], point[1])
    shape, centre = zones.shapes[zone], point_of(zones.centres[zone])
    east, north = (shape.ex, shape.ey, shape.ez), (shape.nx, shape.ny, shape.nz)
    height = max(inner(point, centre) / inner(centre, centre), 0.1)
    return complex(inner(point, east) / height, inner(point, north) / height)


@inlined
def _from_segment(point: complex, start: complex, end: complex) -> float:
    along, offset = end - start, point - start
    share = min(max(dot(offset, along) / max(dot(along, along), 1e-300), 0.0), 1.0)
    return length(offset - times(share, along))


@kernel
def _depth_nm(point: complex, zones: Shapes, zone: int) -> float:
    """How far inside a polygon a point of its chart is. Negative outside."""
    inside, nm, shape = False, math.inf, zones.shapes[zone]
    for edge in range(shape.first_edge, shape.end_edge):
        start, end = zones.edges[edge, 0], zones.edges[edge, 1]
        nm = min(nm, _from_segment(point, start, end))
        if (start.imag > point.imag) != (end.imag > point.imag):
            inside ^= (cross(end - start, point - start) > 0) == (end.imag > start.imag)
    return nm if inside else -nm


@kernel
def _meeting(start: complex, end: complex, within_nm: float, zones: Shapes, zone: int) -> float:
    """The share of a chord at which it first crosses an edge, or 2 if it only comes near one."""
    first, move, shape = math.inf, end - start, zones.shapes[zone]
    margin = within_nm * length(move)
    for edge in range(shape.first_edge, shape.end_edge):
        a, b = zones.edges[edge, 0], zones.edges[edge, 1]
        a_side, b_side = cross(move, a - start), cross(move, b - start)
        if min(a_side, b_side) > margin or max(a_side, b_side) < -margin:
            continue
        if a_side * b_side <= 0 and a_side != b_side:
            share = dot(a + times(a_side / (a_side - b_side), b - a) - start, move) / dot(
                move, move
            )
            if 0 <= share <= 1:
                first = min(first, share)
        if first > 2 and within_nm > 0:
            ends_nm = min(_from_segment(a, start, end), _from_segment(b, start, end))
            if min(ends_nm, _from_segment(start, a, b), _from_segment(end, a, b)) <= within_nm:
                first = 2.0
    return first


@kernel
def _entry_s(
    leg: Record,
    times_s: tuple[float, float],
    geographic: bool,
    zones: Shapes,
    zone: int,
    stack: Floats,
) -> float:
    """When a leg is first in a polygon, or infinity. Stretches near an edge are halved."""
    centre, radius_nm = point_of(zones.centres[zone]), zones.shapes[zone].radius_nm
    speed = max(leg.speed, speed_on(leg, times_s[1]))
    sideways = speed * abs(leg.turn_rate) + abs(leg.acceleration) * (leg.turn_rate != 0)
    if geographic:
        sideways = CHART_STRETCH**2 * sideways + CHART_CURVATURE * GREATEST_CURVATURE * speed**2
    start = point_on(leg, times_s[0], geographic)
    is_near = norm(minus(start, centre)) <= radius_nm
    if is_near and _depth_nm(_charted(start, zones, zone, geographic), zones, zone) >= 0:
        return times_s[0]
    from_s, stack[0, 0], row = times_s[0], times_s[1], 1
    while row:
        to_s = stack[row - 1, 0]
        end, squared = point_on(leg, to_s, geographic), (to_s - from_s) ** 2 / 8
        offset, move = minus(start, centre), minus(end, start)
        outside_nm = norm(plus(offset, nearest_share(offset, move, 1.0), move)) - radius_nm
        share, is_fine = math.inf, sideways * squared <= EDGE_NM / 2 or row == len(stack)
        if outside_nm <= bend(leg, to_s, geographic) * squared:
            if geographic and speed * (to_s - from_s) > LONGEST_CHARTED_NM:
                share, is_fine = 2.0, False
            else:
                a, b = (
                    _charted(start, zones, zone, geographic),
                    _charted(end, zones, zone, geographic),
                )
                share = _meeting(a, b, 0.0 if is_fine else sideways * squared, zones, zone)
        if share == math.inf:
            from_s, start, row = to_s, end, row - 1
        elif is_fine:
            return float(from_s + share * (to_s - from_s))
        else:
            stack[row, 0], row = (from_s + to_s) / 2, row + 1
    return math.inf


@kernel
def _depth_at(arrays: Arrays, span: Record, time_s: float, zones: Shapes, zone: int) -> float:
    leg = arrays.legs[index_at(arrays.legs, span.first_leg, span.last_leg, time_s)]
    point = point_on(leg, time_s, arrays.geographic)
    return _depth_nm(_charted(point, zones, zone, arrays.geographic), zones, zone)


@inlined
def _describe_stay(
    arrays: Arrays, span: Record, until_s: float, zones: Shapes, zone: int, found: Record
) -> None:
    """Read off samples: the entry is already certain, and its depth and end only describe it."""
    time_s, step_s = found.start_s, 0.01
    depth_nm = _depth_at(arrays, span, time_s, zones, zone)
    found.at_once = time_s == 0 and depth_nm > ROUNDING_NM
    found.closest_s, found.distance_nm, found.end_s = time_s, -max(depth_nm, EDGE_NM), until_s
    while time_s < min(until_s, 1e12):
        next_s = min(time_s + step_s, until_s)
        depth_nm = _depth_at(arrays, span, next_s, zones, zone)
        if depth_nm < 0:
            for _ in range(10):
                step_s /= 2
                time_s += step_s * (_depth_at(arrays, span, time_s + step_s, zones, zone) >= 0)
            found.end_s = min(time_s, until_s)
            return
        if -depth_nm < found.distance_nm:
            found.closest_s, found.distance_nm = next_s, -depth_nm
        time_s, step_s = next_s, 1.5 * step_s
