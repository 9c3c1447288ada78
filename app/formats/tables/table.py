"""Rows under a header, whatever file they came from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Table:
    format: str
    header: Sequence[str]
    rows: Sequence[Sequence[Any]]  # text or JSON values; a short row ends in blanks
    lines: Sequence[int] | None = None  # where each row stands in a text file
    delimiter: str = ","
    units: Mapping[str, str] | None = None  # what its program means where a column names none
    winds_kt: Mapping[int, complex] = field(
        default_factory=dict
    )  # for all, by the row that shows it

    @property
    def is_feed(self) -> bool:
        """Its columns and units are fixed by the program that wrote it."""
        return self.format not in ("csv", "records", "parquet")

    @property
    def is_measured(self) -> bool:
        """Its altitudes and rates jitter."""
        return self.format != "daidalus"

    def place(self, row: int) -> str:
        return f"line {self.lines[row]}" if self.lines else f"record {row + 1}"
