"""The two ways in which a call fails."""

from collections.abc import Mapping, Sequence
from typing import Any

BAD_INPUT = (413, 422)


class InputError(ValueError):
    """The input cannot be answered as it stands.

    `errors` has a dict for each fault that can be placed: `detail`, `pointer`, `aircraft`, `field`.
    """

    __module__ = "deconflict"

    def __init__(self, message: str, errors: Sequence[dict[str, Any]] = ()) -> None:
        super().__init__(message)
        self.errors = list(errors)


class ServiceError(RuntimeError):
    """The input is not at fault: a solver crashed, or the service refused or was out of reach.

    `status` is the HTTP status that stands for the cause, or None if there was no answer at all.
    """

    __module__ = "deconflict"

    def __init__(self, message: str, status: int | None = None) -> None:
        super().__init__(message)
        self.status = status


def error_for(problem: Mapping[str, Any]) -> InputError | ServiceError:
    """From one of the service's problem documents."""
    if problem["status"] in BAD_INPUT:
        return InputError(problem["detail"], problem["errors"])
    return ServiceError(problem["detail"], problem["status"])
