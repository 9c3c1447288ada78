from pathlib import Path
from typing import Annotated

import typer

from app.cli.files import load_scenario, write_text
from app.cli.options import File, Lookahead, Objective, with_read_options
from app.cli.progress import load_engine
from app.formats.options import ReadOptions
from models.schema.export import ModelFormat


@with_read_options
def command(
    file: File,
    read: ReadOptions,
    format: Annotated[
        ModelFormat, typer.Option(help="LP holds only speed alone or heading alone.")
    ] = "nl",
    output: Annotated[Path | None, typer.Option(help="Write to this file.")] = None,
    objective: Objective = None,
    lookahead: Lookahead = None,
) -> None:
    """Write the optimisation model as NL, LP or GAMS text."""
    load_engine()
    from solvers.continuous.export import export_model

    scenario = load_scenario(file, read, objective=objective, lookahead_s=lookahead)
    write_text(export_model(scenario, format), output)
