"""Run a batch, and give one JSON line for each scenario as soon as it is answered."""

import asyncio
import json
import logging
from collections.abc import AsyncGenerator, Iterable
from itertools import islice
from typing import NamedTuple

from pydantic import Field

from app.batch.items import BatchOptions, BatchScenario, Item
from app.batch.runners import Runner
from app.problems import EXPLAINED, Problem, problem, problem_for
from app.replies import Reply
from models.errors import InputError
from models.schema.advice import Advisory
from models.schema.answers import Resolution
from models.schema.base import Wire

log = logging.getLogger("deconflict")


class BatchRequest(BatchOptions):
    """Scenarios to resolve or advise. A bare list, or one scenario a line, is accepted too."""

    scenarios: list[BatchScenario] = Field(description="Each is answered, or fails, alone.")


class BatchLine(Wire):
    """One line of the answer. Lines come in the order in which scenarios finish."""

    index: int = Field(description="The scenario's place in the batch, from 0.")
    name: str | None = Field(None, description="The file that it came from, on the command line.")
    resolution: Resolution | None = Field(None, description="The answer of resolve.")
    advisory: Advisory | None = Field(None, description="The answer of advise.")
    error: Problem | None = Field(None, description="Why it failed, if it did.")


class Answered(NamedTuple):
    number: int
    name: str | None
    outcome: Reply | Problem

    @property
    def line(self) -> bytes:
        """A `BatchLine`, put together without reading the answer again."""
        head = {"index": self.number} | ({} if self.name is None else {"name": self.name})
        if isinstance(self.outcome, Reply):
            key = b'"advisory":' if self.outcome.is_advisory else b'"resolution":'
            tail = key + self.outcome.body
        else:
            tail = b'"error":' + self.outcome.model_dump_json().encode()
        return json.dumps(head, separators=(",", ":")).encode()[:-1] + b"," + tail + b"}\n"


class Unreadable(NamedTuple):
    name: str
    error: InputError


async def answers(
    runner: Runner, items: Iterable[Item | Unreadable]
) -> AsyncGenerator[Answered, None]:
    waiting = enumerate(items)
    running: set[asyncio.Task[Answered]] = set()
    try:
        while True:
            for number, item in islice(waiting, runner.width - len(running)):
                running.add(asyncio.create_task(_answer(runner, number, item)))
            if not running:
                return
            done, running = await asyncio.wait(running, return_when=asyncio.FIRST_COMPLETED)
            for answered in sorted((task.result() for task in done), key=lambda one: one.number):
                yield answered
    finally:
        for task in running:
            task.cancel()


async def _answer(runner: Runner, number: int, item: Item | Unreadable) -> Answered:
    if isinstance(item, Unreadable):
        return Answered(number, item.name, problem_for(item.error))
    try:
        return Answered(number, item.name, await runner.resolve(item))
    except EXPLAINED as error:
        return Answered(number, item.name, problem_for(error))
    except Exception:
        log.exception("scenario %d of a batch failed", number)
        return Answered(
            number, item.name, problem(500, "this scenario failed; the log has the cause")
        )
