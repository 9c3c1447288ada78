"""Reach a running service, with the standard library alone."""

import gzip
import json
import os
from collections import deque
from collections.abc import Mapping
from contextlib import suppress
from http.client import HTTPConnection, HTTPException, HTTPResponse, HTTPSConnection
from pathlib import Path
from ssl import SSLEOFError
from typing import Any
from urllib.parse import quote, urlencode, urlsplit

from deconflict._errors import InputError, ServiceError, error_for

CONNECT_S = 10.0
# The service takes four times as much if it comes zipped.
ZIP_ABOVE_BYTES = 8 * 2**20
GZIP_MARK = b"\x1f\x8b"
CONNECTIONS: dict[str, type[HTTPConnection]] = {"http": HTTPConnection, "https": HTTPSConnection}
HUNG_UP = (ConnectionError, SSLEOFError)


class Http:
    def __init__(self, url: str, api_key: str | None, timeout_s: float | None) -> None:
        self._kind, self._host, self._port, self._prefix = _address(url)
        if api_key is not None and not (api_key.isascii() and api_key.isprintable()):
            raise InputError("api_key: must be printable ASCII, with no line end")
        if timeout_s is not None and not 0 < timeout_s < 1e9:
            raise InputError(f"timeout_s: should be a number above 0, or None, not {timeout_s!r}")
        self.url, self._api_key, self._timeout_s = url, api_key, timeout_s
        self._headers = {} if api_key is None else {"X-API-Key": api_key}
        self._idle: deque[HTTPConnection] = deque()
        self._owner = os.getpid()

    def __reduce__(self) -> tuple[Any, ...]:
        return Http, (self.url, self._api_key, self._timeout_s)

    def run(self, job: str, request: bytes) -> Any:
        return self._post(job, request)

    def convert(self, data: bytes, options: Mapping[str, str], folder: Path | None) -> Any:
        return self._post(f"convert?{urlencode(options)}", data)

    def close(self) -> None:
        while connection := self._take_idle():
            connection.close()

    def _post(self, route: str, body: bytes) -> Any:
        if len(body) > ZIP_ABOVE_BYTES and not body.startswith(GZIP_MARK):
            body = gzip.compress(body, compresslevel=1)
        try:
            response, content = self._exchange(f"{self._prefix}/v1/{route}", body)
        except TimeoutError:
            late = f"within {self._timeout_s:g} s" if self._timeout_s else "in time"
            raise ServiceError(f"{self.url} gave no answer {late}") from None
        except (OSError, HTTPException) as error:
            raise ServiceError(f"the connection to {self.url} broke: {error!r}") from None
        return self._decoded(response, content)

    def _decoded(self, response: HTTPResponse, content: bytes) -> Any:
        media_type = response.headers.get_content_type()
        document = None
        with suppress(ValueError):
            document = json.loads(content)
        if isinstance(document, dict):
            if response.status == 200:
                return document
            if media_type == "application/problem+json" and "errors" in document:
                raise error_for(document)
        raise ServiceError(
            f"{self.url} answered {response.status} {response.reason} with {media_type}, "
            f"which is not an answer of deconflict: {content[:200]!r}",
            response.status,
        )

    def _exchange(self, path: str, body: bytes) -> tuple[HTTPResponse, bytes]:
        if self._owner != os.getpid():  # a forked process must not speak on its parent's sockets
            self._idle, self._owner = deque(), os.getpid()
        if connection := self._take_idle():
            # The service closes idle connections. No job changes anything, so one can be repeated.
            with suppress(*HUNG_UP):
                response, content = self._ask(connection, path, body)
                if response.status != 408:
                    return response, content
        return self._ask(self._connect(), path, body)

    def _take_idle(self) -> HTTPConnection | None:
        try:
            return self._idle.pop()
        except IndexError:
            return None

    def _connect(self) -> HTTPConnection:
        wait_s = min(self._timeout_s or CONNECT_S, CONNECT_S)
        connection = self._kind(self._host, self._port, timeout=wait_s)
        try:
            connection.connect()
        except OSError as error:
            raise ServiceError(f"cannot reach {self.url}: {error.strerror or error}") from None
        connection.sock.settimeout(self._timeout_s)
        return connection

    def _ask(
        self, connection: HTTPConnection, path: str, body: bytes
    ) -> tuple[HTTPResponse, bytes]:
        try:
            # The service may refuse a body before all of it is sent. Its answer then says why.
            with suppress(*HUNG_UP):
                connection.request("POST", path, body, self._headers)
            response = connection.getresponse()
            content = response.read()
        except BaseException:
            connection.close()
            raise
        if response.status == 200 and not response.will_close:
            self._idle.append(connection)
        else:
            connection.close()
        return response, content


def _address(url: str) -> tuple[type[HTTPConnection], str, int, str]:
    refusal = InputError(f"url: should be like http://127.0.0.1:8000, not {url!r}")
    try:
        parts = urlsplit(url)
        kind, port = CONNECTIONS[parts.scheme], parts.port
    except (KeyError, ValueError):
        raise refusal from None
    if parts.username is not None:
        raise InputError("url: may hold no user or password: give the key as api_key")
    if not parts.hostname or " " in parts.netloc or parts.query or parts.fragment:
        raise refusal
    return kind, parts.hostname, port or kind.default_port, quote(parts.path.rstrip("/"), "/%")
