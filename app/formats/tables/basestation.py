"""SBS-1 BaseStation logs: the messages of port 30003.

A message holds one part of an aircraft's state, so the latest of each part make a report.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any

from app.formats.read_report import ReadReport, some
from app.formats.row_limit import check_rows
from app.formats.tables import times
from app.formats.tables.csv_text import HEADER_WITHIN_LINES
from app.formats.tables.recording import MAX_AGE_S
from app.formats.tables.table import Table
from models.errors import InputError

# Some loggers put their own time stamp before each message.
STAMP = re.compile(
    r'^"?\d[\d:./T+Z -]{8,40}["\t ,;|]{1,4}(?=[A-Z]{2,4}\b)', re.IGNORECASE | re.MULTILINE
)
MESSAGE = re.compile(
    r'^[ "]{0,9}(?:MSG|MLAT)[ "]*([,;\t|])[ "]*[1-8][ "]*(?:\1(?:(?!\1).){0,30}){8}\1',
    re.IGNORECASE | re.MULTILINE,
)
ADDRESS = re.compile(r"~?[0-9A-F]{1,6}", re.IGNORECASE)
WITH_STATE, WITH_CALLSIGN, WITHOUT_EITHER = ("MSG", "MLAT"), ("ID", "SEL"), ("AIR", "STA", "CLK")
MESSAGE_CELLS = 22
SURFACE_POSITION = "2"
HEADER = [
    *("time_s", "hex", "callsign", "lat", "lon", "time_position_s", "altitude_ft"),
    *("time_altitude_s", "speed_kt", "track", "vertical_rate_fpm", "on_ground"),
]


@dataclass(slots=True)
class Message:
    line: int
    address: str
    date: str
    clock: str
    callsign: str = ""
    position: tuple[str, str] = ("", "")
    altitude: str = ""
    velocity: tuple[str, str] = ("", "")
    rate: str = ""
    ground: str = ""


class Heard:
    """The latest of each part of one aircraft's state, with its time."""

    def __init__(self) -> None:
        self.parts: dict[str, tuple[Any, float | None]] = {}
        self.row: int | None = None

    def take(self, message: Message, time_s: float | None) -> None:
        for name in ("callsign", "altitude", "rate", "ground"):
            if value := getattr(message, name):
                self.parts[name] = value, time_s
        for name in ("position", "velocity"):
            if any(pair := getattr(message, name)):
                self.parts[name] = pair, time_s

    def report(self, address: str, time_s: float | None, max_age_s: float) -> list[Any]:
        """An old position is left to the recording, which knows the instant."""

        def recent(name: str, blank: Any = None) -> tuple[Any, float | None]:
            value, heard_s = self.parts.get(name, (blank, None))
            is_old = heard_s is not None and time_s is not None and time_s - heard_s > max_age_s
            return (blank, None) if is_old else (value, heard_s)

        position, position_s = self.parts.get("position", (("", ""), None))
        callsign, ground = (self.parts.get(name, ("",))[0] for name in ("callsign", "ground"))
        motion = (*recent("altitude"), *recent("velocity", ("", ""))[0], recent("rate")[0])
        return [time_s, address, callsign, *position, position_s, *motion, ground in ("-1", "1")]


def is_basestation(text: str) -> bool:
    return _first_message(text) is not None


def _first_message(text: str) -> re.Match[str] | None:
    start = "\n".join(text[: 2**16].split("\n")[:HEADER_WITHIN_LINES])
    return MESSAGE.search(STAMP.sub("", start))


