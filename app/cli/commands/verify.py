from typing import Annotated

import typer

from app.cli.files import load_scenario, read_bytes
from app.cli.options import AnswerOutput, AsJson, File, Plot, ShowAll, with_read_options
from app.cli.output import check_output, save_answer
from app.cli.printing import finish, print_json
from app.cli.progress import load_engine
from app.cli.reports.conflicts import verification_page
from app.cli.scenario_flags import WITH_PATHS, with_scenario_flags
from app.formats.json_text import read_json
from app.formats.options import ReadOptions
from app.jobs import with_paths_if_asked
from app.overrides import Overrides, overridden
from app.plots.figure import check_plot_file
from models.errors import InputError
from models.schema.answers import VerifyRequest
from models.schema.parsing import parse

# No manoeuvre has these fields.
CLEARANCE_FIELDS = {"kind", "cleared_altitude_ft", "direct_to", "start_s"}

Plan = Annotated[
    str | None,
    typer.Argument(
        help="JSON: a resolution, an advisory, or a list of manoeuvres or of clearances. "
        "Without it, FILE holds `scenario`, and `maneuvers` or `clearances`."
    ),
]


@with_read_options
@with_scenario_flags(WITH_PATHS)
def command(
    file: File,
    read: ReadOptions,
    overrides: Overrides,
    plan: Plan = None,
    everything: ShowAll = False,
    as_json: AsJson = False,
    plot: Plot = None,
    output: AnswerOutput = None,
) -> None:
    """Fly anyone's plan, and judge it."""
    check_plot_file(plot)
    check_output(output, [file, plan])
    # This one is the request's own field. The other flags set the scenario's.
    own = {"with_paths": overrides.pop("with_paths")} if "with_paths" in overrides else {}
    if plan is not None:
        document = {"scenario": load_scenario(file, read, overrides)} | _plan_in(plan)
    elif read.model_fields_set:
        raise InputError("the reading options need both FILE and PLAN")
    else:
        inside = {f"scenario.{field}": value for field, value in overrides.items()}
        document = overridden(read_json(read_bytes(file)), inside)
    request = parse(VerifyRequest, overridden(document, own))
    load_engine()
    from models.verifier.verdict import verify

    answer = with_paths_if_asked(request, verify(request))
    save_answer(answer, output)
    if plot:
        from app.plots.traffic import plot_clearances, plot_plan

        if request.clearances:
            plot_clearances(request.scenario, request.clearances, plot)
        else:
            plot_plan(request.scenario, request.maneuvers, plot)
    if as_json:
        print_json(answer)
    else:
        verification_page(request.scenario, answer).show(everything)
    finish(answer.separated and answer.within_limits)


def _plan_in(plan: str) -> dict[str, object]:
    document = read_json(read_bytes(plan))
    if not isinstance(document, dict):
        entries = document if isinstance(document, list) else []
        fields = {field for entry in entries if isinstance(entry, dict) for field in entry}
        return {"clearances" if fields & CLEARANCE_FIELDS else "maneuvers": document}
    found = {key: document[key] for key in ("maneuvers", "clearances") if key in document}
    if not found:
        raise InputError(f"{plan!r} holds no `maneuvers` and no `clearances`")
    return found
