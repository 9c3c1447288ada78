"""BlueSky scenario files: the traffic at one instant of simulation time.

The speed in CRE is CAS or Mach. In still air, its true airspeed is the ground speed.
"""

import math
import re
from collections import Counter
from dataclasses import dataclass
from typing import Any

from app.formats.account import Account, LeftOut, some
from app.formats.bluesky_syntax import (
    Command,
    altitude_ft,
    commands_in,
    heading_deg,
    place,
    rate_fpm,
    seconds,
    true_speed_kt,
)
from app.formats.options import option
from app.formats.snapshot import State, scenario_document, settle_levels
from models.errors import InputError
from models.geometry.frames import frame_for
from models.schema.aircraft import MAX_SPEED_KT
from models.units import SECONDS_PER_HOUR

STAMPED_LINE = re.compile(r"^[ \t]*\d+:\d+:[\d.]+[ \t]*>", re.MULTILINE)
COUNT = re.compile(r"[1-9][0-9]{0,3}")
ALIASES = {"CREATE": "CRE", "DELETE": "DEL", "HEADING": "HDG", "TURN": "HDG", "SPEED": "SPD"}
# The arguments of each command that changes an aircraft, after its id.
ARGUMENTS = {
    "CRE": ("type", "lat", "lon", "hdg", "alt", "spd"),
    "MOVE": ("lat", "lon", "alt", "hdg", "spd", "vspd"),
    "HDG": ("hdg",),
    "SPD": ("spd",),
    "ALT": ("selected", "vspd"),
    "VS": ("vspd",),
    "DEL": (),
}
DEFAULT_RATE_FPM = 1500.0
STEP_NM = 5.0
MOST_STEPS = 16


@dataclass
class Simulated:
    """An aircraft that obeys each command at once."""

    time_s: float
    point: complex = 0j
    heading_deg: float = 0.0
    altitude_ft: float = 0.0
    selected_ft: float = 0.0
    rate_fpm: float = DEFAULT_RATE_FPM
    speed: str = "0"  # as typed, because BlueSky holds the CAS or Mach through a climb

    def obey(self, given: dict[str, str]) -> None:
        if "lat" in given:
            self.point = place(given["lat"], given.get("lon", ""))
        if "hdg" in given:
            self.heading_deg = heading_deg(given["hdg"])
        if "alt" in given:
            self.altitude_ft = self.selected_ft = altitude_ft(given["alt"])
        if "selected" in given:
            self.selected_ft = altitude_ft(given["selected"])
        if "vspd" in given:
            self.rate_fpm = abs(rate_fpm(given["vspd"])) or DEFAULT_RATE_FPM
        self.speed = given.get("spd", self.speed)
        true_speed_kt(self.speed, self.altitude_ft)

    def fly_until(self, time_s: float) -> None:
        """In short legs, because BlueSky holds a heading and a geodesic does not."""
        hours = (time_s - self.time_s) / SECONDS_PER_HOUR
        distance_nm = true_speed_kt(self.speed, self.altitude_ft) * hours
        steps = min(math.ceil(distance_nm / STEP_NM), MOST_STEPS)
        for _ in range(steps):
            start_ft, most_ft = self.altitude_ft, self.rate_fpm * 60 * hours / steps
            self.altitude_ft = min(max(self.selected_ft, start_ft - most_ft), start_ft + most_ft)
            leg_nm = true_speed_kt(self.speed, (start_ft + self.altitude_ft) / 2) * hours / steps
            self.point = complex(frame_for(True).advance(self.point, self.heading_deg, leg_nm)[0])
        self.time_s = time_s

    def state(self, name: str) -> State:
        speed_kt = true_speed_kt(self.speed, self.altitude_ft)
        if speed_kt < 0.001:
            raise LeftOut("on_ground" if self.altitude_ft <= 0 else "no_velocity")
        if speed_kt > MAX_SPEED_KT:
            raise LeftOut("out_of_range", f"speed {self.speed}")
        state = {
            "id": name,
            "lat_deg": self.point.imag,
            "lon_deg": self.point.real,
            "track_deg": self.heading_deg,
            "speed_kt": speed_kt,
            "altitude_ft": self.altitude_ft,
        }
        if to_go_ft := self.selected_ft - self.altitude_ft:
            state["vertical_rate_fpm"] = math.copysign(self.rate_fpm, to_go_ft)
            state["cleared_altitude_ft"] = self.selected_ft
        return state


