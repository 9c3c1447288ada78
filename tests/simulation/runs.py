"""Run the closed loop, and check its separation by sampling the paths."""

import json

import numpy as np

from models.schema.parsing import parse
from models.schema.simulation import SimulationRequest
from solvers.simulation.run import simulate
from tests.support import flying

DYNAMICS = {"delay_s": 8, "bank_deg": 20, "acceleration_kt_s": 0.7}


def simulated(request):
    return json.loads(simulate(parse(SimulationRequest, request)).model_dump_json())


def least_by_sampling(run):
    times = np.arange(0, run["duration_s"], 0.25)
    geographic, least = "lat_deg" in run["flights"][0]["path"][0], np.inf
    tracks = [
        np.where(times >= flight["entry_s"], flying.along_path(flight["path"], times), np.nan)
        for flight in run["flights"]
    ]
    for k, here in enumerate(tracks):
        for there in tracks[:k]:
            both = ~np.isnan(here + there)
            least = min(
                least, flying.apart_nm(here[both], there[both], geographic).min(initial=np.inf)
            )
    return least


def kept_apart(request):
    run = simulated(request)
    assert (run["separated"], run["completed"], run["losses"]) == (True, True, [])
    assert 5 - 1e-9 <= run["min_separation_nm"] <= least_by_sampling(run) + 1e-6
    return run
