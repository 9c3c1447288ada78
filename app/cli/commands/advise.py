from typing import Annotated

import typer

from app.cli.files import load_traffic
from app.cli.menu_flags import MENU
from app.cli.options import AsJson, File, PlanOutput, Plot, ShowAll, Verbose, with_read_options
from app.cli.output import PLAN_SUFFIXES, check_output, save_plan
from app.cli.printing import finish, print_json
from app.cli.progress import load_engine, solve_progress
from app.cli.reports.advisory import advisory_page
from app.cli.scenario_flags import GAP, SOLVER, STATS, TIME_LIMIT, WITH_PATHS, with_scenario_flags
from app.formats.options import ReadOptions
from app.jobs import with_paths_if_asked
from app.overrides import Overrides
from app.plots.figure import check_plot_file
from models.schema.statistics import PlanRequest

Alternatives = Annotated[
    bool, typer.Option("--alternatives", help="Also show what else each aircraft could be told.")
]


@with_read_options
@with_scenario_flags(*MENU, SOLVER, TIME_LIMIT, GAP, WITH_PATHS, STATS)
def command(
    file: File,
    read: ReadOptions,
    overrides: Overrides,
    alternatives: Alternatives = False,
    everything: ShowAll = False,
    verbose: Verbose = False,
    as_json: AsJson = False,
    plot: Plot = None,
    output: PlanOutput = None,
) -> None:
    """Find the fewest clearances that separate everyone: turns, speeds, levels and directs."""
    check_plot_file(plot)
    check_output(output, [file], PLAN_SUFFIXES)
    scenario = load_traffic(PlanRequest, file, read, overrides)
    load_engine()
    from solvers.advise import advise

    with solve_progress(scenario.time_limit_s, verbose) as progress:
        answer = advise(scenario, on_step=progress.on_step)
    answer = with_paths_if_asked(scenario, answer)
    # Advise always resolves in full, and the report and the picture must judge as it did.
    in_force = scenario.model_copy(update={"in_full": True})
    save_plan(scenario, answer, output)
    if plot:
        from app.plots.traffic import plot_clearances

        plot_clearances(in_force, answer.clearances, plot, answer.status)
    if as_json:
        print_json(answer)
    else:
        advisory_page(in_force, answer, alternatives, everything).show(everything)
    finish(not answer.unresolved)
