"""Which trajectories enter which forbidden zones."""

import math
from typing import NamedTuple

from models.arrays import Complexes, Floats, Ints
from models.compiled.jit import inlined, kernel
from models.compiled.plane import cross, dot, length, times
from models.compiled.records import Flag, Float, Int, Record, Records
from models.flight.layout import Arrays, Leg, Legs, Span
from models.flight.motion import (
    bend,
    end_of,
    index_at,
    is_straight,
    point_of,
    point_on,
    top_speed_on,
)
from models.flight.variants import latest_end_s, next_variant, path_end_s
from models.geometry.surface import GREATEST_CURVATURE, Vector, inner, minus, norm, plus
from models.verifier.approach import nearest_share
from models.verifier.pairs import begin_pass, note_legs
from models.verifier.rule import ROUNDING_NM, PassRecord, PassRecords
from models.verifier.scratch import is_late

# Flying along an edge, or touching a corner, is no entry: polygons are shrunk by this much.
EDGE_NM = 1e-7
# Only so much flight is put on a polygon's chart at once, since the chart has an edge.
LONGEST_CHARTED_NM = 200.0
# Within that range the chart stretches by less than this factor.
CHART_STRETCH = 1.5
# A geodesic's curvature on the chart is less than this share of the earth's.
CHART_CURVATURE = 0.03

# An entry into the rim that errors put round a polygon is timed this closely.
RIM_S = 0.01
MOST_HALVINGS = 80


class ShapeFields:
    """The fields of `Shape` and `Shapes`."""

    radius_nm = Float()
    is_polygon = Flag()
    # A polygon's edges are on a chart whose axes point this way east, and this way north.
    first_edge = Int()
    end_edge = Int()
    ex = Float()
    ey = Float()
    ez = Float()
    nx = Float()
    ny = Float()
    nz = Float()


class Shape(ShapeFields, Record):
    """A circle, or a polygon with the disc that covers it."""


class Shapes(ShapeFields, Records[Shape], of=Shape):
    """One shape for each zone."""


class Zones(NamedTuple):
    """A scenario's zones, as kernels read them."""

    centres: Legs  # they stand still
    shapes: Shapes
    edges: Complexes  # columns: start, end


def find_entries(
    arrays: Arrays,
    who: Ints,
    times_s: tuple[float, float],
    zones: Zones,
    by_zone: PassRecords,
    out: PassRecords,
    stack: Floats,
) -> int:
    """Write the zone entries of some aircraft. Returns their number, and stops if `out` is full."""
    count = 0
    for aircraft in who:
        span = arrays.spans[aircraft]
        for zone in range(len(by_zone)):
            begin_pass(by_zone[zone], aircraft, zone)
            by_zone[zone].is_zone = by_zone[zone].is_nominal_loss = True
        # Zones stand still, so a pace only changes how much of the path is flown, and when.
        faster, slower = 1 + span.pace_error, 1 - span.pace_error
        until_s = min(times_s[1], latest_end_s(arrays, span))
        window = (
            max(times_s[0], span.start_s) * slower,
            min(until_s * faster, path_end_s(arrays, span)),
        )
        run = (span.first_leg, span.last_leg)
        error_nm = span.position_nm + span.gap_nm / 2
        for variant in range(span.variants + 1):
            run = next_variant(arrays.legs, run[1]) if variant else run
            _note_run(arrays, run, window, error_nm, zones, by_zone, stack)
        for zone in range(len(by_zone)):
            found = by_zone[zone]
            shape = zones.shapes[zone]
            if found.start_s == math.inf:
                continue
            found.distance_nm -= shape.radius_nm
            if shape.is_polygon and not is_late(stack):
                _describe_stay(arrays, span, window[1], error_nm, zones, zone, found)
            found.start_s = max(found.start_s / faster, times_s[0])
            found.end_s = min(found.end_s / slower, until_s)
            found.nominal_nm = found.distance_nm
            out[count] = found
            count += 1
            if count == len(out):
                return count
    return count


