"""Thousands of aircraft at real density: 3,000, and 30,000 over ten times the area."""

import math
import statistics
import sys
import time
import tracemalloc
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from benchmarks.report import table, targets
from models.schema.parsing import parse
from models.schema.scenario import Scenario
from models.verifier.verdict import detect
from solvers.resolve import resolve

# Chosen to give what world snapshots do: some 40 conflicts among 3,000 aircraft in ten minutes.
SQUARE_DEGREES_EACH = 0.6
CHANGING_LEVEL = 0.3
SEEDS = 3


class Measured(NamedTuple):
    conflicts: float
    detect_s: float
    resolve_s: float
    memory_mb: float
    unresolved: int
    unproven: int


def traffic(count: int, seed: int) -> dict[str, Any]:
    """Evenly spread over a band of the earth that straddles the antimeridian."""
    chance = np.random.default_rng(seed)
    half_height = math.sqrt(count * SQUARE_DEGREES_EACH / 2) / 2
    top = math.sin(math.radians(half_height))
    half_width = count * SQUARE_DEGREES_EACH / (4 * math.degrees(top))
    aircraft = []
    for number in range(count):
        level = 1000 * int(chance.integers(10, 42))
        rate = (
            chance.choice([-1, 1]) * chance.uniform(500, 2500) * (chance.random() < CHANGING_LEVEL)
        )
        aircraft.append(
            {
                "id": f"AC{number}",
                "lat_deg": math.degrees(math.asin(chance.uniform(-top, top))),
                "lon_deg": chance.uniform(-half_width, half_width) % 360 - 180,
                "track_deg": chance.uniform(0, 360),
                "speed_kt": 250 + level / 200 + chance.uniform(-40, 40),
                "altitude_ft": level,
                "vertical_rate_fpm": float(rate),
                "cleared_altitude_ft": level + math.copysign(8000, rate) * bool(rate),
            }
        )
    return {"aircraft": aircraft, "separation": {"vertical_tolerance_ft": 200}, "time_limit_s": 60}


def seconds(work: Callable[[Scenario], Any], document: dict[str, Any]) -> tuple[float, Any]:
    started = time.perf_counter()
    answer = work(parse(Scenario, document))
    return time.perf_counter() - started, answer


def measure(count: int) -> Measured:
    documents = [traffic(count, seed) for seed in range(SEEDS)]
    detections = [seconds(detect, document) for document in documents]
    resolutions = [seconds(resolve, document) for document in documents]
    tracemalloc.start()
    seconds(resolve, documents[0])
    peak_mb = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    left = [item for _, answer in resolutions for item in answer.unresolved]
    return Measured(
        statistics.mean(len(answer.conflicts) for _, answer in detections),
        statistics.median(time_s for time_s, _ in detections),
        statistics.median(time_s for time_s, _ in resolutions),
        peak_mb,
        round(len(left) / SEEDS),
        sum(item.reason == "time_limit" for item in left),
    )


def main() -> int:
    seconds(resolve, traffic(1000, SEEDS))
    small, large = measure(3000), measure(30_000)
    rows = [
        (
            count,
            f"{m.conflicts:.0f}",
            m.unresolved,
            f"{m.detect_s:.2f}",
            f"{m.resolve_s:.2f}",
            f"{m.memory_mb:.0f}",
        )
        for count, m in (("3,000", small), ("30,000", large))
    ]
    table(("Aircraft", "Conflicts", "Beyond help", "Detect s", "Resolve s", "Peak MB"), rows)
    ratios = [
        large.detect_s / small.detect_s,
        large.resolve_s / small.resolve_s,
        large.memory_mb / small.memory_mb,
    ]
    timed_out = small.unproven + large.unproven
    return targets(
        [
            ("3,000 detected in under 0.2 s", f"{small.detect_s:.2f} s", small.detect_s < 0.2),
            ("3,000 resolved in under 1 s", f"{small.resolve_s:.2f} s", small.resolve_s < 1),
            (
                "30,000 in at most 15 times the time and memory",
                "detect {:.1f}, resolve {:.1f}, memory {:.1f}".format(*ratios),
                max(ratios) <= 15,
            ),
            ("No conflict left for lack of time", str(timed_out), not timed_out),
        ]
    )


if __name__ == "__main__":
    sys.exit(main())
