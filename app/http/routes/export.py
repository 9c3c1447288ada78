from typing import Annotated

from fastapi import APIRouter, Query, Request, Response
from fastapi.responses import PlainTextResponse

from app.http.calls import call, read_body
from app.http.job_routes import WORK_PROBLEMS, examples_for, json_body
from app.http.strict_query import strict_query
from app.jobs import read_request
from models.schema.export import ExportOptions, ModelFormat
from models.schema.scenario import Scenario
from solvers.continuous.backends.general import MAX_AIRCRAFT

SHOWN = ("crossing-pair", "thesis-3")

router = APIRouter()


def exported(body: bytes, format: ModelFormat) -> str:
    from solvers.continuous.export import export_model

    return export_model(read_request(Scenario, body), format)


@router.post(
    "/v1/export",
    operation_id="export",
    summary="Write the optimisation model as NL, LP or GAMS",
    description="Post a scenario, and get its Pyomo model as text for a solver of your own: the "
    "MILP where speed alone or heading alone makes one, and otherwise the combined MINLP. "
    f"It takes at most {MAX_AIRCRAFT} aircraft.",
    response_class=PlainTextResponse,
    responses=WORK_PROBLEMS,
    dependencies=[strict_query(ExportOptions)],
    openapi_extra=json_body(
        Scenario, {name: e for name, e in examples_for("/v1/resolve").items() if name in SHOWN}
    ),
)
async def export(request: Request, options: Annotated[ExportOptions, Query()]) -> Response:
    return PlainTextResponse(
        await call(request, exported, await read_body(request), options.format)
    )
