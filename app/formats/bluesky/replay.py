"""Obey a scenario's commands up to an instant, and say what became of the others."""

import re
from collections import Counter

from app.formats.bluesky.creating import created, in_conflict
from app.formats.bluesky.remarks import CHANGE_TRAFFIC, NOT_MODELLED, SKIPPED
from app.formats.bluesky.script import ALIASES, CREATING, Command
from app.formats.bluesky.settings import SETTING, clear_wind
from app.formats.bluesky.steering import STEERING
from app.formats.bluesky.world import LONGEST_NAME, NotModelled, World
from app.formats.read_report import LeftOut, ReadReport, some

VERBS = {*CREATING, *STEERING, *SETTING, "DEL", "CRECMD", "CLRCRECMD"}
COUNT = re.compile(r"[1-9][0-9]{0,3}")
FREE_STEPS, STEPS_A_COMMAND = 100_000, 50


def replay(commands: list[Command], at_s: float, read_report: ReadReport) -> World:
    world = World(read_report, FREE_STEPS + STEPS_A_COMMAND * len(commands), commands[0])
    counts: dict[str, Counter[str]] = {
        words: Counter()
        for words in (
            "Commands taken as instant",
            "Commands that come later, and are not applied",
            NOT_MODELLED,
            "Other commands, not applied",
        )
    }
    applied, later, unmodelled, others = counts.values()
    for command in commands:
        world.command = command
        verb, name = [*command.words, ""][:2]
        if verb == "MCRE":
            made = int(name) if COUNT.fullmatch(name) else 1
            read_report.leave_out(f"{command.place} MCRE {name}", "generated", count=made)
        elif verb not in VERBS:
            (unmodelled if verb in CHANGE_TRAFFIC else others)[verb] += 1
        elif command.time_s <= at_s:
            try:
                applied[verb] += _obey(world, verb, command.words[1:])
            except NotModelled as form:
                unmodelled[str(form)] += 1
        elif verb in CREATING:
            read_report.leave_out(name, "created_later")
        else:
            later[verb] += 1
    del applied["CRE"]
    for words, verbs in counts.items():
        if listed := [f"{count} {verb}" for verb, count in verbs.most_common() if count]:
            read_report.notes.append(f"{words}: {some(listed, 20)}.")
    world.command = Command(at_s, "", [])
    return world


def _obey(world: World, verb: str, words: list[str]) -> bool:
    """Whether it was applied."""
    try:
        if verb == "CLRCRECMD":
            world.on_creation.clear()
        elif verb in CREATING:
            return _create(world, verb, *words or [""])
        elif not any(words):  # a question, which BlueSky answers on its console
            return False
        elif verb in SETTING:
            SETTING[verb](world, words)
        elif verb == "CRECMD":
            world.on_creation.append(words[words[0] == "ADD" :] or [""])
        elif verb == "DEL":
            return _delete(world, words)
        else:
            names = [*filter(world.is_flying, [*world.flights])] if words[0] == "*" else words[:1]
            return sum(_steer(world, verb, name, words[1:]) for name in names) > 0
    except LeftOut as fault:
        _skip(world, fault)
        return False
    return True


def _skip(world: World, fault: LeftOut) -> None:
    if fault.reason == "named_place":
        raise NotModelled(f"{world.command.words[0]} by a name that the file does not define")
    world.read_report.remark(
        SKIPPED, f"{world.command.place} {world.command.words[0]}: {fault.detail}"
    )


def _create(world: World, verb: str, name: str, *words: str) -> bool:
    who = f"{world.command.place} {name}"
    if world.is_flying(name) or name in world.lost:
        world.read_report.leave_out(who, "duplicate")
        return False
    try:
        if not 0 < len(name) <= LONGEST_NAME:
            raise LeftOut("unreadable", f"{verb} needs an id of up to {LONGEST_NAME} characters")
        world.flights[name] = (created if verb == "CRE" else in_conflict)(world, [*words])
    except LeftOut as fault:
        world.read_report.leave_out(who, fault.reason, fault.detail)
        if fault.reason == "named_place":
            world.lost.add(name)
        return False
    world.flights[name].area = world.area
    for first, *rest in world.on_creation:
        world.spend(1 + len(rest))
        follower = ALIASES.get(first, first)
        if follower in STEERING or follower == "RESOOFF":
            _obey(world, follower, [name, *rest])
        elif follower in CHANGE_TRAFFIC or follower == "PCALL":
            raise NotModelled(f"CRECMD {follower}")
    return True


def _steer(world: World, verb: str, name: str, words: list[str]) -> bool:
    if name in world.lost:
        return False
    world.spend(len(words) // 10)
    try:
        STEERING[verb](world, name, world.flight(name), words)
    except LeftOut as fault:
        if fault.reason != "named_place":
            raise
        # BlueSky obeys, so from here on nobody knows where the aircraft is.
        del world.flights[name]
        world.lost.add(name)
        world.read_report.leave_out(f"{world.command.place} {name}", fault.reason, fault.detail)
        return False
    return True


def _delete(world: World, words: list[str]) -> bool:
    """DEL also removes shapes, which are nothing to the traffic."""
    if words[0] == "WIND":
        clear_wind(world)
        return True
    names = [*world.flights] if words[0] == "*" else words
    for name in names:
        world.lost.discard(name)
        world.fixed.discard(name)
        if world.flights.pop(name, None):
            world.read_report.leave_out(f"{world.command.place} {name}", "deleted")
    return True
