from typing import Annotated

import typer

from app.cli.files import read_bytes
from app.cli.options import AnswerOutput, AsJson, File, Plot, ShowAll, with_read_options
from app.cli.output import check_output, save_answer
from app.cli.printing import finish, print_json
from app.cli.progress import load_engine, solve_progress
from app.cli.reports.bands import bands_page, blocking_now
from app.cli.scenario_flags import TIME_LIMIT, with_scenario_flags
from app.formats.options import ReadOptions
from app.formats.reading import read_scenario_document
from app.overrides import Overrides, overridden
from app.plots.figure import check_plot_file
from models.errors import InputError
from models.schema.bands import BandsRequest
from models.schema.parsing import parse

Id = Annotated[str | None, typer.Argument(help="The aircraft. Default: the file's own `id`.")]


@with_read_options
@with_scenario_flags(TIME_LIMIT)
def command(
    file: File,
    read: ReadOptions,
    overrides: Overrides,
    id: Id = None,
    everything: ShowAll = False,
    as_json: AsJson = False,
    plot: Plot = None,
    output: AnswerOutput = None,
) -> None:
    """Show which turns, speeds and levels are clear for one aircraft, if nobody else changes."""
    check_plot_file(plot)
    check_output(output, [file])
    document = read_scenario_document(read_bytes(file), read)
    if id is None and isinstance(document, dict) and "id" not in document:
        raise InputError("name the aircraft: deconflict bands FILE ID")
    asked = {} if id is None else {"id": id}
    request = parse(BandsRequest, overridden(document, overrides | asked))
    load_engine()
    from models.verifier.verdict import detect
    from solvers.bands import bands

    with solve_progress(request.time_limit_s):
        answer = bands(request)
    blocking = blocking_now(request.id, detect(request))
    save_answer(answer, output)
    if plot:
        from app.plots.bands import plot_bands

        plot_bands(request, answer, plot)
    if as_json:
        print_json(answer)
    else:
        bands_page(request, answer, blocking, everything).show(everything)
    finish(not blocking)
