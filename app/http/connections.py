"""Close connections that stall where no route can see it: uvicorn would wait for them for good."""

import asyncio
from typing import Any

from uvicorn.protocols.http.httptools_impl import HttpToolsProtocol

from app.http.logs import log
from app.http.metrics import Metrics
from app.http.problems import MEDIA_TYPE
from app.problems import problem

MAX_HEAD_BYTES = 2**16
# A client that works on each line of a batch reads in bursts, so it gets more patience.
UNREAD_TIMEOUTS = 3


class WatchedConnection(HttpToolsProtocol):
    def __init__(self, *arguments: Any, timeout_s: float, metrics: Metrics, **named: Any) -> None:
        super().__init__(*arguments, **named)
        self._timeout_s, self._metrics = timeout_s, metrics
        self._head_timer: asyncio.TimerHandle | None = None
        self._write_timer: asyncio.TimerHandle | None = None
        self._head_bytes: int | None = None  # None unless a request's head is half read

    def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
        super().connection_made(transport)
        self._await_head()

    def connection_lost(self, exc: Exception | None) -> None:
        _cancel(self._head_timer)
        _cancel(self._write_timer)
        super().connection_lost(exc)

    def data_received(self, data: bytes) -> None:
        if self._head_bytes is not None:
            self._head_bytes += len(data)
        super().data_received(data)
        if self._head_bytes is not None and self._head_bytes > MAX_HEAD_BYTES:
            self._refuse(431, f"the headers are larger than the limit of {MAX_HEAD_BYTES:,} bytes")

    def on_message_begin(self) -> None:
        self._head_bytes = 0
        super().on_message_begin()

    def on_headers_complete(self) -> None:
        self._head_bytes = None
        _cancel(self._head_timer)
        super().on_headers_complete()

    def on_response_complete(self) -> None:
        super().on_response_complete()
        if self.cycle.response_complete and not self.transport.is_closing():
            self._await_head()

    def pause_writing(self) -> None:
        super().pause_writing()
        self._await_reader()

    def resume_writing(self) -> None:
        _cancel(self._write_timer)
        super().resume_writing()

    def _await_head(self) -> None:
        _cancel(self._head_timer)
        self._head_timer = self.loop.call_later(self._timeout_s, self._head_is_late)

    def _head_is_late(self) -> None:
        if self.cycle is None or self._head_bytes is not None:
            self._refuse(408, f"no complete request came within {self._timeout_s:g} s")
        else:  # it is idle, or still sends the body of a request that has had its answer
            self.transport.close()

    def _await_reader(self) -> None:
        unsent = self.transport.get_write_buffer_size()
        wait_s = UNREAD_TIMEOUTS * self._timeout_s
        self._write_timer = self.loop.call_later(wait_s, self._check_reader, unsent)

    def _check_reader(self, unsent_before: int) -> None:
        if self.transport.get_write_buffer_size() < unsent_before:
            self._await_reader()
        else:
            log.info("closed a connection that stopped reading its answer")
            self.transport.abort()

    def _refuse(self, status: int, detail: str) -> None:
        if self.transport.is_closing():
            return
        # In the midst of an earlier request's answer there is no place for another.
        if self.cycle is None or self.cycle.response_complete:
            document = problem(status, detail)
            body = document.model_dump_json().encode()
            head = (
                f"HTTP/1.1 {status} {document.title}\r\ncontent-type: {MEDIA_TYPE}\r\n"
                f"content-length: {len(body)}\r\nconnection: close\r\n\r\n"
            )
            self.transport.write(head.encode() + body)
        self.transport.close()
        self._metrics.requests.labels("other", status).inc()
        log.info("%s", detail, extra={"fields": {"status": status}})


def _cancel(timer: asyncio.TimerHandle | None) -> None:
    if timer is not None:
        timer.cancel()
