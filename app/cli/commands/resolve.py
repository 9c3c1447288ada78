from pathlib import Path
from typing import Annotated

import typer

from app.cli.files import load_scenario, write_text
from app.cli.options import AsJson, File, Plot, ShowAll, with_read_options
from app.cli.output import check_output, save_answer
from app.cli.printing import finish, print_json
from app.cli.progress import load_engine, solve_progress
from app.cli.reports.resolution import resolution_page
from app.cli.scenario_flags import SEARCH, with_scenario_flags
from app.formats.options import ReadOptions
from app.formats.writing import SUFFIXES, format_for, write_plan
from app.overrides import Overrides
from app.plots.figure import check_plot_file

PlanOutput = Annotated[
    Path | None,
    typer.Option(
        "--output", "-o", help="Also write the plan: .json, .csv, .geojson or BlueSky .scn."
    ),
]


@with_read_options
@with_scenario_flags(*SEARCH)
def command(
    file: File,
    read: ReadOptions,
    overrides: Overrides,
    everything: ShowAll = False,
    as_json: AsJson = False,
    plot: Plot = None,
    output: PlanOutput = None,
) -> None:
    """Find the smallest speed and heading changes that separate everyone."""
    check_plot_file(plot)
    check_output(output, [file], [*SUFFIXES.values(), ".json"])
    scenario = load_scenario(file, read, overrides)
    load_engine()
    from solvers.resolve import resolve

    with solve_progress(scenario.time_limit_s) as note:
        answer = resolve(scenario, on_progress=note)
    if as_json:
        print_json(answer)
    else:
        resolution_page(scenario, answer, everything).show(everything)
    if output and output.suffix.lower() != ".json":
        write_text(write_plan(scenario, answer, format_for(output)), output)
    else:
        save_answer(answer, output)
    if plot:
        from app.plots.traffic import plot_plan

        plot_plan(scenario, answer.maneuvers, plot, answer.status)
    finish(not answer.unresolved)
