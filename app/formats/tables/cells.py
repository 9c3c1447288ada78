"""A table's cells as values in the scenario's units."""

import math
import re
from collections.abc import Iterator
from functools import cached_property
from itertools import islice
from typing import Any, NamedTuple, get_args

from app.formats.numbers import IN_DOUBT, Mark, coordinate, mark_shown, number, tidy
from app.formats.options import ReadOptions, option
from app.formats.read_report import LeftOut, ReadReport, some
from app.formats.tables import times
from app.formats.tables.columns import (
    METRIC,
    UNITS,
    Meaning,
    bare,
    best_columns,
    dialect,
    meaning_of,
    refuse_misspelling,
    stand_ins,
)
from app.formats.tables.shared_names import BEYOND_METRIC, units_shown
from app.formats.tables.table import Table
from models.errors import InputError

BLANKS = {"", "-", "--", "nan", "nat", "na", "n/a", "#n/a", "<na>", "null", "none", "\\n"}
BLANK_NAMES = {"nan", "n/a", "#n/a", "<na>", "null", "none"}
TRUE = {"true", "t", "yes", "y", "1", "1.0", "x", "wahr", "vrai", "verdadero", "vero", "waar"}
FALSE = {"false", "f", "no", "n", "0", "0.0", "falsch", "faux", "falso", "onwaar"}
GROUND = ("ground", "gnd")
WITH_UNIT = re.compile(r"(.*[\d.]) ?([a-z/°]+)")
NEED_A_UNIT = ("speed", "altitude", "vertical_rate", "distance")
NUMERIC = (*NEED_A_UNIT, "angle", "ratio")
ROWS_SEARCHED_FOR_MARK = 2000
ROWS_SEARCHED_FOR_UNITS = 2000
# A spreadsheet counts days from 1900. These are the years 1982 to 2064.
SPREADSHEET_DAYS = (30_000, 60_000)
ROUNDED_TIME = re.compile(r"\d[.,]?\d{0,8}e\+?\d+")


class Column(NamedTuple):
    number: int
    name: str
    quantity: str
    unit: str | None


