"""Lay command-line flags over a request."""

from typing import Any

from models.errors import InputError
from models.schema.conditions import TYPICAL

# New values by field. A dotted name, such as `limits.max_left_deg`, leaves its siblings alone.
Overrides = dict[str, Any]


def overridden(document: Any, overrides: Overrides) -> Any:
    """A document that is no object stays as it is, for validation to refuse."""
    if not isinstance(document, dict):
        return document
    for field, value in overrides.items():
        document = _with_value(document, field.split("."), value)
    return document


def _with_value(node: dict[str, Any], path: list[str], value: Any) -> dict[str, Any]:
    name, *below = path
    if not below and value != {}:
        return node | {name: value}
    # An empty object asks only that the field be there, so what the file gives in it stays.
    inner = {} if node.get(name) is None else node[name]
    if inner == "typical" and name in ("uncertainty", "within"):
        inner = dict(TYPICAL)
    if not isinstance(inner, dict):
        raise InputError(f"{name}: is {inner!r:.40} in the file, so a flag cannot set a part of it")
    return node | {name: _with_value(inner, below, value) if below else inner}
