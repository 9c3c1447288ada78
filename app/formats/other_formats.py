"""Tell from its start that input which is no scenario is a file that the readers know."""

from contextlib import suppress
from typing import Any

from app.formats.acrp import is_acrp
from app.formats.bluesky.lines import is_bluesky
from app.formats.json_text import parse_json
from app.formats.reading import JSON_START
from app.formats.tables.basestation import is_basestation
from app.formats.tables.csv_text import has_header
from app.formats.tables.daidalus import is_daidalus
from app.formats.tables.feeds import json_format
from app.formats.text import marked_encoding, unpack
from models.errors import Fault, InputError

START_BYTES = 2**16
IN_WORDS = {
    "opensky": "an OpenSky file",
    "readsb": "a readsb file",
    "readsb-trace": "a readsb trace",
    "dump1090": "a dump1090 file",
    "flightradar24": "a Flightradar24 file",
    "records": "a table",
}


def refuse_other_format(body: bytes, document: Any, max_bytes: int) -> None:
    """`document` is the body's JSON, or None if it is not one JSON value."""
    if document is None:
        kind = _text_format(unpack(body, max_bytes)[:START_BYTES])
    else:
        kind = IN_WORDS.get(json_format(document) or "")
    if kind:
        detail = f"this is {kind}, not scenario JSON: post it to /v1/convert, and its answer here"
        raise InputError(detail, [Fault(detail)]) from None


def _text_format(start: bytes) -> str | None:
    text = start.decode(marked_encoding(start) or "utf-8", "replace").lstrip("\ufeff")
    text = text.replace("\x00", " ").replace("\r", "\n")
    if JSON_START.match(text):
        with suppress(InputError):  # broken JSON has an error of its own
            return IN_WORDS.get(json_format(parse_json(text.strip().partition("\n")[0])) or "")
        return None
    if is_acrp(text):
        return "an acrp file"
    if is_bluesky(text):
        return "a BlueSky file"
    if is_basestation(text):
        return "a BaseStation log"
    if is_daidalus(text):
        return "a DAIDALUS file"
    return "a table" if has_header(text) else None
