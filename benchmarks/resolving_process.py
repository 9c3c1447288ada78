"""Resolve each line of standard input, for `general_solvers`.

A script. It may import only names that the release has too.
"""

import gc
import json
import os
import sys
import time
from pathlib import Path

import models
from models.schema.parsing import parse
from models.schema.scenario import Scenario
from solvers.resolve import resolve

HEAD_ON = [
    {"id": "A", "x_nm": -40, "y_nm": 0, "track_deg": 90, "speed_kt": 450},
    {"id": "B", "x_nm": 40, "y_nm": 0, "track_deg": 270, "speed_kt": 450},
]


def cpu_s() -> float:
    """The processor time of this process, and of the solvers that it has run."""
    times = os.times()
    return time.process_time() + times.children_user + times.children_system


def main() -> None:
    for solver in ("native", "scip"):  # so that no instance waits for a library to load
        resolve(parse(Scenario, {"aircraft": HEAD_ON, "solver": solver}))
    gc.freeze()  # as the commands and the service's workers do
    print(Path(models.__file__).resolve().parents[1], flush=True)
    for line in sys.stdin:
        scenario = parse(Scenario, json.loads(line))
        began_s = cpu_s()
        answer = resolve(scenario)
        found = {
            "status": answer.status,
            "cost": answer.objective.value,
            "wall_s": answer.solve_time_s,
            "cpu_s": cpu_s() - began_s,
        }
        print(json.dumps(found), flush=True)


if __name__ == "__main__":
    main()
