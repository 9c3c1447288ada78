"""Routes, and the plain reference for the verifier: small steps, compared at every instant.

It shares no code with the product.
"""

import itertools
import math

import numpy as np

from tests.support import flying
from tests.support.traffic import EARTH


def routed(name, start, *waypoints, speed=450, **more):
    route = [{"x_nm": x, "y_nm": y, **dict(*rest)} for x, y, *rest in waypoints]
    return {
        "id": name,
        "x_nm": start[0],
        "y_nm": start[1],
        "speed_kt": speed,
        "route": route,
        **more,
    }


def after_a_turn(**settings):
    """A turns north at BEND, and meets B head-on 30 NM later."""
    first = routed("A", (0, 0), (30, 0, {"name": "BEND"}), (30, 90, {"name": "NORTH"}))
    return {"aircraft": [first, routed("B", (30, 90), (30, -40, {"name": "SOUTH"}))], **settings}


def bearing(here, there, geographic):
    if not geographic:
        return 90 - math.degrees(np.angle(there - here))
    return EARTH.inv(here.real, here.imag, there.real, there.imag)[0]


def sharp_route(aircraft):
    """A route with sharp corners, as a path."""
    geographic, speed_kt = "lat_deg" in aircraft, aircraft["speed_kt"]
    path, flown_nm = [aircraft | {"t_s": 0}], [0]
    for waypoint in aircraft["route"]:
        leg_nm = float(flying.apart_nm(flying.spot(path[-1]), flying.spot(waypoint), geographic))
        if leg_nm:
            path.append(waypoint | {"t_s": path[-1]["t_s"] + leg_nm / speed_kt * 3600})
            flown_nm.append(flown_nm[-1] + leg_nm)
        speed_kt = waypoint.get("speed_kt", speed_kt)
    given = [k for k, point in enumerate(path) if "altitude_ft" in point]
    if len(given) < 2:
        return [{k: v for k, v in point.items() if k != "altitude_ft"} for point in path]
    heights = np.interp(
        flown_nm, [flown_nm[k] for k in given], [path[k]["altitude_ft"] for k in given]
    )
    return [point | {"altitude_ft": height} for point, height in zip(path, heights, strict=True)]


def fly_by(aircraft, dynamics, step_s=0.01):
    """A planar route at one speed, steered at the bank limit: positions at every step."""
    speed = aircraft["speed_kt"] / 3600
    rate = 9.80665 / 1852 * math.tan(math.radians(dynamics.get("bank_deg", 25))) / speed
    here, points = flying.spot(aircraft), [flying.spot(point) for point in aircraft["route"]]
    heading, found = 1j * np.exp(-1j * math.radians(aircraft["track_deg"])), [here]
    for target, after in itertools.zip_longest(points, points[1:]):
        while True:
            off = np.angle((target - here) / heading)
            corner = 0 if after is None else abs(np.angle((after - target) / (target - here)))
            if abs(off) < 1e-3 and abs(target - here) <= max(
                speed / rate * math.tan(corner / 2), speed * step_s
            ):
                break
            turn = np.exp(0.5j * min(max(off, -rate * step_s), rate * step_s))
            here, heading = here + heading * turn * speed * step_s, heading * turn**2
            found.append(here)
    return np.array(found)


def state(aircraft, path, times):
    """Positions, which are NaN once the flight has ended, and altitudes."""
    path = path or ("route" in aircraft and sharp_route(aircraft))
    altitude_ft = flying.altitude_ft(aircraft, times)
    if path and "altitude_ft" in path[0]:
        altitude_ft = np.interp(times, *np.array([(p["t_s"], p["altitude_ft"]) for p in path]).T)
    return flying.along_path(path, times) if path else flying.straight(
        aircraft, None, times
    ), altitude_ft


def least_distances(scenario, maneuvers, times):
    """By pair, over the instants at which both fly and are not vertically separated."""
    by_id, states, found = {maneuver["id"]: maneuver for maneuver in maneuvers}, {}, {}
    for aircraft in scenario["aircraft"]:
        maneuver = by_id.get(aircraft["id"], {})
        if maneuver and "path" not in maneuver:
            aircraft = aircraft | maneuver
        states[aircraft["id"]] = state(aircraft, maneuver.get("path"), times)
    for (a, (here, low)), (b, (there, high)) in itertools.combinations(states.items(), 2):
        counts = (np.abs(high - low) < 1000 - 1e-5) & ~np.isnan(here + there)
        if counts.any():
            geographic = "lat_deg" in scenario["aircraft"][0]
            found[a, b] = flying.apart_nm(here[counts], there[counts], geographic).min()
    return found
