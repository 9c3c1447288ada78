"""The process behind `release.timed`. It may import only names that the release has too."""

import gc
import json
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

JOBS: dict[str, Callable[[Any], BaseModel]] = {
    "detect": lambda request: detect(parse(Scenario, request)),
    "verify": lambda request: verify(parse(VerifyRequest, request)),
    "resolve": lambda request: resolve(parse(Scenario, request)),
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


def main() -> None:
    task = json.load(sys.stdin)
    job, request, times_s, peak_mb = JOBS[task["job"]], task["request"], [], None
    warm_up()
    for _ in range(task["runs"]):
        started = time.perf_counter()
        answer = job(request)
        times_s.append(time.perf_counter() - started)
    if task["memory"]:  # in a run of its own, since tracing is slow
        tracemalloc.start()
        job(request)
        peak_mb = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
    found = {"seconds": statistics.median(times_s), "peak_mb": peak_mb}
    tree = str(Path(models.__file__).resolve().parents[1])
    json.dump(found | {"answer": answer.model_dump(mode="json"), "tree": tree}, sys.stdout)


if __name__ == "__main__":
    main()
