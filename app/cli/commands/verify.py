from typing import Annotated

import typer

from app.cli.files import load_request, load_scenario, read_bytes
from app.cli.options import AsJson, File, InFull, Lookahead, Plot, with_read_options
from app.cli.printing import finish, print_json, print_line, print_warnings
from app.cli.progress import load_engine
from app.cli.reports import least_separation, print_conflicts
from app.formats.json_text import read_json
from app.formats.options import ReadOptions
from app.plots.figure import check_plot_file
from models.errors import InputError
from models.schema.answers import VerifyRequest
from models.schema.parsing import parse
from models.text import trouble

Plan = Annotated[
    str | None,
    typer.Argument(
        help="JSON: a resolution, or a list of manoeuvres. "
        "Without it, FILE holds both `scenario` and `maneuvers`."
    ),
]


@with_read_options
def command(
    file: File,
    read: ReadOptions,
    plan: Plan = None,
    lookahead: Lookahead = None,
    in_full: InFull = False,
    as_json: AsJson = False,
    plot: Plot = None,
) -> None:
    """Fly anyone's plan, and judge it."""
    check_plot_file(plot)
    if plan is not None:
        scenario = load_scenario(file, read, lookahead_s=lookahead, in_full=in_full or None)
        request = parse(VerifyRequest, {"scenario": scenario, "maneuvers": _maneuvers(plan)})
    elif lookahead is None and not in_full and not read.model_fields_set:
        request = load_request(VerifyRequest, file)
    else:
        raise InputError("--lookahead, --in-full and the reading options need both FILE and PLAN")
    load_engine()
    from models.verifier.verdict import verify

    answer = verify(request)
    if as_json:
        print_json(answer)
    else:
        print_conflicts(answer.conflicts, answer.zone_entries)
        print_warnings(answer.warnings)
        for violation in answer.violations:
            print_line(f"outside the limits: {violation}", "red")
        found = trouble(answer.conflicts, answer.zone_entries)
        verdict = "separated" if answer.separated else "not separated"
        print_line(f"{verdict}: {found}{least_separation(answer.min_separation_nm)}", "bold")
    if plot:
        from app.plots.traffic import plot_plan

        plot_plan(request.scenario, request.maneuvers, plot)
    finish(answer.separated and answer.within_limits)


def _maneuvers(plan: str) -> object:
    document = read_json(read_bytes(plan))
    if not isinstance(document, dict):
        return document
    if "maneuvers" not in document:
        raise InputError(f"{plan!r} holds no `maneuvers`")
    return document["maneuvers"]
