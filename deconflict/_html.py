"""An answer as HTML, for a notebook. Every value is escaped, so a callsign stays text."""

from base64 import b64encode
from collections.abc import Mapping, Sequence
from html import escape
from typing import Any, NamedTuple

from deconflict._record import Json

MOST_ROWS = 20
Table = tuple[Sequence[str], Sequence[Json]]


class Picture(NamedTuple):
    """An SVG document, and what the reader should know about it."""

    svg: str
    caption: str = ""


def page(title: str, fields: Json, tables: Mapping[str, Table], picture: Picture) -> str:
    figures = [
        f"{escape(name)} <b>{_cell(value)}</b>"
        for name, value in (fields | _objective(fields)).items()
        if isinstance(value, str | int | float)
    ]
    notes = [
        *fields.get("violations", ()),
        *(f"{' and '.join(pair)} are in conflict" for pair in fields.get("other_conflicts", ())),
        *fields["warnings"],
    ]
    first = next(iter(tables))
    # As an image, since notebooks strip inline SVG from output that they do not trust.
    image = b64encode(picture.svg.encode()).decode()
    return "".join(
        [
            # Or the notebook would typeset whatever stands between two dollar signs.
            '<div class="tex2jax_ignore mathjax_ignore">',
            f"<p><b>{title}</b></p><p>{' · '.join(figures)}</p>",
            *(f"<p>{escape(note)}</p>" for note in notes[:MOST_ROWS]),
            _more(len(notes)),
            *(_table(name, *table) for name, table in tables.items() if table[1] or name == first),
            f'<img alt="A picture of the {title}" src="data:image/svg+xml;base64,{image}">',
            f"<p>{escape(picture.caption)}</p>" if picture.caption else "",
            "</div>",
        ]
    )


def _objective(fields: Json) -> Json:
    objective = fields.get("objective")
    return {objective["name"]: objective["value"]} if isinstance(objective, dict) else {}


def _table(name: str, columns: Sequence[str], rows: Sequence[Json]) -> str:
    if not rows:
        return f"<p>No {name}.</p>"
    shown = rows[:MOST_ROWS]
    columns = [column for column in columns if any(_fits(row.get(column)) for row in shown)]
    head = "".join(f"<th>{escape(column)}</th>" for column in columns)
    body = "".join(
        "<tr>" + "".join(f"<td>{_cell(row.get(column))}</td>" for column in columns) + "</tr>"
        for row in shown
    )
    return (
        f"<table><caption>{name}</caption><thead><tr>{head}</tr></thead>"
        f"<tbody>{body}</tbody></table>{_more(len(rows))}"
    )


def _more(count: int) -> str:
    return f"<p>and {count - MOST_ROWS:,} more</p>" if count > MOST_ROWS else ""


def _fits(value: Any) -> bool:
    """A path, or anything else with fields of its own, is too much for a cell."""
    if isinstance(value, list):
        return bool(value) and all(isinstance(item, str) for item in value)
    return isinstance(value, str | int | float)


def _cell(value: Any) -> str:
    if not _fits(value):
        return ""
    if isinstance(value, float):
        return f"{round(value, 9):z.6g}" if abs(value) < 1e5 else f"{value:.0f}"
    return escape(", ".join(value) if isinstance(value, list) else str(value))
