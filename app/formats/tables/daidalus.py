"""The encounter files of NASA's DAIDALUS: `.daa` on the globe, `.xyz` on a plane."""

import math
import re
from collections.abc import Iterator
from itertools import islice
from typing import Any, NamedTuple

from app.formats.numbers import number, tidy
from app.formats.read_report import ReadReport, some
from app.formats.row_limit import check_rows
from app.formats.tables.columns import MOST_COLUMNS
from app.formats.tables.csv_text import HEADER_WITHIN_LINES, LONGEST_HEADER
from app.formats.tables.daidalus_units import MEASURES, factor, is_unit, means_si
from app.formats.tables.table import Table
from models.errors import InputError, TooLargeError
from models.units import direction

LINE = re.compile(r"^.*$", re.MULTILINE)
CELL = re.compile(r'"([^"\s,;][^"]*)"|([^,;\s]+)')
# The names that DAIDALUS takes for each column, the preferred one first.
NAMES = {
    "name": ("name", "aircraft", "id"),
    "lat": ("lat", "latitude"),
    "lon": ("lon", "long", "longitude"),
    "sx": ("sx",),
    "sy": ("sy",),
    "alt": ("sz", "alt", "altitude"),
    "trk": ("trk", "track"),
    "gs": ("gs", "groundspeed", "groundspd"),
    "vx": ("vx",),
    "vy": ("vy",),
    "vs": ("vs", "vz", "verticalspeed", "hdot"),
    "heading": ("heading",),
    "airspeed": ("airspeed",),
    "time": ("clock", "time", "tm", "st"),
}
# A time as minutes and seconds, or as hours, minutes and seconds.
CLOCK = re.compile(r"(?:(\d{1,9}):)?(\d{1,9}):(\d{1,9}(?:\.\d*)?)")
FILE_TYPES = ("state", "history", "sequence")
# A whole configuration, with its comments, may stand above the header.
LONGEST_PREAMBLE_LINES = 2000
DITTO = '"'
AIR = ("heading", "airspeed")
# Below this, a difference between two velocities is the rounding of their figures.
CALM_KT = 0.05


class Line(NamedTuple):
    number: int
    text: str
    cells: list[str]


class State(NamedTuple):
    """One aircraft at one time."""

    line: int
    row: list[Any]
    wind_kt: complex


def is_daidalus(text: str) -> bool:
    """Its names are common ones, so something else must tell it from any other table."""
    lines = _lines(text, LONGEST_PREAMBLE_LINES)
    parameters: dict[str, str] = {}
    titles = 0
    for header in lines:
        if _columns(header):
            break
        parameters |= _parameter(header)
        titles += "=" not in header.text
        if titles >= HEADER_WITHIN_LINES:
            return False
    else:
        return False
    below = [*islice(lines, HEADER_WITHIN_LINES)] or [header]
    has_units = any(cell.startswith("[") or cell == "unitless" for cell in below[0].cells)
    has_own_names = bool(_columns(header).keys() & {"sx", "vx"})
    has_ditto = any(DITTO in line.cells for line in below if line.text.count(DITTO) == 1)
    is_spaced = len(header.text.split()) == len(header.cells) and "," not in header.text
    is_mixed = is_spaced and ", " in below[0].text
    return has_units or has_own_names or has_ditto or is_mixed or "filetype" in parameters


def daidalus_table(text: str, read_report: ReadReport) -> Table:
    lines = _lines(text)
    above = []
    while not _columns(header := next(lines)):
        _check_file_type(header)
        above.append(header.text.partition("=")[0].strip())
    body = Body(header, read_report)
    for line in lines:
        body.take(line)
        check_rows(body.count, len(text), "rows")
    if not body.states:
        raise InputError(f"the table has a header, on line {header.number}, and no aircraft")
    columns = _columns(header)
    others = [name for k, name in enumerate(header.cells) if k not in columns.values()]
    listed = {
        "Parameters not read:": above,
        "Columns not read:": others,
        "Skipped as remarks: line": body.remarks,
        "As in DAIDALUS, a column marked as having no unit is in m, m/s or radians:": body.in_si,
    }
    for words, names in listed.items():
        if names:
            read_report.notes.append(f"{words} {some(names, 20)}.")
    if not body.factors:
        read_report.notes.append(
            "With no row of units, DAIDALUS's own hold: NM, ft, kt and ft/min."
        )
    states = [*body.states.values()]
    read_report.notes.append(
        f"The ownship is {some([states[0].row[0]])}, but any aircraft may manoeuvre. The minima "
        "are the scenario's, not DAIDALUS's well-clear volume."
    )
    position = ["lat_deg", "lon_deg"] if "lat" in columns else ["x_nm", "y_nm"]
    fields = ["id", *position, "altitude_ft", "track_deg", "speed_kt", "vertical_rate_fpm"]
    return Table(
        "daidalus",
        [*fields, "time_s"],
        [state.row for state in states],
        [state.line for state in states],
        winds_kt={k: state.wind_kt for k, state in enumerate(states) if state.wind_kt},
    )


