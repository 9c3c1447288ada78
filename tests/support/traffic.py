"""Scenario documents for tests, and the jobs as functions from document to document."""

import json
import math

import numpy as np
from pyproj import Geod

from models.schema.answers import VerifyRequest
from models.schema.parsing import parse
from models.schema.scenario import Scenario
from models.schema.statistics import PlanRequest
from models.verifier.verdict import detect, verify
from solvers.resolve import resolve
from tests.support.clock import UNHURRIED_S

EARTH = Geod(ellps="WGS84")


def plane(name, x, y, track, speed=450, **more):
    return {"id": name, "x_nm": x, "y_nm": y, "track_deg": track, "speed_kt": speed, **more}


def crossing_pair(**settings):
    return {"aircraft": [plane("A", -60, 0, 90), plane("B", 0, -60, 0)], **settings}


def head_on(apart_nm=80, **settings):
    return {"aircraft": [plane("A", 0, 0, 90), plane("B", apart_nm, 0, 270)], **settings}


def resolved(document):
    if "solver" in document or "objective" in document:
        # A general solver may run, and it counts real seconds.
        document = {"time_limit_s": UNHURRIED_S} | document
    return json.loads(resolve(parse(PlanRequest, document)).model_dump_json())


def detected(document):
    return json.loads(detect(parse(Scenario, document)).model_dump_json())


def verified(document, maneuvers):
    request = parse(VerifyRequest, {"scenario": document, "maneuvers": maneuvers})
    return json.loads(verify(request).model_dump_json())


def pairs(items):
    return {tuple(item["aircraft"]) for item in items}


def converging(seed, count, radius_nm=50.0, scatter_nm=8.0, levels=False, centre=0j):
    """Aircraft that start apart on a ring and all pass near its middle."""
    chance = np.random.default_rng(seed)
    aircraft = []
    for k in range(count):
        angle = math.tau * (k + chance.uniform(-0.3, 0.3)) / count
        start = radius_nm * chance.uniform(0.92, 1.0) * np.exp(1j * angle)
        way = complex(*chance.uniform(-scatter_nm, scatter_nm, 2)) - start
        track = (90 - math.degrees(np.angle(way))) % 360
        start += centre
        aircraft.append(plane(f"P{k}", start.real, start.imag, track, chance.uniform(420, 480)))
        if levels:
            aircraft[-1] |= _vertical(chance)
    return {"aircraft": aircraft}


def scattered(seed, count, side_nm):
    chance = np.random.default_rng(seed)
    aircraft = [
        plane(f"P{k}", *chance.uniform(0, side_nm, 2), chance.uniform(0, 360))
        | {"speed_kt": chance.uniform(380, 500)}
        | _vertical(chance)
        for k in range(count)
    ]
    return {"aircraft": aircraft, "lookahead_s": 600}


def _vertical(chance):
    level = 35000 + 1000 * int(chance.integers(0, 2))
    if chance.random() < 0.6:
        return {"altitude_ft": level}
    rate = float(chance.choice([-1, 1]) * chance.uniform(500, 2000))
    state = {"altitude_ft": level - rate * chance.uniform(2, 7), "vertical_rate_fpm": rate}
    return state | ({"cleared_altitude_ft": level} if chance.random() < 0.5 else {})


def with_destinations(document, distance_nm=110):
    def bound(one):
        track = math.radians(one["track_deg"])
        x, y = (
            one["x_nm"] + distance_nm * math.sin(track),
            one["y_nm"] + distance_nm * math.cos(track),
        )
        return one | {"destination": {"x_nm": x, "y_nm": y}}

    return document | {"aircraft": [bound(one) for one in document["aircraft"]]}


def with_routes(document, *distances_nm):
    """Waypoints straight ahead, in either frame."""

    def ahead(one, nm):
        if "lat_deg" in one:
            lon, lat, _ = EARTH.fwd(one["lon_deg"], one["lat_deg"], one["track_deg"], nm * 1852)
            return {"lat_deg": lat, "lon_deg": lon}
        return with_destinations({"aircraft": [one]}, nm)["aircraft"][0]["destination"]

    aircraft = document["aircraft"]
    routed = [one | {"route": [ahead(one, nm) for nm in distances_nm]} for one in aircraft]
    return document | {"aircraft": routed}


def on_earth(document, lat, lon):
    """The same picture, wrapped round a point of the ellipsoid."""

    def place(item):
        bearing = math.degrees(math.atan2(item["x_nm"], item["y_nm"]))
        metres = math.hypot(item["x_nm"], item["y_nm"]) * 1852
        east, north, back = EARTH.fwd(lon, lat, bearing, metres)
        rest = {key: value for key, value in item.items() if key not in ("x_nm", "y_nm")}
        if "track_deg" in rest:
            rest["track_deg"] = (rest["track_deg"] + back + 180 - bearing) % 360
        if "destination" in rest:
            rest["destination"] = place(rest["destination"])
        if "route" in rest:
            rest["route"] = [place(waypoint) for waypoint in rest["route"]]
        return rest | {"lat_deg": north, "lon_deg": east}

    placed = document | {"aircraft": [place(one) for one in document["aircraft"]]}
    if "zones" in document:
        placed["zones"] = [
            zone | {"points": [place(corner) for corner in zone["points"]]}
            if "points" in zone
            else place(zone)
            for zone in document["zones"]
        ]
    return placed
