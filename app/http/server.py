"""Run the service under uvicorn, and drain it before it stops."""

import asyncio
import signal
import socket
from functools import partial
from typing import Any

import uvicorn

from app.http.application import create_app
from app.http.connections import WatchedConnection
from app.http.logs import configure_logs, log
from app.settings import ServiceSettings, ignored_variables
from app.workers.pool import Pool
from models.errors import InputError

# After the drain, the time left for sending the interrupted requests their answers.
ANSWER_S = 5
LOOPBACK = ("127.0.0.1", "::1", "localhost")


class DrainingServer(uvicorn.Server):
    def __init__(self, config: uvicorn.Config, pool: Pool, drain_s: float) -> None:
        super().__init__(config)
        self.pool, self.drain_s = pool, drain_s

    def ask_to_exit(self, *_: object) -> None:
        self.should_exit = True

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        # Before the first worker is warm, no job is running that could finish.
        drain_s = self.drain_s if self.pool.ready else 0
        asyncio.get_running_loop().call_later(drain_s, self.pool.interrupt)
        await super().shutdown(sockets)
        # A second Ctrl-C skips the application's own shutdown.
        await self.pool.close()


def serve(settings: ServiceSettings) -> None:
    configure_logs(settings.log_level)
    listener = _listen(settings.host, settings.port)
    for warning in ignored_variables():
        log.warning("%s", warning)
    if settings.host not in LOOPBACK and settings.api_key is None:
        log.warning("listening beyond loopback with no DECONFLICT_API_KEY")
    host = f"[{settings.host}]" if ":" in settings.host else settings.host
    address = f"http://{host}:{listener.getsockname()[1]}"
    log.info("radar at %s/ and Swagger UI at %s/docs", address, address)
    app = create_app(settings)
    connection: Any = partial(
        WatchedConnection, timeout_s=settings.read_timeout_s, metrics=app.state.metrics
    )
    config = uvicorn.Config(
        app,
        http=connection,
        ws="none",
        log_config=None,
        access_log=False,
        server_header=False,
        timeout_graceful_shutdown=round(settings.drain_s) + ANSWER_S,
    )
    server = DrainingServer(config, app.state.pool, settings.drain_s)
    # For a signal that comes before uvicorn listens for it. Uvicorn also raises the signal again
    # once it has stopped, and the default action would then skip the clean-up at exit.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, server.ask_to_exit)
    server.run([listener])
    if app.state.failure:
        raise app.state.failure


def _listen(host: str, port: int) -> socket.socket:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        listener = socket.create_server((host, port), family=family)
    except OSError as error:
        raise InputError(f"cannot listen on {host} port {port}: {error.strerror}") from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
