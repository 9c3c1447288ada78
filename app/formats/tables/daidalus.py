"""The encounter files of NASA's DAIDALUS: `.daa` on the globe, `.xyz` on a plane."""

import math
import re
from collections.abc import Iterator
from itertools import islice
from typing import Any, NamedTuple

from app.formats.numbers import number, tidy
from app.formats.read_report import ReadReport, some
from app.formats.row_limit import check_rows
from app.formats.tables.columns import MOST_COLUMNS, UNITS, bare
from app.formats.tables.csv_text import HEADER_WITHIN_LINES, LONGEST_HEADER
from app.formats.tables.table import Table
from app.formats.tables.times import time_of_day_s
from models.errors import InputError, TooLargeError
from models.units import METRES_PER_FOOT, METRES_PER_NM, SECONDS_PER_HOUR, direction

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
METRES = {"m": 1.0, "km": 1000.0, "ft": METRES_PER_FOOT, "nmi": METRES_PER_NM, "mi": 1609.344}
METRES |= {"nm": METRES_PER_NM, "meter": 1.0, "feet": METRES_PER_FOOT, "foot": METRES_PER_FOOT}
SECONDS = {"s": 1.0, "sec": 1.0, "ms": 0.001, "min": 60.0, "h": 3600.0, "hour": 3600.0}
SPEEDS = {
    **{f"{length}{time}": m / s for length, m in METRES.items() for time, s in SECONDS.items()},
    **{name: kt * METRES_PER_NM / SECONDS_PER_HOUR for name, kt in UNITS["speed"].items()},
    "fpm": METRES_PER_FOOT / 60,
}
# The units that a column may have, and the scenario's, which is DAIDALUS's default too.
MEASURES = {
    **dict.fromkeys(("lat", "lon", "trk", "heading"), (UNITS["angle"], "deg")),
    **dict.fromkeys(("sx", "sy"), (METRES, "nmi")),
    **dict.fromkeys(("gs", "vx", "vy", "airspeed"), (SPEEDS, "kt")),
    "alt": (METRES, "ft"),
    "vs": (SPEEDS, "fpm"),
    "time": (SECONDS, "s"),
}
NO_UNIT = ("", "none", "unitless", "unspecified")
DITTO = '"'
AIR = ("heading", "airspeed")
# Below this, a difference between two velocities is the rounding of their figures.
CALM_KT = 0.05


class Line(NamedTuple):
    number: int
    text: str
    cells: list[str]


def is_daidalus(text: str) -> bool:
    """Its names are common ones, so something else must tell it from any other table."""
    lines = _lines(text, HEADER_WITHIN_LINES)
    header = next((line for line in lines if _columns(line)), None)
    if header is None:
        return False
    below = next(lines, header)
    has_units = any(cell.startswith("[") for cell in below.cells)
    mixed = len(header.text.split()) == len(header.cells) and "," not in header.text
    return has_units or "sx" in _columns(header) or (mixed and ", " in below.text)


