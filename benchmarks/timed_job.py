"""The process behind `release.timed`. It may import only names that the release has too."""

import gc
import json
import resource
import statistics
import sys
import time
import tracemalloc
from collections.abc import Callable
from pathlib import Path
from typing import Any

from pydantic import BaseModel

import models
from models.schema.answers import VerifyRequest
from models.schema.parsing import parse
from models.schema.scenario import Scenario
from models.schema.simulation import SimulationRequest
from models.verifier.verdict import detect, verify
from solvers.resolve import resolve
from solvers.simulation.run import simulate


def advised(request: Any) -> BaseModel:
    """Advise, which the first release does not have."""
    from solvers.advise import advise

    return advise(parse(Scenario, request))


JOBS: dict[str, Callable[[Any], BaseModel]] = {
    "detect": lambda request: detect(parse(Scenario, request)),
    "verify": lambda request: verify(parse(VerifyRequest, request)),
    "resolve": lambda request: resolve(parse(Scenario, request)),
    "advise": advised,
    "simulate": lambda request: simulate(parse(SimulationRequest, request)),
}


def warm_up() -> None:
    """Load what either version loads on first use: the engine, the ellipsoid and polygons."""
    pair = [
        {"id": "A", "lat_deg": 0, "lon_deg": -1, "track_deg": 90, "speed_kt": 450},
        {"id": "B", "lat_deg": -1, "lon_deg": 0, "track_deg": 0, "speed_kt": 450},
    ]
    corners = [{"lat_deg": lat, "lon_deg": lon} for lat, lon in ((0, 0.2), (0.1, 0.1), (-0.1, 0.1))]
    JOBS["resolve"]({"aircraft": pair, "zones": [{"points": corners}], "dynamics": {}})
    gc.freeze()  # as the commands and the service's workers do


def measure(job: Callable[[Any], BaseModel], request: Any, runs: int, memory: bool) -> Any:
    """The fields of `release.Timed`, for one request."""
    times_s = []
    for _ in range(runs):
        started = time.perf_counter(), time.process_time()
        answer = job(request)
        times_s.append((time.perf_counter() - started[0], time.process_time() - started[1]))
    seconds, cpu_s = map(statistics.median, zip(*times_s, strict=True))
    resident_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    peak_mb = None
    if memory:  # in a run of its own, since tracing is slow
        tracemalloc.start()
        job(request)
        peak_mb = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
    figures = {"seconds": seconds, "cpu_s": cpu_s, "peak_mb": peak_mb, "resident_mb": resident_mb}
    return figures | {"answer": answer.model_dump(mode="json")}


def main() -> None:
    task = json.load(sys.stdin)
    warm_up()
    job = JOBS[task["job"]]
    each = [measure(job, request, task["runs"], task["memory"]) for request in task["requests"]]
    tree = str(Path(models.__file__).resolve().parents[1])
    json.dump({"each": each, "tree": tree}, sys.stdout)


if __name__ == "__main__":
    main()
