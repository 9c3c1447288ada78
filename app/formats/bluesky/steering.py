"""The commands to one aircraft. Each reads all its arguments before it changes anything."""

import math
from collections.abc import Callable
from typing import Literal

from app.formats.bluesky import arguments
from app.formats.bluesky.arguments import padded
from app.formats.bluesky.flight import Flight
from app.formats.bluesky.route import Fix, Route
from app.formats.bluesky.world import NotModelled, World
from app.formats.read_report import LeftOut
from models.geometry.frames import frame_for
from models.units import turn_between, turn_radius_nm

BANK_DEG = 25
# How corners are flown. The scenario's `dynamics` say that for all aircraft.
CORNERS = ("FLYBY", "FLYOVER", "FLYTURN", "TURNRAD", "TURNHDG", "TURNBANK", "TURNPHI")


def _move(world: World, name: str, flight: Flight, words: list[str]) -> None:
    point, rest = world.known_position(words, flight.point)
    altitude, heading, speed, rate = padded(rest, 4)
    altitude_ft = arguments.altitude_ft(altitude) if altitude else flight.altitude_ft
    track_deg = world.heading_deg(heading, point) if heading else flight.track_deg
    held = world.speed(speed).as_cas(altitude_ft) if speed else flight.speed
    if rate:  # the autopilot takes the rate back at once
        arguments.rate_fpm(rate)
        flight.vnav = False
    if altitude:
        flight.selected_ft = flight.altitude_ft = altitude_ft
    flight.point, flight.track_deg, flight.speed = point, track_deg, held
    flight.has_speed |= bool(speed)


def _heading(world: World, name: str, flight: Flight, words: list[str]) -> None:
    flight.head(world.heading_deg(padded(words, 1)[0], flight.point))
    flight.lnav = False


def _speed(world: World, name: str, flight: Flight, words: list[str]) -> None:
    flight.speed, flight.has_speed = world.speed(*padded(words, 1)), True
    flight.vnav_speed = False


def _altitude(world: World, name: str, flight: Flight, words: list[str]) -> None:
    altitude, rate = padded(words, 2)
    selected_ft, rate_fpm = arguments.altitude_ft(altitude), arguments.rate_fpm(rate or "0")
    if rate_fpm or flight.selected_fpm * (selected_ft - flight.altitude_ft) < 0:
        flight.selected_fpm = rate_fpm
    flight.selected_ft, flight.vnav = selected_ft, False


def _rate(world: World, name: str, flight: Flight, words: list[str]) -> None:
    flight.selected_fpm, flight.vnav = arguments.rate_fpm(*padded(words, 1)), False


def _add(world: World, name: str, flight: Flight, words: list[str]) -> None:
    """ADDWPT position, altitude, speed, after, before. A 0 is no constraint."""
    mode = "".join(words[:1]).replace("-", "")
    if mode.startswith(CORNERS):
        return
    if mode in ("TAKEOFF", "TURNSPD", "TURNSPEED"):
        raise NotModelled(f"ADDWPT {mode.replace('SPEED', 'SPD')}")
    known = (fix.point for fix in reversed(flight.route.fixes[-2:]) if fix.kind != "destination")
    own, point, rest = world.position(words, next(known, None) or flight.point)
    altitude, speed, after, before = padded(rest, 4)
    altitude_ft, held = arguments.altitude_ft(altitude or "0"), world.speed(speed or "0")
    free = flight.route.free_name(own or name[:96], numbered=not own)
    fix = Fix(free, point, altitude_ft if altitude_ft > 0 else None, held if held.value else None)
    flight.route.add(fix, after, before)
    flight.lnav = True


def _add_several(world: World, name: str, flight: Flight, words: list[str]) -> None:
    """ADDWAYPOINTS, with a latitude, longitude, altitude, speed and kind of corner for each."""
    if not words or len(words) % 5:
        raise LeftOut("unreadable", "give five values for each waypoint")
    for start in range(0, len(words), 5):
        _add(world, name, flight, words[start : start + 4])
    flight.route.active = 0


def _insert(side: int) -> "Steering":
    """AFTER or BEFORE fix ADDWPT position, altitude, speed."""

    def insert(world: World, name: str, flight: Flight, words: list[str]) -> None:
        given = words[2:]
        size = len(given) - len(world.position(given, flight.point)[2]) + 2
        if size > 3:
            world.as_written("a position after AFTER or BEFORE")
        _add(world, name, flight, [*padded(given, size), *[""] * side, words[0]])

    return insert


def _end(kind: Literal["origin", "destination"]) -> "Steering":
    def set_end(world: World, name: str, flight: Flight, words: list[str]) -> None:
        if not any(words):
            return
        route = flight.route
        own, point, rest = world.position(words, flight.point)
        speed = "".join(padded(rest, int(kind == "destination")))
        held = world.speed(speed) if speed else None
        route.set_end(Fix(own or ("ORIG" if kind == "origin" else "DEST"), point, 0.0, held, kind))
        flight.lnav = True
        if kind == "destination" and route.is_only_ends:
            route.active, flight.vnav = len(route.fixes) - 1, True

    return set_end


