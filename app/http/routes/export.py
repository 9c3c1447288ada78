from typing import Annotated

from fastapi import APIRouter, Query, Request, Response
from fastapi.responses import PlainTextResponse

from app.http.calls import call, read_body
from app.http.job_routes import WORK_PROBLEMS, examples_for, json_body
from app.http.strict_query import strict_query
from app.jobs import read_request
from app.modes import agreed_mode, exported_model
from models.continuous.formulations.size import MAX_AIRCRAFT
from models.schema.export import ExportOptions, ExportRequest

SHOWN = ("crossing-pair", "thesis-3", "advise-menu")
EXAMPLES = examples_for("/v1/resolve") | examples_for("/v1/advise")

router = APIRouter()


def exported(body: bytes, options: ExportOptions) -> str:
    request = read_request(ExportRequest, body)
    request.mode = agreed_mode(options.mode, request.mode)
    return exported_model(request, options.format)


@router.post(
    "/v1/export",
    operation_id="export",
    summary="Write the optimisation model as NL, LP or GAMS",
    description="Post a scenario, and get its Pyomo model as text for a solver of your own: the "
    "MILP where speed alone or heading alone makes one, and otherwise the combined MINLP. "
    "With `mode` advise, or a `menu`, it is the MILP that chooses clearances. "
    f"It takes at most {MAX_AIRCRAFT} aircraft.",
    response_class=PlainTextResponse,
    responses=WORK_PROBLEMS,
    dependencies=[strict_query(ExportOptions)],
    openapi_extra=json_body(ExportRequest, {name: EXAMPLES[name] for name in SHOWN}),
)
async def export(request: Request, options: Annotated[ExportOptions, Query()]) -> Response:
    return PlainTextResponse(await call(request, exported, await read_body(request), options))
