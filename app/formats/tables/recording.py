"""Surveillance reports over time, from which snapshots are taken. One snapshot is a short one."""

import copy
import math
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import Any, NamedTuple

from app.formats.options import option
from app.formats.read_report import LeftOut, ReadReport, some
from app.formats.snapshot import (
    LEVEL_BELOW_FPM,
    VERTICAL_TOLERANCE_FT,
    scenario_document,
    settle_levels,
)
from app.formats.tables import times
from app.formats.tables.cells import Cells
from app.formats.tables.echoes import without_echoes
from app.formats.tables.reports import (
    PLAUSIBLE,
    Report,
    ReportReader,
    bring_to_instant,
    give_ids,
    identity,
    stop_at_selected_altitude,
)
from app.formats.tables.track import GlitchFinder, Track
from app.formats.tables.typed import SURVEILLANCE_FIELDS
from app.formats.winds import airspeed_kt, fix_if_too_slow, wind_field
from models.errors import InputError

MAX_AGE_S = 60.0
# In one snapshot, a time this far past the median is a broken clock, not the present.
CLOCK_ERROR_S = 600.0
# An earlier report may stand in for one that is incomplete, but not for one from the ground.
FINAL_REASONS = ("on_ground",)
READ_FIELDS = {*PLAUSIBLE, *SURVEILLANCE_FIELDS, "callsign", "date", "fixed", "sensor"}
READ_FIELDS |= {"altitude_time", "selected_altitude_ft"}
NOT_CLEARED = "A cleared altitude of 0 was taken as none, for {count}: {names}."
PASSED_OVER = "Passed over the newest report of {count}, which its own track contradicts: {names}."
KEPT_IN_DOUBT = (
    "Kept a report of {count} that its own track contradicts, as no other is near enough in time: "
    "{names}."
)


class Found(NamedTuple):
    """What a track's rows of one time give, by their index in the track."""

    reports: dict[int, Report]
    faults: list[tuple[int, LeftOut]]

    @property
    def deciding(self) -> list[int]:
        """The rows that show where the aircraft is: in the air, or on the ground."""
        final = [index for index, fault in self.faults if fault.reason in FINAL_REASONS]
        return [*self.reports, *final]


