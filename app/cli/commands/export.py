from typing import Annotated

import typer

from app.cli.files import load_scenario, write_text
from app.cli.options import File, Output, with_read_options
from app.cli.progress import load_engine
from app.cli.scenario_flags import OBJECTIVE, with_scenario_flags
from app.formats.options import ReadOptions
from app.overrides import Overrides
from models.schema.export import ModelFormat


@with_read_options
@with_scenario_flags(OBJECTIVE)
def command(
    file: File,
    read: ReadOptions,
    overrides: Overrides,
    format: Annotated[
        ModelFormat, typer.Option(help="LP holds only speed alone or heading alone.")
    ] = "nl",
    output: Output = None,
) -> None:
    """Write the optimisation model as NL, LP or GAMS text."""
    load_engine()
    from solvers.continuous.export import export_model

    scenario = load_scenario(file, read, overrides)
    write_text(export_model(scenario, format), output)
