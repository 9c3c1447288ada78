"""One aircraft's rows in a recording, and which of them to pass over as glitches."""

import math
from bisect import bisect_left, bisect_right
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from app.formats.read_report import LeftOut
from app.formats.tables.cells import Cells
from app.formats.tables.excursions import LONGEST_EXCURSION_S, LONGEST_GAP_S
from app.formats.tables.glitches import FEWEST_REPORTS, contradicted, is_in_flight
from app.formats.tables.reports import Report, ReportReader
from app.formats.tables.series import series_of
from models.errors import InputError

# A track is judged one period at a time, so that one snapshot does not cost a whole day's work.
PERIOD_S = 1800.0
# The reports this near a period are witnesses for those within it.
MARGIN_S = LONGEST_GAP_S + LONGEST_EXCURSION_S
# Feeds round the age of a position.
SAME_TIME_S = 0.2


@dataclass
class Track:
    """The rows of one address, or of one callsign where there is no address, in order of time."""

    label: str
    addressed: bool
    times_s: list[float]
    rows: list[int]
    glitches_by_period: dict[int, dict[int, str]] = field(default_factory=dict)


class Heard(NamedTuple):
    """One report. A feed lists it again and again until it hears the next."""

    time_s: float
    report: Report
    rows: list[int]

    def is_repeated_by(self, report: Report, time_s: float) -> bool:
        apart_s = (time_s - report.age_s) - (self.time_s - self.report.age_s)
        return abs(apart_s) < SAME_TIME_S and report.state == self.report.state


@dataclass(frozen=True)
class GlitchFinder:
    """Judges a report by those before and after it. The verdict does not depend on the instant."""

    cells: Cells
    max_age_s: float
    altitudes: bool

    def wrong_value(self, track: Track, index: int) -> str | None:
        """What the track contradicts in its report at `index`, such as "altitude", or None."""
        if len(track.rows) < FEWEST_REPORTS or not self.cells.table.is_measured:
            return None
        period = math.floor(track.times_s[index] / PERIOD_S)
        if period not in track.glitches_by_period:
            track.glitches_by_period[period] = self._judge(track, period)
        return track.glitches_by_period[period].get(track.rows[index])

    def _judge(self, track: Track, period: int) -> dict[int, str]:
        """The wrong value of each row that has one."""
        start = bisect_left(track.times_s, period * PERIOD_S - MARGIN_S)
        end = bisect_right(track.times_s, (period + 1) * PERIOD_S + MARGIN_S)
        flying, grounded = self._read(track.times_s[start:end], track.rows[start:end])
        if not flying or (not track.addressed and _is_two_aircraft(flying)):
            return {}
        reports = [heard.report for heard in flying]
        series = series_of(reports, [heard.time_s for heard in flying], self.cells.geographic)
        found = contradicted(series)
        wrong = {row: value for index, value in found.items() for row in flying[index].rows}
        sound = series.without([*found])
        return wrong | {row: "on the ground" for row, at_s in grounded if is_in_flight(sound, at_s)}

    def _read(
        self, times_s: list[float], rows: list[int]
    ) -> tuple[list[Heard], list[tuple[int, float]]]:
        """The usable reports, and the row and time of each one from the ground."""
        flying: list[Heard] = []
        grounded = []
        for time_s, row in zip(times_s, rows, strict=True):
            reader = ReportReader(self.cells, time_s, self.max_age_s, self.altitudes)
            try:
                report = reader.read(row, time_s)
            except LeftOut as fault:
                if fault.reason == "on_ground":
                    grounded.append((row, time_s))
                continue
            except InputError:
                continue  # no witness; a snapshot that needs this row raises the error
            if flying and flying[-1].is_repeated_by(report, time_s):
                flying[-1].rows.append(row)
            else:
                flying.append(Heard(time_s, report, [row]))
        return flying, grounded


def _is_two_aircraft(flying: list[Heard]) -> bool:
    """One callsign in two places at once."""
    return any(one.time_s == other.time_s for one, other in pairwise(flying))
