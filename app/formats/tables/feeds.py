"""Surveillance JSON as a table: which feed it is, OpenSky, readsb, dump1090 and pandas."""

from collections.abc import Callable, Iterable
from typing import Any

from app.formats.read_report import ReadReport
from app.formats.row_limit import check_rows
from app.formats.tables import flightradar, readsb, traces
from app.formats.tables.columns import (
    AVIATION,
    MOST_COLUMNS,
    best_columns,
    describes_flight,
    fields_in,
    stand_ins,
)
from app.formats.tables.json_values import Json, lower
from app.formats.tables.table import Table
from models.errors import InputError, TooLargeError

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
    "position_source": 16,
}
# All that the first dump1090 says of an aircraft. With --metric it is in m and km/h.
DUMP1090_KEYS = ("hex", "flight", "lat", "lon", "altitude", "track", "speed")


def json_format(document: Any) -> str | None:
    """What `json_table` would take it for, judged by its first record alone."""
    first = document[0] if isinstance(document, list) and document else document
    if not isinstance(first, dict):
        return None
    first = lower(first)
    if "states" in first and "aircraft" not in first and _holds_state_vectors(first["states"]):
        return "opensky"
    if readsb.is_snapshot(first) or "validposition" in first:
        return "readsb"
    if traces.is_trace(first):
        return traces.FORMAT
    if flightradar.is_flightradar(first):
        return flightradar.FORMAT
    if isinstance(document, list) and first.keys() == set(DUMP1090_KEYS):
        return "dump1090"
    is_record = "aircraft" not in first and describes_flight(fields_in([*first]))
    return "records" if is_record or readsb.is_aircraft(first) else None


def json_table(document: Any, characters: int, read_report: ReadReport) -> Table | None:
    """None for anything else, such as a scenario. A list of snapshots is a recording."""
    format = json_format(document)
    if isinstance(document, list) or format:
        check_rows(_count_records(document), characters, "records")
    items = document if isinstance(document, list) else [document]
    if not items or not isinstance(items[0], dict):
        return None
    if format == "opensky":
        return _feed(format, items, "time", [*OPENSKY_INDEX], _opensky_rows)
    if format == "readsb":
        if not readsb.is_snapshot(lower(items[0])):  # an early dump1090 served a bare list
            items = [{"aircraft": items}]
        return _feed(format, items, "now", readsb.HEADER, readsb.snapshot_rows)
    if format == traces.FORMAT:
        return Table(format, traces.HEADER, _all_rows(items, traces.trace_rows, characters))
    if format == flightradar.FORMAT:
        rows = _all_rows(items, flightradar.flightradar_rows, characters)
        return flightradar.completed(Table(format, flightradar.HEADER, rows), read_report)
    if format == "dump1090":
        rows = [_dump1090_row(lower(item)) for item in items]
        return Table(format, DUMP1090_KEYS, rows, units=AVIATION)
    if _is_readsb_stream(items):
        return _records_table([readsb.as_record(lower(item)) for item in items])
    return _pandas_table(document) if isinstance(document, dict) else _records_table(items)


def _is_readsb_stream(items: list[Any]) -> bool:
    first_few = (lower(item) for item in items[: readsb.FIRST_FEW] if isinstance(item, dict))
    # The columns that pandas writes have the same names, and hold an object each.
    return any(readsb.is_aircraft(item) and isinstance(item["hex"], str) for item in first_few)


def _all_rows(
    items: list[Any], rows_of: Callable[[Json], Iterable[list[Any]]], characters: int
) -> list[list[Any]]:
    rows = []
    for item in items:
        for row in rows_of(lower(item)):
            rows.append(row)
            check_rows(len(rows), characters, "records")
    return rows


def _dump1090_row(plane: Json) -> list[Any]:
    readsb.forget_unheard_velocity(plane)
    return [plane.get(key) for key in DUMP1090_KEYS]


def _holds_state_vectors(states: Any) -> bool:
    """Other files list states too, of the Union or of a machine."""
    return not (isinstance(states, list) and states) or isinstance(states[0], list)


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
        if isinstance(listed, list) and key.strip().lower() in ("states", "aircraft", "ac", "trace")
    )


def _feed(
    format: str,
    items: list[Any],
    time_key: str,
    header: list[str],
    rows_of: Callable[[Json], list[list[Any]]],
) -> Table:
    snapshots = [lower(item) for item in items]
    rows = [[snapshot.get(time_key), *row] for snapshot in snapshots for row in rows_of(snapshot)]
    return Table(format, ["time", *header], rows)


def _opensky_rows(snapshot: Json) -> list[list[Any]]:
    states = snapshot.get("states") or []  # null when the sky is empty
    if not isinstance(states, list) or not all(isinstance(state, list) for state in states):
        raise InputError("OpenSky file: states must be a list of state vectors, each a list")
    return [[s[k] if k < len(s) else None for k in OPENSKY_INDEX.values()] for s in states]


def _records_table(records: list[Any]) -> Table | None:
    if not all(isinstance(record, dict) for record in records):
        return None
    header = list({key: None for record in records for key in record})
    if not (read := keys_to_read(header)):
        return None
    return keyed_table(
        "records", header, read, [[record.get(key) for key in read] for record in records]
    )


def _pandas_table(document: Json) -> Table | None:
    """What `to_json` writes by default: for each column, its cells by row label."""
    if not all(isinstance(column, dict) for column in document.values()):
        return None
    if not (read := keys_to_read([*document])):
        return None
    labels = {label: None for key in read for label in document[key]}
    rows = [[document[key].get(label) for key in read] for label in labels]
    return keyed_table("records", [*document], read, rows)


def keys_to_read(keys: list[str]) -> list[str]:
    """Empty if they do not describe traffic."""
    if not describes_flight(fields_in(keys)):
        return []
    if len(keys) > MOST_COLUMNS:
        raise TooLargeError(f"the records have more than the limit of {MOST_COLUMNS} keys")
    best = best_columns(keys)
    spare = [index for indices in stand_ins(keys, best).values() for index in indices]
    return [keys[index] for index, _ in best.values()] + [keys[index] for index in spare]


def keyed_table(format: str, keys: list[str], read: list[str], rows: list[list[Any]]) -> Table:
    """The other keys stay in the header, to be reported, and take no room in the rows."""
    return Table(format, read + [key for key in keys if key not in read], rows)
