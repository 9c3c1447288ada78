from typing import Annotated

import typer

from app.cli.files import load_request
from app.cli.options import AnswerOutput, AsJson, File, Plot
from app.cli.output import check_output, save_answer
from app.cli.printing import finish, print_json, print_line, print_table, print_warnings
from app.cli.progress import load_engine
from app.plots.figure import check_plot_file
from models.schema.crossing import CrossingAnswer, CrossingRequest
from models.text import counted

COLUMNS = ("Aircraft", ">Route", ">Lane", ">Slot s", ">Delay s", ">Exit s")


def command(
    file: File,
    spacing_nm: Annotated[float | None, typer.Option(help="Override the spacing, NM.")] = None,
    angle_deg: Annotated[float | None, typer.Option(help="Override the angle, degrees.")] = None,
    plot: Plot = None,
    as_json: AsJson = False,
    output: AnswerOutput = None,
) -> None:
    """Cross two full streams of traffic, on three lanes each."""
    load_engine()
    from solvers.crossing.procedure import plan_crossing

    check_plot_file(plot)
    check_output(output, [file])
    request = load_request(CrossingRequest, file, spacing_nm=spacing_nm, angle_deg=angle_deg)
    answer = plan_crossing(request)
    save_answer(answer, output)
    if plot:
        from app.plots.crossing import plot_crossing

        plot_crossing(request, answer, plot)
    if as_json:
        print_json(answer)
    else:
        _print(answer)
    finish(answer.separated)


def _print(answer: CrossingAnswer) -> None:
    layout = [
        ("Turn radius", f"{answer.turn_radius_nm:.3f}", "NM"),
        ("Least spacing", f"{answer.min_spacing_nm:.4f}", "NM"),
        ("Lane length", f"{answer.lanes[0].length_nm:.2f}", "NM"),
        ("Extra distance", f"{answer.extra_nm:.2f}", "NM"),
        ("Slot interval", f"{answer.slot_interval_s:.1f}", "s"),
        ("Transit", f"{answer.transit_s:.1f}", "s"),
    ]
    print_table("Layout", ("Figure", ">Value", "Unit"), layout)
    flights = [
        (f.id, str(f.route), str(f.lane), f"{f.slot_s:.1f}", f"{f.delay_s:.1f}", f"{f.exit_s:.1f}")
        for f in answer.flights
    ]
    print_table("Flights", COLUMNS, flights)
    print_warnings(answer.warnings)
    summary = counted(len(answer.flights), "flight")
    if answer.min_separation_nm is not None:
        summary += f", at least {answer.min_separation_nm:.3f} NM apart"
    if answer.separated:
        print_line(f"Separated: {summary}.", "bold green")
    else:
        print_line(f"Not separated: {summary}.", "bold red")
