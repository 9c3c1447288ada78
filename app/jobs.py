"""A job answers one JSON request with one JSON body. In the service it runs in a worker."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from pydantic import BaseModel

from app.formats.json_text import read_json
from app.workers.context import context
from models.schema.answers import Resolution
from models.schema.parsing import Model, parse
from models.schema.scenario import Scenario
from solvers.resolve import resolve

# Detecting, verifying and writing out take time that a tiny limit cannot cover.
EXTRA_S_PER_AIRCRAFT = 0.001
STOPPED = "the solve was stopped early; this is the best verified plan that it had found"


@dataclass(frozen=True)
class Job:
    request: type[BaseModel]
    answer: type[BaseModel]
    function: Callable[[Any], BaseModel]


class Reply(NamedTuple):
    body: bytes
    # Of a resolution, so that the service can count it without reading the body.
    status: str | None = None
    solver: str | None = None

    @classmethod
    def of(cls, answer: BaseModel) -> "Reply":
        body = answer.model_dump_json().encode()
        return (
            cls(body, answer.status, answer.solver) if isinstance(answer, Resolution) else cls(body)
        )


def read_request(model: type[Model], body: bytes) -> Model:
    return validated(model, read_json(body, max_bytes=context.limits.unzipped_bytes))


def validated(model: type[Model], document: Any) -> Model:
    context.limits.check(document)
    return parse(model, document)


def answer_json(job: Job, body: bytes) -> Reply:
    return Reply.of(job.function(read_request(job.request, body)))


def with_time_limit(scenario: Scenario) -> None:
    """Hold a default limit to the service's own, and tell the service when to stop waiting."""
    scenario.time_limit_s = min(scenario.time_limit_s, context.limits.time_limit_s)
    context.tell_time_limit(scenario.time_limit_s, EXTRA_S_PER_AIRCRAFT * len(scenario.aircraft))


def supervised_resolve(scenario: Scenario) -> Resolution:
    with_time_limit(scenario)
    return resolve(scenario, on_plan=_tell_interim if context.tell_interim else None)


def _tell_interim(answer: Resolution) -> None:
    assert context.tell_interim is not None
    answer.warnings.append(STOPPED)
    context.tell_interim(Reply.of(answer))


RESOLVE = Job(Scenario, Resolution, supervised_resolve)
