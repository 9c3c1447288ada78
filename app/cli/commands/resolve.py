from pathlib import Path
from typing import Annotated

import typer

from app.cli.files import load_scenario, write_text
from app.cli.options import (
    AsJson,
    File,
    InFull,
    Lookahead,
    Objective,
    Plot,
    Solver,
    TimeLimit,
    with_read_options,
)
from app.cli.printing import finish, print_json
from app.cli.progress import load_engine, solve_progress
from app.cli.reports import print_resolution
from app.formats.options import ReadOptions
from app.formats.writing import format_for, write_plan
from app.plots.figure import check_plot_file

Output = Annotated[
    Path | None,
    typer.Option("--output", "-o", help="Also write the plan: .csv, .geojson or BlueSky .scn."),
]


@with_read_options
def command(
    file: File,
    read: ReadOptions,
    solver: Solver = None,
    objective: Objective = None,
    time_limit: TimeLimit = None,
    lookahead: Lookahead = None,
    in_full: InFull = False,
    as_json: AsJson = False,
    plot: Plot = None,
    output: Output = None,
) -> None:
    """Find the smallest speed and heading changes that separate everyone."""
    check_plot_file(plot)
    plan_format = format_for(output) if output else None
    scenario = load_scenario(
        file,
        read,
        solver=solver,
        objective=objective,
        time_limit_s=time_limit,
        lookahead_s=lookahead,
        in_full=in_full or None,
    )
    load_engine()
    from solvers.resolve import resolve

    with solve_progress(scenario.time_limit_s) as note:
        answer = resolve(scenario, on_progress=note)
    (print_json if as_json else print_resolution)(answer)
    if plan_format:
        write_text(write_plan(scenario, answer, plan_format), output)
    if plot:
        from app.plots.traffic import plot_plan

        plot_plan(scenario, answer.maneuvers, plot, answer.status)
    finish(not answer.unresolved)
