"""What a column's name means: which field it holds, and in which unit."""

import difflib
import math
import re
import unicodedata
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from models.errors import InputError
from models.units import METRES_PER_FOOT, METRES_PER_NM, SECONDS_PER_HOUR


def spelt(*units: tuple[str, float]) -> dict[str, float]:
    """The factor of each spelling, from pairs of spellings (with spaces between) and a factor."""
    return {spelling: factor for spellings, factor in units for spelling in spellings.split()}


# For each quantity, the factor from each unit, without punctuation, to the scenario's unit.
UNITS: dict[str, dict[str, float]] = {
    "speed": spelt(
        ("kt kts kn knot knots", 1),
        ("ms mps", SECONDS_PER_HOUR / METRES_PER_NM),
        ("kmh kph", 1000 / METRES_PER_NM),
        ("mph", 5280 * METRES_PER_FOOT / METRES_PER_NM),
    ),
    "altitude": spelt(("ft feet", 1), ("m metres meters", 1 / METRES_PER_FOOT), ("fl", 100)),
    "vertical_rate": spelt(("fpm ftmin ftm", 1), ("ms mps", 60 / METRES_PER_FOOT)),
    "distance": spelt(("nm nmi", 1), ("km", 1000 / METRES_PER_NM), ("m", 1 / METRES_PER_NM)),
    "angle": spelt(("deg degrees", 1), ("rad", math.degrees(1))),
    "time": spelt(("s sec seconds utc", 1), ("ms", 0.001)),
    "ratio": {},
    "flag": {},
    "text": {},
}

# Each field's quantity and names. Where a table has two of the names, the earlier is read.
FIELDS = {
    "id": ("text", "id acid aircraftid aircraft name flightid"),
    "callsign": ("text", "callsign flight ident"),
    "address": ("text", "icao24 hex icao address modes"),
    "lat_deg": ("angle", "lat latitude"),
    "lon_deg": ("angle", "lon longitude lng long"),
    "x_nm": ("distance", "x"),
    "y_nm": ("distance", "y"),
    "track_deg": ("angle", "track truetrack trk calctrack course heading hdg direction dir"),
    "speed_kt": ("speed", "groundspeed gs velocity speed spd gspeed"),
    "altitude_ft": (
        "altitude",
        "baroaltitude altbaro altitude alt flightlevel fl geoaltitude altgeom",
    ),
    "vertical_rate_fpm": (
        "vertical_rate",
        "verticalrate vertrate barorate verticalspeed vs roc rocd geomrate climbrate rateofclimb "
        "vspeed vspd",
    ),
    "cleared_altitude_ft": ("altitude", "clearedaltitude cfl"),
    "selected_altitude_ft": ("altitude", "selectedaltitude navaltitudemcp navaltitudefms"),
    "on_ground": ("flag", "onground ground"),
    "time": ("time", "time timestamp datetime utc now t lastcontact"),
    "position_time": ("time", "timeposition lastposupdate lastposition"),
    "altitude_time": ("time", "timealtitude"),
    "position_age_s": ("time", "seenpos positionage"),
    "sensor": ("text", "positionsource positionclass"),
    "date": ("text", "date"),
    "fixed": ("flag", "fixed"),
    "weight": ("ratio", "weight"),
    "destination.lat_deg": ("angle", "destinationlat destlat"),
    "destination.lon_deg": ("angle", "destinationlon destlon"),
    "destination.x_nm": ("distance", "destinationx destx"),
    "destination.y_nm": ("distance", "destinationy desty"),
    "limits.max_left_deg": ("angle", "maxleft"),
    "limits.max_right_deg": ("angle", "maxright"),
    "limits.min_speed_kt": ("speed", "minspeed"),
    "limits.max_speed_kt": ("speed", "maxspeed"),
    "limits.min_speed_ratio": ("ratio", "minspeedratio"),
    "limits.max_speed_ratio": ("ratio", "maxspeedratio"),
}
# readsb leaves a value out when it is not sent, and may then have it under one of these names.
STAND_INS = {
    "track_deg": ("calctrack",),
    "vertical_rate_fpm": ("barorate", "geomrate"),
    "selected_altitude_ft": ("navaltitudefms",),
}
FLIGHT_LEVELS = ("flightlevel", "fl", "cfl")
AVIATION = {"speed": "kt", "altitude": "ft", "vertical_rate": "fpm"}
METRIC = {"speed": "m/s", "altitude": "m", "vertical_rate": "m/s"}
MISSPELT_RATIO = 0.88
MOST_COLUMNS = 1000


