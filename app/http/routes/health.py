from typing import Literal

from fastapi import APIRouter, Request, Response
from fastapi.responses import PlainTextResponse
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest
from pydantic import Field

from app.http.problems import documented
from app.workers.lanes import BusyError
from models.schema.base import Wire

router = APIRouter()


class Health(Wire):
    """The service is up."""

    status: Literal["ok", "ready"] = Field(description="`ok` if alive, `ready` if able to solve.")


@router.get("/healthz", operation_id="healthz", summary="Whether the service is alive")
async def healthz() -> Health:
    return Health(status="ok")


@router.get(
    "/readyz", operation_id="readyz", summary="Whether workers are warm", responses=documented(503)
)
async def readyz(request: Request) -> Health:
    if not request.app.state.pool.ready:
        raise BusyError("the workers are not warm yet")
    return Health(status="ready")


@router.get(
    "/metrics",
    operation_id="metrics",
    summary="Prometheus metrics",
    response_class=PlainTextResponse,
)
async def metrics(request: Request) -> Response:
    text = generate_latest(request.app.state.metrics.registry)
    return Response(text, media_type=CONTENT_TYPE_LATEST)
