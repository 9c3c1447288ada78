"""CSV as people save it: any common delimiter, a title above the header, blank rows."""

import csv
import io
import re
from collections.abc import Iterator

from app.formats.read_report import ReadReport, some
from app.formats.row_limit import check_rows
from app.formats.tables.columns import MOST_COLUMNS, UNITS, bare, describes_flight, fields_in
from app.formats.tables.table import Table
from app.formats.unknown import not_recognised
from models.errors import InputError, TooLargeError

DELIMITERS = ",;\t| "
HEADER_WITHIN_LINES = 100
LONGEST_HEADER = 20_000
RULE = re.compile(r"[-=:+_ ]*")
UNIT_NAMES = {"", *(unit for units in UNITS.values() for unit in units)}


def csv_table(text: str, read_report: ReadReport) -> Table:
    lines = text.split("\n", HEADER_WITHIN_LINES)
    start, delimiter, header = _find_header(lines[:HEADER_WITHIN_LINES])
    if len(header) > MOST_COLUMNS:
        raise TooLargeError(f"the table has more than the limit of {MOST_COLUMNS} columns")
    rows: list[list[str]] = []
    numbers, remarks = [], [str(k + 1) for k in range(start) if _is_data(lines[k], delimiter)]
    names = list(header)
    for number, row in _rows("\n".join(lines[start + 1 :]), delimiter, start + 1):
        filled = len(row) - row.count("")
        if row == names or RULE.fullmatch("".join(row)):
            continue
        if not rows and all(bare(cell) in UNIT_NAMES for cell in row):
            header = _with_units(header, row)
        elif filled == 1 or (row[0].startswith("#") and len(row) != len(header)):
            remarks.append(str(number))
        else:
            rows.append(_within_header(row, len(header), number, delimiter))
            numbers.append(number)
            check_rows(len(rows), len(text), "rows")
    if remarks:
        read_report.notes.append(
            f"Skipped as remarks, {len(remarks)} in all: line {some(remarks)}."
        )
    if not rows:
        raise InputError(f"the table has a header, on line {start + 1}, and no aircraft below it")
    return Table("csv", header, rows, numbers, delimiter)


def has_header(text: str) -> bool:
    try:
        _find_header(text.split("\n", HEADER_WITHIN_LINES)[:HEADER_WITHIN_LINES])
    except InputError:
        return False
    return True


def _find_header(lines: list[str]) -> tuple[int, str, list[str]]:
    """The line and delimiter that give the most known column names."""
    splits = [
        (index, delimiter, _split(line[:LONGEST_HEADER], delimiter))
        for delimiter in DELIMITERS
        for index, line in enumerate(lines)
        if '":' not in line  # the keys of broken JSON are no header
    ]
    # Prose has spaces too, so they delimit only where nothing else does.
    for candidates in ([split for split in splits if split[1] != " "], splits):
        best = max(candidates, key=lambda split: len(fields_in(split[2])), default=None)
        if best and describes_flight(fields_in(best[2])):
            return best
    first = next(filter(str.strip, lines), "")
    raise not_recognised(f"it starts {first[:60]!r}")


def _split(line: str, delimiter: str) -> list[str]:
    cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    return [cell.strip() for cell in cells]


def _is_data(line: str, delimiter: str) -> bool:
    """Whether a line above the header is too like a row to pass over in silence."""
    return sum(cell[-1:].isdigit() for cell in _split(line[:LONGEST_HEADER], delimiter)) > 2


def _rows(text: str, delimiter: str, lines_above: int) -> Iterator[tuple[int, list[str]]]:
    """Strict, because a quote that is never closed would swallow the rows below it."""
    # Padding after a closing quote is harmless, and strict reading would refuse it.
    text = re.sub(rf'" +(?=[{re.escape(delimiter)}\n]|\Z)', '"', text) if '" ' in text else text
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True)
    number = lines_above + 1
    try:
        for row in reader:
            yield number, [cell.strip() for cell in row]
            number = lines_above + reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"line {number}: broken CSV, check its quotes: {error}") from None


def _with_units(header: list[str], units: list[str]) -> list[str]:
    """Join a row of units to the names above it."""
    padded = zip(header, [*units, *[""] * len(header)], strict=False)
    return [name if bare(name).endswith(bare(unit)) else f"{name} {unit}" for name, unit in padded]


def _within_header(row: list[str], width: int, number: int, delimiter: str) -> list[str]:
    if any(row[width:]):
        raise InputError(
            f"line {number} has {len(row)} cells under a header of {width}: "
            f"put quotes round any cell that holds a {delimiter!r}"
        )
    return row
