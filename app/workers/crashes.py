"""A job that breaks down on a valid request: how that is named, logged and counted."""

import logging
import traceback
from collections import Counter
from typing import Literal

from models.errors import SolverError

Cause = Literal["solver_error", "exception", "worker_died"]

log = logging.getLogger("deconflict")


class CrashError(SolverError):
    """HTTP 500. The detail is for the client, and the trace for the log alone."""

    def __init__(self, cause: Cause, detail: str, trace: str = "") -> None:
        super().__init__(cause, detail, trace)
        self.cause, self.detail, self.trace = cause, detail, trace

    def __str__(self) -> str:
        return f"the solver crashed: {self.detail}"

    @classmethod
    def of(cls, error: Exception) -> "CrashError":
        """Made where the error was raised, since a traceback does not pickle."""
        trace = "".join(traceback.format_exception(error))
        if isinstance(error, SolverError):
            return cls("solver_error", str(error), trace)
        return cls("exception", f"{type(error).__name__}, whose cause is in the log", trace)

    def record(self, counts: Counter[str]) -> None:
        counts[self.cause] += 1
        text = f"{self}\n{self.trace}".strip()
        log.error("%s", text, extra={"fields": {"crash": self.cause}})
