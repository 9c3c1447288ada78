"""A clearance as a controller says it. The figures are exact."""

import math

from models.clearances.levels import Profile
from models.compiled.jit import Record
from models.schema.clearances import Kind
from models.traffic.fleet import Fleet


def in_words(fleet: Fleet, told: Record, kind: Kind) -> str:
    name, start_s, resume_s = fleet.ids[told["aircraft"]], told["start_s"], told["resume_s"]
    words = f"{name} {f'in {_time(start_s)} ' if start_s else ''}{change(fleet, told, kind)}"
    if kind == "direct" or resume_s == math.inf:
        return words
    wait = f"{'a further ' if start_s else ''}{_time(round(resume_s - start_s, 9))}"
    return f"{words}; after {wait} {resumption(fleet, told, kind)}"


def change(fleet: Fleet, told: Record, kind: Kind) -> str:
    if kind == "turn":
        side = "right" if told["turn_deg"] > 0 else "left"
        return f"turn {side} {_amount(abs(told['turn_deg']), 'degree')}"
    if kind == "speed":
        verb = "increase" if told["speed_change_kt"] > 0 else "reduce"
        return f"{verb} speed by {_amount(abs(told['speed_change_kt']), 'knot')}"
    if kind == "direct":
        return f"proceed direct {_waypoint(fleet, told)}"
    profile, level_ft = (
        Profile.of(fleet, told["aircraft"], told["start_s"]),
        told["cleared_altitude_ft"],
    )
    if profile.is_on_the_way(level_ft):
        return f"stop {'climb' if profile.bound_ft > level_ft else 'descent'} at {_level(level_ft)}"
    verb = (
        "climb"
        if level_ft > profile.now_ft
        else "descend"
        if level_ft < profile.now_ft
        else "maintain"
    )
    return f"{verb} {_level(level_ft)}"


def resumption(fleet: Fleet, told: Record, kind: Kind) -> str:
    own = f"own navigation direct {_waypoint(fleet, told)}"
    if kind == "turn":
        return f"resume {own}"
    if kind == "level":
        return "resume the levels of the route"
    index = told["aircraft"]
    is_on_route = fleet.unchanged.spans["arrival_s"][index] < math.inf
    return "resume normal speed" if is_on_route else f"resume normal speed and {own}"


def _waypoint(fleet: Fleet, told: Record) -> str:
    return fleet.waypoint_name(told["aircraft"], told["waypoint"]) or "destination"


def _figure(value: float) -> str:
    return repr(float(value)).removesuffix(".0")


def _amount(value: float, unit: str) -> str:
    return f"{_figure(value)} {unit}{'' if value == 1 else 's'}"


def _time(seconds: float) -> str:
    return _amount(seconds, "second") if seconds % 60 else _amount(seconds / 60, "minute")


def _level(level_ft: float) -> str:
    if level_ft % 100 or level_ft < 1000:
        return f"altitude {_figure(level_ft)} feet"
    return f"flight level {level_ft / 100:03.0f}"
