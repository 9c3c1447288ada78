from typing import Annotated

import typer

from app.cli.files import load_traffic, write_text
from app.cli.menu_flags import MENU
from app.cli.options import File, Output, with_read_options
from app.cli.progress import load_engine
from app.cli.scenario_flags import MODE, OBJECTIVE, with_scenario_flags
from app.formats.options import ReadOptions
from app.modes import exported_model
from app.overrides import Overrides
from models.schema.export import ExportRequest, ModelFormat


@with_read_options
@with_scenario_flags(MODE, OBJECTIVE, *MENU)
def command(
    file: File,
    read: ReadOptions,
    overrides: Overrides,
    format: Annotated[
        ModelFormat, typer.Option(help="LP holds only clearances, speed alone or heading alone.")
    ] = "nl",
    output: Output = None,
) -> None:
    """Write the optimisation model as NL, LP or GAMS text."""
    request = load_traffic(ExportRequest, file, read, overrides)
    load_engine()
    write_text(exported_model(request, format), output)
