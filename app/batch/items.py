"""The scenarios of a batch, each kept as its own bytes so that a bad one fails alone."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from pydantic import Field

from app.formats.json_text import TOO_DEEP, parse_json
from app.formats.options import ReadOptions
from app.formats.other_formats import refuse_other_format
from app.formats.reading import read_scenario_document
from app.formats.text import decode_text, is_utf_8, marked_encoding, unpack
from app.jobs import read_request, supervised_advise, supervised_resolve, validated
from app.overrides import overridden
from app.replies import Reply
from app.workers.context import context
from models.errors import InputError, TooLargeError
from models.schema.base import Options
from models.schema.menu import Mode
from models.schema.parsing import parse
from models.schema.statistics import PlanRequest

MODE_MEMBER = r'"mode"\s*:\s*(?:"[^"]*"|[\w.+-]+)\s*,\s*'
LIST_START = re.compile(rf'\s*(\{{\s*(?:{MODE_MEMBER})?"scenarios"\s*:\s*)?\[\s*')
BETWEEN_ITEMS = re.compile(r"\s*(,?)\s*")
SHAPES = 'a batch is {"scenarios": [...]}, a list of scenarios, or one scenario a line'


class BatchOptions(Options):
    """What a batch says for all its scenarios, in the query or beside `scenarios`."""

    mode: Mode | None = Field(
        None, description="The job for each scenario that has no `mode`. Default: `resolve`."
    )


class BatchScenario(PlanRequest):
    """A scenario of a batch."""

    mode: Mode | None = Field(None, description="Its job. Default: that of the batch.")


class Batch(NamedTuple):
    scenarios: list[bytes]
    mode: Mode | None


@dataclass(frozen=True)
class Item:
    data: bytes
    name: str | None = None
    # With options the data is a file in any format. Without, it is scenario JSON.
    options: ReadOptions | None = None
    overrides: dict[str, Any] = field(default_factory=dict)
    mode: Mode | None = None  # of its batch


def resolve_item(item: Item) -> Reply:
    if item.options is None:
        scenario = read_request(BatchScenario, item.data)
    else:
        document = overridden(read_scenario_document(item.data, item.options), item.overrides)
        scenario = validated(BatchScenario, document)
    if (scenario.mode or item.mode) == "advise":
        return Reply.of(supervised_advise(scenario))
    return Reply.of(supervised_resolve(scenario))


def text_to_split(body: bytes) -> tuple[str, str]:
    """The text, and the encoding for its parts. A code page is left to each part's reader."""
    data = unpack(body, context.limits.unzipped_bytes)
    if marked_encoding(data) or is_utf_8(data):
        return decode_text(data), "utf-8"
    return data.decode("latin-1"), "latin-1"


def split_batch(body: bytes) -> Batch:
    text, encoding = text_to_split(body)
    parts: list[bytes] = []
    beside: dict[str, Any] = {}
    for part in _listed(text, beside) if LIST_START.match(text) else _lines(text):
        parts.append(part.encode(encoding))
        if len(parts) > context.limits.batch:
            raise TooLargeError(f"the batch is longer than the limit of {context.limits.batch:,}")
    return Batch(parts, parse(BatchOptions, beside).mode)


def split_posted_batch(body: bytes) -> Batch:
    try:
        return split_batch(body)
    except InputError:
        refuse_other_format(body, None, context.limits.unzipped_bytes)
        raise


def _lines(text: str) -> Iterator[str]:
    lines = filter(str.strip, text.split("\n"))
    first = next(lines, "")
    if not ('"aircraft"' in first and first.strip().endswith("}")):
        try:
            whole = parse_json(text)
        except InputError:
            # The first line may be the one bad scenario of several.
            if not any(line.startswith("{") for line in text.split("\n")[1:]):
                raise
        else:
            if not (isinstance(whole, dict) and "aircraft" in whole):
                raise InputError(SHAPES)
            yield text
            return
    yield first
    yield from lines


def _listed(text: str, beside: dict[str, Any]) -> Iterator[str]:
    """After the last scenario, `beside` gains the batch's other fields."""
    opening = LIST_START.match(text)
    assert opening is not None
    decoder, start, more = (
        json.JSONDecoder(),
        opening.end(),
        not text.startswith("]", opening.end()),
    )
    while more:
        try:
            end = decoder.raw_decode(text, start)[1]
        except RecursionError:
            raise TooLargeError(TOO_DEEP) from None
        except ValueError:
            parse_json(text)  # says where it is broken
            raise InputError(SHAPES) from None
        yield text[start:end]
        between = BETWEEN_ITEMS.match(text, end)
        assert between is not None
        start, more = between.end(), bool(between[1])
    try:
        emptied = parse_json(text[: opening.end()] + text[start:])
    except InputError:
        parse_json(text)  # says where it is broken
        raise InputError(SHAPES) from None
    if opening[1]:
        beside |= emptied
        emptied = beside.pop("scenarios")
    if emptied:
        parse_json(text)
        raise InputError(SHAPES)
    if beside.keys() - BatchOptions.model_fields.keys():
        raise InputError(f"{SHAPES}, with no other field but `mode`")
