"""A BlueSky scenario file as the traffic at one instant of simulation time."""

from typing import Any

from app.formats.bluesky.arguments import seconds
from app.formats.bluesky.forecast import state_of
from app.formats.bluesky.replay import VERBS, replay
from app.formats.bluesky.script import CREATING, Command, Script
from app.formats.bluesky.settings import with_settings
from app.formats.local_file import Folder
from app.formats.options import option
from app.formats.read_report import LeftOut, ReadReport, some
from app.formats.snapshot import scenario_document, settle_levels
from models.errors import InputError

# Authors stagger the lines that set up one scene by hundredths of a second.
SET_UP_S = 1.0
SETTING_UP = VERBS - {"DEL"}


def read_bluesky(
    text: str, read_report: ReadReport, folder: Folder | None, max_bytes: int
) -> dict[str, Any]:
    read_report.format = "bluesky"
    commands = Script(read_report, VERBS, folder, max_bytes).run(text)
    at_s = read_report.choices["at_s"] = _instant(commands, read_report)
    read_report.notes.append(
        f"This is the traffic at {at_s:g} s of simulation time; {option('at')} takes another. "
        "CAS and Mach became ground speed in the standard atmosphere."
    )
    world = replay(commands, at_s, read_report)
    states = []
    for name in filter(world.is_flying, [*world.flights]):
        try:
            states.append(state_of(name, world))
        except LeftOut as fault:
            read_report.leave_out(name, fault.reason, fault.detail)
    for state in settle_levels(states, read_report, 0.0):
        # Left in, it would start the climb again, and at the scenario's rate.
        state.pop("cleared_altitude_ft", None)
    document = scenario_document(states, read_report, geographic=True, altitudes=True)
    with_settings(document, world, (plane["id"] for plane in document["aircraft"]))
    return document


def _instant(commands: list[Command], read_report: ReadReport) -> float:
    at = read_report.choose("at", "first")
    created_s = [command.time_s for command in commands if command.words[0] in CREATING]
    if not created_s:
        verbs = some(sorted({command.words[0] for command in commands}), 10)
        only = f", only {verbs}" if verbs else ""
        raise InputError(
            " ".join(
                [
                    f"this BlueSky file has no CRE line with a time stamp{only}.",
                    *read_report.remarks(),
                ]
            )
        )
    if (start_s := {"first": created_s[0], "last": created_s[-1]}.get(at.lower())) is not None:
        return max(
            command.time_s
            for command in commands
            if command.time_s < start_s + SET_UP_S and command.words[0] in SETTING_UP
        )
    try:
        at_s = seconds(at)
    except ValueError:
        raise InputError(
            f"{option('at')}: give a simulation time as HH:MM:SS or seconds, not {at!r}"
        ) from None
    if at_s < created_s[0]:
        raise InputError(f"{option('at')}: the first aircraft is created at {created_s[0]:g} s")
    return at_s
