from app.cli.files import load_traffic
from app.cli.options import AnswerOutput, AsJson, File, Plot, ShowAll, with_read_options
from app.cli.output import check_output, save_answer
from app.cli.printing import finish, print_json
from app.cli.progress import load_engine
from app.cli.reports.conflicts import detection_page
from app.cli.scenario_flags import WITH_PATHS, with_scenario_flags
from app.formats.options import ReadOptions
from app.jobs import with_paths_if_asked
from app.overrides import Overrides
from app.plots.figure import check_plot_file
from models.schema.paths import ScenarioRequest


@with_read_options
@with_scenario_flags(WITH_PATHS)
def command(
    file: File,
    read: ReadOptions,
    overrides: Overrides,
    everything: ShowAll = False,
    as_json: AsJson = False,
    plot: Plot = None,
    output: AnswerOutput = None,
) -> None:
    """List the pairs that lose separation if nobody manoeuvres."""
    check_plot_file(plot)
    check_output(output, [file])
    scenario = load_traffic(ScenarioRequest, file, read, overrides)
    load_engine()
    from models.verifier.verdict import detect

    answer = with_paths_if_asked(scenario, detect(scenario))
    save_answer(answer, output)
    if plot:
        from app.plots.traffic import plot_conflicts

        plot_conflicts(scenario, plot)
    if as_json:
        print_json(answer)
    else:
        detection_page(scenario, answer).show(everything)
    finish(not answer.conflicts and not answer.zone_entries)