@kernel
def _note_run(
    arrays: Arrays,
    run: tuple[int, int],
    window: tuple[float, float],
    error_nm: float,
    zones: Zones,
    by_zone: PassRecords,
    stack: Floats,
) -> None:
    legs = arrays.legs
    geographic = arrays.geographic
    time_s, until_s = window
    while time_s < until_s and not is_late(stack):
        index = index_at(legs, run[0], run[1], time_s)
        leg = legs[index]
        end_s = min(end_of(legs, index, run[1]), until_s)
        lasting_s = end_s - time_s if end_s < math.inf else 1.0
        start = point_on(leg, time_s, geographic)
        move = minus(point_on(leg, time_s + lasting_s, geographic), start)
        stray_nm = bend(leg, end_s, geographic) * lasting_s**2 / 8 + error_nm + 1e-6
        for zone in range(len(by_zone)):
            centre = zones.centres[zone]
            shape = zones.shapes[zone]
            found = by_zone[zone]
            offset = minus(start, point_of(centre))
            radius_nm = shape.radius_nm
            share = nearest_share(offset, move, (end_s - time_s) / lasting_s)
            if norm(plus(offset, share, move)) > radius_nm + stray_nm:
                continue
            if not shape.is_polygon:
                distances_nm = (radius_nm, radius_nm, error_nm, 0.0)
                note_legs(found, (leg, centre), (time_s, end_s), geographic, distances_nm, stack)
            elif found.start_s > time_s:
                past_s = time_s + (norm(offset) + radius_nm + error_nm + 1) / max(leg.speed, 1e-9)
                stretch = (time_s, end_s if end_s < math.inf else past_s)
                entry_s = _entry_s(leg, stretch, geographic, error_nm, zones, zone, stack)
                found.start_s = min(found.start_s, entry_s)
        time_s = end_s


@inlined
def _on_chart_nm(nm: float, zones: Zones, zone: int, geographic: bool) -> float:
    """The most that a distance beside a polygon measures on its chart."""
    angle = (zones.shapes[zone].radius_nm + nm) * GREATEST_CURVATURE * geographic
    return nm / math.cos(angle) ** 2


@inlined
def _charted(point: Vector, zones: Zones, zone: int, geographic: bool) -> complex:
    if not geographic:
        return complex(point[0], point[1])
    shape = zones.shapes[zone]
    centre = point_of(zones.centres[zone])
    east, north = (shape.ex, shape.ey, shape.ez), (shape.nx, shape.ny, shape.nz)
    height = max(inner(point, centre) / inner(centre, centre), 0.1)
    return complex(inner(point, east) / height, inner(point, north) / height)


@inlined
def _from_segment(point: complex, start: complex, end: complex) -> float:
    along = end - start
    offset = point - start
    share = min(max(dot(offset, along) / max(dot(along, along), 1e-300), 0.0), 1.0)
    return length(offset - times(share, along))


@kernel
def _depth_nm(point: complex, zones: Zones, zone: int) -> float:
    """How far inside a polygon a point of its chart is. Negative outside."""
    inside = False
    nm = math.inf
    shape = zones.shapes[zone]
    for edge in range(shape.first_edge, shape.end_edge):
        start, end = zones.edges[edge, 0], zones.edges[edge, 1]
        nm = min(nm, _from_segment(point, start, end))
        if (start.imag > point.imag) != (end.imag > point.imag):
            inside ^= (cross(end - start, point - start) > 0) == (end.imag > start.imag)
    return nm if inside else -nm


