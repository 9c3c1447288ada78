"""Lay command-line flags over a request."""

from typing import Any


def overridden(document: Any, overrides: dict[str, Any]) -> Any:
    if not isinstance(document, dict):
        return document
    return document | {name: value for name, value in overrides.items() if value is not None}
