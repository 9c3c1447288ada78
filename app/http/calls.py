"""How a route gets its body, and has its work done in a worker process."""

import asyncio
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from fastapi import Request
from starlette.requests import ClientDisconnect

from app.workers.lanes import QUICK_S
from app.workers.pool import Pool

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
    pool: Pool = request.app.state.pool
    try:
        async with asyncio.timeout(None) as patience:
            with _watching(request, lambda: patience.reschedule(0)):
                return await pool.run(function, *arguments)
    except TimeoutError:
        if patience.expired():
            raise ClientDisconnect from None
        raise


@contextmanager
def _watching(request: Request, when_gone: Callable[[], None]) -> Iterator[None]:
    """A quick job is cheaper to finish than to stop, so the client is not watched at first."""
    loop = asyncio.get_running_loop()
    pending: asyncio.TimerHandle | asyncio.Task[None]

    async def watch() -> None:
        # With the body read, the only message left to receive is the disconnection.
        await request.receive()
        when_gone()

    def begin() -> None:
        nonlocal pending
        pending = loop.create_task(watch())

    pending = loop.call_later(QUICK_S, begin)
    try:
        yield
    finally:
        pending.cancel()
