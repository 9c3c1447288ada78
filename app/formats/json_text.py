"""Read JSON without losing anything: a repeated key is an error, not an overwrite."""

import json
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from app.formats.row_limit import check_rows
from app.formats.text import MAX_BYTES, decode_text, unpack
from models.errors import InputError, TooLargeError

MAX_DEPTH = 32
# An empty one takes 3 bytes to send, next to none when gzipped, and over 60 to hold.
MAX_CONTAINERS = 5_000_000
TOO_DEEP = f"the JSON is nested deeper than the limit of {MAX_DEPTH} levels"
PIECE_BYTES = 2**16
NOT_SPACE = re.compile(r"\S")
AS_SQUARE = bytes.maketrans(b"{}", b"[]")
NOT_STRUCTURE = bytes(set(range(256)) - set(b'[]{}"'))


def read_json(data: bytes, *, max_bytes: int = MAX_BYTES) -> Any:
    return parse_json(decode_text(unpack(data, max_bytes)))


def parse_json(text: str, *, lines: bool = False) -> Any:
    """With `lines`, several documents, each starting a line, are read as a list."""
    if not text.strip():
        raise InputError("the input is empty")
    _check_structure(text)
    try:
        return _load(text)
    except json.JSONDecodeError as error:
        if not (lines and error.msg == "Extra data" and error.colno == 1):
            raise _broken(error, error.lineno) from None
        if "\n" in text[: error.pos].strip():
            return _one_after_another(text)
    documents = []
    for number, line in enumerate(text.split("\n"), 1):
        try:
            documents += [_load(line)] if line.strip() else []
        except json.JSONDecodeError as error:
            # readsb breaks the line after a comma in an aircraft whose owner it names.
            if line.rstrip().endswith(","):
                return _one_after_another(text)
            raise _broken(error, number) from None
    return documents


def _one_after_another(text: str) -> list[Any]:
    """Files of many lines each, joined as `cat` does it."""
    decoder, documents, end = json.JSONDecoder(object_pairs_hook=_without_repeats), [], 0
    while start := NOT_SPACE.search(text, end):
        try:
            with _within_limits():
                document, end = decoder.raw_decode(text, start.start())
        except json.JSONDecodeError as error:
            raise _broken(error, error.lineno) from None
        documents.append(document)
        check_rows(len(documents), len(text), "records")
    return documents


def _load(text: str) -> Any:
    with _within_limits():
        return json.loads(text, object_pairs_hook=_without_repeats)


@contextmanager
def _within_limits() -> Iterator[None]:
    try:
        yield
    except json.JSONDecodeError:
        raise
    except RecursionError:
        raise TooLargeError(TOO_DEEP) from None
    except ValueError:
        raise InputError("the JSON holds a number with too many digits") from None


def _broken(error: json.JSONDecodeError, line: int) -> InputError:
    found = error.doc[error.pos : error.pos + 20].partition("\n")[0]
    near = f", near {found!r}" if found else ""
    return InputError(f"broken JSON at line {line}, column {error.colno}: {error.msg}{near}")


def _check_structure(text: str) -> None:
    """Keep only the brackets outside strings, then peel off the innermost, level by level."""
    plain = text.encode(errors="replace").replace(b"\\\\", b"").replace(b'\\"', b"")
    marks = plain.translate(AS_SQUARE, NOT_STRUCTURE).replace(b'""', b"")
    brackets = _outside_quotes(marks)
    if b"[" * (MAX_DEPTH + 1) in brackets:
        raise TooLargeError(TOO_DEEP)
    if brackets.count(b"[") > MAX_CONTAINERS:
        raise TooLargeError(
            f"the JSON holds more than the limit of {MAX_CONTAINERS:,} lists and objects"
        )
    for _ in range(MAX_DEPTH):
        brackets = brackets.replace(b"[]", b"")
    if b"[]" in brackets:
        raise TooLargeError(TOO_DEEP)


def _outside_quotes(marks: bytes) -> bytes:
    """Piece by piece, since splitting and joining take 100 bytes for each quote."""
    kept, inside = [], 0
    for start in range(0, len(marks), PIECE_BYTES):
        parts = marks[start : start + PIECE_BYTES].split(b'"')
        kept.append(b"".join(parts[inside::2]))
        inside = (inside + len(parts) - 1) % 2
    return b"".join(kept)


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members = dict(pairs)
    if len(members) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        owner = f"aircraft {members['id']!r:.100}, " if "id" in members else ""
        raise InputError(f"{owner}{key!r:.100} is given twice")
    return members