class Meaning(NamedTuple):
    field: str
    name: str  # without its unit
    unit: str | None
    rank: int

    @property
    def quantity(self) -> str:
        return FIELDS[self.field][0]


def bare(name: str) -> str:
    """`Speed (m/s)`, `speed_ms` and `SPEEDMS` are one name."""
    return re.sub(r"[\W_º]", "", unicodedata.normalize("NFKC", name[:100].replace("º", ""))).lower()


@cache
def _meanings() -> dict[str, Meaning]:
    known: dict[str, Meaning] = {}
    for field, (quantity, names) in FIELDS.items():
        for rank, name in enumerate(names.split()):
            known[name] = Meaning(
                field, name, "fl" if name in FLIGHT_LEVELS else None, 2 * rank + 1
            )
            for unit in UNITS[quantity]:
                known.setdefault(name + unit, Meaning(field, name, unit, 2 * rank))
    return known


def meaning_of(name: str) -> Meaning | None:
    return _meanings().get(bare(name))


def fields_in(header: Sequence[str]) -> set[str]:
    return {meaning.field for meaning in map(meaning_of, header[:MOST_COLUMNS]) if meaning}


def describes_flight(fields: set[str]) -> bool:
    """Two of a position, a track and a speed: a table of traffic, if perhaps a faulty one."""
    placed = bool(fields & {"lat_deg", "lon_deg", "x_nm", "y_nm"})
    aimed = any(field == "track_deg" or field.startswith("destination") for field in fields)
    return placed + aimed + ("speed_kt" in fields) >= 2


def best_columns(header: Sequence[str]) -> dict[str, tuple[int, Meaning]]:
    """For each field that the header names, its column."""
    best: dict[str, tuple[int, Meaning]] = {}
    for index, meaning in enumerate(map(meaning_of, header)):
        if meaning is None:
            continue
        rival = best.get(meaning.field)
        if rival and rival[1].rank == meaning.rank:
            names = f"{header[rival[0]]!r:.50} and {header[index]!r:.50}"
            raise InputError(f"columns {names} hold the same thing: remove one")
        if rival is None or meaning.rank < rival[1].rank:
            best[meaning.field] = (index, meaning)
    return best


def stand_ins(header: Sequence[str], best: dict[str, tuple[int, Meaning]]) -> dict[str, list[int]]:
    """For a field, the columns that fill the blanks of its best one. They share its unit."""
    meanings = [meaning_of(name) for name in header]
    found: dict[str, list[int]] = {}
    for field in STAND_INS.keys() & best.keys():
        chosen, own = best[field]
        for name in STAND_INS[field]:
            for index, meaning in enumerate(meanings):
                if meaning and index != chosen and (meaning.name, meaning.unit) == (name, own.unit):
                    found.setdefault(field, []).append(index)
    return found


def refuse_misspelling(name: str, found: Sequence[str]) -> None:
    """Ignoring `vertcal_rate_fpm` would make every aircraft level."""
    if "vertical_rate_fpm" not in found and bare(name).endswith(("fpm", "ftmin")):
        raise InputError(f"column {name!r:.50} is not known; did you mean 'vertical_rate_fpm'?")
    wanted = {bare(field): field for field in FIELDS if field not in found and "_" in field}
    for close in difflib.get_close_matches(bare(name), wanted, 1, MISSPELT_RATIO):
        raise InputError(f"column {name!r:.50} is not known; did you mean {wanted[close]!r}?")


def dialect(names: set[str]) -> tuple[str | None, dict[str, str]]:
    """The program that writes these bare column names, and the units that it means by them."""
    if {"icao24", "velocity"} <= names and names & {"baroaltitude", "geoaltitude"}:
        return "opensky", METRIC
    if {"latitude", "longitude", "groundspeed"} <= names and names & {"icao24", "timestamp"}:
        return "traffic", {}  # or pyopensky: see shared_names.py
    if {"gs", "altbaro"} <= names or {"hex", "seenpos"} <= names:
        return "readsb", AVIATION
    if {"hex", "latitude", "longitude", "altitude", "speed", "track", "vspeed"} <= names:
        return "flightradar24", AVIATION
    return None, {}
