"""Requests, and a brute-force judge of their answers."""

import numpy as np

from app.examples.catalogue import examples
from models.schema.detour import DetourRequest
from models.schema.parsing import parse
from solvers.detours.search import plan_detours
from tests.flight.sampling import positions

CASE_35 = examples()["detour-35"].request["aircraft"]
CASE_90 = examples()["detour-90"].request["aircraft"]


def plan(aircraft, search="step", **settings):
    request = parse(DetourRequest, {"aircraft": aircraft, "search": search, **settings})
    return plan_detours(request).model_dump()


def only(aircraft, method, **settings):
    return plan(aircraft, methods=[method], **settings)["detours"][0]


def flying(name, start, way, speed_kt=450, **more):
    """`way` is a track in degrees, or a complex destination."""
    plane = {"id": name, "x_nm": start.real, "y_nm": start.imag, "speed_kt": speed_kt, **more}
    if isinstance(way, complex):
        return plane | {"destination": {"x_nm": way.real, "y_nm": way.imag}}
    return plane | {"track_deg": way}


def random_traffic(seed):
    """The first aircraft meets up to three others, at any angle and speed."""
    random = np.random.default_rng(seed)
    speed_kt, length_nm = random.uniform(300, 500), random.uniform(80, 160)
    start, heading = complex(*random.uniform(-50, 50, 2)), np.exp(1j * random.uniform(0, 7))
    aircraft = [flying("A", start, start + heading * length_nm, speed_kt)]
    for k in range(random.integers(1, 4)):
        meeting_nm, other_kt = random.uniform(0.35, 0.6) * length_nm, random.uniform(250, 520)
        way = heading * np.exp(1j * random.uniform(0.6, 2 * np.pi - 0.6))
        meeting = start + heading * meeting_nm + complex(*random.uniform(-2, 2, 2)) * (1 + 3 * k)
        origin = meeting - way * other_kt * meeting_nm / speed_kt
        aircraft.append(flying(f"B{k}", origin, 90 - np.degrees(np.angle(way)), other_kt))
    return aircraft


def sampled_separation_nm(aircraft, detour):
    """Between the printed path of the first aircraft and all others, flying on for ever."""
    time_s = np.linspace(0, detour["time_s"], 30_000)
    own, least_nm = positions(detour["path"], time_s), np.inf
    for plane in aircraft[1:]:
        start = complex(plane["x_nm"], plane["y_nm"])
        if "destination" in plane:
            way = complex(*plane["destination"].values()) - start
        else:
            way = np.exp(1j * np.radians(90 - plane["track_deg"]))
        distance_nm = np.abs(start + way / abs(way) * plane["speed_kt"] / 3600 * time_s - own)
        gap_ft = plane.get("altitude_ft", 0) - aircraft[0].get("altitude_ft", 0)
        level = np.abs(gap_ft + plane.get("vertical_rate_fpm", 0) * time_s / 60) < 1000
        least_nm = min(least_nm, distance_nm.min(where=level, initial=np.inf))
    return least_nm


def assert_separated(aircraft, detour, separation_nm=5):
    assert detour["separated"] and detour["reason"] is None
    assert detour["min_separation_nm"] >= separation_nm - 1e-9
    assert sampled_separation_nm(aircraft, detour) >= detour["min_separation_nm"] - 1e-9
