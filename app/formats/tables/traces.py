"""readsb's traces, as tar1090 serves them and ADS-B Exchange and adsb.lol archive them."""

from collections.abc import Iterator
from typing import Any

from app.formats.tables import readsb
from app.formats.tables.json_values import Json, inside, listed, lower
from models.errors import InputError

FORMAT = "readsb-trace"
HEADER = [
    *("time_s", "hex", "callsign", "lat", "lon", "altitude_ft", "speed_kt", "track"),
    *("vertical_rate_fpm", "selected_altitude_ft", "position_source"),
]
POINT_VALUES = 10
NEW_LEG, GEOMETRIC_ALTITUDE = 2, 8


def is_trace(first: Json) -> bool:
    return {"icao", "trace"} <= first.keys()


def trace_rows(trace: Json) -> Iterator[list[Any]]:
    start_s = trace.get("timestamp")
    if not isinstance(start_s, int | float):
        raise InputError(f"{FORMAT} file: timestamp must be a number, not {start_s!r:.40}")
    for leg in _legs(listed(trace, "trace", FORMAT)):
        # Only some points have details. They hold until the next, within one flight.
        callsign = next(filter(None, (inside(point[8], "flight") for point in leg)), None)
        selected_ft = None
        last_source = None
        for after_s, lat, lon, altitude, speed, track, flags, rate, details, source in leg:
            if details and isinstance(details, dict):
                callsign = inside(details, "flight") or callsign
                selected_ft = readsb.selected_altitude(lower(details))
                last_source = inside(details, "type")
            if flags & GEOMETRIC_ALTITUDE and altitude != "ground":
                altitude = None
            try:
                time_s = start_s + after_s
            except (TypeError, OverflowError):
                time_s = None
            # Before 2022 a point had no source of its own.
            state = (lat, lon, altitude, speed, track, rate, selected_ft, source or last_source)
            yield [time_s, trace.get("icao"), callsign, *state]


def _legs(points: list[Any]) -> Iterator[list[list[Any]]]:
    leg: list[list[Any]] = []
    for number, given in enumerate(points, 1):
        if not isinstance(given, list):
            raise InputError(f"{FORMAT} file: point {number} must be a list, not {given!r:.40}")
        point = [*given, *[None] * POINT_VALUES][:POINT_VALUES]
        point[6] = point[6] or 0
        if not isinstance(point[6], int):
            raise InputError(f"{FORMAT} file: the flags of point {number} must be a whole number")
        if point[6] & NEW_LEG and leg:
            yield leg
            leg = []
        leg.append(point)
    yield leg
