"""Lay out the lanes, give each arrival a slot, and verify the flights."""

import math
from collections.abc import Sequence

import numpy as np

from models.crossing.lanes import TURN_RAD, Layout
from models.crossing.slots import SLOTS_IN_CYCLE, assign_slots, lane_of, route_of
from models.crossing.spacing import gap_in_turn_nm, least_spacing_nm
from models.errors import Fault, InputError, TooLargeError
from models.flight.path import Path
from models.flight.polyline import Polyline
from models.flight.trajectory import CHORD_TOLERANCE_NM
from models.schema.crossing import (
    CrossingAnswer,
    CrossingRequest,
    Lane,
    StreamFlight,
)
from models.units import SECONDS_PER_HOUR, turn_radius_nm
from models.verifier.meetings import Approach, Meeting, Printed, closest_approaches

# Room left in the least spacing for the printed chords, which cut inside the arcs.
CHORD_ALLOWANCE_NM = 0.0005
SPACING_DECIMALS = 4
MAX_SPACINGS_IN_LANE = 200
MAX_PATH_POINTS = 500_000


def plan_crossing(request: CrossingRequest) -> CrossingAnswer:
    """Answer a crossing request with its lanes, each arrival's slot, and the verifier's verdict."""
    layout = Layout(
        speed=request.speed_kt / SECONDS_PER_HOUR,
        radius_nm=turn_radius_nm(request.speed_kt, request.bank_deg),
        spacing_nm=request.spacing_nm,
        separation_nm=request.separation.horizontal_nm,
        angle_rad=math.radians(request.angle_deg),
    )
    min_spacing_nm = _checked_min_spacing_nm(layout)
    # The lane of slot k is paths[k % SLOTS_IN_CYCLE].
    paths = [layout.path(route_of(slot), lane_of(slot)) for slot in range(SLOTS_IN_CYCLE)]
    lanes = [Printed.of(path.trajectory, _chord_tolerance_nm(layout)) for path in paths]
    half_interval_s = layout.spacing_nm / layout.speed / 2
    slots = assign_slots(request.arrivals, half_interval_s)
    _check_size(layout, paths[0], sum(len(lanes[k % SLOTS_IN_CYCLE].chords.points) for k in slots))
    closest = _closest(paths, lanes, slots, half_interval_s)
    return CrossingAnswer(
        separated=closest is None or closest.keeps(layout.separation_nm),
        min_separation_nm=closest.distance_nm if closest else None,
        turn_radius_nm=layout.radius_nm,
        turn_deg=math.degrees(layout.largest_turn_rad),
        min_spacing_nm=min_spacing_nm,
        slot_interval_s=2 * half_interval_s,
        transit_s=paths[0].end_s,
        extra_nm=paths[0].length_nm - abs(paths[0].end - paths[0].legs[0].start),
        lanes=_wire_lanes(layout, paths, lanes),
        flights=_wire_flights(request, lanes, slots, half_interval_s),
        warnings=_warnings(request),
    )


def _checked_min_spacing_nm(layout: Layout) -> float:
    """The least spacing that works. A request with less is refused.

    The figure is rounded up, so that it works as the message prints it.
    """
    gap_nm = layout.separation_nm + CHORD_ALLOWANCE_NM
    scale: int = 10**SPACING_DECIMALS
    least_nm = math.ceil(least_spacing_nm(gap_nm, layout.radius_nm, TURN_RAD) * scale) / scale
    if layout.spacing_nm < least_nm:
        detail = (
            f"spacing_nm: the least that works is {least_nm} NM; at {layout.spacing_nm:g}, "
            f"aircraft in trail come too close in turns of radius {layout.radius_nm:.3f} NM"
        )
        raise InputError(detail, [Fault(detail, "/spacing_nm", field="spacing_nm")])
    return least_nm


def _chord_tolerance_nm(layout: Layout) -> float:
    """How far the printed chords may be from the arcs.

    Near the least spacing the chords get finer: two aircraft share what room there is.
    """
    room_nm = gap_in_turn_nm(layout.spacing_nm, layout.radius_nm, TURN_RAD) - layout.separation_nm
    return min(CHORD_TOLERANCE_NM, 0.49 * room_nm)


def _check_size(layout: Layout, lane: Path, path_points: int) -> None:
    if lane.length_nm > MAX_SPACINGS_IN_LANE * layout.spacing_nm:
        raise TooLargeError(
            f"a lane would be {lane.length_nm / layout.spacing_nm:.0f} spacings long: the limit "
            f"is {MAX_SPACINGS_IN_LANE}; raise spacing_nm or bank_deg"
        )
    if path_points > MAX_PATH_POINTS:
        raise TooLargeError(
            f"the flights would have {path_points} path points: the limit is {MAX_PATH_POINTS}; "
            "send fewer arrivals, or raise spacing_nm or bank_deg"
        )


def _closest(
    paths: Sequence[Path], lanes: Sequence[Printed], slots: Sequence[int], half_interval_s: float
) -> Approach | None:
    """The closest approach of any two flights, or None if no two are present together.

    Pairs with the same lanes and the same lag fly alike, so one stands for them all.
    """
    taken = np.sort(np.array(slots, np.int64))
    flights = list(lanes)
    meetings = []
    for lag in range(1, math.floor(paths[0].end_s / half_interval_s) + 1):
        for leader in np.unique(taken[np.isin(taken + lag, taken)] % SLOTS_IN_CYCLE).tolist():
            meetings.append(Meeting(leader, len(flights)))
            flights.append(lanes[(leader + lag) % SLOTS_IN_CYCLE].later(lag * half_interval_s))
    found = closest_approaches(flights, meetings)
    closest = min(found, key=lambda approach: approach.distance_nm, default=None)
    return closest if closest and math.isfinite(closest.distance_nm) else None


def _entering_at(lane: Printed, time_s: float) -> Polyline:
    return Polyline(lane.chords.time_s + time_s, lane.chords.points)


def _wire_lanes(layout: Layout, paths: Sequence[Path], lanes: Sequence[Printed]) -> list[Lane]:
    return [
        Lane(
            route=route_of(slot),
            lane=lane_of(slot),
            offset_nm=0.0 - layout.offset_nm(route_of(slot), lane_of(slot)),
            length_nm=paths[slot].length_nm,
            path=lanes[slot].chords.to_wire(),
        )
        for slot in sorted(range(SLOTS_IN_CYCLE), key=route_of)
    ]


def _wire_flights(
    request: CrossingRequest, lanes: Sequence[Printed], slots: Sequence[int], half_interval_s: float
) -> list[StreamFlight]:
    flights = []
    for arrival, slot in zip(request.arrivals, slots, strict=True):
        slot_s = slot * half_interval_s
        chords = _entering_at(lanes[slot % SLOTS_IN_CYCLE], slot_s)
        flight = StreamFlight.model_construct(
            id=arrival.id,
            route=arrival.route,
            lane=lane_of(slot),
            slot_s=slot_s,
            delay_s=max(round(slot_s - arrival.time_s, 9), 0.0) + 0.0,
            exit_s=float(chords.time_s[-1]),
            path=chords.to_wire(),
        )
        flights.append(flight)
    return flights


def _warnings(request: CrossingRequest) -> list[str]:
    return [
        f"separation.{name} has no effect: both routes are at one level"
        for name in sorted(request.separation.model_fields_set - {"horizontal_nm"})
    ]
