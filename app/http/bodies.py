"""Bound the time that a body may take to arrive, and the memory that all bodies hold together."""

import asyncio

from starlette.exceptions import HTTPException
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.settings import MEGABYTE, ServiceSettings
from app.workers.lanes import BusyError

# Without a least pace, a byte now and then would hold a body's memory for good.
LEAST_BYTES_PER_S = 1024
# This share of the room is kept for small bodies, so that uploads cannot shut them out.
SMALL_SHARE = 1 / 8
SMALL_BYTES = 2**16


class BodyRoom:
    """Counts bytes that have arrived, not those announced: a claim alone takes no room."""

    def __init__(self, settings: ServiceSettings) -> None:
        self.held = 0
        self._most = settings.max_in_flight_bytes
        self._most_if_large = max(self._most * (1 - SMALL_SHARE), settings.max_body_bytes)

    def take(self, more: int, had: int) -> None:
        if self.held + more > (self._most if had + more <= SMALL_BYTES else self._most_if_large):
            raise BusyError(
                f"the bodies of other requests fill the limit of {self._most / MEGABYTE:g} MB"
            )
        self.held += more


class BoundBodies:
    def __init__(self, app: ASGIApp, room: BodyRoom, settings: ServiceSettings) -> None:
        self.app, self.room, self.settings = app, room, settings

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self.app(scope, receive, send)
        upload = _Upload(receive, self.room, self.settings)
        try:
            await self.app(scope, upload.receive, send)
        finally:
            self.room.held -= upload.held


class _Upload:
    def __init__(self, receive: Receive, room: BodyRoom, settings: ServiceSettings) -> None:
        self._receive, self._room, self._settings = receive, room, settings
        self._clock = asyncio.get_running_loop().time
        self._deadline = self._clock() + settings.read_timeout_s
        self._complete = False
        self.held = 0

    async def receive(self) -> Message:
        if self._complete:
            return await self._receive()
        message = await self._in_time()
        size = len(message.get("body", b""))
        self._settings.check_body_size(self.held + size)
        self._room.take(size, self.held)
        self.held += size
        self._complete = not message.get("more_body", False)
        earned = self._deadline + size / LEAST_BYTES_PER_S
        self._deadline = min(earned, self._clock() + self._settings.read_timeout_s)
        return message

    async def _in_time(self) -> Message:
        try:
            async with asyncio.timeout_at(self._deadline):
                return await self._receive()
        except TimeoutError:
            detail = (
                f"the body stalled after {self.held:,} bytes: send at least {LEAST_BYTES_PER_S:,} "
                f"bytes a second, with no pause of {self._settings.read_timeout_s:g} s"
            )
            raise HTTPException(408, detail, {"Connection": "close"}) from None
