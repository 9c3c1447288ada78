from app.cli.files import load_scenario
from app.cli.options import AsJson, File, InFull, Lookahead, Plot, with_read_options
from app.cli.printing import finish, print_json, print_line, print_warnings
from app.cli.progress import load_engine
from app.cli.reports import print_conflicts
from app.formats.options import ReadOptions
from app.plots.figure import check_plot_file
from models.text import trouble


@with_read_options
def command(
    file: File,
    read: ReadOptions,
    lookahead: Lookahead = None,
    in_full: InFull = False,
    as_json: AsJson = False,
    plot: Plot = None,
) -> None:
    """List the pairs that lose separation if nobody manoeuvres."""
    check_plot_file(plot)
    scenario = load_scenario(file, read, lookahead_s=lookahead, in_full=in_full or None)
    load_engine()
    from models.verifier.verdict import detect

    answer = detect(scenario)
    if as_json:
        print_json(answer)
    else:
        print_conflicts(answer.conflicts, answer.zone_entries)
        print_warnings(answer.warnings)
        found = trouble(answer.conflicts, answer.zone_entries)
        print_line(f"{len(scenario.aircraft)} aircraft, {found}", "bold")
    if plot:
        from app.plots.traffic import plot_conflicts

        plot_conflicts(scenario, plot)
    finish(not answer.conflicts and not answer.zone_entries)
