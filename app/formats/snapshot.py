"""The last step of every reader of traffic: settle the vertical, filter, and report."""

from collections.abc import Callable
from typing import Any

from app.formats.options import option
from app.formats.read_report import ReadReport, some
from models.errors import InputError

State = dict[str, Any]  # one aircraft, by the scenario's field names

LEVEL_BELOW_FPM = 300.0
VERTICAL_TOLERANCE_FT = 200.0
STARTS_NOW = (
    "{count} level but cleared to another altitude, and taken to leave for it now: {names}."
)


def settle_levels(states: list[State], read_report: ReadReport, default_fpm: float) -> list[State]:
    """Make slow climbs and descents level. Returns the states that it changed."""
    threshold = read_report.choose("level_below_fpm", default_fpm)
    slow = [state for state in states if 0 < abs(state.get("vertical_rate_fpm", 0)) < threshold]
    for state in slow:
        state["vertical_rate_fpm"] = 0.0
    if slow:
        read_report.notes.append(
            f"Rates under {threshold:g} ft/min count as level: {len(slow)} did."
        )
    return slow


def scenario_document(
    states: list[State],
    read_report: ReadReport,
    *,
    geographic: bool,
    altitudes: bool,
    default_tolerance_ft: float = 0.0,
) -> dict[str, Any]:
    _refuse_if_none_is_sound(states, read_report)
    states = filtered(states, read_report, geographic=geographic, altitudes=altitudes)
    document: dict[str, Any] = {}
    if altitudes:
        if tolerance := read_report.choose("vertical_tolerance_ft", default_tolerance_ft):
            document["separation"] = {"vertical_tolerance_ft": tolerance}
            read_report.notes.append(f"The vertical tolerance was set to {tolerance:g} ft.")
        for state in filter(_is_yet_to_leave_level, states):
            read_report.remark(STARTS_NOW, state["id"])
    else:
        read_report.notes.append("The file gives no altitudes, so all aircraft share one level.")
    if hovering := [state["id"] for state in states if not state["speed_kt"]]:
        read_report.notes.append(f"{len(hovering)} hovering, and so fixed: {some(hovering)}.")
    read_report.refuse_unused_options()
    return {"aircraft": states, **document, "source": read_report.source(len(states))}


def _is_yet_to_leave_level(state: State) -> bool:
    to_go_ft = abs(state.get("cleared_altitude_ft", state["altitude_ft"]) - state["altitude_ft"])
    return bool(to_go_ft > VERTICAL_TOLERANCE_FT and not state.get("vertical_rate_fpm"))


def filtered(
    states: list[State], read_report: ReadReport, *, geographic: bool, altitudes: bool
) -> list[State]:
    if altitudes:
        states = _within_altitudes(states, read_report)
    if geographic and (area := read_report.choose("area")) is not None:
        states = _keep(states, _area_test(area), "outside_area", read_report)
    return states


def _refuse_if_none_is_sound(states: list[State], read_report: ReadReport) -> None:
    """That is a wrong unit or a wrong file, and an empty sky would pass as safe."""
    faults = [why for why in ("unreadable", "out_of_range") if why in read_report.left_out]
    if faults and not states:
        raise InputError(f"no aircraft can be used: {'; '.join(map(read_report.describe, faults))}")


def _within_altitudes(states: list[State], read_report: ReadReport) -> list[State]:
    low, high = read_report.choose("min_altitude_ft"), read_report.choose("max_altitude_ft")
    if low is not None:
        states = _keep(states, lambda s: s["altitude_ft"] >= low, "below_min_altitude", read_report)
    if high is not None:
        states = _keep(
            states, lambda s: s["altitude_ft"] <= high, "above_max_altitude", read_report
        )
    return states


def _keep(
    states: list[State], wanted: Callable[[State], bool], reason: str, read_report: ReadReport
) -> list[State]:
    kept = []
    for state in states:
        if wanted(state):
            kept.append(state)
        else:
            read_report.leave_out(str(state.get("id")), reason)
    return kept


def _area_test(area: str) -> Callable[[State], bool]:
    try:
        south, west, north, east = map(float, area.split(","))
        if not (-90 <= south <= north <= 90 and abs(west) <= 180 and abs(east) <= 180):
            raise ValueError
    except ValueError:
        raise InputError(
            f"{option('area')}: give SOUTH,WEST,NORTH,EAST in degrees, such as "
            f"45.8,5.9,47.8,10.5, not {area!r}"
        ) from None
    width = east - west if west <= east else east - west + 360
    return lambda s: south <= s["lat_deg"] <= north and (s["lon_deg"] - west) % 360 <= width