@kernel
def _meeting(start: complex, end: complex, within_nm: float, zones: Zones, zone: int) -> float:
    """The share of a chord at which it first crosses an edge, or 2 if it only comes near one."""
    first = math.inf
    move = end - start
    shape = zones.shapes[zone]
    margin = within_nm * length(move) + 1e-300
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
    leg: Leg,
    times_s: tuple[float, float],
    geographic: bool,
    error_nm: float,
    zones: Zones,
    zone: int,
    stack: Floats,
) -> float:
    """When a leg is first in a polygon, or infinity. Stretches near an edge are halved."""
    centre = point_of(zones.centres[zone])
    radius_nm = zones.shapes[zone].radius_nm + error_nm
    speed = top_speed_on(leg, times_s[1])
    rim_nm = _on_chart_nm(error_nm, zones, zone, geographic)
    sideways = 0.0 if is_straight(leg) else speed * abs(leg.turn_rate) + abs(leg.acceleration)
    if geographic:
        sideways = CHART_STRETCH**2 * sideways + CHART_CURVATURE * GREATEST_CURVATURE * speed**2
    start = point_on(leg, times_s[0], geographic)
    is_near = norm(minus(start, centre)) <= radius_nm
    if is_near and _depth_nm(_charted(start, zones, zone, geographic), zones, zone) >= -rim_nm:
        return times_s[0]
    from_s = times_s[0]
    stack[0, 0] = times_s[1]
    row = 1
    while row and not is_late(stack):
        to_s = stack[row - 1, 0]
        end = point_on(leg, to_s, geographic)
        squared = (to_s - from_s) ** 2 / 8
        offset = minus(start, centre)
        move = minus(end, start)
        outside_nm = norm(plus(offset, nearest_share(offset, move, 1.0), move)) - radius_nm
        is_fine = sideways * squared <= EDGE_NM / 2 and (rim_nm == 0 or to_s - from_s < RIM_S)
        share = math.inf
        is_fine = is_fine or row == MOST_HALVINGS
        if outside_nm <= bend(leg, to_s, geographic) * squared:
            if geographic and speed * (to_s - from_s) > LONGEST_CHARTED_NM:
                share = 2.0
                is_fine = False
            else:
                a = _charted(start, zones, zone, geographic)
                b = _charted(end, zones, zone, geographic)
                share = _meeting(
                    a, b, rim_nm + (0.0 if is_fine else sideways * squared), zones, zone
                )
        if share == math.inf:
            from_s = to_s
            start = end
            row = row - 1
        elif is_fine:
            return float(from_s + min(share, 1.0) * (to_s - from_s))
        else:
            stack[row, 0] = (from_s + to_s) / 2
            row = row + 1
    return math.inf


@kernel
def _depth_at(arrays: Arrays, span: Span, time_s: float, zones: Zones, zone: int) -> float:
    leg = arrays.legs[index_at(arrays.legs, span.first_leg, span.last_leg, time_s)]
    point = point_on(leg, time_s, arrays.geographic)
    return _depth_nm(_charted(point, zones, zone, arrays.geographic), zones, zone)


@inlined
def _describe_stay(
    arrays: Arrays,
    span: Span,
    until_s: float,
    error_nm: float,
    zones: Zones,
    zone: int,
    found: PassRecord,
) -> None:
    """Fill in the depth and the end of a stay in a polygon, from samples.

    The entry is already certain, and these figures only describe it.
    """
    time_s = found.start_s
    step_s = 0.01
    depth_nm = _depth_at(arrays, span, time_s, zones, zone) + error_nm
    found.at_once = time_s == 0 and depth_nm > ROUNDING_NM
    found.closest_s = time_s
    found.distance_nm = -max(depth_nm, EDGE_NM)
    found.end_s = until_s
    while time_s < min(until_s, 1e12):
        next_s = min(time_s + step_s, until_s)
        depth_nm = _depth_at(arrays, span, next_s, zones, zone) + error_nm
        if depth_nm < 0:
            for _ in range(10):
                step_s /= 2
                time_s += step_s * (
                    _depth_at(arrays, span, time_s + step_s, zones, zone) >= -error_nm
                )
            found.end_s = min(time_s, until_s)
            return
        if -depth_nm < found.distance_nm:
            found.closest_s = next_s
            found.distance_nm = -depth_nm
        time_s = next_s
        step_s = 1.5 * step_s
