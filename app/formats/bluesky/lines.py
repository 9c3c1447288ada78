"""The stamped lines of one BlueSky file, and their words."""

import math
import re
from collections.abc import Iterator
from typing import NamedTuple

from app.formats.bluesky.arguments import seconds
from app.formats.read_report import ReadReport
from app.formats.row_limit import check_rows

STAMPED_LINE = re.compile(
    r"^[ \t]*[+-]?\d+[ \t]*:[ \t]*[+-]?\d+[ \t]*:[ \t]*[+-]?[\d.][\d.:e \t]{0,30}>", re.MULTILINE
)
# Spaces or one comma separate arguments, so two commas leave an empty one.
ARGUMENT = re.compile(r"""\s*(?:['"]([^'"]*)['"]?|([^\s,]*))\s*,?""")
LONGEST_STAMP = 100
LATEST_S = 1e9


class Line(NamedTuple):
    time_s: float
    place: str
    text: str


def is_bluesky(text: str) -> bool:
    return STAMPED_LINE.search(text) is not None


def lines_in(text: str, read_report: ReadReport, file: str = "") -> list[Line]:
    """One for each command. `file` names a called file."""
    lines, unstamped = [], []
    of_file = f" of {file}" if file else ""
    for number, line in _joined(text):
        stamp, arrow, rest = line.partition(">")
        time_s = _stamp_s(stamp) if arrow else None
        if time_s is None:
            unstamped.append(str(number))
            check_rows(len(unstamped), len(text), "lines")
            continue
        for part in filter(str.strip, rest.split(";")):
            lines.append(Line(time_s, f"line {number}{of_file}", part.strip()))
            check_rows(len(lines), len(text), "commands")
    if unstamped:
        read_report.remark(
            "Skipped {count} without a time stamp, as BlueSky does: {names}.",
            *(f"line {number}{of_file}" for number in unstamped),
        )
    return lines


def words_of(text: str) -> list[str]:
    return [quoted or bare for quoted, bare in ARGUMENT.findall(text)][:-1] or [""]


def _stamp_s(stamp: str) -> float | None:
    """BlueSky takes hours, minutes and seconds as Python reads numbers, and ignores the rest."""
    if len(stamp) > LONGEST_STAMP:
        return None
    parts = stamp.split(":")
    try:
        if len(parts) < 3:
            return seconds(stamp)
        time_s = int(parts[0]) * 3600 + int(parts[1]) * 60 + float(parts[2])
    except ValueError:
        return None
    return max(time_s, 0.0) if math.isfinite(time_s) and time_s <= LATEST_S else None


def _joined(text: str) -> Iterator[tuple[int, str]]:
    """Without comments, and joined where one ends in a backslash."""
    parts = []
    for number, line in enumerate(text.split("\n"), 1):
        if content := line.partition("#")[0].strip():
            parts.append(content.removesuffix("\\"))
            if not content.endswith("\\"):
                yield number, " ".join(parts)
                parts = []
    if parts:
        yield number, " ".join(parts)