class Body:
    """What the lines below the header have given so far."""

    def __init__(self, header: Line, read_report: ReadReport) -> None:
        self.read_report = read_report
        self.states: dict[tuple[Any, ...], State] = {}  # by name and time
        self.remarks: list[str] = []
        self.factors: dict[str, float] = {}
        self.in_si: list[str] = []
        self.count = 0
        self.ownship: str | None = None
        self.last_name: str | None = None
        self.is_geographic = "lat" in _columns(header)
        self._start_under(header)

    def take(self, line: Line) -> None:
        self.count += 1
        if _is_units(line, self.columns):
            self.factors = _factors(line, self.columns)
            self.in_si = _in_si(line, self.columns)
        elif _columns(line):
            self._start_under(line)
        elif _is_remark(line, self.columns):
            self.remarks.append(str(line.number))
        else:
            self._add_state(line)

    def _start_under(self, header: Line) -> None:
        """Files that were joined have a header each."""
        if len(header.cells) > MOST_COLUMNS:
            raise TooLargeError(f"the table has more than the limit of {MOST_COLUMNS} columns")
        self.header = header
        self.columns = _columns(header)
        self.factors = {}
        if ("lat" in self.columns) != self.is_geographic:
            raise InputError(f"line {header.number}: one file cannot have both lat and sx")

    def _add_state(self, line: Line) -> None:
        row = _row(line, self.header, self.columns, self.factors, self.last_name)
        name = self.last_name = row[0]
        self.ownship = self.ownship or name
        # As in DAIDALUS, only the ownship's air velocity counts.
        wind_kt = _wind(line, self.columns, self.factors, row) if name == self.ownship else 0j
        # As in DAIDALUS, a later row of the same name and time replaces the earlier.
        key = (name, row[-1] if "time" in self.columns else None)
        if replaced := self.states.get(key):
            self.read_report.leave_out(name, "duplicate", f"line {replaced.line}")
        self.states[key] = State(line.number, row, wind_kt)


def _parameter(line: Line) -> dict[str, str]:
    """Empty unless the line is `name = value`."""
    name, equals, value = line.text.lower().partition("=")
    return {name.strip(): value.strip()} if equals else {}


def _check_file_type(line: Line) -> None:
    """NASA's flight plans have the same columns, and their rows are not states."""
    file_type = _parameter(line).get("filetype")
    if file_type not in (None, *FILE_TYPES):
        raise InputError(
            f"line {line.number}: filetype must be {' or '.join(FILE_TYPES)}, not {file_type!r:.40}"
        )


def _lines(text: str, most: int | None = None) -> Iterator[Line]:
    for count, match in enumerate(islice(LINE.finditer(text), most), 1):
        content = match[0][:LONGEST_HEADER].partition("#")[0].strip()
        if cells := [quoted.strip() or plain for quoted, plain in CELL.findall(content)]:
            yield Line(count, content, [cell for cell in cells if cell] or [content])


def _columns(line: Line) -> dict[str, int]:
    """Where each value stands. Empty unless the line is a whole header."""
    cells = [cell.lower() for cell in line.cells]
    if "=" in line.text or not any(name in cells for name in NAMES["vs"]):
        return {}
    found = {
        key: cells.index(name)
        for key, names in NAMES.items()
        for name in reversed(names)
        if name in cells
    }
    position = ("lat", "lon") if "lat" in found else ("sx", "sy")
    velocity = ("trk", "gs") if "trk" in found else ("vx", "vy")
    needed = ("name", *position, "alt", *velocity, "vs")
    if not all(key in found for key in needed):
        return {}
    air = AIR if all(key in found for key in AIR) else ()
    return {key: found[key] for key in (*needed, "time", *air) if key in found}


