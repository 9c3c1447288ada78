"""Arguments and flags that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

from app.cli.flag_groups import Command, keyword, with_group
from app.formats.options import ReadOptions
from models.schema.parsing import parse

File = Annotated[
    str, typer.Argument(help="A path, - for standard input, or the name of an example.")
]
AsJson = Annotated[bool, typer.Option("--json", help="Print the route's JSON body instead.")]
ShowAll = Annotated[
    bool, typer.Option("--all", help="Show every row and note, not only the most urgent.")
]
Verbose = Annotated[
    bool,
    typer.Option(
        "--verbose", "-v", help="Print each step, and a general solver's log, to standard error."
    ),
]
Plot = Annotated[Path | None, typer.Option(help="Draw the answer in this PNG or SVG file.")]
Output = Annotated[
    Path | None, typer.Option("--output", "-o", help="Write to this file instead of printing.")
]
AnswerOutput = Annotated[
    Path | None, typer.Option("--output", "-o", help="Also write the answer to this .json file.")
]
PlanOutput = Annotated[
    Path | None,
    typer.Option(
        "--output", "-o", help="Also write the plan: .json, .csv, .geojson or BlueSky .scn."
    ),
]


def with_read_options(command: Command) -> Command:
    """Replace a command's `read: ReadOptions` parameter with one flag for each of its fields."""
    panel = "Reading traffic files"
    flags = [
        keyword(
            name,
            Annotated[
                field.annotation, typer.Option(help=field.description, rich_help_panel=panel)
            ],
            field.default,
        )
        for name, field in ReadOptions.model_fields.items()
    ]
    return with_group(command, "read", flags, lambda chosen: parse(ReadOptions, chosen))
