"""What happens round every request: its id, its log line, its metrics and its key."""

import hmac
import re
import secrets
import time

from starlette.datastructures import Headers
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.http.logs import log, request_id
from app.http.metrics import Metrics
from app.http.problems import respond
from app.problems import problem

USABLE_ID = re.compile(r"[\w.:-]{1,64}", re.ASCII)
QUIET_ROUTES = ("/healthz", "/readyz", "/metrics")
KEY_HEADER = "X-API-Key"
GUARDED_PREFIX = "/v1/"


class Observe:
    def __init__(self, app: ASGIApp, metrics: Metrics) -> None:
        self.app, self.metrics = app, metrics

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self.app(scope, receive, send)
        given = Headers(scope=scope).get("x-request-id", "")
        identifier = given if USABLE_ID.fullmatch(given) else secrets.token_hex(8)
        request_id.set(identifier)
        started, status = time.perf_counter(), 0

        async def send_with_id(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                message["headers"] = [*message["headers"], (b"x-request-id", identifier.encode())]
            await send(message)

        try:
            await self.app(scope, receive, send_with_id)
        except Exception:
            log.exception("request failed")
            if status:
                raise
            detail = f"the service failed; its log has the cause under request id {identifier}"
            await respond(problem(500, detail))(scope, receive, send_with_id)
        finally:
            self._record(scope, status, time.perf_counter() - started)

    def _record(self, scope: Scope, status: int, seconds: float) -> None:
        # The route's pattern, not the path: users must not be able to mint labels.
        route = getattr(scope.get("route"), "path", "other")
        self.metrics.requests.labels(route, status).inc()
        self.metrics.durations.labels(route).observe(seconds)
        fields = {"method": scope["method"], "path": scope["path"][:200], "status": status}
        write = log.debug if route in QUIET_ROUTES else log.info
        write("request", extra={"fields": fields | {"duration_ms": round(seconds * 1000, 1)}})


class RequireKey:
    def __init__(self, app: ASGIApp, key: str) -> None:
        self.app, self.key = app, key.encode()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http" or not scope["path"].startswith(GUARDED_PREFIX):
            return await self.app(scope, receive, send)
        headers = Headers(scope=scope)
        scheme, _, token = headers.get("authorization", "").partition(" ")
        given = headers.get(KEY_HEADER) or (token if scheme.lower() == "bearer" else "")
        if hmac.compare_digest(given.encode("latin-1"), self.key):
            return await self.app(scope, receive, send)
        detail = "the API key is wrong" if given else f"send the API key in the {KEY_HEADER} header"
        refusal = respond(problem(401, detail), {"WWW-Authenticate": "Bearer"})
        return await refusal(scope, receive, send)
