"""The lines and arguments of a BlueSky scenario file, read as BlueSky 1.1 reads them."""

import math
import re
from collections.abc import Iterator
from typing import NamedTuple

from app.formats.account import Account, LeftOut, some
from app.formats.numbers import coordinate, number, tidy
from app.formats.row_limit import check_rows
from models.traffic.airspeed import tas_from_cas, tas_from_mach

# Spaces or one comma separate arguments, so two commas leave an empty one.
ARGUMENT = re.compile(r"""\s*(?:['"]([^'"]*)['"]?|([^\s,]*))\s*,?""")
CLOCK = re.compile(r"(?:(?:(\d{1,5}):)?(\d{1,5}):)?(\d{1,8}(?:\.\d*)?)")
NAVIGATION_NAME = re.compile(r"[A-Z]{2}[A-Z0-9/]*")
MAGNETIC = re.compile(r"M[\d.]+|[\d.]+M")


class Command(NamedTuple):
    time_s: float
    line: int
    words: list[str]  # in upper case


def commands_in(text: str, account: Account) -> list[Command]:
    """In order of time."""
    commands, unstamped = [], []
    for line_number, line in _lines(text):
        stamp, arrow, rest = line.partition(">")
        if not arrow or not CLOCK.fullmatch(stamp.strip()):
            unstamped.append(str(line_number))
            continue
        for part in filter(str.strip, rest.upper().split(";")):
            words = [quoted or bare for quoted, bare in ARGUMENT.findall(part.strip())]
            commands.append(Command(seconds(stamp), line_number, words[:-1]))
            check_rows(len(commands), len(text), "commands")
    if unstamped:
        account.notes.append(
            f"Skipped {len(unstamped)} without a time stamp, as BlueSky does: "
            f"line {some(unstamped)}."
        )
    return sorted(commands, key=lambda command: command.time_s)


def _lines(text: str) -> Iterator[tuple[int, str]]:
    """Without comments, and joined where one ends in a backslash."""
    parts = []
    for line_number, line in enumerate(text.split("\n"), 1):
        if content := line.partition("#")[0].strip():
            parts.append(content.removesuffix("\\"))
            if not content.endswith("\\"):
                yield line_number, " ".join(parts)
                parts = []
    if parts:
        yield line_number, " ".join(parts)


def seconds(text: str) -> float:
    match = CLOCK.fullmatch(text.strip())
    if match is None:
        raise ValueError(text)
    return int(match[1] or 0) * 3600 + int(match[2] or 0) * 60 + float(match[3])


def place(lat: str, lon: str) -> complex:
    if NAVIGATION_NAME.fullmatch(lat):
        raise LeftOut("named_place", lat)
    try:
        point = complex(coordinate(lon, "ew"), coordinate(lat, "ns"))
    except ValueError:
        raise LeftOut("unreadable", f"position {lat} {lon}") from None
    if abs(point.imag) > 90 or abs(point.real) > 360:
        raise LeftOut("out_of_range", f"position {lat} {lon}")
    return point if abs(point.real) <= 180 else point - math.copysign(360, point.real)


def heading_deg(word: str) -> float:
    if NAVIGATION_NAME.fullmatch(word) or MAGNETIC.fullmatch(word):
        raise LeftOut("named_place", word)
    return _within("heading", word.strip("T"), -720, 720) % 360


def altitude_ft(word: str) -> float:
    if word.startswith("FL"):
        return 100 * _within("flight level", word[2:], -50, 2000)
    return _within("altitude", word, -5000, 200_000)


def rate_fpm(word: str) -> float:
    return _within("vertical speed", word, -60_000, 60_000)


def true_speed_kt(word: str, altitude_ft: float) -> float:
    """Mach is written M0.8, M.8, M80 or 0.8. Anything else is CAS in knots."""
    if word.startswith("M"):
        digits = word[1:] if "." in word else f".{word[1:]}"
        return tas_from_mach(_within("Mach", digits, 0, 10), altitude_ft)
    speed = _within("speed", word, 0, 5000)
    convert = tas_from_mach if 0.1 < speed < 1 else tas_from_cas
    return convert(speed, altitude_ft)


def _within(what: str, word: str, least: float, most: float) -> float:
    try:
        value = number(tidy(word))
    except ValueError:
        raise LeftOut("unreadable", f"{what} {word}") from None
    if not least <= value <= most:
        raise LeftOut("out_of_range", f"{what} {word}")
    return value
