"""Seeded scenarios that are hard on what surrounds the engine: arcs, crowds, polygons, space."""

import cmath
import math
from typing import Any

import numpy as np

from benchmarks.traffic import traffic

Json = dict[str, Any]

AT_AN_AIRFIELD = 25
# The share of a world snapshot that is light aircraft round airfields.
AIRFIELD_SHARE = 0.15


def banked_circle(count: int, seed: int = 0) -> Json:
    """All bound for the centre, from about 15 NM apart on a jittered ring, with dynamics."""
    rng, radius_deg = np.random.default_rng(seed), count * 15 / math.tau / 60
    aircraft = []
    for number in range(count):
        angle = math.tau * number / count
        start = cmath.rect(radius_deg * rng.uniform(0.95, 1.05), angle)
        place = {"lat_deg": start.real, "lon_deg": start.imag, "altitude_ft": 35_000}
        motion = {"track_deg": (math.degrees(angle) + 180) % 360, "speed_kt": 450}
        aircraft.append({"id": f"C{number}"} | place | motion)
    limits = {"max_left_deg": 45, "max_right_deg": 45}
    return {"aircraft": aircraft, "lookahead_s": 1200, "dynamics": {}, "limits": limits}


def busy_airfields(count: int, seed: int = 0) -> Json:
    """En-route traffic, and knots of slow, low aircraft, many of them too close already."""
    rng, airfields = np.random.default_rng(seed), round(count * AIRFIELD_SHARE / AT_AN_AIRFIELD)
    aircraft = traffic(count - airfields * AT_AN_AIRFIELD, seed)["aircraft"]
    for field in range(airfields):
        row, column = divmod(field, 10)
        aircraft += [
            {
                "id": f"F{field}N{number}",
                "lat_deg": 3 * row + rng.uniform(-0.3, 0.3),
                "lon_deg": 150 + 3 * column + rng.uniform(-0.3, 0.3),
                "track_deg": rng.uniform(0, 360),
                "speed_kt": rng.uniform(80, 140),
                "altitude_ft": 100 * int(rng.integers(10, 41)),
            }
            for number in range(AT_AN_AIRFIELD)
        ]
    return {"aircraft": aircraft}


def scattered(count: int, side_nm: float, seed: int = 0) -> Json:
    """On one level of a square plane, with no look-ahead."""
    rng = np.random.default_rng(seed)
    columns = rng.uniform((0, 0, 0, 400), (side_nm, side_nm, 360, 500), (count, 4)).tolist()
    return {
        "aircraft": [
            {"id": f"A{number}", "x_nm": x, "y_nm": y, "track_deg": track, "speed_kt": speed}
            for number, (x, y, track, speed) in enumerate(columns)
        ]
    }


def among_polygons(corners: int, seed: int = 0) -> Json:
    """A hundred aircraft among 64 ovals. Only the number of corners varies with `corners`."""
    rng, angles = np.random.default_rng(seed), np.arange(corners) * math.tau / corners
    oval, zones = 12 * np.cos(angles) + 8j * np.sin(angles), []
    for row, column in np.ndindex(8, 8):
        ring = 125 * complex(column + 0.5, row + 0.5) + oval * np.exp(1j * rng.uniform(0, math.pi))
        zones.append({"points": [{"x_nm": z.real, "y_nm": z.imag} for z in ring.tolist()]})
    return scattered(100, 1000, seed) | {"zones": zones, "lookahead_s": 900}


def on_routes(count: int, waypoints: int, nm2_each: float, climbing: float = 0.0) -> Json:
    """Flights along arcs of 200 NM over Europe. The arcs are the same for any number of waypoints.

    A share of them is `climbing`, or descending, by 4,000 to 12,000 ft along its route.
    """
    rng = np.random.default_rng(0)
    half_nm = math.sqrt(count * nm2_each) / 2
    along = np.linspace(0, 1, waypoints + 1)
    aircraft = []
    for number in range(count):
        start = complex(*rng.uniform(-half_nm, half_nm, 2))
        turn_rad = rng.uniform(0.1, 1) * rng.choice([-1, 1])
        arc = 200 * (np.exp(1j * turn_rad * along) - 1) / (1j * turn_rad)
        points = start + arc * np.exp(1j * rng.uniform(0, math.tau))
        level_ft = 1000 * int(rng.integers(33, 38))
        change_ft = 1000 * int(rng.integers(4, 13)) * (rng.random() < climbing)
        altitudes_ft = level_ft - change_ft * (along if rng.random() < 0.5 else 1 - along)
        here, *route = (
            {"lat_deg": 47 + z.imag / 60, "lon_deg": 8 + z.real / 41, "altitude_ft": round(feet)}
            for z, feet in zip(points.tolist(), altitudes_ft.tolist(), strict=True)
        )
        speed_kt = int(rng.integers(380, 480))
        aircraft.append({"id": f"R{number}", **here, "speed_kt": speed_kt, "route": route})
    return {"aircraft": aircraft}
