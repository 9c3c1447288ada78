"""Validate decoded JSON, and word each failure so that it names the aircraft and the field."""

import typing
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from models.errors import Fault, InputError, TooLargeError
from models.schema.base import FieldError
from models.schema.suggestions import did_you_mean
from models.text import printable

Model = TypeVar("Model", bound=BaseModel)
Location = Sequence[str | int]

FAULTS_LISTED = 20
FAULTS_SOUGHT = 200
# A limit up to this is a shape, as of a pair, and not a size.
LONGEST_SHAPE = 10
LISTS_OF_AIRCRAFT = ("aircraft", "maneuvers", "clearances", "arrivals")


def parse(model: type[Model], document: object) -> Model:
    try:
        return model.model_validate(document)
    except ValidationError as error:
        found = list(islice(_errors(model, document, error), FAULTS_SOUGHT))
    # A misspelt field also shows as a missing one, and the misspelling is the cause.
    found.sort(key=lambda item: item["type"] != "extra_forbidden")
    faults = [_fault(model, document, item) for item in found[:FAULTS_LISTED]]
    lines = [fault.detail for fault in faults]
    if len(found) > len(faults):
        lines.append(f"and at least {len(found) - len(faults)} more")
    kind = TooLargeError if any(map(_is_too_large, found[:FAULTS_LISTED])) else InputError
    raise kind("\n".join(lines), faults)


def _errors(
    model: type[BaseModel], document: Any, failure: ValidationError
) -> Iterator[dict[str, Any]]:
    """A list's validation stops at its first bad entry. This goes on for as long as it is read."""
    errors = [dict(error) for error in failure.errors(include_url=False)]
    yield from errors
    for *path, stopped in _bad_entries(errors):
        entry_model, entries = _entry_model(model, path), document
        if entry_model is None:
            continue
        for key in path:
            entries = entries[key]
        for index in range(stopped + 1, len(entries)):
            try:
                entry_model.model_validate(entries[index])
            except ValidationError as later:
                for error in _errors(entry_model, entries[index], later):
                    yield error | {"loc": (*path, index, *error["loc"])}


def _bad_entries(errors: Sequence[Mapping[str, Any]]) -> list[tuple[Any, ...]]:
    """The locations of the list entries that hold these errors, the innermost first."""
    entries = {
        error["loc"][: depth + 1]: None
        for error in errors
        for depth, key in enumerate(error["loc"])
        if isinstance(key, int) and depth and error["type"] != "invalid_key"
    }
    return sorted(entries, key=len, reverse=True)


def _entry_model(model: type[BaseModel], path: Location) -> type[BaseModel] | None:
    field = _model_at(model, path[:-1]).model_fields.get(str(path[-1]))
    return _model_in(field.annotation) if field else None


def _is_too_large(error: Mapping[str, Any]) -> bool:
    return bool(error["type"] == "too_long" and error["ctx"]["max_length"] > LONGEST_SHAPE)


def _fault(model: type[BaseModel], document: object, error: Mapping[str, Any]) -> Fault:
    location = tuple(error["loc"])
    cause = error.get("ctx", {}).get("error")
    if isinstance(cause, FieldError):
        location += cause.path
    message = str(cause) if isinstance(cause, ValueError) else _message(model, error)
    aircraft, below = _aircraft_at(document, location)
    field = _dotted(below)
    place = [f"aircraft {aircraft!r}"] if aircraft is not None else []
    place += [field] if field else []
    pointer = "".join("/" + str(key).replace("~", "~0").replace("/", "~1") for key in location)
    return Fault(f"{', '.join(place) or 'request'}: {message}", pointer, aircraft, field or None)


def _message(model: type[BaseModel], error: Mapping[str, Any]) -> str:
    if error["type"] == "extra_forbidden":
        *parent, name = error["loc"]
        known = list(_model_at(model, parent).model_fields)
        return f"unknown field{did_you_mean(str(name), known)}"
    if error["type"] == "missing":
        return "missing"
    if error["type"] == "too_long":
        return f"has {len(error['input'])} entries, and the limit is {error['ctx']['max_length']}"
    expected = "should be a JSON object" if error["type"] == "model_type" else error["msg"]
    given = repr(error["input"])
    given = given if len(given) <= 40 else given[:37] + "..."
    return f"{expected.removeprefix('Input ')}, not {given}".replace(" after validation", "")


def _model_at(model: type[BaseModel], location: Location) -> type[BaseModel]:
    for key in location:
        if isinstance(key, str) and key in model.model_fields:
            model = _model_in(model.model_fields[key].annotation) or model
    return model


def _model_in(annotation: Any) -> type[BaseModel] | None:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(_model_in, typing.get_args(annotation))), None)


def _aircraft_at(document: Any, location: Location) -> tuple[str | None, Location]:
    """The id of the aircraft that holds a location, and the rest of the location."""
    node = document
    for depth, key in enumerate(location):
        try:
            node = node[key]
        except (KeyError, IndexError, TypeError):
            break
        listed = depth > 0 and location[depth - 1] in LISTS_OF_AIRCRAFT
        if listed and isinstance(node, dict) and isinstance(node.get("id"), str | int):
            return printable(str(node["id"])[:100]), location[depth + 1 :]
    return None, location


def _dotted(location: Location) -> str:
    parts = [f"[{key}]" if isinstance(key, int) else f".{printable(key[:100])}" for key in location]
    return "".join(parts).removeprefix(".")