class Recording:
    def __init__(self, cells: Cells) -> None:
        self.cells = cells
        position = ("lat_deg", "lon_deg") if cells.geographic else ("x_nm", "y_nm")
        other_frame = {"x_nm", "y_nm"} if cells.geographic else set()
        naming = set() if "callsign" in cells.columns else {"id"}
        cells.note_others((READ_FIELDS - other_frame) | naming)
        cells.require(*position, "track_deg", "speed_kt")
        self.altitudes = cells.table.is_feed or cells.gives("altitude_ft")
        self._clock = next((f for f in ("time", "position_time") if cells.gives(f)), None)
        self.tracks = self._tracks()
        self.times_s = sorted(time_s for track in self.tracks for time_s in track.times_s)
        self.is_snapshot = all(track.times_s[0] == track.times_s[-1] for track in self.tracks)
        given_age_s = cells.read_report.options.max_age_s
        max_age_s = MAX_AGE_S if given_age_s is None else given_age_s
        self.glitches = GlitchFinder(cells, max_age_s, self.altitudes)

    def snapshot(self, at: str | None = None) -> dict[str, Any]:
        """The scenario document for one instant."""
        instant_s = self._instant(at) if self._clock else None
        read_report = copy.deepcopy(self.cells.read_report)
        max_age_s = MAX_AGE_S
        if self._clock or "position_age_s" in self.cells.columns:
            max_age_s = read_report.choose("max_age_s", MAX_AGE_S)
        if instant_s is not None:
            self._check_covered(instant_s, max_age_s)
            read_report.choices |= {"at": at, "at_s": instant_s}
            read_report.time = times.shown(instant_s) if instant_s >= times.FIRST_DATED_S else None
        reader = ReportReader(self.cells, instant_s, max_age_s, self.altitudes)
        reports = [
            found for track in self.tracks for found in self._latest(track, reader, read_report)
        ]
        reports.sort(key=lambda report: report.row)
        if self.altitudes:
            self._settle_vertical(reports, read_report)
        bring_to_instant(reports, self.cells)
        reports = without_echoes(reports, self.cells.geographic, read_report)
        give_ids(reports, read_report)
        if flying := [report.state["id"] for report in reports if report.flagged_ground]:
            read_report.notes.append(
                f"Ignored the ground flag of {len(flying)} too fast or too high for it: "
                f"{some(flying)}."
            )
        if moved := sum(report.age_s != 0 for report in reports):
            read_report.notes.append(
                f"Positions up to {max_age_s:g} s old were flown on to one instant: {moved} moved."
            )
        wind = self._wind(reports, read_report)
        document = scenario_document(
            [report.state for report in reports],
            read_report,
            geographic=self.cells.geographic,
            altitudes=self.altitudes,
            default_tolerance_ft=VERTICAL_TOLERANCE_FT if self.cells.table.is_measured else 0.0,
        )
        return document | wind

    def _wind(self, reports: list[Report], read_report: ReadReport) -> dict[str, Any]:
        winds_kt = self.cells.table.winds_kt
        if not (wind_kt := next((winds_kt[r.row] for r in reports if r.row in winds_kt), 0j)):
            return {}
        read_report.notes.append("The wind is from the ownship's heading and airspeed.")
        for state in (report.state for report in reports if not report.state.get("fixed")):
            own_kt = airspeed_kt(state["track_deg"], state["speed_kt"], wind_kt)
            fix_if_too_slow(state, [own_kt], wind_kt, read_report)
        return {"wind": wind_field(wind_kt)}

    def _tracks(self) -> list[Track]:
        grouped: dict[tuple[bool, str | int], list[tuple[float, int]]] = defaultdict(list)
        untimed = {}
        for row in range(len(self.cells.table.rows)):
            address = self.cells.name(row, "address").lower()
            key = (bool(address), address or identity(self.cells, row)[0] or row)
            try:
                grouped[key].append((self._time_s(row), row))
            except LeftOut as fault:
                untimed[key] = (row, fault.to_keep())
        for key, (row, why) in untimed.items():
            if not grouped[key]:
                del grouped[key]
                self.cells.read_report.leave_out(self._label(row), why.reason, why.detail)
        if skipped := sum(key in grouped for key in untimed):
            self.cells.read_report.notes.append(
                f"Skipped the reports of {skipped} that had no time."
            )
        tracks = []
        for (addressed, _), timed in grouped.items():
            times_s, rows = map(list, zip(*sorted(timed), strict=True))
            tracks.append(Track(self._label(rows[0]), addressed, times_s, rows))
        return tracks

    def _time_s(self, row: int) -> float:
        if self._clock is None:
            return 0.0
        time_s: float | None = self.cells.value(row, self._clock)
        if time_s is None:
            raise LeftOut("no_time")
        return time_s

    def _label(self, row: int) -> str:
        callsign, address = identity(self.cells, row)
        return callsign or address or self.cells.table.place(row)

    def _instant(self, at: str | None) -> float | None:
        if not self.times_s:
            return None
        if at is None and not self.is_snapshot:
            raise InputError(
                f"this is a recording {self._span()}: choose an instant with {option('at')}"
            )
        if at is None:
            median_s = self.times_s[(len(self.times_s) - 1) // 2]
            return self.times_s[bisect_right(self.times_s, median_s + CLOCK_ERROR_S) - 1]
        text = at.strip()
        if text.lower() in ("first", "last"):
            return self.times_s[0 if text.lower() == "first" else -1]
        if (clock_s := times.time_of_day_s(text)) is not None:
            return self._on_its_day(clock_s)
        try:
            return times.instant_seconds(text, self.cells.day_first)
        except ValueError:
            raise InputError(
                f"{option('at')}: cannot read {at!r}; the file runs {self._span()}"
            ) from None

    def _on_its_day(self, clock_s: float) -> float:
        first, last = ((self.times_s[k] - clock_s) / times.DAY_S for k in (0, -1))
        if math.floor(last) > math.ceil(first):
            raise InputError(f"{option('at')}: add the date, for the file runs {self._span()}")
        day = math.ceil(first) if math.ceil(first) <= last else round(last)
        return day * times.DAY_S + clock_s

    def _check_covered(self, instant_s: float, max_age_s: float) -> None:
        if not self.times_s[0] <= instant_s <= self.times_s[-1] + max_age_s:
            raise InputError(
                f"{option('at')}: {times.shown(instant_s)} is not in the file, "
                f"which runs {self._span()}"
            )

    def _span(self) -> str:
        return f"from {times.shown(self.times_s[0])} to {times.shown(self.times_s[-1])}"

    def _latest(self, track: Track, reader: ReportReader, read_report: ReadReport) -> list[Report]:
        """The newest usable reports of one time. If there are none, the newest says why."""
        start, end = 0, len(track.rows)
        if not self.is_snapshot and reader.instant_s is not None:
            start = bisect_left(track.times_s, reader.instant_s - reader.max_age_s)
            end = bisect_right(track.times_s, reader.instant_s)
        if start == end:
            read_report.leave_out(track.label, "not_reporting")
            return []
        if not self.is_snapshot and not any(identity(self.cells, track.rows[0])):
            read_report.leave_out(track.label, "no_identity")
            return []
        found = _newest_usable(reader, track, range(start, end))
        if wrong := self._wrong_value(track, found):
            found = self._in_place_of(found, wrong, track, range(start, end), reader, read_report)
        for index, fault in found.faults:
            read_report.leave_out(self._label(track.rows[index]), fault.reason, fault.detail)
        return _distinct([*found.reports.values()], track, read_report)

    def _wrong_value(self, track: Track, found: Found) -> str | None:
        if self.is_snapshot:
            return None
        verdicts = (self.glitches.wrong_value(track, index) for index in found.deciding)
        return next(filter(None, verdicts), None)

    def _in_place_of(
        self,
        glitch: Found,
        wrong: str,
        track: Track,
        recent: range,
        reader: ReportReader,
        read_report: ReadReport,
    ) -> Found:
        """The newest sound report, or else the next one. A glitch never costs the aircraft."""

        def sound(indices: Iterable[int]) -> list[int]:
            return [index for index in indices if not self.glitches.wrong_value(track, index)]

        assert reader.instant_s is not None
        name = f"{self._label(track.rows[glitch.deciding[0]])} ({wrong})"
        found = _newest_usable(reader, track, sound(recent))
        if not found.reports:
            soon = bisect_right(track.times_s, reader.instant_s + reader.max_age_s)
            # The search starts at the end of the list, so this gives the earliest.
            later = _newest_usable(reader, track, sound(reversed(range(recent.stop, soon))))
            found = later if later.reports else found
        if found.deciding:
            read_report.remark(PASSED_OVER, name)
            return found
        if glitch.reports:
            read_report.remark(KEPT_IN_DOUBT, name)
        return glitch

    def _settle_vertical(self, reports: list[Report], read_report: ReadReport) -> None:
        states = [report.state for report in reports]
        for report in reports:
            # Tables write 0 for no clearance. Taken at its word, it would start a descent.
            if report.state.get("cleared_altitude_ft") == 0:
                del report.state["cleared_altitude_ft"]
                read_report.remark(NOT_CLEARED, self._label(report.row))
        settle_levels(states, read_report, LEVEL_BELOW_FPM if self.cells.table.is_measured else 0.0)
        if unknown := sum("vertical_rate_fpm" not in state for state in states):
            read_report.notes.append(f"{unknown} without a vertical rate were taken as level.")
        selectable = "selected_altitude_ft" in self.cells.columns
        if selectable and read_report.choose("level_off", "never") == "selected":
            stop_at_selected_altitude(reports, self.cells, read_report)


def _newest_usable(reader: ReportReader, track: Track, indices: Sequence[int]) -> Found:
    """Search from the end of `indices` for a time with a usable report, or one from the ground."""
    newest_faults = None
    for time_s, together in groupby(reversed(indices), key=track.times_s.__getitem__):
        found = Found({}, [])
        for index in sorted(together):
            try:
                found.reports[index] = reader.read(track.rows[index], time_s)
            except LeftOut as fault:
                found.faults.append((index, fault.to_keep()))
        if found.deciding:
            return found
        newest_faults = newest_faults or found.faults
    return Found({}, newest_faults or [])


def _distinct(reports: list[Report], track: Track, read_report: ReadReport) -> list[Report]:
    """One address is one aircraft. One callsign in two places is two."""
    kept: dict[object, Report] = {}
    for report in sorted(reports, key=lambda report: (report.is_relayed, report.age_s)):
        key = None if track.addressed else tuple(report.state.values())
        if kept.setdefault(key, report) is not report:
            read_report.leave_out(report.callsign or track.label, "duplicate")
    return list(kept.values())
