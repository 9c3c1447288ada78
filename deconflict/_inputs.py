"""Turn a dict, a path or a table into a request."""

import json
import os
import zlib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from deconflict._encoding import encoded
from deconflict._errors import InputError
from deconflict._record import Json, Record
from deconflict._tables import Frame, HoldsFrame, are_whole_aircraft, is_frame, rows_of

Source: TypeAlias = (
    Mapping[str, Any] | str | os.PathLike[str] | Frame | HoldsFrame | Sequence[Mapping[str, Any]]
)
Plan: TypeAlias = Source | Record | Sequence[Record]

# Without `aircraft`, these tell a request from a surveillance file.
REQUEST_FIELDS = {"scenario", "random_entries"}
# No manoeuvre has these fields.
CLEARANCE_FIELDS = {"kind", "cleared_altitude_ft", "direct_to", "start_s"}
GZIP_MARK = b"\x1f\x8b"
# A larger file is left to the service, which bounds what it unzips.
MOST_UNZIPPED_BYTES = 2**27


class File(NamedTuple):
    data: bytes
    folder: Path | None = None


def opened(source: object) -> Json | list[Any] | File:
    if isinstance(source, File):
        return source
    if isinstance(source, Mapping):
        return dict(source)
    if isinstance(source, str | os.PathLike):
        return _read(os.fspath(source))
    if isinstance(source, Record):
        return source._json
    if isinstance(source, list | tuple):
        return [item._json if isinstance(item, Record) else item for item in source]
    if is_frame(frame := source if is_frame(source) else getattr(source, "data", None)):
        return rows_of(frame)
    raise InputError(f"give a dict, a path or a pandas DataFrame, not {type(source).__name__}")


def _read(name: str) -> File:
    try:
        path = Path(name).expanduser()
        return File(path.read_bytes(), path.absolute().parent)
    except OSError as error:
        raise InputError(f"cannot read {name!r:.200}: {error.strerror}") from None
    except (ValueError, RuntimeError) as error:
        raise InputError(f"cannot read {name!r:.200}: {error}") from None


def request_or_file(source: object) -> Json | File:
    """A request as it stands, or else what the service's readers must make one of."""
    content = opened(source)
    if isinstance(content, list):
        if are_whole_aircraft(content) or not content:
            return {"aircraft": content}
        return File(encoded(content))
    if isinstance(content, dict):
        return content if _is_request(content) else File(encoded(content))
    try:
        document = _decoded(content.data)
    except ValueError:
        return content  # another format, or broken JSON, whose fault the service names
    return document if isinstance(document, dict) and _is_request(document) else content


def _is_request(document: Json) -> bool:
    listed = document.get("aircraft")
    if listed is None:
        return not document or not REQUEST_FIELDS.isdisjoint(document)
    # readsb calls its list `aircraft` too.
    first = listed[:10] if isinstance(listed, list) else []
    has_address = any(isinstance(plane, Mapping) and "hex" in plane for plane in first)
    return "now" not in document and not has_address


def json_of(source: object) -> Json | list[Any]:
    """For input that has no format but JSON."""
    content = opened(source)
    if not isinstance(content, File):
        return content
    try:
        document = _decoded(content.data)
    except ValueError as error:
        raise InputError(f"{str(source)!r} is not JSON: {error}") from None
    if not isinstance(document, dict | list):
        raise InputError(f"{str(source)!r} should hold a JSON object or a list")
    return document


def plan_of(plan: object) -> Json:
    """The `maneuvers` or the `clearances` of a request to verify."""
    content = json_of(plan)
    if isinstance(content, dict) and "id" in content:
        content = [content]
    if isinstance(content, list):
        fields = {field for entry in content if isinstance(entry, Mapping) for field in entry}
        return {"clearances" if fields & CLEARANCE_FIELDS else "maneuvers": content}
    if found := {name: content[name] for name in content.keys() & {"maneuvers", "clearances"}}:
        return found
    raise InputError("the plan holds no `maneuvers` and no `clearances`")


def _decoded(data: bytes) -> Any:
    try:
        if data.startswith(GZIP_MARK):
            unzipper = zlib.decompressobj(wbits=31)
            data = unzipper.decompress(data, MOST_UNZIPPED_BYTES)
            if not unzipper.eof or unzipper.unused_data:
                raise ValueError("it does not unzip to one whole file within the limit")
        return json.loads(data, object_pairs_hook=_without_repeats)
    except (zlib.error, RecursionError) as error:
        raise ValueError(error) from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> Json:
    fields = dict(pairs)
    if len(fields) < len(pairs):
        raise ValueError("an object gives a field twice")
    return fields
