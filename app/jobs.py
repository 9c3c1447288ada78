"""A job answers one JSON request with one JSON body."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from pydantic import BaseModel

from app.formats.json_text import read_json
from models.schema.parsing import parse


@dataclass(frozen=True)
class Job:
    request: type[BaseModel]
    answer: type[BaseModel]
    function: Callable[[Any], BaseModel]


def answer_json(job: Job, body: bytes) -> bytes:
    return job.function(parse(job.request, read_json(body))).model_dump_json().encode()
