"""Errors as RFC 9457 problem documents."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from http import HTTPStatus
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from pydantic import Field
from starlette.exceptions import HTTPException

from models.errors import Fault, InputError, SolverError, TooLargeError
from models.schema.base import Wire

MEDIA_TYPE = "application/problem+json"


class ProblemItem(Wire):
    """One thing wrong with the request."""

    detail: str = Field(description="What is wrong, and where.")
    pointer: str = Field(description="A JSON pointer into the request.")
    aircraft: str | None = Field(description="The id of the aircraft at fault, if any.")
    field: str | None = Field(description="The field at fault, if any.")


class Problem(Wire):
    """An RFC 9457 problem document."""

    type: str = Field(description="Always `about:blank`: the status says what kind it is.")
    title: str = Field(description="The HTTP status in words.")
    status: int = Field(description="The HTTP status.")
    detail: str = Field(description="What is wrong, naming the aircraft and the field.")
    errors: list[ProblemItem] = Field(description="The same, fault by fault.")


def problem(status: int, detail: str, faults: Sequence[Fault] = ()) -> Problem:
    items = [ProblemItem(**asdict(fault)) for fault in faults]
    title = HTTPStatus(status).phrase
    return Problem(type="about:blank", title=title, status=status, detail=detail, errors=items)


def problem_for(error: InputError | SolverError) -> Problem:
    if isinstance(error, SolverError):
        return problem(500, str(error))
    return problem(413 if isinstance(error, TooLargeError) else 422, error.detail, error.faults)


def respond(document: Problem, headers: Mapping[str, str] | None = None) -> Response:
    return Response(document.model_dump_json(), document.status, headers, MEDIA_TYPE)


def documented(*statuses: int) -> dict[int | str, dict[str, Any]]:
    """OpenAPI entries for the problems that a route may answer."""
    content = {MEDIA_TYPE: {"schema": {"$ref": "#/components/schemas/Problem"}}}
    return {code: {"description": HTTPStatus(code).phrase, "content": content} for code in statuses}


def install_handlers(app: FastAPI) -> None:
    async def explained(_: Request, error: Any) -> Response:
        return respond(problem_for(error))

    async def http(_: Request, error: Any) -> Response:
        return respond(problem(error.status_code, str(error.detail)), error.headers)

    async def bad_parameter(_: Request, error: Any) -> Response:
        lines = [f"{item['loc'][-1]}: {item['msg']}" for item in error.errors()]
        return respond(problem(422, "\n".join(lines)))

    async def unexpected(_: Request, error: Exception) -> Response:
        return respond(problem(500, "the service failed on this request; its log has the cause"))

    app.add_exception_handler(InputError, explained)
    app.add_exception_handler(SolverError, explained)
    app.add_exception_handler(HTTPException, http)
    app.add_exception_handler(RequestValidationError, bad_parameter)
    app.add_exception_handler(Exception, unexpected)
