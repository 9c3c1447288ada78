from typing import Annotated

import typer

from app.cli.files import load_request
from app.cli.options import AnswerOutput, AsJson, File, Plot
from app.cli.output import check_output, save_answer
from app.cli.printing import finish, print_json, print_line, print_table, print_warnings
from app.cli.progress import load_engine
from app.plots.figure import check_plot_file
from models.schema.detour import Detour, DetourAnswer, DetourRequest, Search, SideChoice

COLUMNS = (
    "Method",
    "Side",
    ">Radius NM",
    ">Length NM",
    ">Extra NM",
    ">Time s",
    ">Fuel kg",
    ">Bank °",
    ">Closest NM",
)


def command(
    file: File,
    method: Annotated[
        list[str] | None, typer.Option(help="Only this method: dubins, 3hc or curve. Repeatable.")
    ] = None,
    side: Annotated[SideChoice | None, typer.Option(help="Override the file's side.")] = None,
    search: Annotated[Search | None, typer.Option(help="Override the file's search.")] = None,
    radius_nm: Annotated[float | None, typer.Option(help="Evaluate this radius, NM.")] = None,
    max_bank_deg: Annotated[float | None, typer.Option(help="Largest bank, degrees.")] = None,
    plot: Plot = None,
    as_json: AsJson = False,
    output: AnswerOutput = None,
) -> None:
    """Take one aircraft round the others: Dubins, 3HC and the five-point curve."""
    load_engine()
    from solvers.detours.search import plan_detours

    check_plot_file(plot)
    check_output(output, [file])
    request = load_request(
        DetourRequest,
        file,
        methods=method or None,
        side=side,
        search=search,
        radius_nm=radius_nm,
        max_bank_deg=max_bank_deg,
    )
    answer = plan_detours(request)
    save_answer(answer, output)
    if plot:
        from app.plots.detour import plot_detours

        plot_detours(request, answer, plot)
    if as_json:
        print_json(answer)
    else:
        _print(answer)
    finish(answer.best is not None and not answer.other_conflicts)


def _print(answer: DetourAnswer) -> None:
    print_table(f"Detours for {answer.turning}", COLUMNS, map(_row, answer.detours))
    segments = [
        (
            detour.method if number == 1 else "",
            str(number),
            segment.kind,
            f"{segment.length_nm:.2f}",
            f"{segment.time_s:.1f}",
        )
        for detour in answer.detours
        if detour.side
        for number, segment in enumerate(detour.segments, start=1)
    ]
    print_table("Segments", ("Method", ">#", "Kind", ">Length NM", ">Time s"), segments)
    for detour in answer.detours:
        if not detour.separated:
            print_line(f"{detour.method} is not separated: {detour.reason}", "red")
    print_warnings(answer.warnings)
    if answer.best is None:
        print_line("No separated detour was found.", "bold red")
    elif answer.avoids:
        print_line(f"Best: {answer.best}, clear of {', '.join(answer.avoids)}.", "bold green")
    else:
        print_line(f"No conflict: {answer.turning} flies direct.", "bold green")


def _row(detour: Detour) -> tuple[str, ...]:
    return (
        detour.method,
        detour.side or "direct",
        "-" if detour.radius_nm is None else f"{detour.radius_nm:.2f}",
        f"{detour.length_nm:.2f}",
        f"{detour.extra_nm:.2f}",
        f"{detour.time_s:.1f}",
        f"{detour.fuel_kg:.1f}",
        "corners" if detour.bank_deg is None else f"{detour.bank_deg:.1f}",
        "-" if detour.min_separation_nm is None else f"{detour.min_separation_nm:.3f}",
    )
