"""Scenarios in whole numbers, which line things up, and an independent judge of their plans."""

import itertools
import math

import numpy as np

from tests.support.traffic import plane

TRACKS = (0, 90, 180, 270, 0, 90, 180, 270, 45, 135, 225, 315, 30, 60, 120, 240)
SPEEDS = (360, 450, 450, 480, 600)
FOR_EVER_S = 1e7


def scenario(seed):
    """One to three aircraft, with boxes and circles near their tracks, all on a coarse grid."""
    rng = np.random.default_rng(seed)

    def pick(*options):
        return options[rng.integers(len(options))]

    def near(point, steps):
        east, north = 5 * (
            np.round([point.real / 5, point.imag / 5]) + rng.integers(-steps, steps + 1, 2)
        )
        return int(east), int(north)

    aircraft, zones = [], []
    for number in range(pick(1, 1, 2, 2, 2, 3)):
        track = pick(*TRACKS)
        start = near(-pick(10, 20, 30, 40) * _direction(track), pick(0, 1))
        aircraft.append(plane(f"P{number}", *start, track, pick(*SPEEDS)))
        if number and rng.random() < 0.4:
            aircraft[-1]["fixed"] = True
    for _ in range(pick(0, 1, 1, 2, 2, 3)):
        one = pick(*aircraft)
        x, y = near(_start(one) + pick(-20, 10, 20, 30, 40) * _direction(one["track_deg"]), 2)
        if rng.random() < 0.35:
            zones.append({"x_nm": x, "y_nm": y, "radius_nm": pick(5, 5, 10, 15)})
            continue
        east, north = (pick(-20, -10, -5, 5, 10, 20) for _ in range(2))
        corners = [(x, y), (x + east, y), (x + east, y + north), (x, y + north)]
        zones.append({"points": [{"x_nm": a, "y_nm": b} for a, b in corners]})
    slowest, fastest = pick((0.94, 1.03), (0.8, 1.2), (0.75, 1.25), (0.5, 1))
    limits = {"min_speed_ratio": slowest, "max_speed_ratio": fastest}
    limits |= {side: pick(0, 30, 30, 45, 45, 60, 90) for side in ("max_left_deg", "max_right_deg")}
    return {
        "aircraft": aircraft,
        "zones": zones,
        "limits": limits,
        "allow": pick(["speed", "heading"], ["speed", "heading"], ["heading"], ["speed"]),
        "lookahead_s": pick(None, None, 120, 240, 300, 600),
    }


def moved(document, number, step):
    aircraft = [dict(one) for one in document["aircraft"]]
    aircraft[number]["x_nm"] += step.real
    aircraft[number]["y_nm"] += step.imag
    return document | {"aircraft": aircraft}


def plan_of(document, answer):
    """Each aircraft's new velocity over its old."""
    flown = {
        one["id"]: one["speed_kt"] * _direction(one["track_deg"]) for one in answer["maneuvers"]
    }
    return np.array(
        [
            flown.get(one["id"], 3600 * _velocity(one)) / (3600 * _velocity(one))
            for one in document["aircraft"]
        ]
    )


def grid_costs(document, room_nm):
    """The deviation of each plan on a grid that keeps this much room. It includes the limits."""
    movers = sum(not one.get("fixed") for one in document["aircraft"])
    turns, speeds = {1: (90, 10), 2: (15, 2), 3: (6, 1)}[movers]
    choices = [_grid(document, one, turns, speeds) for one in document["aircraft"]]
    plans = np.meshgrid(*choices, indexing="ij", sparse=True)
    costs = sum(np.abs(plan - 1) ** 2 for plan in plans)
    return costs[np.broadcast_to(room(document, plans) >= room_nm, costs.shape)]


def nearby_costs(document, plan, room_nm):
    """The deviation of random plans near this one, within the limits, that keep this much room."""
    plans = _around(document, plan, 1e-2, np.random.default_rng(0))
    return (np.abs(plans - 1) ** 2).sum(axis=0)[room(document, plans) >= room_nm]


def most_room(document):
    """The most room that any plan keeps, by random steps that close in on the best."""
    rng, best = np.random.default_rng(0), np.ones(len(document["aircraft"]), complex)
    for reach in np.geomspace(3, 1e-4, 30):
        plans = np.c_[best, _around(document, best, reach, rng)]
        best = plans[:, room(document, plans).argmax()]
    return room(document, best)


def _around(document, plan, reach, rng):
    """For each aircraft, many plans within its limits, from very near this one to `reach` away."""
    plans = []
    for one, ratio in zip(document["aircraft"], plan, strict=True):
        edges = _grid(document, one, 1, 1)
        steps = reach * np.geomspace(1e-4, 1, 4000) * rng.normal(size=(2, 4000))
        turn = np.clip(np.angle(ratio) + steps[0], np.angle(edges).min(), np.angle(edges).max())
        speed = np.clip(abs(ratio) + steps[1], np.abs(edges).min(), np.abs(edges).max())
        plans.append(speed * np.exp(1j * turn))
    return np.array(plans)


def room(document, plans):
    """The least distance to spare from any zone or aircraft, in NM. Negative in a breach."""
    horizon_s, least = document["lookahead_s"] or FOR_EVER_S, np.inf
    flights = [
        (_start(one), _velocity(one) * plan * horizon_s)
        for one, plan in zip(document["aircraft"], plans, strict=True)
    ]
    for (start, leg), (other, its_leg) in itertools.combinations(flights, 2):
        least = np.minimum(least, _miss(other - start, its_leg - leg) - 5)
    for (start, leg), zone in itertools.product(flights, document["zones"]):
        if "points" in zone:
            spare = _outside_box([_start(corner) - start for corner in zone["points"]], leg)
        else:
            spare = _miss(start - _start(zone), leg) - zone["radius_nm"]
        least = np.minimum(least, spare)
    return least


def _grid(document, one, turns, speeds):
    if one.get("fixed"):
        return np.ones(1, complex)
    limits, allow = document["limits"], document["allow"]
    turn = _either_side(0, -limits["max_right_deg"], limits["max_left_deg"], turns)
    ratio = _either_side(1, limits["min_speed_ratio"], limits["max_speed_ratio"], speeds)
    turn, ratio = turn if "heading" in allow else [0], ratio if "speed" in allow else [1]
    return np.outer(ratio, np.exp(1j * np.radians(turn))).ravel()


def _either_side(middle, least, most, steps):
    return np.unique(np.linspace(middle, [least, most], steps + 1))


def _miss(start, leg):
    """How near a segment comes to the origin."""
    share = -(start * np.conj(leg)).real / np.maximum(np.abs(leg) ** 2, 1e-300)
    return np.abs(start + np.clip(share, 0, 1) * leg)


def _outside_box(corners, leg):
    """The widest gap between a box and a segment from the origin, along any separating axis."""
    gaps = []
    for axis in (1, -1, 1j, -1j, 1j * leg / np.abs(leg), -1j * leg / np.abs(leg)):
        box = np.min([(corner * np.conj(axis)).real for corner in corners], axis=0)
        gaps.append(box - np.maximum((leg * np.conj(axis)).real, 0))
    return np.max(gaps, axis=0)


def _start(item):
    return complex(item["x_nm"], item["y_nm"])


def _direction(track_deg):
    return complex(math.sin(math.radians(track_deg)), math.cos(math.radians(track_deg)))


def _velocity(one):
    return one["speed_kt"] / 3600 * _direction(one["track_deg"])
