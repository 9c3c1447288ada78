"""Recognise a file by its content, and read it as a scenario document."""

import re
from typing import Any

from app.formats.account import Account
from app.formats.acrp import is_acrp, read_acrp
from app.formats.bluesky.lines import is_bluesky
from app.formats.bluesky.reader import read_bluesky
from app.formats.json_text import parse_json
from app.formats.local_file import Folder, LocalFile
from app.formats.options import ReadOptions, option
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
    account = Account(options)
    content = _content(data, max_bytes, account)
    if not isinstance(content, Table):
        # Anything without aircraft fails validation, with a message nearer the cause.
        if isinstance(content, dict) and "aircraft" in content:
            account.refuse_unused_options()
        return content
    cells = Cells(content, account)
    return read_typed(cells) if is_typed(cells) else Recording(cells).snapshot(options.at)


def read_recording(data: bytes, options: ReadOptions, *, max_bytes: int = MAX_BYTES) -> Recording:
    """Surveillance data, read once to give many snapshots."""
    account = Account(options)
    content = _content(data, max_bytes, account)
    if not isinstance(content, Table) or is_typed(cells := Cells(content, account)):
        raise InputError(f"this {account.format} file is not a surveillance recording")
    return Recording(cells)


def convert(data: bytes, options: ReadOptions) -> bytes:
    return scenario_json(parse(Scenario, read_scenario_document(data, options)))


def scenario_json(scenario: Scenario) -> bytes:
    """What the file leaves to the defaults stays out of it."""
    return scenario.model_dump_json(exclude_unset=True).encode()


def _content(data: bytes, max_bytes: int, account: Account) -> Any:
    """A table that is still to be read, or a scenario document."""
    folder = Folder(data.folder) if isinstance(data, LocalFile) else None
    data = unzip(data, max_bytes)
    if data.startswith(PARQUET_MARK):
        return without_totals(parquet_table(data, max_bytes), account)
    encoding = account.choose("encoding")
    if encoding or is_unicode(data):
        return _recognise(decode_text(data, encoding), account, folder, max_bytes)
    text = decode_western(data)
    account.choose("encoding", "cp1252")
    guess = f"The file is not UTF-8, and was read as cp1252: {option('encoding')} sets another."
    account.notes.append(guess)
    try:
        return _recognise(text, account, folder, max_bytes)
    except InputError as error:
        raise type(error)(f"{error}\n{guess}") from None


def _recognise(text: str, account: Account, folder: Folder | None, max_bytes: int) -> Any:
    if JSON_START.match(text):
        document = parse_json(text, lines=True)
        if table := json_table(document, len(text), account):
            return without_totals(table, account)
        refuse_unless_scenario(document)
        return _with_notes(document, account)
    if is_acrp(text):
        account.format = "acrp"
        return read_acrp(text)
    if is_bluesky(text):
        return read_bluesky(text, account, folder, max_bytes)
    if is_basestation(text):
        return basestation_table(text, account)
    if is_daidalus(text):
        return daidalus_table(text, account)
    return as_flightradar(without_totals(csv_table(text, account), account), account)


def _with_notes(document: Any, account: Account) -> Any:
    """Scenario JSON stays as it is, unless there is something to say about its encoding."""
    if not account.notes or not isinstance(document, dict):
        return document
    source = document.get("source") or {"format": account.format}
    if isinstance(source, dict) and isinstance(notes := source.get("notes", []), list):
        source = source | {"notes": notes + account.notes}
    return document | {"source": source}
