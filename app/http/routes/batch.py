from collections.abc import AsyncIterator
from contextlib import AsyncExitStack, aclosing
from typing import Annotated, Literal

from fastapi import APIRouter, Query, Request
from fastapi.responses import StreamingResponse
from pydantic import Field
from starlette.types import Receive, Scope, Send

from app.batch.items import BatchOptions, Item, split_posted_batch
from app.batch.lines import BatchLine, BatchRequest, answers
from app.batch.runners import LocalRunner, Runner, dask_runner
from app.examples.catalogue import examples
from app.http.calls import call, read_body
from app.http.job_routes import REFERENCED_MODELS, WORK_PROBLEMS, json_body
from app.http.strict_query import strict_query
from app.modes import agreed_mode
from app.replies import Reply

MEDIA_TYPES = {"lines": "application/x-ndjson", "array": "application/json"}
LINE = {"$ref": "#/components/schemas/BatchLine"}
ANSWERS = {
    "description": "One `BatchLine` a line or, with `format=array`, one JSON array of them.",
    "content": {
        MEDIA_TYPES["lines"]: {"schema": LINE},
        MEDIA_TYPES["array"]: {"schema": {"type": "array", "items": LINE}},
    },
}
EXAMPLE = {"scenarios": [examples()[name].request for name in ("crossing-pair", "head-on")]}
EXAMPLES = {"two": {"value": EXAMPLE}, "advise": {"value": {"mode": "advise"} | EXAMPLE}}
REFERENCED_MODELS.add(BatchLine)

router = APIRouter()


class BatchQuery(BatchOptions):
    format: Literal["lines", "array"] = Field(
        "lines", description="JSON lines, or one JSON array for a client that cannot read those."
    )


class HeldStream(StreamingResponse):
    """Holds what the batch uses until the last line is sent or the client has gone."""

    def __init__(self, parts: AsyncIterator[bytes], held: AsyncExitStack, media_type: str) -> None:
        super().__init__(parts, media_type=media_type)
        self.held = held

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async with self.held:
            await super().__call__(scope, receive, send)


async def as_array(lines: AsyncIterator[bytes]) -> AsyncIterator[bytes]:
    yield b"["
    before = b""
    async for line in lines:
        yield before + line
        before = b","
    yield b"]"


@router.post(
    "/v1/batch",
    operation_id="batch",
    summary="Resolve or advise many scenarios",
    description="Answers stream back as JSON lines, in the order in which they finish. Each line "
    "is a `BatchLine`: `index`, and `resolution`, `advisory` or `error`. One bad scenario fails "
    "alone. `mode` may stand in the query, beside `scenarios`, or in a scenario. "
    "A generated client reads the answers with `format=array`.",
    response_class=StreamingResponse,
    responses={200: ANSWERS, **WORK_PROBLEMS},
    dependencies=[strict_query(BatchQuery)],
    openapi_extra=json_body(BatchRequest, EXAMPLES),
)
async def batch(request: Request, options: Annotated[BatchQuery, Query()]) -> HeldStream:
    state = request.app.state
    # Before taking a seat, which a stalled upload would otherwise hold.
    body = await read_body(request)
    async with AsyncExitStack() as held:
        await state.batches.enter(max_queue=0)
        held.callback(state.batches.leave)
        scenarios, posted_mode = await call(request, split_posted_batch, body)
        mode = agreed_mode(options.mode, posted_mode)
        items = (Item(scenario, mode=mode) for scenario in scenarios)
        runner: Runner = LocalRunner(state.pool, state.settings.workers)
        if address := state.settings.dask_scheduler:
            cluster = dask_runner(address, state.pool.limits, state.pool.crashes)
            runner = await held.enter_async_context(cluster)
        results = await held.enter_async_context(aclosing(answers(runner, items)))

        async def lines() -> AsyncIterator[bytes]:
            async for answered in results:
                if isinstance(answered.outcome, Reply):
                    state.metrics.count(answered.outcome)
                yield answered.line

        parts = as_array(lines()) if options.format == "array" else lines()
        return HeldStream(parts, held.pop_all(), MEDIA_TYPES[options.format])
