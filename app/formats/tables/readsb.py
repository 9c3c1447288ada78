"""The aircraft objects of readsb and dump1090, in a snapshot or one to a line."""

from typing import Any

from app.formats.tables.json_values import Json, lower
from app.formats.tables.times import unix_seconds
from models.errors import InputError

# For each value, the keys that may hold it, the best first. Some are those of older dump1090.
KEYS = {
    "hex": ("hex",),
    "flight": ("flight",),
    "lat": ("lat",),
    "lon": ("lon",),
    "track": ("track", "calc_track"),
    "groundspeed_kt": ("gs", "speed"),
    "altitude_ft": ("alt_baro", "altitude"),
    "vertical_rate_fpm": ("baro_rate", "vert_rate", "geom_rate"),
    "selected_altitude_ft": ("nav_altitude_mcp", "nav_altitude_fms"),
    "position_age": ("seen_pos", "age"),
}
HEADER = [*KEYS, "position_source", "time_altitude"]
# Other values are made from these, so a table has no more use for them.
SPENT_KEYS = ("lastposition", "seen", "type", "mlat", "tisb")
FIRST_FEW = 10


def is_snapshot(document: Json) -> bool:
    """`document` has its keys in lower case, here and below."""
    listed = document.get("aircraft", document.get("ac"))
    if not isinstance(listed, list):
        return False
    if not listed:
        return "now" in document
    return any(isinstance(item, dict) and "hex" in lower(item) for item in listed[:FIRST_FEW])


def is_aircraft(document: Json) -> bool:
    """One aircraft outside a snapshot, as `--net-json-port` sends them."""
    keys = document.keys()
    return "hex" in keys and (bool(keys & {"alt_baro", "seen_pos"}) or keys >= {"now", "seen"})


def snapshot_rows(snapshot: Json) -> list[list[Any]]:
    listed = snapshot.get("aircraft", snapshot.get("ac"))
    if not isinstance(listed, list):
        raise InputError("readsb file: aircraft must be a list")
    return [_row(_with_what_is_valid(lower(item)), snapshot.get("now")) for item in listed]


def as_record(plane: Json) -> Json:
    """An aircraft of the stream as a table's record. What a logger has added to it stays."""
    plane = _with_what_is_valid(plane)
    record = {
        key: value
        for key, value in plane.items()
        if key not in SPENT_KEYS and not _misleads(key, value)
    }
    derived = {
        "position_source": _position_source(plane),
        "time_altitude": _altitude_time_s(plane, plane.get("now")),
    }
    return {key: value for key, value in derived.items() if value is not None} | record


def selected_altitude(plane: Json) -> Any:
    return _first_given(plane, KEYS["selected_altitude_ft"])


def forget_unheard_velocity(plane: Json) -> None:
    """Early versions of dump1090 write zeros for it, which would pass for hovering."""
    if plane.get("speed") in (0, "0") and plane.get("track") in (0, "0"):
        plane["speed"] = None


def _misleads(key: str, value: Any) -> bool:
    """A table would take the bearing `dir` for a track, and the aircraft type `t` for a time."""
    return key == "dir" or (key == "t" and isinstance(value, str) and not value[:1].isdigit())


def _with_what_is_valid(plane: Json) -> Json:
    if plane.get("lat") is None and isinstance(plane.get("lastposition"), dict):
        plane |= lower(plane["lastposition"])
    if plane.get("validposition") == 0:
        plane["lat"] = None
    if plane.get("validtrack") == 0:
        plane["track"] = plane["speed"] = None
    forget_unheard_velocity(plane)
    return plane


def _row(plane: Json, now: Any) -> list[Any]:
    values = [_first_given(plane, keys) for keys in KEYS.values()]
    return [*values, _position_source(plane), _altitude_time_s(plane, now)]


def _first_given(plane: Json, keys: tuple[str, ...]) -> Any:
    return next((plane[key] for key in keys if plane.get(key) is not None), None)


def _position_source(plane: Json) -> Any:
    for source in ("mlat", "tisb"):
        if isinstance(plane.get(source), list) and "lat" in plane[source]:
            return source
    return plane.get("type")


def _altitude_time_s(plane: Json, now: Any) -> float | None:
    """Altitudes come in more messages than positions do, so they are as new as the last one."""
    try:
        return unix_seconds(float(now)) - float(plane["seen"])
    except (KeyError, TypeError, ValueError, OverflowError):
        return None
