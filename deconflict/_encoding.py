"""Python's values as the service takes them."""

import json
from collections.abc import Mapping, Sequence
from datetime import date, time
from typing import Any

from deconflict._errors import InputError
from deconflict._record import Json, Record
from deconflict._tables import is_frame, rows_of


def encoded(document: object) -> bytes:
    try:
        return json.dumps(document, default=_plain, separators=(",", ":")).encode()
    except (TypeError, ValueError, RecursionError) as error:
        raise InputError(f"the input cannot be written as JSON: {error}") from None


def _plain(value: Any) -> Any:
    if isinstance(value, Record):
        return value._json
    if isinstance(value, Mapping):
        return dict(value)
    if is_frame(value):
        return rows_of(value)
    if isinstance(value, date | time):
        return value.isoformat()
    if hasattr(value, "tolist"):  # NumPy's numbers and arrays, and a Series
        return value.tolist()
    if isinstance(value, Sequence) and not isinstance(value, bytes | bytearray):
        return list(value)
    raise TypeError(f"it holds {value!r:.60}, a {type(value).__name__}")


def with_options(document: Mapping[str, Any], options: Mapping[str, Any]) -> Json:
    """A dict goes over the document's own field by field, and None changes nothing."""
    merged = dict(document)
    for name, value in options.items():
        if isinstance(value, Mapping):
            own = merged.get(name)
            merged[name] = with_options(own if isinstance(own, Mapping) else {}, value)
        elif value is not None:
            merged[name] = value
    return merged


def as_query(options: Mapping[str, Any]) -> dict[str, str]:
    return {name: _word(value) for name, value in options.items() if value is not None}


def _word(value: Any) -> str:
    plain = json.loads(encoded(value))
    return ",".join(map(str, plain)) if isinstance(plain, list) else str(plain)
