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

    def export(self, request: bytes, format: str) -> str:
        response, content = self._send(f"export?{urlencode({'format': format})}", request)
        if response.status == 200 and response.headers.get_content_type() == "text/plain":
            return content.decode()
        raise self._failure(response, content)

    def examples(self, name: str | None) -> Any:
        if name is None:
            return self._decoded(*self._send("examples", None), list)
        response, content = self._send(f"examples/{quote(name, safe='')}", None)
        try:
            return self._decoded(response, content, dict)
        except ServiceError as error:
            if error.status == 404:
                raise InputError(str(error)) from None
            raise

    def close(self) -> None:
        while connection := self._take_idle():
            connection.close()

    def _post(self, route: str, body: bytes) -> Any:
        return self._decoded(*self._send(route, body), dict)

    def _send(self, route: str, body: bytes | None) -> tuple[HTTPResponse, bytes]:
        """Post a body, or with none get the route."""
        if body and len(body) > ZIP_ABOVE_BYTES and not body.startswith(GZIP_MARK):
            body = gzip.compress(body, compresslevel=1)
        try:
            return self._exchange(f"{self._prefix}/v1/{route}", body)
        except TimeoutError:
            late = f"within {self._timeout_s:g} s" if self._timeout_s else "in time"
            raise ServiceError(f"{self.url} gave no answer {late}") from None
        except (OSError, HTTPException) as error:
            raise ServiceError(f"the connection to {self.url} broke: {error!r}") from None

    def _decoded(self, response: HTTPResponse, content: bytes, kind: type) -> Any:
        if response.status == 200 and isinstance(document := _json_in(content), kind):
            return document
        raise self._failure(response, content)

    def _failure(self, response: HTTPResponse, content: bytes) -> Exception:
        media_type = response.headers.get_content_type()
        document = _json_in(content)
        is_problem = media_type == "application/problem+json" and isinstance(document, dict)
        if is_problem and "errors" in document:
            return error_for(document)
        return ServiceError(
            f"{self.url} answered {response.status} {response.reason} with {media_type}, "
            f"which is not an answer of deconflict: {content[:200]!r}",
            response.status,
        )

    def _exchange(self, path: str, body: bytes | None) -> tuple[HTTPResponse, bytes]:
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
        self, connection: HTTPConnection, path: str, body: bytes | None
    ) -> tuple[HTTPResponse, bytes]:
        try:
            # The service may refuse a body before all of it is sent. Its answer then says why.
            with suppress(*HUNG_UP):
                connection.request("GET" if body is None else "POST", path, body, self._headers)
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


def _json_in(content: bytes) -> Any:
    """None if it is not JSON."""
    try:
        return json.loads(content)
    except ValueError:
        return None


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
