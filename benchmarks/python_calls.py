"""A warm call of the Python package, beside the HTTP round trip for the same request."""

import argparse
import json
import statistics
import sys
import time
from collections.abc import Callable
from http.client import HTTPConnection
from typing import Any

import deconflict
from benchmarks.report import table, targets
from benchmarks.server import running_server
from models.traffic.generate import generate

SIZES = (2, 10, 20)
WARM_UP_CALLS = 20

Call = Callable[[dict[str, Any]], object]


def medians_ms(calls: list[Call], scenario: dict[str, Any], count: int) -> list[float]:
    """The calls take turns, so that a busy moment falls on all alike."""
    times: list[list[float]] = [[] for _ in calls]
    for _ in range(WARM_UP_CALLS + count):
        for call, taken in zip(calls, times, strict=True):
            started = time.perf_counter()
            call(scenario)
            taken.append(time.perf_counter() - started)
    return [1000 * statistics.median(taken[WARM_UP_CALLS:]) for taken in times]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--calls", type=int, default=500, help="of each kind, at each size")
    count = parser.parse_args().calls
    started = time.perf_counter()
    deconflict.resolve(generate("random-circle", 10, 0))
    print(f"The first call took {time.perf_counter() - started:.1f} s.\n")
    with running_server() as server, deconflict.Client(server.url) as client:
        connection = HTTPConnection(server.url.removeprefix("http://"))

        def by_hand(scenario: dict[str, Any]) -> object:
            connection.request("POST", "/v1/resolve", json.dumps(scenario).encode())
            return json.load(connection.getresponse())["status"]

        calls: list[Call] = [
            lambda scenario: deconflict.resolve(scenario).status,
            lambda scenario: client.resolve(scenario).status,
            by_hand,
        ]
        found = {n: medians_ms(calls, generate("random-circle", n, 0), count) for n in SIZES}
        connection.close()
    columns = ("Aircraft", "`deconflict.resolve`, ms", "`Client.resolve`, ms", "Bare HTTP, ms")
    table(columns, [(n, *(f"{ms:.2f}" for ms in row)) for n, row in found.items()])
    worst = max(here / http for here, _, http in found.values())
    wanted = "A warm call costs no more than the HTTP round trip"
    return targets([(wanted, f"at most {worst:.2f} of it", worst <= 1)])


if __name__ == "__main__":
    sys.exit(main())
