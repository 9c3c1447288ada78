"""The plain reference for advise: list a menu in full, and try every plan.

A clearance is a dictionary here, so that a test can vary one figure. The pilot flies it.
"""

import itertools
import json

import numpy as np

from models.schema.parsing import parse
from models.schema.statistics import PlanRequest
from solvers.advise import advise
from tests.support import flying
from tests.support.pilot import speech
from tests.support.pilot.flight import flown
from tests.support.pilot.speech import DESTINATION, Order
from tests.support.pilot.world import direction_of, shorter_turn


def advised(document):
    return json.loads(advise(parse(PlanRequest, document)).model_dump_json())


def understood(words):
    """The figures of one clearance. A direct is a resumption at its start."""
    change, *resumptions = speech.understood(words)
    back = change if change.direct_to else next(iter(resumptions), None)
    return {
        "start": change.time_s,
        "turn": change.turn_deg or 0,
        "knots": change.speed_change_kt or 0,
        "level": change.level_ft,
        "resume": back and back.time_s,
        "to": back and back.direct_to,
    }


def orders_for(aircraft, told):
    """A clearance's figures, as the pilot takes them."""
    if not told:
        return []
    change = Order(
        told["start"],
        turn_deg=told["turn"] or None,
        speed_change_kt=told["knots"] or None,
        level_ft=told["level"],
    )
    if told["resume"] is None:
        return [change]
    resumption = Order(
        told["resume"],
        is_resumption=True,
        direct_to=DESTINATION if "destination" in aircraft else told["to"],
        resumes_speed=bool(told["knots"]),
        resumes_levels=bool(told["level"]),
    )
    return [change, resumption]


def state(aircraft, told, times):
    """In still air and with instant turns: places, which are NaN after arrival, and altitudes."""
    flight = flown({}, aircraft, orders_for(aircraft, told))
    return np.where(times <= flight.arrival_s, flight.at(times), np.nan), flight.profile.at(times)


def least_nm(one, other):
    """Between two planar states, while they are not vertically separated."""
    counts = (np.abs(one[1] - other[1]) < 1000 - 1e-5) & ~np.isnan(one[0] + other[0])
    return np.abs(one[0][counts] - other[0][counts]).min(initial=np.inf)


def turn_back_deg(flight, resume_s):
    """The size of the turn at a resumption, on the plane."""
    before, then, after = flight.at(resume_s + np.array([-1e-3, 0, 1e-3]))
    if flight.arrival_s <= resume_s:
        return 180
    return abs(shorter_turn(direction_of(then - before), direction_of(after - then)))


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
                flight = flown({}, aircraft, orders_for(aircraft, told))
                if turn_back_deg(flight, told["resume"]) >= 90:
                    break
                found.append((size + abs(flight.arrival_s - planned_s) / 60, told))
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
