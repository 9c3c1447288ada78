"""Failures that are explained to the user, never shown as a traceback."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Fault:
    """One thing wrong with a request, and where it is."""

    detail: str
    pointer: str = ""
    aircraft: str | None = None
    field: str | None = None


class InputError(Exception):
    """The request cannot be answered as it stands: HTTP 422, exit 2."""

    def __init__(self, detail: str, faults: Sequence[Fault] = ()) -> None:
        super().__init__(detail, tuple(faults))
        self.detail = detail
        self.faults = tuple(faults)

    def __str__(self) -> str:
        return self.detail


class TooLargeError(InputError):
    """The request is past a stated size limit: HTTP 413, exit 2."""


class SolverError(Exception):
    """A solver broke down on a valid request."""
