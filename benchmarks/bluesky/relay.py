"""A loopback stand-in for the service's address, which can be made to fail."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import Literal

import httpx

Fault = Literal["down", "slow", "error", "garbage"]
FAULTS: tuple[Fault, ...] = ("down", "slow", "error", "garbage")


class Relay(ThreadingHTTPServer):
    def __init__(self, service: httpx.Client) -> None:
        super().__init__(("127.0.0.1", 0), _Handler)
        self.service = service
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.fault: Fault | None = None
        self.once = False  # the fault then ends with the first request
        self.keys: list[str | None] = []  # one for each request
        self.closing = threading.Event()


class _Handler(BaseHTTPRequestHandler):
    server: Relay

    def do_POST(self) -> None:
        body = self.rfile.read(int(self.headers["Content-Length"]))
        self.server.keys.append(self.headers["X-API-Key"])
        fault = self.server.fault
        if self.server.once:
            self.server.fault = None
        match fault:
            case "down":
                pass  # hangs up, as a service does that dies
            case "slow":
                self.server.closing.wait()
            case "error":
                self._answer(503, b'{"detail": "the queue is full"}')
            case "garbage":
                self._answer(200, b"{}")
            case None:
                headers = {"Content-Type": "application/json"}
                answer = self.server.service.post(self.path, content=body, headers=headers)
                self._answer(answer.status_code, answer.content)

    def _answer(self, status: int, body: bytes) -> None:
        self.send_response(status)
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, format: str, *args: object) -> None:
        pass


@contextmanager
def running_relay(service_url: str) -> Iterator[Relay]:
    with (
        httpx.Client(base_url=service_url, timeout=60, trust_env=False) as service,
        Relay(service) as relay,
    ):
        threading.Thread(target=relay.serve_forever, args=[0.01]).start()
        try:
            yield relay
        finally:
            relay.closing.set()
            relay.shutdown()
