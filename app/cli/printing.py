"""Print answers. Users' text is never read as markup or as terminal codes."""

import shutil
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
    width = shutil.get_terminal_size().columns if sys.stdout.isatty() else PIPED_WIDTH
    return Console(width=width, highlight=False)


def screen_lines() -> int | None:
    """None when the output is piped."""
    return shutil.get_terminal_size().lines if sys.stdout.isatty() else None


def line(text: str, style: str = "") -> Text:
    return Text(_as_shown(text), style=style)


def table(columns: Sequence[str], rows: Iterable[Sequence[str]], ruled: bool = True) -> Table:
    """A column whose name starts with > is set to the right. Cells fold, and lose nothing."""
    made = Table(
        box=box.SIMPLE_HEAD if ruled else None,
        show_edge=False,
        pad_edge=False,
        collapse_padding=ruled,
    )
    for column in columns:
        right = column.startswith(">")
        made.add_column(
            column.removeprefix(">"), justify="right" if right else "left", overflow="fold"
        )
    for row in rows:
        made.add_row(*map(line, row))
    return made


def print_json(answer: BaseModel) -> None:
    write_text(answer.model_dump_json(), None)


def print_line(text: str, style: str = "") -> None:
    console().print(line(text, style), soft_wrap=True)


def print_table(title: str, columns: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """No rows, no table."""
    made = table(columns, rows)
    if made.row_count:
        print_line(title, "bold")
        console().print(made)
        print()


def _as_shown(text: str) -> str:
    """Escaped now and not as it is written, so that its width is known."""
    encoding = sys.stdout.encoding or "utf-8"
    return printable(text).encode(encoding, "backslashreplace").decode(encoding)


def print_warnings(warnings: Iterable[str]) -> None:
    for warning in warnings:
        print_line(f"warning: {warning}", "yellow")


def finish(separated: bool) -> NoReturn:
    raise typer.Exit(0 if separated else 1)
