"""Errors as RFC 9457 problem documents."""

from collections.abc import Sequence
from dataclasses import asdict
from http import HTTPStatus

from pydantic import Field

from app.workers.lanes import BusyError
from app.workers.pool import OverrunError
from models.errors import Fault, InputError, SolverError, TooLargeError
from models.schema.base import Wire

# The more particular kind comes first.
STATUSES = {
    TooLargeError: 413,
    InputError: 422,
    BusyError: 503,
    OverrunError: 504,
    SolverError: 500,
}
EXPLAINED: tuple[type[Exception], ...] = tuple(STATUSES)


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


def problem_for(error: Exception) -> Problem:
    status = next(status for kind, status in STATUSES.items() if isinstance(error, kind))
    return problem(status, str(error), error.faults if isinstance(error, InputError) else ())
