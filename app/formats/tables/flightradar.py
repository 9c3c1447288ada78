"""Flightradar24's downloads and feeds as a table. All are in feet, knots and feet a minute."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from app.formats.read_report import LeftOut, ReadReport
from app.formats.tables.cells import Cells
from app.formats.tables.columns import AVIATION, bare
from app.formats.tables.glitches import altitude_spikes
from app.formats.tables.json_values import Json, inside, listed, lower
from app.formats.tables.table import Table

FORMAT = "flightradar24"
HEADER = [
    *("time", "hex", "callsign", "lat", "lon", "altitude", "speed", "track", "vspeed"),
    *("on_ground", "position_source"),
]
TIME, HEX, CALLSIGN, LAT, LON, ALTITUDE, SPEED, TRACK, RATE, GROUND, SOURCE = range(len(HEADER))
# Where the live feed has each of those.
FEED_INDEX = (10, 0, 16, 1, 2, 4, 5, 3, 15, 14, 7)
API_KEYS = ("timestamp", "hex", "callsign", "lat", "lon", "alt", "gspeed", "track", "vspeed")
WEB_COLUMNS = {"callsign", "position", "altitude", "speed", "direction"}
GRANULAR_COLUMNS = (
    *("networktime", "hex", "callsign", "latitude", "longitude", "altitude", "speed", "track"),
    *("vspeed", "onground", "positionclass", "noposition"),
)
FRACTION_AFTER_ZONE = re.compile(r"Z(\.\d+)$")
# Altitudes come in steps of 25 ft, so a shorter span would show a climb in level flight.
RATE_SPAN_S = (10.0, 180.0)


def is_flightradar(first: Json) -> bool:
    """`first` is a JSON object with its keys in lower case."""
    records = first.get("data")
    record = records[0] if isinstance(records, list) and records else first
    return (
        {"full_count", "version"} <= first.keys()
        or _is_receivers_feed(first)
        or {"identification", "trail"} <= first.keys()
        or inside(first, "result", "response", "data", "flight", "track") is not None
        or first in ({"data": []}, {"data": None})  # the API's answer when nothing is in the area
        or (isinstance(record, dict) and {"fr24_id", "tracks"} <= lower(record).keys())
        or (inside(record, "fr24_id") is not None and inside(record, "gspeed") is not None)
    )


def _is_receivers_feed(document: Json) -> bool:
    """fr24feed's flights.json holds the live feed's rows, each under its address, and no more."""
    key, row = next(iter(document.items()), ("", None))
    if not isinstance(row, list) or len(row) <= max(FEED_INDEX):
        return False
    return isinstance(row[0], str) and key.removeprefix("x") == row[0].lower()


def flightradar_rows(document: Json) -> Iterator[list[Any]]:
    if "full_count" in document or _is_receivers_feed(document):
        for key, flight in document.items():
            if isinstance(flight, list):
                row = [flight[k] if k < len(flight) else None for k in FEED_INDEX]
                if row[LAT] == row[LON] == 0:  # a receiver's way to say that it has none
                    row[LAT] = row[LON] = None
                yield [row[TIME], row[HEX] or key, *row[CALLSIGN:]]
    elif "trail" in document:
        names = inside(document, "aircraft", "hex"), inside(document, "identification", "callsign")
        for point in map(lower, listed(document, "trail", FORMAT)):
            values = map(point.get, ("lat", "lng", "alt", "spd", "hd"))
            yield [point.get("ts"), *names, *values, None, None, None]
    elif "result" in document:
        yield from _playback(lower(inside(document, "result", "response", "data", "flight")))
    else:
        yield from _api_rows(document)


def _api_rows(document: Json) -> Iterator[list[Any]]:
    """The API lists positions, or flights with their tracks. Its SDK puts either under `data`."""
    records = listed(document, "data", FORMAT) if "data" in document else [document]
    for record in map(lower, records):
        points = listed(record, "tracks", FORMAT) if "tracks" in record else [record]
        for point in map(lower, points):
            row = [*map(point.get, API_KEYS), None, point.get("source")]
            row[HEX] = row[HEX] or record.get("fr24_id")
            yield row


def _playback(flight: Json) -> Iterator[list[Any]]:
    address = inside(flight, "aircraft", "identification", "modes")
    callsign = inside(flight, "identification", "callsign")
    for point in map(lower, listed(flight, "track", FORMAT)):
        yield [
            *(point.get("timestamp"), address or inside(flight, "identification", "id"), callsign),
            *(point.get("latitude"), point.get("longitude"), inside(point, "altitude", "feet")),
            *(inside(point, "speed", "kts"), point.get("heading")),
            *(inside(point, "verticalspeed", "fpm"), None, None),
        ]


def as_flightradar(table: Table, read_report: ReadReport) -> Table:
    """One of its two CSV downloads in the common columns. Any other table as it is."""
    index = {bare(name): k for k, name in enumerate(table.header)}
    clock = next((name for name in ("timestamp", "utc") if name in index), None)
    if clock and index.keys() >= WEB_COLUMNS and not index.keys() & {"lat", "latitude"}:
        names = (clock, "callsign", "position", "altitude", "speed", "direction")
        rows = _web_rows(_picked(table, [index[name] for name in names]))
        if table.delimiter == ";":
            _hide_points_of_positions(rows)
    elif index.keys() >= set(GRANULAR_COLUMNS):
        rows = [*map(_granular_row, _picked(table, [index[name] for name in GRANULAR_COLUMNS]))]
    else:
        return table
    return completed(replace(table, format=FORMAT, header=HEADER, rows=rows), read_report)


def _picked(table: Table, columns: Sequence[int]) -> list[list[str]]:
    return [[row[k] if k < len(row) else "" for k in columns] for row in table.rows]


def _web_rows(picked: list[list[str]]) -> list[list[Any]]:
    """A download is one flight, whose callsign is missing from some rows or from all."""
    callsign = next((row[1] for row in picked if row[1]), "flight")
    rows = []
    for time, own, position, *motion in picked:
        callsign = own or callsign
        lat, _, lon = position.partition(",")
        rows.append([time, None, callsign, lat, lon, *motion, None, None, None])
    return rows


def _hide_points_of_positions(rows: list[list[Any]]) -> None:
    """A spreadsheet keeps `lat,lon` as text, so its points do not show the file's decimal mark."""
    for row in rows:
        with suppress(ValueError):  # a blank or a slip is judged when it is read
            row[LAT], row[LON] = float(row[LAT]), float(row[LON])


