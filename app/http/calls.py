"""How a route gets its body, and has its work done away from the event loop."""

from collections.abc import Callable
from typing import Any, TypeVar

from fastapi import Request
from starlette.concurrency import run_in_threadpool

Result = TypeVar("Result")


async def read_body(request: Request) -> bytes:
    return await request.body()


async def call(request: Request, function: Callable[..., Result], *arguments: Any) -> Result:
    """The function, its arguments and its result must all pickle."""
    return await run_in_threadpool(function, *arguments)