def is_bluesky(text: str) -> bool:
    return STAMPED_LINE.search(text) is not None


def read_bluesky(text: str, account: Account) -> dict[str, Any]:
    account.format = "bluesky"
    commands = _in_standard_form(commands_in(text, account))
    at_s = account.choices["at_s"] = _instant(commands, account.choose("at", "first"))
    account.notes.append(
        f"This is the traffic at {at_s:g} s of simulation time; {option('at')} takes another. "
        "CAS and Mach became ground speed in the standard atmosphere, without wind."
    )
    states = []
    for name, plane in _replay(commands, at_s, account).items():
        try:
            plane.fly_until(at_s)
            states.append(plane.state(name))
        except LeftOut as fault:
            account.leave_out(name, fault.reason, fault.detail)
    settle_levels(states, account, 0.0)
    return scenario_document(states, account, geographic=True, altitudes=True)


def _in_standard_form(commands: list[Command]) -> list[Command]:
    """The verb first and unaliased: BlueSky also takes `KL204 HDG 90`."""
    ids = {c.words[1] for c in commands if c.words[0] in ("CRE", "CREATE") and len(c.words) > 1}
    for _, _, words in commands:
        if words[0] in ids and len(words) > 1 and ALIASES.get(words[0], words[0]) not in ARGUMENTS:
            words[:2] = words[1::-1]
        words[0] = ALIASES.get(words[0], words[0])
    return commands


def _instant(commands: list[Command], at: str) -> float:
    created_s = [command.time_s for command in commands if command.words[0] == "CRE"]
    if not created_s:
        verbs = some(sorted({command.words[0] for command in commands}), 10)
        raise InputError(f"this BlueSky file has no CRE line with a time stamp, only {verbs}")
    named = {"first": created_s[0], "last": created_s[-1]}
    try:
        at_s = named[at.lower()] if at.lower() in named else seconds(at)
    except ValueError:
        raise InputError(
            f"{option('at')}: give a simulation time as HH:MM:SS or seconds, not {at!r}"
        ) from None
    if at_s < created_s[0]:
        raise InputError(f"{option('at')}: the first aircraft is created at {created_s[0]:g} s")
    return at_s


def _replay(commands: list[Command], at_s: float, account: Account) -> dict[str, Simulated]:
    flying: dict[str, Simulated] = {}
    applied: Counter[str] = Counter()
    skipped: Counter[str] = Counter()
    for command in commands:
        verb, name = [*command.words, ""][:2]
        if verb == "CRE" and command.time_s > at_s:
            account.leave_out(name, "created_later")
        elif verb == "CRE" and name in flying:
            account.leave_out(f"line {command.line} {name}", "duplicate")
        elif verb == "CRE" or (verb in ARGUMENTS and name in flying and command.time_s <= at_s):
            applied[verb] += 1
            try:
                flying[name] = _after(command, flying.get(name) or Simulated(command.time_s))
            except LeftOut as fault:
                flying.pop(name, None)
                account.leave_out(f"line {command.line} {name}", fault.reason, fault.detail)
        elif verb in ("CRECONFS", "MCRE"):
            who = f"line {command.line} {verb} {name}"
            account.leave_out(who, "generated", count=_count_generated(verb, name))
        else:
            skipped[verb] += 1
    del applied["CRE"]
    for words, counts in (("taken as instant", applied), ("not applied", skipped)):
        if counts:
            listed = some([f"{count} {verb}" for verb, count in counts.most_common()], 20)
            account.notes.append(f"Commands {words}: {listed}.")
    return flying


def _count_generated(verb: str, first_word: str) -> int:
    """CRECONFS makes one aircraft, in conflict with another. MCRE makes several, at random."""
    return int(first_word) if verb == "MCRE" and COUNT.fullmatch(first_word) else 1


def _after(command: Command, plane: Simulated) -> Simulated:
    verb, *rest = command.words
    if verb == "DEL":
        raise LeftOut("deleted")
    given = {name: word for name, word in zip(ARGUMENTS[verb], rest[1:], strict=False) if word}
    if verb == "CRE" and ("lat" not in given or not 0 < len(rest[0]) <= 100):
        raise LeftOut("unreadable", "CRE needs id, type, lat, lon, heading, altitude, speed")
    plane.fly_until(command.time_s)
    plane.obey(given)
    if any(rest[1 + len(ARGUMENTS[verb]) :]):
        raise LeftOut("unreadable", f"{verb} has too many arguments")
    return plane
