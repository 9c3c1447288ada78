"""A DataFrame as JSON rows. pandas is never imported, since it need not be installed."""

from collections.abc import Mapping, Sequence
from datetime import date, time, timedelta
from typing import Any, Protocol

from deconflict._errors import InputError
from deconflict._record import Json, Record

# An aircraft's fields that the reader of tables has no column for.
NESTED_FIELDS = ("route", "destination", "limits", "wind", "uncertainty")


class Frame(Protocol):
    """A pandas DataFrame."""

    @property
    def columns(self) -> Any: ...

    @property
    def index(self) -> Any: ...


class HoldsFrame(Protocol):
    """A `Traffic` or a `Flight` of the `traffic` library."""

    @property
    def data(self) -> Frame: ...


def is_frame(value: object) -> bool:
    return all(hasattr(type(value), name) for name in ("columns", "index", "isna"))


def rows_of(frame: Any) -> list[Json]:
    """Empty cells are left out. An index with a name counts as a column."""
    if levels := [name for name in frame.index.names if name and name not in frame.columns]:
        frame = frame.reset_index(levels)
    names = [str(name) for name in frame.columns]
    if twice := sorted({name for name in names if names.count(name) > 1}):
        raise InputError(f"the table has more than one column called {twice[0]!r}")
    rows: list[Json] = [{} for _ in range(len(frame))]
    for name, (_, column) in zip(names, frame.items(), strict=True):
        for row, cell, empty in zip(rows, column.tolist(), column.isna().tolist(), strict=True):
            if not (empty or (isinstance(cell, str) and not cell)):
                row[name] = _cell(cell)
    return rows


def _cell(cell: Any) -> Any:
    """Any object may stand in a column that is not read. In one that is, its words are refused."""
    if isinstance(cell, timedelta):
        return cell.total_seconds()
    known = (str, int, float, Mapping, list, tuple, date, time, Record)
    return cell if isinstance(cell, known) or hasattr(cell, "tolist") else str(cell)


def are_whole_aircraft(rows: Sequence[Any]) -> bool:
    """Whether the rows say something that the reader of tables would leave out."""
    return any(
        "entry_s" in row or any(_is_nested(name, row.get(name)) for name in NESTED_FIELDS)
        for row in rows
        if isinstance(row, Mapping)
    )


def _is_nested(name: str, cell: object) -> bool:
    # Surveillance tables have a `destination` and a `route` too, as text.
    if isinstance(cell, str):
        return name == "uncertainty"
    return hasattr(cell, "__len__")
