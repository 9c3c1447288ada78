"""Recognise a file by its content, and read it as a scenario document."""

import re
from typing import Any

from app.formats.acrp import is_acrp, read_acrp
from app.formats.bluesky.lines import is_bluesky
from app.formats.bluesky.reader import read_bluesky
from app.formats.given_scenario import with_options
from app.formats.json_text import parse_json
from app.formats.local_file import Folder, LocalFile
from app.formats.options import ReadOptions, option
from app.formats.read_report import ReadReport
from app.formats.tables.basestation import basestation_table, is_basestation
from app.formats.tables.cells import Cells
from app.formats.tables.csv_text import csv_table
from app.formats.tables.daidalus import daidalus_table, is_daidalus
from app.formats.tables.feeds import json_table
from app.formats.tables.flightradar import as_flightradar
from app.formats.tables.parquet import parquet_table
from app.formats.tables.recording import Recording
from app.formats.tables.table import Table
from app.formats.tables.totals import without_totals
from app.formats.tables.typed import is_typed, read_typed
from app.formats.text import (
    MAX_BYTES,
    PARQUET_MARK,
    decode_text,
    decode_western,
    is_unicode,
    unzip,
)
from app.formats.unknown import refuse_unless_scenario
from models.errors import InputError
from models.schema.parsing import parse
from models.schema.scenario import Scenario

# A title such as "[Sector 7]" above a table is not JSON.
JSON_START = re.compile(r"\s*(?:\{|\[\s*(?:[\[\]{\"]|$)|$)")


def read_scenario_document(data: bytes, options: ReadOptions, *, max_bytes: int = MAX_BYTES) -> Any:
    """Scenario JSON, decoded but not yet validated."""
    read_report = ReadReport(options)
    content = _content(data, max_bytes, read_report)
    if not isinstance(content, Table):
        return content
    cells = Cells(content, read_report)
    return read_typed(cells) if is_typed(cells) else Recording(cells).snapshot(options.at)


def read_recording(data: bytes, options: ReadOptions, *, max_bytes: int = MAX_BYTES) -> Recording:
    """Surveillance data, read once to give many snapshots."""
    read_report = ReadReport(options)
    content = _content(data, max_bytes, read_report)
    if not isinstance(content, Table) or is_typed(cells := Cells(content, read_report)):
        raise InputError(f"this {read_report.format} file is not a surveillance recording")
    return Recording(cells)


def convert(data: bytes, options: ReadOptions) -> bytes:
    return scenario_json(parse(Scenario, read_scenario_document(data, options)))


def scenario_json(scenario: Scenario) -> bytes:
    """What the file leaves to the defaults stays out of it."""
    return scenario.model_dump_json(exclude_unset=True).encode()


def _content(data: bytes, max_bytes: int, read_report: ReadReport) -> Any:
    """A table that is still to be read, or a scenario document."""
    folder = Folder(data.folder) if isinstance(data, LocalFile) else None
    data = unzip(data, max_bytes)
    if data.startswith(PARQUET_MARK):
        return without_totals(parquet_table(data, max_bytes), read_report)
    encoding = read_report.choose("encoding")
    if encoding or is_unicode(data):
        return _recognise(decode_text(data, encoding), read_report, folder, max_bytes)
    text = decode_western(data)
    read_report.choose("encoding", "cp1252")
    guess = f"The file is not UTF-8, and was read as cp1252: {option('encoding')} sets another."
    read_report.notes.append(guess)
    try:
        return _recognise(text, read_report, folder, max_bytes)
    except InputError as error:
        raise type(error)(f"{error}\n{guess}") from None


def _recognise(text: str, read_report: ReadReport, folder: Folder | None, max_bytes: int) -> Any:
    if JSON_START.match(text):
        document = parse_json(text, lines=True)
        if table := json_table(document, len(text), read_report):
            return without_totals(table, read_report)
        refuse_unless_scenario(document)
        return with_options(_with_notes(document, read_report), read_report)
    if is_acrp(text):
        read_report.format = "acrp"
        return with_options(read_acrp(text), read_report)
    if is_bluesky(text):
        return read_bluesky(text, read_report, folder, max_bytes)
    if is_basestation(text):
        return basestation_table(text, read_report)
    if is_daidalus(text):
        return daidalus_table(text, read_report)
    return as_flightradar(without_totals(csv_table(text, read_report), read_report), read_report)


def _with_notes(document: Any, read_report: ReadReport) -> Any:
    """Scenario JSON stays as it is, unless there is something to say about its encoding."""
    if not read_report.notes or not isinstance(document, dict):
        return document
    source = document.get("source") or {"format": read_report.format}
    if isinstance(source, dict) and isinstance(notes := source.get("notes", []), list):
        source = source | {"notes": notes + read_report.notes}
    return document | {"source": source}
