from typing import Annotated

import typer

from app.cli.files import read_bytes
from app.cli.options import AsJson, File, Lookahead, Plot, Solver, TimeLimit, with_read_options
from app.cli.printing import finish, print_json, print_line, print_table, print_warnings
from app.cli.progress import load_engine, solve_progress
from app.cli.reports import least_separation, print_conflicts
from app.formats.options import ReadOptions
from app.formats.reading import read_scenario_document
from app.overrides import overridden
from app.plots.figure import check_plot_file
from models.schema.parsing import parse
from models.schema.simulation import Simulation, SimulationRequest
from models.text import counted

Duration = Annotated[float | None, typer.Option(help="Override the simulated time, seconds.")]
Interval = Annotated[float | None, typer.Option(help="Override the time between solves, seconds.")]


@with_read_options
def command(
    file: File,
    read: ReadOptions,
    duration: Duration = None,
    interval: Interval = None,
    lookahead: Lookahead = None,
    solver: Solver = None,
    time_limit: TimeLimit = None,
    as_json: AsJson = False,
    plot: Plot = None,
) -> None:
    """Fly the traffic, resolving conflicts again and again as time runs."""
    check_plot_file(plot)
    overrides = {"duration_s": duration, "interval_s": interval, "lookahead_s": lookahead}
    overrides |= {"time_limit_s": time_limit}
    document = read_scenario_document(read_bytes(file), read)
    request = parse(SimulationRequest, overridden(document, {**overrides, "solver": solver}))
    load_engine()
    from solvers.simulation.run import simulate

    with solve_progress(request.time_limit_s):
        answer = simulate(request)
    (print_json if as_json else _print_run)(answer)
    if plot:
        from app.plots.simulation import plot_run

        plot_run(request, answer, plot)
    finish(answer.separated and answer.completed)


def _print_run(run: Simulation) -> None:
    rows = [
        (
            flight.id,
            f"{flight.entry_s:.0f}",
            "-" if flight.exit_s is None else f"{flight.exit_s:.0f}",
            str(len(flight.instructions)),
            f"{flight.extra_nm:.2f}",
            f"{flight.delay_s:z.1f}",
            f"{flight.fuel_kg:.0f}",
        )
        for flight in run.flights
    ]
    columns = (">Entry s", ">Exit s", ">Instructions", ">Extra NM", ">Delay s", ">Fuel kg")
    print_table("Flights", ("Aircraft", *columns), rows)
    print_conflicts(run.losses, run.zone_entries)
    print_warnings(run.warnings)
    verdict = "separated" if run.separated else "not separated"
    losses = "1 loss" if len(run.losses) == 1 else f"{len(run.losses)} losses"
    print_line(
        f"{verdict}: {losses} of separation{least_separation(run.min_separation_nm)}", "bold"
    )
    print_line(
        f"{counted(run.instructions, 'instruction')}, {run.extra_nm:.1f} NM extra, "
        f"{run.delay_s:.1f} s of delay, "
        f"{run.fuel_kg:.0f} kg of fuel ({run.extra_fuel_kg:.0f} extra)"
    )
    print_line(
        f"{counted(len(run.flights), 'flight')}, {run.mean_aircraft:.1f} present on average, "
        f"{run.duration_s:.0f} s flown in {run.run_time_s:.2f} s"
    )