def _is_units(line: Line, columns: dict[str, int]) -> bool:
    if any(cell.startswith("[") for cell in line.cells[columns["alt"] : columns["alt"] + 1]):
        return True
    # Brackets are optional. As in DAIDALUS, at least half of the cells must then be units.
    has_number = any(map(_ends_as_number, line.cells))
    if has_number or len(line.cells) <= columns["alt"] or set(line.cells) == {"-"}:
        return False
    return 2 * sum(map(is_unit, line.cells)) >= len(line.cells)


def _is_remark(line: Line, columns: dict[str, int]) -> bool:
    """Prose has no numbers, or is short and has none where the position should start."""
    if not any(map(_ends_as_number, line.cells[1:])):
        return True
    first = line.cells[columns.get("lat", columns.get("sx", 0)) :][:1]
    return len(line.cells) < len(columns) and not any(map(_ends_as_number, first))


def _ends_as_number(cell: str) -> bool:
    return cell.removesuffix(".")[-1:].isdigit()


def _factors(line: Line, columns: dict[str, int]) -> dict[str, float]:
    """From each column's unit to the scenario's."""
    factors = {}
    for key, cell in _unit_cells(line, columns).items():
        if (found := factor(key, cell)) is None:
            raise InputError(f"line {line.number}: {cell!r:.40} is not a unit of {key}")
        factors[key] = found
    return factors


def _in_si(line: Line, columns: dict[str, int]) -> list[str]:
    """A time is in seconds either way."""
    cells = _unit_cells(line, columns)
    return [key for key, cell in cells.items() if means_si(cell) and key != "time"]


def _unit_cells(line: Line, columns: dict[str, int]) -> dict[str, str]:
    return {
        key: line.cells[index]
        for key, index in columns.items()
        if key in MEASURES and index < len(line.cells)
    }


def _row(
    line: Line, header: Line, columns: dict[str, int], factors: dict[str, float], last: str | None
) -> list[Any]:
    needed = {key: index for key, index in columns.items() if key not in AIR}
    if not max(needed.values()) < len(line.cells) <= max(len(header.cells), len(columns)):
        raise InputError(
            f"line {line.number} has {len(line.cells)} cells under a header of "
            f"{len(header.cells)}: in a DAIDALUS file every comma and space ends a cell"
        )
    name = line.cells[columns["name"]]
    if name == DITTO and last is None:
        raise InputError(f"line {line.number}: the first aircraft has no name")
    values = [_value(line, key, index, factors) for key, index in needed.items() if key != "name"]
    if "vx" in columns:
        east, north = values[3:5]
        values[3:5] = math.degrees(math.atan2(east, north)), math.hypot(east, north)
    elif values[4] < 0:  # DAIDALUS makes a vector of track and speed, so this one flies backwards
        values[3:5] = values[3] + 180, -values[4]
    values[3] %= 360
    return [last if name == DITTO else name, *values]


def _wind(
    line: Line, columns: dict[str, int], factors: dict[str, float], row: list[Any]
) -> complex:
    if "airspeed" not in columns:
        return 0j
    if any(line.cells[columns[key] :][:1] in ([], ["-"]) for key in AIR):
        return 0j  # a row may leave out the columns that DAIDALUS calls extra
    heading_deg, airspeed_kt = (_value(line, key, columns[key], factors) for key in AIR)
    track_deg, speed_kt = row[4:6]
    wind_kt = complex(speed_kt * direction(track_deg) - airspeed_kt * direction(heading_deg))
    return wind_kt if abs(wind_kt) >= CALM_KT else 0j


def _value(line: Line, key: str, index: int, factors: dict[str, float]) -> float:
    """In the scenario's unit."""
    cell = line.cells[index]
    if key == "time" and (clock := CLOCK.fullmatch(cell.removesuffix("Z"))):
        hours, minutes, seconds = map(float, clock.groups("0"))
        return 3600 * hours + 60 * minutes + seconds
    try:
        return round(number(tidy(cell)) * factors.get(key, 1), 9)
    except ValueError:
        raise InputError(f"line {line.number}: {key} {cell!r:.40} is not a number") from None