def basestation_table(text: str, read_report: ReadReport) -> Table:
    first = _first_message(text)
    assert first is not None
    skipped: list[str] = []
    messages = list(_messages(text, first[1], skipped))
    max_age_s = (
        MAX_AGE_S if read_report.options.max_age_s is None else read_report.options.max_age_s
    )
    heard: dict[str, Heard] = {}
    rows: list[list[Any]] = []
    lines: list[int] = []
    for time_s, message in _in_time(messages, read_report, skipped):
        plane = heard.get(message.address) or heard.setdefault(message.address, Heard())
        plane.take(message, time_s)
        report = plane.report(message.address, time_s, max_age_s)
        if plane.row is not None and rows[plane.row][0] == time_s:
            rows[plane.row], lines[plane.row] = report, message.line
        else:
            plane.row = len(rows)
            rows.append(report)
            lines.append(message.line)
    if not rows:
        raise InputError(f"no line of this BaseStation log can be read: line {some(skipped)}")
    if skipped:
        read_report.notes.append(
            f"Skipped {len(skipped)} that are no whole message: line {some(skipped)}."
        )
    read_report.notes.append(
        "The messages have no times, so each aircraft is where it was last heard."
        if rows[0][0] is None
        else "The log names no time zone: its times were taken as UTC."
    )
    return Table("basestation", HEADER, rows, lines, first[1])


def _messages(text: str, delimiter: str, skipped: list[str]) -> Iterator[Message]:
    check_rows(text.count("\n"), len(text), "lines")
    lines = STAMP.sub("", text).rstrip().split("\n")
    for number, line in enumerate(lines, 1):
        cells = [cell.strip(' "\xa0') for cell in _split(line, delimiter)]
        if not any(cells) or cells[0].upper() in WITHOUT_EITHER:
            continue
        # A log that was stopped in mid-line ends in half a number.
        is_cut = number == len(lines) and len(cells) < MESSAGE_CELLS and not text.endswith("\n")
        cells += [""] * (MESSAGE_CELLS - len(cells))
        message = _sent(number, cells)
        if message and ADDRESS.fullmatch(message.address) and not is_cut:
            yield message
        else:
            skipped.append(str(number))


def _split(line: str, delimiter: str) -> list[str]:
    """A spreadsheet quotes a number that it has given a comma."""
    if '"' not in line:
        return line.split(delimiter, MESSAGE_CELLS)
    mark = re.escape(delimiter)
    cells = re.finditer(f'(?:^|{mark})( *"[^"]*" *(?={mark}|$)|[^{mark}]*)', line)
    return [cell[1] for cell in islice(cells, MESSAGE_CELLS + 1)]


def _sent(line: int, cells: list[str]) -> Message | None:
    kind = cells[0].upper()
    if kind not in WITH_STATE + WITH_CALLSIGN:
        return None
    message = Message(line, cells[4].lower(), cells[6], cells[7], cells[10])
    if kind in WITH_STATE:
        # An H marks a height from GNSS, which does not stand in for a barometric altitude.
        message.altitude = "" if cells[11].endswith("H") else cells[11]
        message.velocity, message.position = (cells[12], cells[13]), (cells[14], cells[15])
        message.rate = cells[16].removesuffix("H")
        message.ground = "-1" if cells[1] == SURFACE_POSITION else cells[21]
        if cells[1] == "3" and not message.ground:  # an airborne position
            message.ground = "0"
    return message


def _in_time(
    messages: list[Message], read_report: ReadReport, skipped: list[str]
) -> list[tuple[float | None, Message]]:
    """The first dump1090 sends no times at all."""
    if not any(message.clock for message in messages):
        return [(None, message) for message in messages]
    dates = {message.date for message in messages}
    day_first = times.day_comes_first(dates, read_report)
    midnights_s = {date: _midnight_s(date, day_first) for date in dates}
    timed = []
    for message in messages:
        midnight_s = midnights_s[message.date]
        clock_s = times.time_of_day_s(message.clock.replace(",", "."))
        if midnight_s is None or clock_s is None:
            skipped.append(str(message.line))
        else:
            timed.append((midnight_s + clock_s, message))
    return [*sorted(timed, key=lambda pair: pair[0])]


def _midnight_s(date: str, day_first: bool | None) -> float | None:
    try:
        return times.date_seconds(f"{date} 00:00", day_first) if date else None
    except ValueError:
        return None
