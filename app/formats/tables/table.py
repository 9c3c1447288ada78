"""Rows under a header, whatever file they came from."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Table:
    format: str
    header: Sequence[str]
    rows: Sequence[Sequence[Any]]  # text or JSON values; a short row ends in blanks
    lines: Sequence[int] | None = None  # where each row stands in a text file
    delimiter: str = ","

    @property
    def is_feed(self) -> bool:
        """Its columns and units are fixed by the program that wrote it."""
        return self.format in ("opensky", "readsb")

    def place(self, row: int) -> str:
        return f"line {self.lines[row]}" if self.lines else f"record {row + 1}"
