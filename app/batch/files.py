"""The scenarios that a command's FILES stand for."""

import re
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

from app.batch.items import Item, split_batch, text_to_split
from app.batch.lines import Unreadable
from app.formats.options import ReadOptions
from models.errors import InputError

# Surveillance files are lists and JSON lines too, but have no list of aircraft in each record.
SEVERAL = re.compile(r'\s*(\{\s*"scenarios"\s*:|\[\s*\{.*?"aircraft"\s*:\s*\[)', re.DOTALL)
SCENARIO_LINE = re.compile(r'^\{.*"aircraft"\s*:\s*\[.*\}\s*$', re.MULTILINE)


def batch_items(
    files: Sequence[str],
    read: Callable[[str], bytes],
    options: ReadOptions,
    overrides: dict[str, Any],
) -> list[Item | Unreadable]:
    items: list[Item | Unreadable] = []
    for name in _expanded(files):
        try:
            data = read(name)
            if not _holds_several(data):
                items.append(Item(data, name, options, overrides))
                continue
            parts = enumerate(split_batch(data), 1)
            items += [Item(part, f"{name}#{number}", options, overrides) for number, part in parts]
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


def _holds_several(data: bytes) -> bool:
    text, _ = text_to_split(data)
    one_a_line = SCENARIO_LINE.search(text) and "\n" in text.strip()
    return bool(SEVERAL.match(text) or one_a_line)
