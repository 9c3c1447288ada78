"""One surveillance report: whether it can be used, and where it puts its aircraft now."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import count

import numpy as np

from app.formats.read_report import LeftOut, ReadReport
from app.formats.snapshot import LEVEL_BELOW_FPM, VERTICAL_TOLERANCE_FT, State
from app.formats.tables.cells import Cells
from app.formats.tables.table import Table
from models.geometry.frames import frame_for
from models.schema.aircraft import LEAST_SPEED_KT, MAX_SPEED_KT
from models.schema.base import PLANE_EXTENT_NM, coordinates
from models.text import printable
from models.units import SECONDS_PER_HOUR

Bounds = dict[str, tuple[float, float]]  # the least and the most of each field

# Beyond these a value is a decoding error, not a flight.
PLAUSIBLE: Bounds = {
    "lat_deg": (-90, 90),
    "lon_deg": (-180, 360),
    "x_nm": (-PLANE_EXTENT_NM / 2, PLANE_EXTENT_NM / 2),
    "y_nm": (-PLANE_EXTENT_NM / 2, PLANE_EXTENT_NM / 2),
    "track_deg": (-180, 360),
    "speed_kt": (0, 1500),
    "altitude_ft": (-2000, 80_000),
    "vertical_rate_fpm": (-20_000, 20_000),
    "cleared_altitude_ft": (-2000, 80_000),
}
# A simulation has no decoding errors, so only the scenario's own bounds hold.
POSSIBLE = PLAUSIBLE | {
    "speed_kt": (0, MAX_SPEED_KT),
    "altitude_ft": (-5000, 200_000),
    "vertical_rate_fpm": (-60_000, 60_000),
}
LONGEST_NAME = 40
# A receiver gives no track below this speed.
HOVERING_KT = 5
# Higher up, a speed of 0 is a velocity that was never received.
HIGHEST_HOVER_FT = 20_000
# Above every airfield and faster than taxiing, or faster than any take-off run.
HIGHEST_AIRFIELD_FT = 15_000
FASTEST_TAXI_KT = 100
FASTEST_ROLL_KT = 250
# OpenSky numbers its sources, and 2 is multilateration.
RELAYED = re.compile(r"mlat|tis-?b|ads-?r|^2$", re.IGNORECASE)
STAYS_LEVEL = "{count} level with another altitude selected, and taken to stay level: {names}."


@dataclass
class Report:
    row: int
    callsign: str
    address: str
    state: State
    age_s: float
    altitude_age_s: float
    is_relayed: bool  # placed from the ground, and not by the aircraft itself
    flagged_ground: bool


@dataclass(frozen=True)
class ReportReader:
    cells: Cells
    instant_s: float | None
    max_age_s: float
    altitudes: bool

    def read(self, row: int, time_s: float | None) -> Report:
        """Raises LeftOut with the first reason that holds."""
        cells = self.cells
        flagged = not cells.says_ground(row) and bool(cells.value(row, "on_ground"))
        if cells.says_ground(row) or (flagged and not self._cannot_be_on_ground(row)):
            raise LeftOut("on_ground")
        position = ("lat_deg", "lon_deg") if cells.geographic else ("x_nm", "y_nm")
        state = self._required(row, position, "no_position")
        age_s = self._position_age_s(row, time_s)
        state |= self._velocity(row)
        if self.altitudes:
            state |= self._required(row, ("altitude_ft",), "no_altitude")
            state |= self._given(row, ("vertical_rate_fpm", "cleared_altitude_ft"))
        if not state["speed_kt"] and cells.table.is_measured:
            _check_hovering(state)
        if cells.value(row, "fixed") or not state["speed_kt"]:
            state["fixed"] = True
        altitude_s = cells.value(row, "altitude_time")
        altitude_age_s = age_s
        if altitude_s is not None and self.instant_s is not None:
            altitude_age_s = min(max(self.instant_s - altitude_s, 0), age_s)
        callsign, address = identity(cells, row)
        relayed = address.startswith("~") or bool(RELAYED.search(cells.name(row, "sensor")))
        return Report(row, callsign, address, state, age_s, altitude_age_s, relayed, flagged)

    def _cannot_be_on_ground(self, row: int) -> bool:
        """An altitude alone does not show it: the last one in flight lingers after landing."""
        try:
            speed_kt = self._given(row, ("speed_kt",)).get("speed_kt", 0)
            if speed_kt > FASTEST_ROLL_KT:
                return True
            altitude_ft = self._given(row, ("altitude_ft",)).get("altitude_ft", 0)
        except LeftOut:
            return False
        return bool(speed_kt > FASTEST_TAXI_KT and altitude_ft > HIGHEST_AIRFIELD_FT)

    def _velocity(self, row: int) -> State:
        state = self._given(row, ("track_deg", "speed_kt"))
        slowest_kt = LEAST_SPEED_KT if "track_deg" in state else HOVERING_KT
        if state.get("speed_kt", slowest_kt) < slowest_kt:
            return {"track_deg": state.get("track_deg", 0.0), "speed_kt": 0.0}
        if len(state) < 2:
            raise LeftOut("no_velocity")
        return state

    def _position_age_s(self, row: int, time_s: float | None) -> float:
        seen_s = self.cells.value(row, "position_time")
        age_s: float = self.cells.value(row, "position_age_s") or 0.0
        if seen_s is not None:
            time_s, age_s = seen_s, 0.0
        if time_s is not None and self.instant_s is not None:
            age_s += self.instant_s - time_s
        if age_s > self.max_age_s:
            raise LeftOut("stale_position", f"{age_s:.0f} s")
        if age_s < -max(self.max_age_s, 60):
            raise LeftOut("out_of_range", f"position {-age_s:.0f} s in the future")
        return age_s

    def _required(self, row: int, fields: tuple[str, ...], reason: str) -> State:
        state = self._given(row, fields)
        if len(state) < len(fields):
            raise LeftOut(reason)
        return state

    def _given(self, row: int, fields: tuple[str, ...]) -> State:
        bounds = bounds_for(self.cells.table)
        state = {}
        for field in fields:
            if (value := self.cells.value(row, field)) is not None:
                least, most = bounds[field]
                if not least <= value <= most:
                    raise LeftOut("out_of_range", f"{field} {value:g}")
                state[field] = value
        return state


def bounds_for(table: Table) -> Bounds:
    return PLAUSIBLE if table.is_measured else POSSIBLE


def _check_hovering(state: State) -> None:
    altitude_ft = state.get("altitude_ft")
    lifts_off = state.get("vertical_rate_fpm", 0) >= LEVEL_BELOW_FPM
    if altitude_ft is not None and altitude_ft <= 0 and not lifts_off:
        raise LeftOut("on_ground")
    if altitude_ft is not None and altitude_ft > HIGHEST_HOVER_FT:
        raise LeftOut("out_of_range", f"at rest at {altitude_ft:.0f} ft")


def identity(cells: Cells, row: int) -> tuple[str, str]:
    """Callsign and address. Either may be blank."""
    callsign = cells.name(row, "callsign") or cells.name(row, "id")
    address = cells.name(row, "address").lower()
    return printable(callsign)[:LONGEST_NAME], printable(address)[:LONGEST_NAME]


def give_ids(reports: list[Report], read_report: ReadReport) -> None:
    """The callsign; the address where it is blank; both where it is repeated."""
    uses = Counter(report.callsign for report in reports)
    taken = {callsign for callsign, times in uses.items() if times == 1}
    suffixes = count(2)
    for report in reports:
        name = report.callsign
        if not name or uses[name] > 1:
            name = stem = "-".join(filter(None, (name, report.address or f"row{report.row + 1}")))
            while name in taken:
                name = f"{stem}-{next(suffixes)}"
            taken.add(name)
        report.state = {"id": name} | report.state
    if renamed := sum(report.state["id"] != report.callsign for report in reports):
        read_report.notes.append(
            f"{renamed} with a blank or repeated callsign got the address or row in their id."
        )


def stop_at_selected_altitude(reports: list[Report], cells: Cells, read_report: ReadReport) -> None:
    """Only where the aircraft is heading for it.

    A level aircraft stays level: crews select the next altitude long before they leave for it.
    """
    stopped = 0
    for report in reports:
        try:
            selected_ft = cells.value(report.row, "selected_altitude_ft")
        except LeftOut:
            continue
        state, (least, most) = report.state, PLAUSIBLE["altitude_ft"]
        if selected_ft is None or not least <= selected_ft <= most:
            continue
        to_go_ft = selected_ft - state["altitude_ft"]
        rate_fpm = state.get("vertical_rate_fpm", 0)
        if to_go_ft * rate_fpm > 0:
            state["cleared_altitude_ft"] = selected_ft
            stopped += 1
        elif not rate_fpm and abs(to_go_ft) > VERTICAL_TOLERANCE_FT:
            read_report.remark(STAYS_LEVEL, report.callsign or report.address)
    read_report.notes.append(f"{stopped} level off at their selected altitude.")


def bring_to_instant(reports: list[Report], cells: Cells) -> None:
    """Fly each on for as long as its position is old."""
    late = [report for report in reports if report.age_s]
    if not late:
        return
    geographic = cells.geographic
    east, north = ("lon_deg", "lat_deg") if geographic else ("x_nm", "y_nm")
    start = np.array([complex(report.state[east], report.state[north]) for report in late])
    track = np.array([report.state["track_deg"] for report in late])
    flown_nm = np.array([r.state["speed_kt"] * r.age_s / SECONDS_PER_HOUR for r in late])
    points, tracks = frame_for(geographic).advance(start, track, flown_nm)
    for report, point, track_deg in zip(late, points.tolist(), tracks.tolist(), strict=True):
        report.state |= coordinates(point, geographic) | {"track_deg": track_deg}
        if report.state.get("vertical_rate_fpm"):
            _climb(report.state, report.altitude_age_s, bounds_for(cells.table))


def _climb(state: State, duration_s: float, bounds: Bounds) -> None:
    start_ft = state["altitude_ft"]
    least, most = bounds["altitude_ft"]
    end_ft = min(max(start_ft + state["vertical_rate_fpm"] * duration_s / 60, least), most)
    cleared_ft = state.get("cleared_altitude_ft")
    if cleared_ft is not None and min(start_ft, end_ft) <= cleared_ft <= max(start_ft, end_ft):
        end_ft, state["vertical_rate_fpm"] = cleared_ft, 0.0
    state["altitude_ft"] = end_ft
