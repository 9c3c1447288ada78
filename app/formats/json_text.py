"""Read JSON without losing anything: a repeated key is an error, not an overwrite."""

import json
from collections import Counter
from typing import Any

from app.formats.text import decode_text
from models.errors import InputError


def read_json(data: bytes) -> Any:
    return parse_json(decode_text(data))


def parse_json(text: str) -> Any:
    if not text.strip():
        raise InputError("the input is empty")
    try:
        return json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"broken JSON at {place}: {error.msg}") from None
    except RecursionError:
        raise InputError("the JSON is nested too deeply") from None
    except ValueError:
        raise InputError("the JSON holds a number with too many digits") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members = dict(pairs)
    if len(members) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        owner = f"aircraft {members['id']!r:.100}, " if "id" in members else ""
        raise InputError(f"{owner}{key!r:.100} is given twice")
    return members
