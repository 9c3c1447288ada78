"""Print answers. Users' text is never read as markup or as terminal codes."""

import sys
from collections.abc import Iterable, Sequence
from typing import NoReturn

import typer
from pydantic import BaseModel
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from app.cli.files import write_text
from models.text import printable

# Piped output has no width of its own, and a row should stay on one line there.
PIPED_WIDTH = 1000


def console() -> Console:
    return Console(width=None if sys.stdout.isatty() else PIPED_WIDTH, highlight=False)


def print_json(answer: BaseModel) -> None:
    write_text(answer.model_dump_json(), None)


def print_line(text: str, style: str = "") -> None:
    console().print(Text(printable(text), style=style), soft_wrap=True)


def print_table(title: str, columns: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """A column whose name starts with > is set to the right. No rows, no table."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for column in columns:
        justify = "right" if column.startswith(">") else "left"
        table.add_column(column.removeprefix(">"), justify=justify, overflow="fold")  # type: ignore[arg-type]
    for row in rows:
        table.add_row(*(Text(_as_shown(cell)) for cell in row))
    if table.row_count:
        print_line(title, "bold")
        console().print(table)
        print()


def _as_shown(cell: str) -> str:
    """Escaped now and not as it is written, so that its column is wide enough."""
    encoding = sys.stdout.encoding or "utf-8"
    return printable(cell).encode(encoding, "backslashreplace").decode(encoding)


def print_warnings(warnings: Iterable[str]) -> None:
    for warning in warnings:
        print_line(f"warning: {warning}", "yellow")


def finish(separated: bool) -> NoReturn:
    raise typer.Exit(0 if separated else 1)
