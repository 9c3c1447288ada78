"""The plain reference for advise: fly clearances from their words alone, and list a menu in full.

It shares no code with the product. Turns are instant.
"""

import itertools
import json
import math
import re

import numpy as np

from models.schema.parsing import parse
from models.schema.statistics import PlanRequest
from solvers.advise import advise
from tests.support import flying
from tests.support.routes import bearing

TIME = r"([\d.]+) (minute|second)s?"
WORDS = re.compile(
    rf"(?P<id>\S+) (?:in (?P<start>{TIME}) )?"
    r"(?:turn (?P<side>left|right) (?P<turn>[\d.]+) degrees?"
    r"|(?P<verb>reduce|increase) speed by (?P<knots>[\d.]+) knots?(?: true airspeed)?"
    r"|(?:climb|descend|maintain|stop climb at|stop descent at) flight level (?P<level>\d{3})"
    r"|proceed direct (?P<direct>[^;]+))"
    rf"(?:; after (?:a further )?(?P<wait>{TIME}) resume (?:normal speed)?(?: and )?"
    r"(?:own navigation direct (?P<back>.+))?)?"
)


def advised(document):
    return json.loads(advise(parse(PlanRequest, document)).model_dump_json())


def seconds(words):
    amount, unit = re.fullmatch(TIME, words).groups()
    return float(amount) * (60 if unit == "minute" else 1)


def understood(words):
    said = WORDS.fullmatch(words)
    assert said, words
    start = seconds(said["start"]) if said["start"] else 0
    return {
        "start": start,
        "turn": float(said["turn"] or 0) * (-1 if said["side"] == "left" else 1),
        "knots": float(said["knots"] or 0) * (-1 if said["verb"] == "reduce" else 1),
        "level": said["level"] and 100 * int(said["level"]),
        "resume": start if said["direct"] else said["wait"] and start + seconds(said["wait"]),
        "to": said["direct"] or said["back"],
    }


class Pilot:
    """Lays timed points. Routes have no speeds or altitudes."""

    def __init__(self, aircraft):
        self.geographic, self.speed = "lat_deg" in aircraft, aircraft["speed_kt"]
        self.points, self.times = [flying.spot(aircraft)], [0.0]
        self.ahead, self.track = list(aircraft.get("route", [])), aircraft.get("track_deg")
        self.on_route, self.has_arrived = bool(self.ahead), False
        if "destination" in aircraft:
            self.ahead = [aircraft["destination"] | {"name": "destination"}]
            self.track = self.towards(0) if self.track is None else self.track

    def towards(self, number):
        return bearing(self.points[-1], flying.spot(self.ahead[number]), self.geographic)

    def fly_until(self, time_s):
        while self.times[-1] < time_s and not self.has_arrived:
            until_s = time_s
            if self.on_route:
                self.track, here = self.towards(0), self.points[-1]
                to_go_nm = flying.apart_nm(here, flying.spot(self.ahead[0]), self.geographic)
                if (due_s := self.times[-1] + to_go_nm / self.speed * 3600) <= time_s:
                    until_s, _ = due_s, self.ahead.pop(0)
                    self.has_arrived = not self.ahead
            nm = (until_s - self.times[-1]) * self.speed / 3600
            end = complex(flying.go(self.points[-1], self.track, nm, self.geographic))
            if self.geographic:
                self.track = bearing(end, self.points[-1], True) + 180
            self.points.append(end)
            self.times.append(until_s)
        if self.on_route and self.ahead:
            self.track = self.towards(0)


def flown(aircraft, told, until_s):
    """The pilot, once it has flown, and the size of its turn back."""
    pilot, back_deg = Pilot(aircraft), 0
    if told:
        pilot.fly_until(told["start"])
        pilot.track, pilot.speed = pilot.track + told["turn"], pilot.speed + told["knots"]
        pilot.on_route &= not told["turn"]
        if told["resume"] is not None:
            pilot.fly_until(told["resume"])
            while told["to"] and pilot.ahead[0]["name"] != told["to"]:
                pilot.ahead.pop(0)
            back_deg = (
                180
                if pilot.has_arrived
                else abs((pilot.towards(0) - pilot.track + 180) % 360 - 180)
            )
            pilot.on_route, pilot.speed = True, aircraft["speed_kt"]
    pilot.fly_until(until_s)
    return pilot, back_deg


