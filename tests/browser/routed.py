"""Scenarios with routes, and the service's own flight of them."""

import copy
import random

import numpy as np
from pyproj import Geod

from app.examples.catalogue import examples
from models.schema.parsing import parse
from models.schema.scenario import Scenario
from models.traffic.fleet import Fleet

GEOD = Geod(ellps="WGS84")
DYNAMICS = {"dynamics": {"bank_deg": 20, "acceleration_kt_s": 0.8, "delay_s": 10}}
WIND = {"wind": {"from_deg": 290, "speed_kt": 60}}


def example(**settings):
    """With time to spare, so that a busy machine gives the same plan."""
    return copy.deepcopy(examples()["routes"].request) | {"time_limit_s": 80} | settings


def on_globe(scenario, lat, lon):
    """A planar scenario laid round a place."""

    def placed(point):
        east, north = point["x_nm"], point["y_nm"]
        bearing = np.degrees(np.arctan2(east, north))
        lon_deg, lat_deg, _ = GEOD.fwd(lon, lat, bearing, np.hypot(east, north) * 1852)
        others = {key: value for key, value in point.items() if key not in ("x_nm", "y_nm")}
        return others | {"lat_deg": lat_deg, "lon_deg": lon_deg}

    aircraft = [
        placed(plane) | {"route": [placed(waypoint) for waypoint in plane["route"]]}
        for plane in scenario["aircraft"]
    ]
    return scenario | {"aircraft": aircraft, "lookahead_s": 1500}


def tangled(count, **settings):
    """Seeded routes with hairpins, repeated waypoints and legs too short for their turns."""
    chance, aircraft = random.Random(1), []
    for number in range(count):
        place, route = complex(chance.uniform(-90, 90), chance.uniform(-90, 90)), []
        plane = {"id": f"R{number}", "x_nm": place.real, "y_nm": place.imag, "fixed": True}
        plane |= {"speed_kt": chance.uniform(200, 500), "altitude_ft": chance.uniform(2e3, 3e4)}
        plane |= chance.choice([{}, {"track_deg": chance.uniform(0, 360)}])
        plane |= chance.choice([{}, {"vertical_rate_fpm": chance.uniform(-3000, 1000)}])
        for leg in range(chance.randint(1, 6)):
            nm = chance.choice([0 if leg else 1, 2, 8, 30, 60])
            place += nm * np.exp(1j * chance.uniform(0, 2 * np.pi))
            waypoint = {"x_nm": place.real, "y_nm": place.imag}
            waypoint |= chance.choice([{}, {}, {"altitude_ft": chance.uniform(0, 3e4)}])
            route.append(waypoint | chance.choice([{}, {"speed_kt": chance.uniform(200, 500)}]))
        aircraft.append(plane | {"route": route})
    return {"aircraft": aircraft, **settings}


def left_alone(scenario):
    return Fleet.of(parse(Scenario, scenario)).unchanged
