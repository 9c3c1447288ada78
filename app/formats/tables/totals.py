"""A spreadsheet's row of totals, which can pass for an aircraft."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from app.formats.read_report import ReadReport
from app.formats.tables.columns import best_columns
from app.formats.tables.table import Table

TOTALS = re.compile(
    r"(?:grand |sub-?)?totals?|sum|average|mean|summe|gesamt(?:ergebnis)?|somme|totaal|totale",
    re.IGNORECASE,
)
MOST_ROWS = 3


def without_totals(table: Table, read_report: ReadReport) -> Table:
    """Known by name alone: sums go stale, and some columns are averaged or left blank."""
    if table.is_feed:
        return table
    found = best_columns(table.header)
    naming = {0, *(found[field][0] for field in ("id", "callsign", "address") if field in found)}
    end = len(table.rows)
    while end > max(1, len(table.rows) - MOST_ROWS) and _is_totals(table.rows, end - 1, naming):
        end -= 1
        read_report.notes.append(f"Skipped a row of totals: {table.place(end)}.")
    return table if end == len(table.rows) else replace(table, rows=table.rows[:end])


def _is_totals(rows: Sequence[Sequence[Any]], last: int, naming: set[int]) -> bool:
    """A name that earlier reports have too is a callsign."""
    return any(
        isinstance(cell, str)
        and TOTALS.fullmatch(cell.strip(" :"))
        and not any(cell in row[column : column + 1] for row in rows[:last])
        for column in naming
        for cell in rows[last][column : column + 1]
    )
