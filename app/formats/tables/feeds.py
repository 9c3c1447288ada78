"""Surveillance JSON as a table: OpenSky, readsb and dump1090, and the records of pandas."""

from collections.abc import Callable
from typing import Any

from app.formats.row_limit import check_rows
from app.formats.tables.columns import MOST_COLUMNS, best_columns, fields_in
from app.formats.tables.table import Table
from app.formats.tables.times import unix_seconds
from models.errors import InputError, TooLargeError

Json = dict[str, Any]

# The position of each value in one of OpenSky's state vectors.
OPENSKY_INDEX = {
    "icao24": 0,
    "callsign": 1,
    "time_position": 3,
    "longitude": 5,
    "latitude": 6,
    "baro_altitude_m": 7,
    "on_ground": 8,
    "velocity_ms": 9,
    "true_track": 10,
    "vertical_rate_ms": 11,
}
# The keys of readsb and dump1090-fa, then those of older dump1090.
READSB_KEYS = {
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
LEAST_KNOWN_COLUMNS = 3


def json_format(document: Any) -> str | None:
    """What `json_table` would take it for, judged by its first record alone."""
    first = document[0] if isinstance(document, list) and document else document
    if not isinstance(first, dict):
        return None
    first = _lower(first)
    if "states" in first and "aircraft" not in first:
        return "opensky"
    if _is_readsb(first) or "validposition" in first:
        return "readsb"
    is_record = "aircraft" not in first and len(fields_in([*first])) >= LEAST_KNOWN_COLUMNS
    return "records" if is_record else None


def json_table(document: Any, characters: int) -> Table | None:
    """None for anything else, such as a scenario. A list of snapshots is a recording."""
    if isinstance(document, list) or json_format(document):
        check_rows(_count_records(document), characters, "records")
    items = document if isinstance(document, list) else [document]
    if not items or not isinstance(items[0], dict):
        return None
    first = _lower(items[0])
    if "states" in first and "aircraft" not in first:
        return _feed("opensky", items, "time", [*OPENSKY_INDEX], _opensky_rows)
    readsb_header = [*READSB_KEYS, "time_altitude"]
    if _is_readsb(first):
        return _feed("readsb", items, "now", readsb_header, _readsb_rows)
    if isinstance(document, dict):
        return _pandas_table(document)
    if "validposition" in first:  # the first dump1090 served a bare list
        return _feed("readsb", [{"aircraft": items}], "now", readsb_header, _readsb_rows)
    return _records_table(items)


def _count_records(document: Any) -> int:
    """At least as many as the table will have rows."""
    if isinstance(document, list):
        return sum(max(_count_listed(item), 1) for item in document)
    labels = {label for column in document.values() if isinstance(column, dict) for label in column}
    return max(len(labels), _count_listed(document))


def _count_listed(snapshot: Any) -> int:
    members = snapshot.items() if isinstance(snapshot, dict) else ()
    return sum(
        len(listed)
        for key, listed in members
        if isinstance(listed, list) and key.strip().lower() in ("states", "aircraft", "ac")
    )


def _lower(item: Any) -> Json:
    if not isinstance(item, dict):
        raise InputError(f"expected a JSON object in the list, not {item!r:.40}")
    return {key.strip().lower(): value for key, value in item.items()}


def _feed(
    format: str,
    items: list[Any],
    time_key: str,
    header: list[str],
    rows_of: Callable[[Json], list[list[Any]]],
) -> Table:
    snapshots = [_lower(item) for item in items]
    rows = [[snapshot.get(time_key), *row] for snapshot in snapshots for row in rows_of(snapshot)]
    return Table(format, ["time", *header], rows)


def _opensky_rows(snapshot: Json) -> list[list[Any]]:
    states = snapshot.get("states") or []  # null when the sky is empty
    if not isinstance(states, list) or not all(isinstance(state, list) for state in states):
        raise InputError("OpenSky file: states must be a list of state vectors, each a list")
    return [[s[k] if k < len(s) else None for k in OPENSKY_INDEX.values()] for s in states]


def _is_readsb(snapshot: Json) -> bool:
    listed = snapshot.get("aircraft", snapshot.get("ac"))
    if not isinstance(listed, list):
        return False
    if not listed:
        return "now" in snapshot
    return any(isinstance(item, dict) and "hex" in _lower(item) for item in listed[:10])


def _readsb_rows(snapshot: Json) -> list[list[Any]]:
    listed, now = snapshot.get("aircraft", snapshot.get("ac")), snapshot.get("now")
    if not isinstance(listed, list):
        raise InputError("readsb file: aircraft must be a list")
    return [_readsb_row(_lower(item), now) for item in listed]


def _readsb_row(plane: Json, now: Any) -> list[Any]:
    if plane.get("lat") is None and isinstance(plane.get("lastposition"), dict):
        plane |= _lower(plane["lastposition"])
    if plane.get("validposition") == 0:
        plane["lat"] = None
    if plane.get("validtrack") == 0:
        plane["track"] = None
    row = [
        next((plane[key] for key in keys if plane.get(key) is not None), None)
        for keys in READSB_KEYS.values()
    ]
    # Altitudes come in more messages than positions do, so they are as new as the last one.
    try:
        return [*row, unix_seconds(float(now)) - float(plane["seen"])]
    except (KeyError, TypeError, ValueError, OverflowError):
        return [*row, None]


def _records_table(records: list[Any]) -> Table | None:
    if not all(isinstance(record, dict) for record in records):
        return None
    header = list({key: None for record in records for key in record})
    if not (read := _keys_to_read(header)):
        return None
    return _keyed_table(header, read, [[record.get(key) for key in read] for record in records])


def _pandas_table(document: Json) -> Table | None:
    """What `to_json` writes by default: for each column, its cells by row label."""
    if not all(isinstance(column, dict) for column in document.values()):
        return None
    if not (read := _keys_to_read([*document])):
        return None
    labels = {label: None for key in read for label in document[key]}
    rows = [[document[key].get(label) for key in read] for label in labels]
    return _keyed_table([*document], read, rows)


def _keys_to_read(keys: list[str]) -> list[str]:
    """Empty if they do not describe traffic."""
    if len(fields_in(keys)) < LEAST_KNOWN_COLUMNS:
        return []
    if len(keys) > MOST_COLUMNS:
        raise TooLargeError(f"the records have more than the limit of {MOST_COLUMNS} keys")
    return [keys[index] for index, _ in best_columns(keys).values()]


def _keyed_table(keys: list[str], read: list[str], rows: list[list[Any]]) -> Table:
    """The other keys stay in the header, to be reported, and take no room in the rows."""
    return Table("records", read + [key for key in keys if key not in read], rows)
