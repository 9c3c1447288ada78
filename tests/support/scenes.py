"""Seeded traffic with each feature that kernels handle, alone and all together."""

import math

import numpy as np

from tests.support.traffic import converging, on_earth

LOOKAHEAD_S = 480
ERRORS = {"position_nm": 0.4, "speed_ratio": 0.02, "vertical_rate_ratio": 0.2, "delay_s": 10}


def _shifted(document, feet):
    for one in document["aircraft"]:
        for name in one.keys() & {"altitude_ft", "cleared_altitude_ft"}:
            one[name] += feet


def _routes(document, rng):
    """Straight through the crowd, and then round a corner to an end within the look-ahead."""
    for one in document["aircraft"]:
        heading = np.exp(1j * math.radians(90 - one["track_deg"]))
        corner = complex(one["x_nm"], one["y_nm"]) + rng.uniform(28, 40) * heading
        end = corner + rng.uniform(8, 40) * heading * np.exp(1j * rng.uniform(-0.8, 0.8))
        one["route"] = [{"x_nm": point.real, "y_nm": point.imag} for point in (corner, end)]
        one["route"][0]["name"] = "CORNER"


def _profiles(document, rng):
    """Routes with altitudes and speeds."""
    _routes(document, rng)
    for one in document["aircraft"]:
        one.pop("vertical_rate_fpm", None)
        one.pop("cleared_altitude_ft", None)
        for waypoint in one["route"]:
            waypoint["altitude_ft"] = 35000 + 500 * int(rng.integers(-1, 4))
        one["route"][0]["speed_kt"] = one["speed_kt"] - 20


def _zones(document, rng):
    x, y = rng.uniform(-10, 10, 2)
    notched = [(0, 0), (7, 0), (7, 7), (4, 2), (0, 7)]
    document["zones"] = [
        {"x_nm": -x, "y_nm": -y, "radius_nm": 4},
        {"points": [{"x_nm": x + east, "y_nm": y + north} for east, north in notched]},
    ]


def _bands(document, rng):
    bands = [{"below_ft": 36200, "horizontal_nm": 3}, {"below_ft": 35200, "horizontal_nm": 1.5}]
    document.setdefault("separation", {})["bands"] = bands


def _exempt(document, rng):
    volume = {"x_nm": rng.uniform(-3, 3), "y_nm": 0, "radius_nm": 8, "below_ft": 35800}
    document.setdefault("separation", {})["exempt"] = [volume]


def _high(document, rng):
    """Either side of FL410."""
    _shifted(document, 5500)


def _dynamics(document, rng):
    document["dynamics"] = {"delay_s": 8, "bank_deg": 15, "acceleration_kt_s": 0.5}


def _wind(document, rng):
    document["wind"] = {"from_deg": rng.uniform(0, 360), "speed_kt": 70}


def _errors(document, rng):
    document["uncertainty"] = ERRORS


FEATURES = {
    "routes": _routes,
    "profiles": _profiles,
    "zones": _zones,
    "bands": _bands,
    "exempt": _exempt,
    "high": _high,
    "dynamics": _dynamics,
    "wind": _wind,
    "errors": _errors,
}
EVERYTHING = "profiles zones bands exempt dynamics wind errors"


def scene(seed, features, count=5):
    """Aircraft that converge, with features named as in `FEATURES`. "earth" makes it geographic."""
    rng = np.random.default_rng(seed)
    document = converging(seed, count, radius_nm=32, scatter_nm=5, levels=True)
    document["lookahead_s"] = LOOKAHEAD_S
    names = features.split()
    for name in names:
        if name != "earth":
            FEATURES[name](document, rng)
    if "earth" not in names:
        return document
    placed = on_earth(document, 55, 179.9)
    if "exempt" in names:
        volumes = on_earth({"aircraft": document["separation"]["exempt"]}, 55, 179.9)["aircraft"]
        placed["separation"]["exempt"] = volumes
    return placed
