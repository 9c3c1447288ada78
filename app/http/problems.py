"""Answer failures with problem documents."""

from collections.abc import Mapping
from http import HTTPStatus
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from app.problems import EXPLAINED, Problem, problem, problem_for

MEDIA_TYPE = "application/problem+json"
RETRY_AFTER_S = 2
# For the log alone, since the client has gone. The number is nginx's.
CLIENT_CLOSED = 499


def respond(document: Problem, headers: Mapping[str, str] | None = None) -> Response:
    return Response(document.model_dump_json(), document.status, headers, MEDIA_TYPE)


def documented(*statuses: int) -> dict[int | str, dict[str, Any]]:
    """OpenAPI entries for the problems that a route may answer."""
    content = {MEDIA_TYPE: {"schema": {"$ref": "#/components/schemas/Problem"}}}
    return {code: {"description": HTTPStatus(code).phrase, "content": content} for code in statuses}


def install_handlers(app: FastAPI) -> None:
    async def explained(_: Request, error: Exception) -> Response:
        document = problem_for(error)
        return respond(
            document, {"Retry-After": str(RETRY_AFTER_S)} if document.status == 503 else None
        )

    async def http(_: Request, error: Any) -> Response:
        return respond(problem(error.status_code, str(error.detail)), error.headers)

    async def bad_parameter(_: Request, error: Any) -> Response:
        lines = [f"{item['loc'][-1]}: {item['msg']}" for item in error.errors()]
        return respond(problem(422, "\n".join(lines)))

    async def disconnected(_: Request, error: Exception) -> Response:
        return Response(status_code=CLIENT_CLOSED)

    for kind in EXPLAINED:
        app.add_exception_handler(kind, explained)
    app.add_exception_handler(HTTPException, http)
    app.add_exception_handler(RequestValidationError, bad_parameter)
    app.add_exception_handler(ClientDisconnect, disconnected)