def state(aircraft, told, times):
    pilot, _ = flown(aircraft, told, times[-1] + 1)
    keys = ("lon_deg", "lat_deg") if pilot.geographic else ("x_nm", "y_nm")
    path = [
        {"t_s": t, keys[0]: p.real, keys[1]: p.imag}
        for t, p in zip(pilot.times, pilot.points, strict=True)
    ]
    height = flying.altitude_ft(aircraft, times)
    if told and told["level"]:
        then, soon = flying.altitude_ft(aircraft, told["start"] + np.array([0, 1e-3]))
        rate = (soon - then) * 1e3
        rate = (
            rate
            if rate * (told["level"] - then) > 0
            else math.copysign(1000 / 60, told["level"] - then)
        )
        changing = np.clip(then + rate * (times - told["start"]), *sorted([then, told["level"]]))
        height = np.where(times > told["start"], changing, height)
    return flying.along_path(path, times), height


def least_nm(one, other, geographic=False):
    counts = (np.abs(one[1] - other[1]) < 1000 - 1e-5) & ~np.isnan(one[0] + other[0])
    return flying.apart_nm(one[0][counts], other[0][counts], geographic).min(initial=np.inf)


def losses(scenario, instructions, times):
    told = {words.split()[0]: understood(words) for words in instructions}
    states = {one["id"]: state(one, told.get(one["id"]), times) for one in scenario["aircraft"]}
    geographic = "lat_deg" in scenario["aircraft"][0]
    return {
        (a, b)
        for a, b in itertools.combinations(states, 2)
        if least_nm(states[a], states[b], geographic) < 5 - 1e-6
    }


def options(aircraft, menu):
    """(cost, what it is told) of a level aircraft with a destination or none, at default limits."""
    found, nothing = [(0, None)], {"turn": 0, "knots": 0, "level": None, "resume": None, "to": None}
    for start in [] if aircraft.get("fixed") else menu["starts_s"]:
        changes = [({"turn": s * t}, t / 10) for t in menu["turns_deg"] for s in (1, -1)]
        changes += [
            ({"knots": s * k}, k / 10)
            for k in menu["speed_changes_kt"]
            for s in (1, -1)
            if 0.94 <= round(1 + s * k / aircraft["speed_kt"], 9) <= 1.03
        ]
        for change, size in changes:
            told = nothing | change | {"start": start}
            if "destination" not in aircraft:
                found.append((size, told))
                continue
            ends = flying.spot(aircraft), flying.spot(aircraft["destination"])
            planned_s = abs(ends[0] - ends[1]) / aircraft["speed_kt"] * 3600
            for steps in itertools.count(1):
                told = told | {"resume": start + steps * menu["resume_step_s"]}
                pilot, back_deg = flown(aircraft, told, 1e5)
                if back_deg >= 90:
                    break
                found.append((size + abs(pilot.times[-1] - planned_s) / 60, told))
        for feet in menu["level_changes_ft"] if "altitude_ft" in aircraft else []:
            levels = [aircraft["altitude_ft"] + s * feet for s in (1, -1)]
            found += [(feet / 1000, nothing | {"start": start, "level": ft}) for ft in levels]
    return found


def brute_force(scenario, times):
    """The least (conflicts left, instructed, cost) of all plans that bring nobody closer."""
    aircraft = scenario["aircraft"]
    offered = [options(one, scenario["menu"]) for one in aircraft]
    states = [
        [state(one, told, times) for _, told in own]
        for one, own in zip(aircraft, offered, strict=True)
    ]
    grids = np.ix_(*(np.arange(len(own)) for own in offered))
    left = count = cost = 0
    for one, own, grid in zip(aircraft, offered, grids, strict=True):
        count = count + one.get("weight", 1) * (grid > 0)
        cost = cost + one.get("weight", 1) * np.array([price for price, _ in own])[grid]
    for a, b in itertools.combinations(range(len(aircraft)), 2):
        nm = np.array([[least_nm(one, other) for other in states[b]] for one in states[a]])
        does_harm = nm < min(nm[0, 0], 5) - 1e-6
        left = left + np.where(does_harm, 1000, nm < 5 - 1e-6)[grids[a], grids[b]]
    left, count, cost = (each.ravel() for each in np.broadcast_arrays(left, count, cost))
    best = np.lexsort((cost, count, left))[0]
    return left[best], count[best], cost[best]
