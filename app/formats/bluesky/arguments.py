"""The arguments of BlueSky's commands. One that cannot be used raises LeftOut."""

import math
import re
from typing import NamedTuple

from app.formats.numbers import coordinate, number, tidy
from app.formats.read_report import LeftOut
from models.traffic.airspeed import cas_from_tas, tas_from_cas, tas_from_mach
from models.units import METRES_PER_NM, SECONDS_PER_HOUR

CLOCK = re.compile(r"(?:(?:(\d{1,5}):)?(\d{1,5}):)?(\d{1,8}(?:\.\d*)?)")
LATITUDE = re.compile(r"[+-]?[NS]?[\d.][\d.'\"°]*(?:E[+-]?\d+|[NS])?")
NUMERIC_HEADING = re.compile(r"T?[+-]?[\d.]+(?:E[+-]?\d+)?T?")
MAGNETIC = re.compile(r"M[\d.]+|[\d.]+M")
ON, OFF = ("TRUE", "YES", "Y", "1", "ON"), ("FALSE", "NO", "N", "0", "OFF")
M_S_PER_KT = METRES_PER_NM / SECONDS_PER_HOUR
LEAST_MACH = 0.1


class Speed(NamedTuple):
    """A CAS in knots or a Mach number. BlueSky holds it through a climb."""

    value: float
    is_mach: bool = False

    def true_kt(self, altitude_ft: float) -> float:
        return (tas_from_mach if self.is_mach else tas_from_cas)(self.value, altitude_ft)

    def as_cas(self, altitude_ft: float) -> "Speed":
        return Speed(cas_from_tas(self.true_kt(altitude_ft), altitude_ft)) if self.is_mach else self


def seconds(text: str) -> float:
    match = CLOCK.fullmatch(text.strip())
    if match is None:
        raise ValueError(text)
    return int(match[1] or 0) * 3600 + int(match[2] or 0) * 60 + float(match[3])


def duration_s(word: str) -> float:
    try:
        return seconds(word)
    except ValueError:
        raise LeftOut("unreadable", f"time {word}") from None


def place(lat: str, lon: str) -> complex:
    try:
        point = complex(coordinate(lon, "ew"), coordinate(lat, "ns"))
    except ValueError:
        raise LeftOut("unreadable", f"position {lat} {lon}") from None
    if abs(point.imag) > 90 or abs(point.real) > 360:
        raise LeftOut("out_of_range", f"position {lat} {lon}")
    return point if abs(point.real) <= 180 else point - math.copysign(360, point.real)


def heading_deg(word: str) -> float:
    if MAGNETIC.fullmatch(word) or (word[:1].isalpha() and not NUMERIC_HEADING.fullmatch(word)):
        raise LeftOut("named_place", word)
    return within("heading", word.strip("T"), -720, 720) % 360


def altitude_ft(word: str) -> float:
    if word.startswith("FL"):
        return 100 * within("flight level", word[2:], -50, 2000)
    return within("altitude", word, -5000, 200_000)


def rate_fpm(word: str) -> float:
    return within("vertical speed", word, -60_000, 60_000)


def speed(word: str, mach_below: float) -> Speed:
    """Mach is written M0.8, M.8, M80 or, under CASMACHTHR, 0.8. Anything else is CAS in knots."""
    if word.startswith("M"):
        digits = word[1:] if "." in word else f".{word[1:]}"
        return Speed(within("Mach", digits, 0, 10), is_mach=True)
    value = within("speed", word, 0, 5000)
    return Speed(value, LEAST_MACH < value < min(mach_below, 1))


def is_misread(given: Speed, mach_below: float) -> bool:
    """BlueSky keeps CAS in m/s and Mach in one number, and tells them apart by size alone."""
    if given.is_mach:
        return not LEAST_MACH < given.value < mach_below
    return LEAST_MACH < given.value < 1 or LEAST_MACH < given.value * M_S_PER_KT < mach_below


def switch(word: str) -> bool:
    if word not in ON + OFF:
        raise LeftOut("unreadable", f"{word} is neither ON nor OFF")
    return word in ON


def within(what: str, word: str, least: float, most: float) -> float:
    try:
        value = number(tidy(word))
    except ValueError:
        raise LeftOut("unreadable", f"{what} {word}") from None
    if not least <= value <= most:
        raise LeftOut("out_of_range", f"{what} {word}")
    return value


def padded(words: list[str], count: int) -> list[str]:
    """Exactly that many, the missing ones empty."""
    if any(words[count:]):
        raise LeftOut("unreadable", "too many arguments")
    return [*words, *[""] * count][:count]
