"""Seeded scenarios that combine features at random, from a few aircraft to the stated limits."""

import math
from typing import Any

import numpy as np

from models.geometry.frames import frame_for

Json = dict[str, Any]
PLACE = ("x_nm", "y_nm", "lat_deg", "lon_deg")
OBJECTIVES = ("total_turn", "max_turn", "total_speed_change", "fastest", "delay")


class Maker:
    def __init__(self, seed: int) -> None:
        self.rng = np.random.default_rng(seed)
        self.origin = complex(self.rng.uniform(-180, 180), self.rng.uniform(-80, 80))
        self.geographic = self.maybe(0.4)

    def maybe(self, share: float) -> bool:
        return bool(self.rng.random() < share)

    def pick(self, *choices: Any) -> Any:
        return choices[self.rng.integers(len(choices))]

    def position(self, point: complex) -> Json:
        if not self.geographic:
            return {"x_nm": round(point.real, 1), "y_nm": round(point.imag, 1)}
        track_deg = 90 - math.degrees(math.atan2(point.imag, point.real))
        place = complex(frame_for(True).advance(self.origin, track_deg, abs(point))[0])
        return {"lat_deg": round(place.imag, 4), "lon_deg": round(place.real, 4)}

    def spot(self, half_nm: float) -> complex:
        return complex(*self.rng.uniform(-half_nm, half_nm, 2))

    def aircraft(self, name: str, start: complex, goals: str | None, levels: int) -> Json:
        rng, track_deg = self.rng, int(self.rng.integers(0, 72)) * 5
        plane = {"id": name, **self.position(start), "speed_kt": int(rng.integers(30, 50)) * 10}
        ahead = 1j * np.exp(-1j * math.radians(track_deg))
        if levels:
            plane["altitude_ft"] = 30_000 + 1000 * int(rng.integers(levels))
        kind = self.pick("destination", "route", None) if goals == "any" else goals
        if kind == "destination":
            plane["destination"] = self.position(start + ahead * rng.uniform(50, 200))
        elif kind == "route":
            plane["route"] = self.route(start, complex(ahead), plane.get("altitude_ft"))
        if kind is None or self.maybe(0.05):
            plane["track_deg"] = track_deg
        if levels and self.maybe(0.25):
            plane["vertical_rate_fpm"] = rate = self.pick(-2000, -1000, 500, 1500)
            plane["cleared_altitude_ft"] = plane["altitude_ft"] + 2 * rate
        return plane | ({"fixed": True} if self.maybe(0.05) else {})

    def route(self, point: complex, ahead: complex, altitude_ft: float | None) -> list[Json]:
        route = []
        for number in range(self.pick(1, 2, 3, 6)):
            point += ahead * self.rng.uniform(15, 70)
            ahead *= np.exp(1j * self.pick(0, 0.3, -0.6, 1.2))
            route.append(self.position(point) | {"name": f"W{number}"})
            if altitude_ft is not None and self.maybe(0.3):
                route[-1]["altitude_ft"] = altitude_ft + self.pick(-2000, 0, 1000)
            if self.maybe(0.15):
                route[-1]["speed_kt"] = self.pick(300, 400, 480)
        return route

    def zone(self, half_nm: float, corners: int) -> Json:
        centre, radius_nm = self.spot(half_nm), self.rng.uniform(4, 12)
        if self.maybe(0.4):
            return self.position(centre) | {"radius_nm": round(radius_nm)}
        # Large enough that rounding leaves its corners in order.
        radii = max(radius_nm, corners / 8) * self.rng.uniform(0.7, 1.0, corners)
        ring = centre + radii * np.exp(1j * np.arange(corners) * math.tau / corners)
        return {"points": [self.position(corner) for corner in ring]}


def mixed(seed: int, count: int, zones: int = 3, corners: int = 8) -> Json:
    """At a density that ranges from sparse to crowded."""
    make = Maker(seed)
    goals, levels = make.pick(None, None, "destination", "route", "any"), make.pick(0, 0, 2, 8)
    half_nm = min(math.sqrt(count / max(levels, 1)) * make.pick(9, 14, 25, 40), 4000)
    aircraft = [make.aircraft(f"A{k}", make.spot(half_nm), goals, levels) for k in range(count)]
    scenario: Json = {"aircraft": aircraft, "in_full": make.maybe(0.25)}
    if count > 5000 or make.maybe(0.7):
        scenario["lookahead_s"] = make.pick(300, 600, 1200)
    if make.maybe(0.4):
        scenario["dynamics"] = {"delay_s": make.pick(0, 10), "bank_deg": make.pick(15, 25)}
    if make.maybe(0.35):
        scenario["zones"] = [make.zone(half_nm, corners) for _ in range(zones)]
    if make.maybe(0.15):
        scenario["allow"] = [make.pick("speed", "heading")]
    if make.maybe(0.15):
        scenario["objective"] = make.pick(*OBJECTIVES[: 4 if goals in (None, "any") else 5])
    return scenario


def with_conditions(seed: int, scenario: Json) -> Json:
    """Wind, errors, altitude bands and exempt volumes, each at random."""
    make, scenario, aircraft = Maker(seed + 1), dict(scenario), scenario["aircraft"]
    if make.maybe(0.5):
        scenario["wind"] = {"from_deg": make.pick(0, 90, 250), "speed_kt": make.pick(20, 100)}
    if make.maybe(0.6):
        sizes = {"position_nm": 0.8, "speed_ratio": 0.02, "vertical_rate_ratio": 0.3, "delay_s": 15}
        scenario["uncertainty"] = {
            name: size * make.pick(0, 0.5, 1) for name, size in sizes.items()
        }
    if "altitude_ft" in aircraft[0] and make.maybe(0.4):
        places = [{k: v for k, v in each.items() if k in PLACE} for each in aircraft[::7][:200]]
        scenario["separation"] = {
            "bands": [{"below_ft": 31_000, "horizontal_nm": 3}],
            "exempt": [each | {"radius_nm": 10, "below_ft": 30_500} for each in places],
        }
    return scenario


def with_large_errors(seed: int, scenario: Json) -> Json:
    """Errors up to the largest that a scenario may state, always with some lateness."""
    make = Maker(seed + 2)
    errors = {
        "position_nm": make.pick(0, 1.5, 5),
        "speed_ratio": make.pick(0, 0.03, 0.5),
        "vertical_rate_ratio": make.pick(0, 0.7, 0.95),
        "delay_s": make.pick(10, 60, 300),
    }
    return scenario | {"uncertainty": errors}
