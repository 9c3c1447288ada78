"""Reach into JSON whose shape is not to be trusted."""

from typing import Any

from models.errors import InputError

Json = dict[str, Any]


def lower(item: Any) -> Json:
    if not isinstance(item, dict):
        raise InputError(f"expected a JSON object in the list, not {item!r:.40}")
    return {key.strip().lower(): value for key, value in item.items()}


def inside(item: Any, *keys: str) -> Any:
    """None if any step of the way is missing."""
    for key in keys:
        item = lower(item).get(key) if isinstance(item, dict) else None
    return item


def listed(item: Json, key: str, format: str) -> list[Any]:
    """Null is an empty list."""
    value = item.get(key)
    if not isinstance(value, list | None):
        raise InputError(f"{format} file: {key} must be a list")
    return value or []
