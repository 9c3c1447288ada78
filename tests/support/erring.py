"""The plain reference for errors: fly many cases of each aircraft, and compare them all."""

import itertools

import numpy as np

from tests.support import flying, words

NOTHING = {"start": 0, "turn": 0, "knots": 0, "level": None, "resume": None, "to": None}


def errors_of(scenario, aircraft):
    none = dict.fromkeys(("position_nm", "speed_ratio", "vertical_rate_ratio", "delay_s"), 0)
    return none | scenario.get("uncertainty", {}) | aircraft.get("uncertainty", {})


def spread(most, count, least=None):
    return np.linspace(-most if least is None else least, most, count) if most else [0]


def heights(aircraft, told, times, share, late_s):
    """It climbs faster by a share, and acts on a level late."""
    fast = aircraft | {"vertical_rate_fpm": aircraft.get("vertical_rate_fpm", 0) * (1 + share)}
    found = flying.altitude_ft(fast, times)
    if not (told and told["level"]):
        return found
    now, soon = flying.altitude_ft(aircraft, told["start"] + np.array([0, 1e-3]))
    own = abs(soon - now) * 1e3 * ((soon - now) * (told["level"] - now) > 0)
    then, start_s = (
        flying.altitude_ft(fast, np.array(told["start"] + late_s)),
        told["start"] + late_s,
    )
    is_past = (told["level"] - then) * (told["level"] - now) < 0
    rate = (1000 / 60 if is_past or not own else own) * (1 + share) * np.sign(told["level"] - then)
    changing = np.clip(then + rate * (times - start_s), *sorted([then, told["level"]]))
    return np.where(times > start_s, changing, found)


def cases(scenario, aircraft, told, times, count):
    """Positions by case and time, and the lowest and highest altitude at each time."""
    errors, positions = errors_of(scenario, aircraft), []
    delays_s = spread(errors["delay_s"] * bool(told), count, 0)
    for late_s in delays_s:
        late = told and told | {"start": told["start"] + late_s, "level": None}
        late = late and late | {"resume": told["resume"] and told["resume"] + late_s}
        for share in spread(errors["speed_ratio"], count):
            positions.append(words.state(aircraft, late, times * (1 + share))[0])
    levels = [
        heights(aircraft, told, times, share, late_s)
        for share in spread(errors["vertical_rate_ratio"], 3)
        for late_s in delays_s
    ]
    return np.array(positions), np.min(levels, axis=0), np.max(levels, axis=0)


def worst_nm(scenario, told, times, count=5):
    """By pair of ids. `told` is by id."""
    aircraft, found = scenario["aircraft"], {}
    flown = [cases(scenario, one, told.get(one["id"]), times, count) for one in aircraft]
    for (a, (here, low, high)), (b, (there, its_low, its_high)) in itertools.combinations(
        zip(aircraft, flown, strict=True), 2
    ):
        near = np.maximum(low - its_high, its_low - high) < 1000 - 1e-5
        both = np.broadcast_arrays(here[:, None, near], there[:, near])
        flies = ~np.isnan(both[0] + both[1])
        nm = flying.apart_nm(both[0][flies], both[1][flies], "lat_deg" in a).min(initial=np.inf)
        error_nm = sum(errors_of(scenario, one)["position_nm"] for one in (a, b))
        found[a["id"], b["id"]] = max(nm - error_nm, 0)
    return found


def told_by(maneuvers):
    """For those that are held."""
    return {
        each["id"]: NOTHING | {"turn": each["turn_deg"], "knots": each["speed_change_kt"]}
        for each in maneuvers
    }
