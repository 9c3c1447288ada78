"""The service under load on loopback: throughput, latency beside a long solve, and memory."""

import asyncio
import json
import re
import statistics
import sys
import time
from collections.abc import Iterator
from itertools import cycle, islice

import httpx

from benchmarks.report import table, targets
from benchmarks.server import Server, process_sizes_mb, running_server
from models.traffic.generate import generate

REQUESTS = 20_000
WARM_UP_REQUESTS = 2000
CONNECTIONS = 4
STEADY_PER_S = 200
STEADY_S = 20
LONGEST_PHASE_S = 300
FLAT = 1.05

Connection = tuple[asyncio.StreamReader, asyncio.StreamWriter]


def request_bytes(scenario: object) -> bytes:
    """Raw HTTP, since a client library would take a large share of the cores."""
    body = json.dumps(scenario).encode()
    return b"POST /v1/resolve HTTP/1.1\r\nHost: localhost\r\nContent-Length: %d\r\n\r\n%b" % (
        len(body),
        body,
    )


SMALL = [request_bytes(generate("random-circle", 10, seed)) for seed in range(200)]
LONG = request_bytes(generate("circle", 20) | {"solver": "bonmin", "time_limit_s": 600})


async def connect(server: Server) -> Connection:
    return await asyncio.open_connection("127.0.0.1", httpx.URL(server.url).port)


async def exchange(connection: Connection, request: bytes) -> None:
    reader, writer = connection
    writer.write(request)
    head = await reader.readuntil(b"\r\n\r\n")
    length = re.search(rb"content-length: (\d+)", head)
    body = await reader.readexactly(int(length[1])) if length else b""
    if not body.startswith(b'{"status":"optimal"'):
        raise RuntimeError(f"a request failed: {head + body[:200]!r}")


async def flat_out(server: Server, count: int) -> float:
    """Requests a second."""
    requests: Iterator[bytes] = islice(cycle(SMALL), count)

    async def one_after_another() -> None:
        connection = await connect(server)
        for request in requests:
            await exchange(connection, request)
        connection[1].close()

    started = time.perf_counter()
    async with asyncio.timeout(LONGEST_PHASE_S):
        await asyncio.gather(*(one_after_another() for _ in range(CONNECTIONS)))
    return count / (time.perf_counter() - started)


async def steady(server: Server) -> list[float]:
    """Latencies in ms, from when each request was due, so that a stall cannot hide itself."""
    idle: list[Connection] = []
    started = time.perf_counter()

    async def when_due(number: int, request: bytes) -> float:
        due = started + 0.2 + number / STEADY_PER_S
        await asyncio.sleep(due - time.perf_counter())
        connection = idle.pop(0) if idle else await connect(server)
        await exchange(connection, request)
        idle.append(connection)
        return (time.perf_counter() - due) * 1000

    requests = islice(cycle(SMALL), STEADY_PER_S * STEADY_S)
    async with asyncio.timeout(LONGEST_PHASE_S):
        latencies = await asyncio.gather(*(when_due(*numbered) for numbered in enumerate(requests)))
    for _, writer in idle:
        writer.close()
    return latencies


async def beside_bonmin(server: Server) -> list[float]:
    reader, writer = await connect(server)
    writer.write(LONG)
    answered = asyncio.ensure_future(reader.read(1))
    latencies = await steady(server)
    if answered.done():
        raise RuntimeError("the long solve ended before the measurement did")
    answered.cancel()
    writer.close()
    return latencies


def p99(latencies: list[float]) -> float:
    return statistics.quantiles(latencies, n=100)[-1]


async def measure(server: Server) -> int:
    await flat_out(server, WARM_UP_REQUESTS)
    before_mb = sum(process_sizes_mb(server))
    per_s = await flat_out(server, REQUESTS)
    growth = sum(process_sizes_mb(server)) / before_mb
    alone, beside = await steady(server), await beside_bonmin(server)
    rows = [
        (
            name,
            f"{statistics.median(latencies):.1f}",
            f"{p99(latencies):.1f}",
            f"{max(latencies):.1f}",
        )
        for name, latencies in (("Alone", alone), ("Beside a long Bonmin solve", beside))
    ]
    table((f"At {STEADY_PER_S} requests a second", "Median ms", "p99 ms", "Worst ms"), rows)
    slowed = f"{p99(beside):.1f} ms, {p99(beside) / p99(alone):.1f} times that alone"
    return targets(
        [
            ("200 requests a second of 10 aircraft", f"{per_s:.0f}", per_s >= 200),
            ("p99 under 100 ms beside Bonmin", slowed, p99(beside) < 100),
            (f"Flat memory over {REQUESTS:,} requests", f"{growth:.3f} times", growth < FLAT),
        ]
    )


if __name__ == "__main__":
    with running_server() as service:
        sys.exit(asyncio.run(measure(service)))