def _constrain(world: World, name: str, flight: Flight, words: list[str]) -> None:
    """AT fix, then ALT or SPD with a value, both as FL100/250, or DEL and which."""
    fix = flight.route.fixes[flight.route.index("".join(words[:1]))]
    what, value = [*words[1:], "", ""][:2]
    altitude = speed = ""
    if "/" in what:
        altitude, _, speed = what.partition("/")
        world.as_written(f"AT {what}")  # BlueSky 1.1 takes the speed for the altitude
    elif not value:
        return
    elif what in ("DEL", "DELETE", "CLR", "CLEAR"):
        altitude = "--" if value in ("ALT", "BOTH", "ALL") else ""
        speed = "--" if value in ("SPD", "SPEED", "BOTH", "ALL") else ""
    elif what in ("ALT", "SPD", "SPEED"):
        altitude, speed = (value, "") if what == "ALT" else ("", value)
    else:
        raise NotModelled("AT DO")
    altitude_ft, held = fix.altitude_ft, fix.speed
    if altitude:
        altitude_ft = None if "--" in altitude else arguments.altitude_ft(altitude)
    if speed:
        held = None if "--" in speed else world.speed(speed)
    fix.altitude_ft, fix.speed, flight.lnav = altitude_ft, held, True
    flight.route.changed()


def _direct(world: World, name: str, flight: Flight, words: list[str]) -> None:
    flight.route.active, flight.lnav = flight.route.index(*padded(words, 1)), True


def _delete_fix(world: World, name: str, flight: Flight, words: list[str]) -> None:
    if words != ["*"]:
        flight.route.remove(*padded(words, 1))
    if words == ["*"] or not flight.route.fixes:
        _delete_route(world, name, flight, [])


def _delete_route(world: World, name: str, flight: Flight, words: list[str]) -> None:
    flight.route, flight.lnav, flight.vnav, flight.vnav_speed = Route(), False, False, False


def _lnav(world: World, name: str, flight: Flight, words: list[str]) -> None:
    if not any(words):
        return
    on = arguments.switch(*padded(words, 1))
    if on and not flight.route.fixes:
        raise LeftOut("unreadable", "there is no route")
    if on and not flight.lnav:
        world.spend(len(flight.route.fixes))
        flight.route.active = _rejoined_at(flight)
    flight.lnav = on


def _rejoined_at(flight: Flight) -> int:
    """The nearest fix not yet passed, or the next if there is no room to turn to that."""
    fixes, active = flight.route.fixes, flight.route.active
    points = [fix.point for fix in fixes if fix.point is not None]
    if len(points) < len(fixes):
        return active
    courses = [frame_for(True).course(flight.point, point) for point in points]
    index = max(active, min(range(len(fixes)), key=lambda k: float(courses[k].distance_nm)))
    turn = math.radians(abs(turn_between(flight.track_deg, courses[index].departure_deg)))
    radius_nm = turn_radius_nm(flight.speed.true_kt(flight.altitude_ft), BANK_DEG)
    return min(index + bool(turn * radius_nm > courses[index].distance_nm), len(fixes) - 1)


def _vnav(world: World, name: str, flight: Flight, words: list[str]) -> None:
    if not any(words):
        return
    on = arguments.switch(*padded(words, 1))
    if on and not flight.lnav:
        raise LeftOut("unreadable", "VNAV ON needs LNAV")
    flight.vnav = flight.vnav_speed = on


def _top_of_climb(world: World, name: str, flight: Flight, words: list[str]) -> None:
    if any(words):
        flight.climbs_early = arguments.switch(*padded(words, 1))


def _top_of_descent(world: World, name: str, flight: Flight, words: list[str]) -> None:
    if any(words):
        flight.descends_late = arguments.switch(*padded(words, 1))


Steering = Callable[[World, str, Flight, list[str]], None]
STEERING: dict[str, Steering] = {
    "MOVE": _move,
    "HDG": _heading,
    "SPD": _speed,
    "ALT": _altitude,
    "VS": _rate,
    "ADDWPT": _add,
    "ADDWAYPOINTS": _add_several,
    "AFTER": _insert(0),
    "BEFORE": _insert(1),
    "ORIG": _end("origin"),
    "DEST": _end("destination"),
    "AT": _constrain,
    "DIRECT": _direct,
    "DELWPT": _delete_fix,
    "DELRTE": _delete_route,
    "LNAV": _lnav,
    "VNAV": _vnav,
    "SWTOC": _top_of_climb,
    "SWTOD": _top_of_descent,
}
