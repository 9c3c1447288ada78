from app.cli.files import load_traffic
from app.cli.menu_flags import MENU
from app.cli.options import AnswerOutput, AsJson, File, Plot, with_read_options
from app.cli.output import check_output, save_answer
from app.cli.printing import finish, print_json, print_line, print_table, print_warnings
from app.cli.progress import load_engine, solve_progress
from app.cli.reports.conditions import condition_lines, flown_lines
from app.cli.reports.conflicts import conflict_sections, least_separation
from app.cli.scenario_flags import FLOWN_ERRORS, MODE, SEARCH, Flag, with_scenario_flags
from app.formats.options import ReadOptions
from app.overrides import Overrides
from app.plots.figure import check_plot_file
from models.schema.simulation import Simulation, SimulationRequest
from models.text import counted

DURATION = Flag("duration", "duration_s", "Simulated time, seconds.", "The run")
INTERVAL = Flag("interval", "interval_s", "Time between solves, seconds.", "The run")


@with_read_options
@with_scenario_flags(DURATION, INTERVAL, *FLOWN_ERRORS, MODE, *SEARCH, *MENU)
def command(
    file: File,
    read: ReadOptions,
    overrides: Overrides,
    as_json: AsJson = False,
    plot: Plot = None,
    output: AnswerOutput = None,
) -> None:
    """Fly the traffic, resolving conflicts again and again as time runs."""
    check_plot_file(plot)
    check_output(output, [file])
    request = load_traffic(SimulationRequest, file, read, overrides)
    load_engine()
    from solvers.simulation.run import simulate

    with solve_progress(request.time_limit_s):
        answer = simulate(request)
    save_answer(answer, output)
    if plot:
        from app.plots.simulation import plot_run

        plot_run(request, answer, plot)
    if as_json:
        print_json(answer)
    else:
        _print_run(request, answer)
    finish(answer.separated and answer.completed)


def _print_run(request: SimulationRequest, run: Simulation) -> None:
    rows = [
        (
            flight.id,
            f"{flight.entry_s:.0f}",
            "-" if flight.exit_s is None else f"{flight.exit_s:.0f}",
            str(len(flight.instructions)),
            f"{flight.net_nm:z.2f}",
            f"{flight.delay_s:z.1f}",
            f"{flight.fuel_kg:.0f}",
        )
        for flight in run.flights
    ]
    columns = (">Entry s", ">Exit s", ">Instructions", ">Extra NM", ">Delay s", ">Fuel kg")
    print_table("Flights", ("Aircraft", *columns), rows)
    for section in conflict_sections(run.losses, run.zone_entries):
        print_table(section.title, section.columns, section.rows)
    print_warnings(run.warnings)
    verdict = "separated" if run.separated else "not separated"
    losses = "1 loss" if len(run.losses) == 1 else f"{len(run.losses)} losses"
    print_line(
        f"{verdict}: {losses} of separation{least_separation(run.min_separation_nm)}", "bold"
    )
    for each in (*condition_lines(request), *flown_lines(request)):
        print_line(*each)
    print_line(
        f"{counted(run.instructions, 'instruction')}, {run.net_nm:z.1f} NM extra, "
        f"{run.net_delay_s:z.1f} s of delay, "
        f"{run.fuel_kg:.0f} kg of fuel ({run.net_fuel_kg:z.0f} extra)"
    )
    print_line(
        f"{counted(len(run.flights), 'flight')}, {run.mean_aircraft:.1f} present on average, "
        f"{run.duration_s:.0f} s flown in {run.run_time_s:.2f} s"
    )