def _granular_row(picked: list[str]) -> list[Any]:
    *row, no_position = picked
    row[TIME] = FRACTION_AFTER_ZONE.sub(r"\1Z", row[TIME])
    row[HEX] = row[HEX].lower().removeprefix("0x")
    row[GROUND] = "true" if row[GROUND].upper() == "G" else ""
    if no_position.upper() == "N":  # and zeros stand in every column
        row[LAT] = row[LON] = row[ALTITUDE] = ""
    return row


def completed(table: Table, read_report: ReadReport) -> Table:
    """Altitude 0 is the ground. A track with no vertical rates gets them from its altitudes."""
    table = replace(table, units=AVIATION)
    rows = [list(row) for row in table.rows]
    for row in rows:
        if row[ALTITUDE] in (0, "0", "0.0"):
            row[ALTITUDE] = "ground"
    table = replace(table, rows=rows)
    if all(row[RATE] is None for row in rows) and _derive_rates(table, rows, read_report):
        read_report.notes.append(
            "The file has no vertical rates: they are from successive altitudes."
        )
    return table


def _derive_rates(table: Table, rows: list[list[Any]], read_report: ReadReport) -> bool:
    cells = Cells(table, ReadReport(read_report.options))
    flights: dict[tuple[str, str], list[tuple[float, float, int]]] = defaultdict(list)
    for row in range(len(rows)):
        try:
            time_s, altitude_ft = cells.value(row, "time"), cells.value(row, "altitude_ft")
        except LeftOut:
            continue  # the recording says so if it needs this row
        if time_s is not None and altitude_ft is not None:
            flight = cells.name(row, "address"), cells.name(row, "callsign")
            flights[flight].append((time_s, altitude_ft, row))
    for reports in map(_without_spikes, flights.values()):
        earlier = 0
        for time_s, altitude_ft, row in reports:
            while earlier + 1 < len(reports) and reports[earlier + 1][0] <= time_s - RATE_SPAN_S[0]:
                earlier += 1
            span_s = time_s - reports[earlier][0]
            if RATE_SPAN_S[0] <= span_s <= RATE_SPAN_S[1]:
                rate_fpm = (altitude_ft - reports[earlier][1]) * 60 / span_s
                rows[row][RATE] = f"{rate_fpm:.0f} fpm"
    return any(row[RATE] is not None for row in rows)


def _without_spikes(reports: list[tuple[float, float, int]]) -> list[tuple[float, float, int]]:
    """In order of time. A false altitude would give false rates, which would then vouch for it."""
    reports = sorted(reports)
    times_s, altitudes_ft, _ = np.array(reports).T
    spikes = set(altitude_spikes(times_s, altitudes_ft, np.full(len(reports), np.nan)))
    return [report for index, report in enumerate(reports) if index not in spikes]
