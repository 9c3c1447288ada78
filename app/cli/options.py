"""Arguments and flags that several commands share."""

import functools
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from app.formats.options import ReadOptions
from models.schema.parsing import parse
from models.schema.scenario import ObjectiveName, SolverName

File = Annotated[
    str, typer.Argument(help="A path, - for standard input, or the name of an example.")
]
AsJson = Annotated[bool, typer.Option("--json", help="Print the route's JSON body instead.")]
Plot = Annotated[Path | None, typer.Option(help="Draw the answer in this PNG or SVG file.")]
Solver = Annotated[SolverName | None, typer.Option(help="Override the file's solver.")]
Objective = Annotated[ObjectiveName | None, typer.Option(help="Override the file's objective.")]
TimeLimit = Annotated[float | None, typer.Option(help="Override the file's time limit, seconds.")]
Lookahead = Annotated[float | None, typer.Option(help="Override the file's look-ahead, seconds.")]
InFull = Annotated[
    bool,
    typer.Option("--in-full", help="Resolve each conflict for good, not only to the look-ahead."),
]


def with_read_options(command: Callable[..., None]) -> Callable[..., None]:
    """Replace a command's `read: ReadOptions` parameter with one flag for each of its fields."""
    fields = ReadOptions.model_fields

    @functools.wraps(command)
    def wrapped(**given: Any) -> None:
        flags = {name: given.pop(name) for name in fields}
        chosen = {name: value for name, value in flags.items() if value != fields[name].default}
        command(**given, read=parse(ReadOptions, chosen))

    own = [p for p in inspect.signature(command).parameters.values() if p.name != "read"]
    added = [
        inspect.Parameter(
            name,
            inspect.Parameter.KEYWORD_ONLY,
            default=field.default,
            annotation=Annotated[
                field.annotation,
                typer.Option(help=field.description, rich_help_panel="Reading traffic files"),
            ],
        )
        for name, field in fields.items()
    ]
    wrapped.__signature__ = inspect.Signature([*own, *added])  # type: ignore[attr-defined]
    wrapped.__annotations__ = {parameter.name: parameter.annotation for parameter in own + added}
    return wrapped