def daidalus_table(text: str, read_report: ReadReport) -> Table:
    lines, above = _lines(text), []
    while not (columns := _columns(header := next(lines))):
        above.append(header.text.partition("=")[0].strip())
    if len(header.cells) > MOST_COLUMNS:
        raise TooLargeError(f"the table has more than the limit of {MOST_COLUMNS} columns")
    factors: dict[str, float] = {}
    rows: list[list[Any]] = []
    numbers, remarks, winds_kt = [], [], {}
    for line in lines:
        if _is_units(line, columns):
            factors = _factors(line, columns)
        elif _columns(line):
            columns, factors = _columns(line), {}
        elif not any(cell[-1].isdigit() for cell in line.cells[1:]) or _is_remark(line, columns):
            remarks.append(str(line.number))
            check_rows(len(remarks), len(text), "rows")
        else:
            rows.append(_row(line, header, columns, factors, rows[-1][0] if rows else None))
            numbers.append(line.number)
            # As in DAIDALUS, only the ownship's air velocity counts.
            if rows[-1][0] == rows[0][0] and (wind_kt := _wind(line, columns, factors, rows[-1])):
                winds_kt[len(rows) - 1] = wind_kt
            check_rows(len(rows), len(text), "rows")
    if not rows:
        raise InputError(f"the table has a header, on line {header.number}, and no aircraft")
    others = [name for k, name in enumerate(header.cells) if k not in columns.values()]
    skipped = {"Parameters not read:": above, "Columns not read:": others}
    for words, names in (skipped | {"Skipped as remarks: line": remarks}).items():
        if names:
            read_report.notes.append(f"{words} {some(names, 20)}.")
    if not factors:
        read_report.notes.append(
            "With no row of units, DAIDALUS's own hold: NM, ft, kt and ft/min."
        )
    read_report.notes.append(
        f"The ownship is {some([rows[0][0]])}, but any aircraft may manoeuvre. The minima are "
        "the scenario's, not DAIDALUS's well-clear volume."
    )
    position = ["lat_deg", "lon_deg"] if "lat" in columns else ["x_nm", "y_nm"]
    fields = ["callsign", *position, "altitude_ft", "track_deg", "speed_kt", "vertical_rate_fpm"]
    return Table("daidalus", [*fields, "time_s"], rows, numbers, winds_kt=winds_kt)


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
    altitude = line.cells[columns["alt"] : columns["alt"] + 1]
    return any(cell.startswith("[") or bare(cell) in METRES for cell in altitude)


def _is_remark(line: Line, columns: dict[str, int]) -> bool:
    """Prose has no number where the position should start."""
    first = line.cells[columns.get("lat", columns.get("sx", 0)) :][:1]
    return len(line.cells) < len(columns) and not any(cell[-1].isdigit() for cell in first)


def _factors(line: Line, columns: dict[str, int]) -> dict[str, float]:
    factors = {}
    for key, index in columns.items():
        unit = bare(line.cells[index]) if index < len(line.cells) else ""
        if key in MEASURES:
            units, own = MEASURES[key]
            if unit not in units and unit not in NO_UNIT:
                raise InputError(
                    f"line {line.number}: {line.cells[index]!r:.40} is not a unit of {key}"
                )
            factors[key] = units.get(unit, units[own]) / units[own]
    return factors


def _row(
    line: Line, header: Line, columns: dict[str, int], factors: dict[str, float], last: str | None
) -> list[Any]:
    if not max(columns.values()) < len(line.cells) <= max(len(header.cells), len(columns)):
        raise InputError(
            f"line {line.number} has {len(line.cells)} cells under a header of "
            f"{len(header.cells)}: in a DAIDALUS file every comma and space ends a cell"
        )
    name = line.cells[columns["name"]]
    if name == DITTO and last is None:
        raise InputError(f"line {line.number}: the first aircraft has no name")
    values = [
        round(_value(line, key, index) * factors.get(key, 1), 9)
        for key, index in columns.items()
        if key not in ("name", *AIR)
    ]
    if "vx" in columns:
        east, north = values[3:5]
        values[3:5] = math.degrees(math.atan2(east, north)) % 360, math.hypot(east, north)
    return [last if name == DITTO else name, *values]


def _wind(
    line: Line, columns: dict[str, int], factors: dict[str, float], row: list[Any]
) -> complex:
    if "airspeed" not in columns:
        return 0j
    heading_deg, airspeed_kt = (
        _value(line, key, columns[key]) * factors.get(key, 1) for key in AIR
    )
    track_deg, speed_kt = row[4:6]
    wind_kt = complex(speed_kt * direction(track_deg) - airspeed_kt * direction(heading_deg))
    return wind_kt if abs(wind_kt) >= CALM_KT else 0j


def _value(line: Line, key: str, index: int) -> float:
    cell = line.cells[index]
    if key == "time" and (clock_s := time_of_day_s(cell)) is not None:
        return clock_s
    try:
        return number(tidy(cell))
    except ValueError:
        raise InputError(f"line {line.number}: {key} {cell!r:.40} is not a number") from None
