"""Choose between resolve and advise where a route or a command can do either."""

from models.errors import Fault, InputError
from models.schema.export import ExportRequest, ModelFormat
from models.schema.menu import Mode


def agreed_mode(in_query: Mode | None, in_body: Mode | None) -> Mode | None:
    if in_query and in_body and in_query != in_body:
        detail = f"mode: is {in_query} in the query and {in_body} in the body: give one"
        raise InputError(detail, [Fault(detail, "/mode", field="mode")])
    return in_query or in_body


def exported_model(request: ExportRequest, format: ModelFormat) -> str:
    """It loads compiled code, so the service calls it only in a worker."""
    from solvers.advise.export import export_selection
    from solvers.continuous.export import export_model

    mode = request.mode or ("advise" if request.menu else "resolve")
    return (export_selection if mode == "advise" else export_model)(request, format)
