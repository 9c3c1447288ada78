from app.cli.files import load_traffic
from app.cli.options import AsJson, File, PlanOutput, Plot, ShowAll, Verbose, with_read_options
from app.cli.output import PLAN_SUFFIXES, check_output, save_plan
from app.cli.printing import finish, print_json
from app.cli.progress import load_engine, solve_progress
from app.cli.reports.resolution import resolution_page
from app.cli.scenario_flags import SEARCH, STATS, WITH_PATHS, with_scenario_flags
from app.formats.options import ReadOptions
from app.jobs import with_paths_if_asked
from app.overrides import Overrides
from app.plots.figure import check_plot_file
from models.schema.statistics import PlanRequest


@with_read_options
@with_scenario_flags(*SEARCH, WITH_PATHS, STATS)
def command(
    file: File,
    read: ReadOptions,
    overrides: Overrides,
    everything: ShowAll = False,
    verbose: Verbose = False,
    as_json: AsJson = False,
    plot: Plot = None,
    output: PlanOutput = None,
) -> None:
    """Find the smallest speed and heading changes that separate everyone."""
    check_plot_file(plot)
    check_output(output, [file], PLAN_SUFFIXES)
    scenario = load_traffic(PlanRequest, file, read, overrides)
    load_engine()
    from solvers.resolve import resolve

    with solve_progress(scenario.time_limit_s, verbose) as progress:
        answer = resolve(scenario, on_progress=progress.note, on_step=progress.on_step)
    answer = with_paths_if_asked(scenario, answer)
    save_plan(scenario, answer, output)
    if plot:
        from app.plots.traffic import plot_plan

        plot_plan(scenario, answer.maneuvers, plot, answer.status)
    if as_json:
        print_json(answer)
    else:
        resolution_page(scenario, answer, everything).show(everything)
    finish(not answer.unresolved)
