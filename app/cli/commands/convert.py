from app.cli.files import load_scenario, write_text
from app.cli.options import AsJson, File, Output, with_read_options
from app.cli.scenario_flags import SEARCH, with_scenario_flags
from app.formats.options import ReadOptions
from app.formats.reading import scenario_json
from app.overrides import Overrides


@with_read_options
@with_scenario_flags(*SEARCH)
def command(
    file: File,
    read: ReadOptions,
    overrides: Overrides,
    output: Output = None,
    as_json: AsJson = True,
) -> None:
    """Print any supported traffic file as scenario JSON, with the reader's report in `source`."""
    write_text(scenario_json(load_scenario(file, read, overrides)).decode(), output)
