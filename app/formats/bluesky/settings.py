"""The commands that set up the airspace, and what they come to in a scenario."""

from collections.abc import Callable, Iterable
from typing import Any

from app.formats.bluesky import arguments
from app.formats.bluesky.area import SHAPES, shape_of
from app.formats.bluesky.arguments import padded
from app.formats.bluesky.world import World
from app.formats.read_report import LeftOut, some
from models.schema.airspace import Separation
from models.schema.scenario import GEOGRAPHIC_LOOKAHEAD_S, MAX_GEOGRAPHIC_LOOKAHEAD_S

# For each command, the scenario's field and its value where no command sets it.
FIELDS = {
    "ZONER": ("horizontal_nm", Separation.model_fields["horizontal_nm"].default),
    "ZONEDH": ("vertical_ft", Separation.model_fields["vertical_ft"].default),
    "DTLOOK": ("lookahead_s", GEOGRAPHIC_LOOKAHEAD_S),
}


def _minimum(world: World, words: list[str]) -> None:
    """A value, for all or for the aircraft that follow it."""
    verb, (word, *names) = world.command.words[0], words
    value = arguments.duration_s(word) if verb == "DTLOOK" else arguments.within(verb, word, 0, 1e9)
    for flight in [world.flight(name) for name in names if name != "*"]:
        flight.own[verb] = value
    if not names or "*" in names:
        world.settings[verb] = value


def _no_resolution(world: World, words: list[str]) -> None:
    """Each RESOOFF switches an aircraft's resolution off, or on again."""
    names = set(world.flights if "*" in words else filter(None, words))
    world.spend(len(names))
    if names - world.flights.keys() - world.lost:
        world.as_written("RESOOFF before CRE")
    world.fixed ^= names


def _threshold(world: World, words: list[str]) -> None:
    world.mach_below = arguments.within("threshold", padded(words, 1)[0], -1e6, 1e6)


def _wind(world: World, words: list[str]) -> None:
    point, rest = world.known_position(words)
    if any(word.startswith("FL") for word in rest):  # BlueSky 1.1 converts these to metres twice
        world.as_written("WIND at a flight level")
    world.fly_all()
    if "DEL" in rest:
        world.wind.count = 0
    else:
        world.wind.add(point, rest)


def clear_wind(world: World) -> None:
    world.fly_all()
    world.wind.count = 0


def _name_shape(world: World, words: list[str]) -> None:
    """Most shapes are only drawn, so they are not read until AREA names one."""
    if any(words[1:]):
        world.shapes[words[0]] = [world.command.words[0], *words[1:]]


def _area(world: World, words: list[str]) -> None:
    """A shape's name, OFF, or a box."""
    if any(words[1:]):
        shape = shape_of("BOX", words)
    elif words[0] in world.shapes:
        verb, *given = world.shapes[words[0]]
        world.spend(len(given) // 10)
        shape = shape_of(verb, given)
    elif words[0].startswith("OF"):
        shape = None
    else:
        raise LeftOut("unreadable", f"no shape {words[0]}")
    world.fly_all()
    world.area.shape = shape


def _define(world: World, words: list[str]) -> None:
    name, *given = words
    if name.isdigit():
        raise LeftOut("unreadable", "a name must start with a letter")
    if {"DEL", "DELETE"} & set(given):
        world.places.pop(name, None)
    elif given and (point := world.position(given, 0j)[1]) is not None:
        world.places[name].append(point)


SETTING: dict[str, Callable[[World, list[str]], None]] = {
    **dict.fromkeys(FIELDS, _minimum),
    "RESOOFF": _no_resolution,
    "CASMACHTHR": _threshold,
    "WIND": _wind,
    "DEFWPT": _define,
    **dict.fromkeys(SHAPES, _name_shape),
    "AREA": _area,
}


def with_settings(document: dict[str, Any], world: World, names: Iterable[str]) -> None:
    """A scenario has one of each, so the largest of any aircraft holds for all."""
    notes, flights = document["source"]["notes"], [world.flights[name] for name in names]
    for verb, (field, default) in FIELDS.items():
        if verb not in world.settings and not any(verb in flight.own for flight in flights):
            continue
        shared = world.settings.get(verb, default)
        values = {flight.own.get(verb, shared) for flight in flights} or {shared}
        value = max(values)
        why = ", the largest of those given" if len(values) > 1 else ""
        if verb == "DTLOOK" and value > MAX_GEOGRAPHIC_LOOKAHEAD_S:
            value, why = MAX_GEOGRAPHIC_LOOKAHEAD_S, f", the most allowed, and not {value:g}"
        (document if verb == "DTLOOK" else document.setdefault("separation", {}))[field] = value
        notes.append(f"{verb} set {field} to {value:g}{why}.")
    if absent := sorted(world.fixed - world.flights.keys() - world.lost):
        notes.append(f"RESOOFF names no aircraft of that time: {some(absent)}.")