class Cells:
    def __init__(self, table: Table, read_report: ReadReport) -> None:
        self.table, self.read_report = table, read_report
        found = best_columns(table.header)
        self._stand_ins = stand_ins(table.header, found)
        program, implied = dialect({m.name for _, m in found.values() if m.unit is None})
        if table.is_feed:
            program, implied = table.format, dict(table.units or {})
        if program == "flightradar24" and _contradicted(implied, read_report.options):
            program, implied = None, {}
        self.mark = None if table.is_feed and not table.lines else read_report.choose("decimal")
        self._seconds: dict[str, float] = {}
        self.columns = {
            field: Column(index, table.header[index], meaning.quantity, meaning.unit)
            for field, (index, meaning) in found.items()
        }
        if program == "traffic":
            implied = self._units_from_values()
            program = "pyopensky" if implied == METRIC else program
        self.program = table.format if table.is_feed else program
        read_report.format = table.format
        if program and not table.is_feed:
            read_report.format = (
                f"{program}-{'json' if table.format == 'records' else table.format}"
            )
        for field, (_, meaning) in found.items():
            self.columns[field] = self.columns[field]._replace(unit=self._unit(meaning, implied))
        if assumed := [
            f"{k} {v}" for k, v in read_report.choices.items() if k.endswith("_unit") and v
        ]:
            read_report.notes.append(f"Columns without a unit were read with {', '.join(assumed)}.")

    def _units_from_values(self) -> dict[str, str]:
        unnamed = [f for f in BEYOND_METRIC if f in self.columns and not self.columns[f].unit]
        values = {field: self._bare_numbers(field) for field in unnamed}
        if shown := units_shown(self.table.header, values):
            return shown
        names = [f"{self.columns[field].quantity}_unit" for field in unnamed if values[field]]
        if wanted := [name for name in names if getattr(self.read_report.options, name) is None]:
            options = ", ".join(map(option, wanted))
            raise InputError(
                "the values do not show whether the table is in ft, kt and fpm, as `traffic` "
                f"writes it, or in m and m/s, as pyopensky does: set {options}"
            )
        return {}

    def _bare_numbers(self, field: str) -> list[float]:
        """From all over the table. A cell that is no plain number is judged when it is read."""
        step = len(self.table.rows) // ROWS_SEARCHED_FOR_UNITS + 1
        numbers = []
        for row in range(0, len(self.table.rows), step):
            if _is_blank(cell := self._cell(row, field)):
                continue
            try:
                text = isinstance(cell, str)
                numbers.append(self._number(tidy(cell[:200])) if text else float(cell))
            except (TypeError, ValueError, OverflowError):
                continue
            except InputError as error:
                raise self._placed(error, row, field) from None
        return numbers

    def _placed(self, error: InputError, row: int, field: str) -> InputError:
        return InputError(f"{self.table.place(row)}, column {self.columns[field].name!r}: {error}")

    def _unit(self, meaning: Meaning, implied: dict[str, str]) -> str | None:
        if meaning.unit or meaning.quantity not in NEED_A_UNIT:
            return meaning.unit
        unit = self.read_report.choose(f"{meaning.quantity}_unit", implied.get(meaning.quantity))
        return bare(unit) if unit else None

    @property
    def geographic(self) -> bool:
        return "lat_deg" in self.columns or "lon_deg" in self.columns

    def require(self, *fields: str) -> None:
        if missing := [field for field in fields if field not in self.columns]:
            if missing[:2] == ["x_nm", "y_nm"]:
                missing[:2] = ["a position (lat_deg and lon_deg, or x_nm and y_nm)"]
            raise InputError(
                f"the table has no column for {' or '.join(missing)}: "
                f"its columns are {some([*self.table.header], 30)}"
            )

    def gives(self, field: str) -> bool:
        """Whether any row has a value for the field."""
        return any(not _is_blank(cell) for cell in self._cells(field))

    def note_others(self, read: set[str]) -> None:
        """Columns beyond these fields are welcome, and reported, unless they look like a slip."""
        used = {column.number for field, column in self.columns.items() if field in read}
        used.update(index for field in read for index in self._stand_ins.get(field, ()))
        others = [name for k, name in enumerate(self.table.header) if name and k not in used]
        for name in others:
            if meaning_of(name) is None and not self.program:
                refuse_misspelling(name, [*self.columns])
        if others and not self.table.is_feed:
            self.read_report.notes.append(f"Columns not read: {some(others, 20)}.")

    def name(self, row: int, field: str) -> str:
        """Without the padding of a transponder or the guard of a spreadsheet."""
        cell = self._cell(row, field)
        if isinstance(cell, float) and (math.isnan(cell) or cell.is_integer()):
            cell = None if math.isnan(cell) else int(cell)
        text = "" if cell is None else str(cell).strip().rstrip("@\x00 ")
        if text.startswith('="') and text.endswith('"'):
            text = text[2:-1]
        return "" if field != "id" and text.lower() in BLANK_NAMES else text

    def says_ground(self, row: int) -> bool:
        altitude = self._cell(row, "altitude_ft")
        return isinstance(altitude, str) and tidy(altitude) in GROUND

    def value(self, row: int, field: str) -> Any:
        """None if blank. Raises LeftOut if it cannot be read, InputError if it is ambiguous."""
        cell = self._cell(row, field)
        if _is_blank(cell):
            return None
        column = self.columns[field]
        try:
            if column.quantity == "flag":
                return _flag(cell)
            if isinstance(cell, bool) or not isinstance(cell, str | int | float):
                raise ValueError(cell)
            if column.quantity == "time":
                return self._time(row, field, cell)
            return self._measure(field, cell)
        except (ValueError, OverflowError):
            raise LeftOut("unreadable", f"{column.name} {cell!r:.40}") from None
        except InputError as error:
            raise self._placed(error, row, field) from None

    def _cell(self, row: int, field: str) -> Any:
        column = self.columns.get(field)
        cells = self.table.rows[row]
        cell = cells[column.number] if column and column.number < len(cells) else None
        if field in self._stand_ins and _is_blank(cell):
            spare = (cells[index] for index in self._stand_ins[field] if index < len(cells))
            return next((each for each in spare if not _is_blank(each)), cell)
        return cell

    def _cells(self, field: str) -> Iterator[Any]:
        return (self._cell(row, field) for row in range(len(self.table.rows)))

    def _measure(self, field: str, cell: str | float) -> float:
        column = self.columns[field]
        units, unit = UNITS[column.quantity], column.unit
        if not isinstance(cell, str):
            value = float(cell)
        elif field.endswith(("lat_deg", "lon_deg")):
            value = coordinate(cell, "ns" if field.endswith("lat_deg") else "ew")
        else:
            text, unit = _without_unit(tidy(cell[:200]), column)
            value = self._number(text, never_thousands=column.quantity == "angle")
        if unit is None and column.quantity in NEED_A_UNIT:
            name = f"{column.quantity}_unit"
            choices = get_args(get_args(ReadOptions.model_fields[name].annotation)[0])
            raise InputError(
                f"the unit is not given: set {option(name)} to {' or '.join(choices)}, "
                f"or name the column {field}"
            )
        factor = units[unit] if unit else 1
        # Rounded, so that 10668 m is 35000 ft and not a hair under.
        return value if factor == 1 else round(value * factor, 9)

    def _number(self, text: str, never_thousands: bool = False) -> float:
        if self.mark or not IN_DOUBT.fullmatch(text):
            return number(text, self.mark or mark_shown(text) or "point")
        own: Mark = "comma" if "," in text else "point"
        if never_thousands:
            return number(text, own)
        if len(self._marks_shown) == 1:
            return number(text, *self._marks_shown)
        if own == "point" and not self._marks_shown and self.table.delimiter != ";":
            return number(text)
        raise InputError(
            f"{text!r} may hold thousands or decimals: set {option('decimal')} to point or comma"
        )

    @cached_property
    def _marks_shown(self) -> set[Mark]:
        marks: set[Mark | None] = set()
        for field, column in self.columns.items():
            # No angle runs to thousands, so 46.123 there shows the mark too.
            padding = "0" if column.quantity == "angle" else ""
            for cell in islice(self._cells(field), ROWS_SEARCHED_FOR_MARK):
                if isinstance(cell, str) and column.quantity in NUMERIC:
                    marks.add(mark_shown(tidy(cell[:200]) + padding))
        return {mark for mark in marks if mark}

    def _time(self, row: int, field: str, cell: str | float) -> float:
        if not isinstance(cell, str):
            return self._counted_time(field, float(cell))
        if field == "time" and times.time_of_day_s(cell) is not None:
            cell = f"{self.name(row, 'date')} {cell}".strip()
        if (key := f"{field} {cell}") not in self._seconds:
            self._seconds[key] = self._written_time(field, cell.strip())
        return self._seconds[key]

    def _written_time(self, field: str, text: str) -> float:
        try:
            value = self._number(tidy(text), never_thousands=True)
        except ValueError:
            return times.date_seconds(text, self.day_first)
        if value > times.FIRST_DATED_S and ROUNDED_TIME.fullmatch(tidy(text)):
            raise InputError(f"a spreadsheet has rounded the time to {text}: save all its digits")
        return self._counted_time(field, value)

    def _counted_time(self, field: str, value: float) -> float:
        unit = self.columns[field].unit
        if unit in (None, "utc") and SPREADSHEET_DAYS[0] < value < SPREADSHEET_DAYS[1]:
            raise InputError(
                f"{value!r} may be seconds or a spreadsheet's date: "
                "end the column's name in _s, or format it as a date and time"
            )
        return times.unix_seconds(value * UNITS["time"][unit or "s"])

    @cached_property
    def day_first(self) -> bool | None:
        cells = (cell for field in ("time", "date", "position_time") for cell in self._cells(field))
        return times.day_comes_first({c for c in cells if isinstance(c, str)}, self.read_report)


def _contradicted(units: dict[str, str], options: ReadOptions) -> bool:
    """Common names may be another program's. One other unit then puts all in doubt."""
    return any(getattr(options, f"{name}_unit") not in (None, unit) for name, unit in units.items())


def _is_blank(cell: Any) -> bool:
    if isinstance(cell, str):
        return cell.strip().lower() in BLANKS
    return cell is None or (isinstance(cell, float) and math.isnan(cell))


def _flag(cell: Any) -> bool:
    word = tidy(str(cell))
    if word not in TRUE and word not in FALSE:
        raise ValueError(word)
    return word in TRUE


def _without_unit(text: str, column: Column) -> tuple[str, str | None]:
    """A cell's own unit, as in `450 kt` or `FL350`, wins over its column's."""
    if column.quantity == "altitude" and text.startswith("fl"):
        return text[2:].strip(), "fl"
    match = WITH_UNIT.fullmatch(text)
    if match is None:
        return text, column.unit
    unit = "deg" if match[2] == "°" else bare(match[2])
    if unit not in UNITS[column.quantity]:
        raise ValueError(text)
    return match[1], unit
