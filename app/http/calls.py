"""How a route gets its body, and has its work done in a worker process."""

import asyncio
from collections.abc import Callable
from typing import Any, TypeVar

from fastapi import Request
from starlette.requests import ClientDisconnect

from app.workers.lanes import QUICK_S

Result = TypeVar("Result")


async def read_body(request: Request) -> bytes:
    """`BoundBodies` holds it to its limits as it arrives."""
    request.app.state.settings.check_body_size(int(request.headers.get("content-length", 0)))
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
    return bytes(body)


async def call(request: Request, function: Callable[..., Result], *arguments: Any) -> Result:
    """The function, its arguments and its result must pickle. Read the body first."""
    work: asyncio.Task[Result] = asyncio.create_task(
        request.app.state.pool.run(function, *arguments)
    )
    try:
        # A quick job is cheaper to finish than to stop, so the client is not watched at first.
        await asyncio.wait([work], timeout=QUICK_S)
        if not work.done():
            await _until_done_or_disconnected(work, request)
        return work.result()
    finally:
        work.cancel()


async def _until_done_or_disconnected(work: asyncio.Task[Any], request: Request) -> None:
    # With the body read, the only message left to receive is the disconnection.
    gone = asyncio.ensure_future(request.receive())
    try:
        await asyncio.wait([work, gone], return_when=asyncio.FIRST_COMPLETED)
    finally:
        gone.cancel()
    if not work.done():
        raise ClientDisconnect
