"""Requests, and a brute-force judge of their answers."""

import numpy as np
import pytest

from models.schema.crossing import CrossingRequest
from models.schema.parsing import parse
from solvers.crossing.procedure import plan_crossing
from tests.flight.sampling import positions


def cross(arrivals=(), speed_kt=450, spacing_nm=5.3, **settings):
    request = {"speed_kt": speed_kt, "spacing_nm": spacing_nm, "arrivals": arrivals, **settings}
    return plan_crossing(parse(CrossingRequest, request)).model_dump()


def full_streams(each, half_interval_s=21.2, prefix=""):
    return [
        {"id": f"{prefix}{k}", "route": k % 2 + 1, "time_s": k * half_interval_s}
        for k in range(2 * each)
    ]


def sampled_separation_nm(paths, samples=6000):
    time_s = np.linspace(0, max(path[-1]["t_s"] for path in paths), samples)
    flying = [(time_s >= path[0]["t_s"]) & (time_s <= path[-1]["t_s"]) for path in paths]
    where = np.where(flying, [positions(path, time_s) for path in paths], np.nan)
    return min(
        np.fmin.reduce(
            np.abs(where[k + 1 :, flying[k]] - where[k, flying[k]]), None, initial=np.inf
        )
        for k in range(len(paths) - 1)
    )


def assert_decoupled(arrivals, answer, spacing_nm=5.3, speed_kt=450, angle_deg=90):
    """Yoo and Devasia's four conditions, read from the printed paths."""
    for route, heading in ((1, 1), (2, np.exp(1j * np.radians(angle_deg)))):
        pairs = [p for p in zip(arrivals, answer["flights"], strict=True) if p[0]["route"] == route]
        paths = [flight["path"] for _, flight in sorted(pairs, key=lambda p: p[0]["time_s"])]
        for path in paths:
            times = [point["t_s"] for point in path]
            ends = positions(path, times[:2] + times[-2:]) / heading
            # Intent: it comes and goes along its own route. Liveness: in a bounded time.
            assert ends.imag == pytest.approx(0, abs=1e-6)
            assert ends[0].real < ends[1].real < 0 < ends[2].real < ends[3].real
            assert times[-1] - times[0] == pytest.approx(answer["transit_s"])
        # Fairness and exit spacing: in the order of arrival, each a spacing behind the last.
        gaps_nm = np.diff([path[-1]["t_s"] for path in paths]) * speed_kt / 3600
        assert (gaps_nm >= spacing_nm - 1e-6).all()
