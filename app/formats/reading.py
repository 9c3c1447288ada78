"""Recognise a file by its content, and read it as a scenario document."""

from typing import Any

from app.formats.acrp import is_acrp, read_acrp
from app.formats.json_text import parse_json
from app.formats.options import ReadOptions
from app.formats.text import decode_text


def read_scenario_document(data: bytes, options: ReadOptions) -> Any:
    """Scenario JSON, decoded but not yet validated."""
    text = decode_text(data)
    return read_acrp(text) if is_acrp(text) else parse_json(text)
