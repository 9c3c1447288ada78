"""The scenarios that a command's FILES stand for."""

import json
import re
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from app.batch.items import MODE_MEMBER, Item, split_batch, text_to_split
from app.batch.lines import Unreadable
from app.formats.bluesky.lines import is_bluesky
from app.formats.options import ReadOptions
from app.formats.reading import read_scenario_document
from app.formats.text import PARQUET_MARK, unzip
from app.overrides import Overrides
from models.errors import InputError

# Surveillance files are lists and JSON lines too, but have no list of aircraft in each record.
SEVERAL = re.compile(
    rf'\s*(\{{\s*(?:{MODE_MEMBER})?"scenarios"\s*:|\[\s*\{{.*?"aircraft"\s*:\s*\[)', re.DOTALL
)
SCENARIO_LINE = re.compile(r'^\{.*"aircraft"\s*:\s*\[.*\}\s*$', re.MULTILINE)
CALL = re.compile("call", re.IGNORECASE)


def batch_items(
    files: Sequence[str],
    read: Callable[[str], bytes],
    options: ReadOptions,
    overrides: Overrides,
) -> list[Item | Unreadable]:
    items: list[Item | Unreadable] = []
    for name in _expanded(files):
        try:
            data = read(name)
            items += _items_in(data, name, options, overrides)
        except InputError as error:
            items.append(Unreadable(name, error))
    return items


def _expanded(files: Sequence[str]) -> Iterator[str]:
    """A folder stands for the files in it, but for hidden ones."""
    for name in files:
        if not Path(name).is_dir():
            yield name
            continue
        inside = [file for file in Path(name).iterdir() if file.is_file() and file.name[0] != "."]
        if not inside:
            raise InputError(f"the folder {name!r} holds no files")
        yield from map(str, sorted(inside))


def _items_in(data: bytes, name: str, options: ReadOptions, overrides: Overrides) -> list[Item]:
    text = "" if unzip(data).startswith(PARQUET_MARK) else text_to_split(data)[0]
    if _holds_several(text):
        parts, mode = split_batch(data)
        return [
            Item(part, f"{name}#{number}", options, overrides, mode)
            for number, part in enumerate(parts, 1)
        ]
    if is_bluesky(text) and CALL.search(text):
        # A worker may be on another machine, so the called files are read here.
        data, options = json.dumps(read_scenario_document(data, options)).encode(), ReadOptions()
    return [Item(bytes(memoryview(data)), name, options, overrides)]


def _holds_several(text: str) -> bool:
    one_a_line = SCENARIO_LINE.search(text) and "\n" in text.strip()
    return bool(SEVERAL.match(text) or one_a_line)
