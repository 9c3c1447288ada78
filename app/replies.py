"""An answer as the bytes that are sent, so that the service's own process never reads one."""

import json
from typing import NamedTuple, Protocol

from pydantic import BaseModel

from models.schema.advice import Advisory
from models.schema.answers import Resolution


class Reply(NamedTuple):
    body: bytes
    # Of a resolution or an advisory, so that the service can count it without reading the body.
    status: str | None = None
    solver: str | None = None
    is_advisory: bool = False

    @classmethod
    def of(cls, answer: BaseModel, without: set[str] | None = None) -> "Reply":
        body = answer.model_dump_json(exclude=without).encode()
        if not isinstance(answer, Resolution | Advisory):
            return cls(body)
        return cls(body, answer.status, answer.solver, isinstance(answer, Advisory))


class WithWarnings(Protocol):
    """Any answer model that has this field."""

    warnings: list[str]


class Interim(NamedTuple):
    """The answer so far. Its warnings stay apart, as only the service learns why a job ended."""

    rest: Reply
    warnings: list[str]

    @classmethod
    def of(cls, answer: WithWarnings) -> "Interim":
        assert isinstance(answer, BaseModel)
        return cls(Reply.of(answer, without={"warnings"}), answer.warnings)

    def reply(self, warning: str) -> Reply:
        members = self.rest.body[1:-1]
        warnings = b'"warnings":' + json.dumps([*self.warnings, warning]).encode()
        return self.rest._replace(body=b"{%s}" % b",".join(filter(None, (members, warnings))))
