"""Every command of a scenario in the order that BlueSky runs it, with calls and delays followed."""

import heapq
import re
from itertools import count
from pathlib import Path
from typing import NamedTuple

from app.formats.bluesky.arguments import duration_s
from app.formats.bluesky.lines import ARGUMENT, Line, lines_in, words_of
from app.formats.bluesky.remarks import AS_WRITTEN, NOT_FOLLOWED, SKIPPED
from app.formats.local_file import Folder, OutOfReach
from app.formats.read_report import LeftOut, ReadReport
from app.formats.text import decode_any, unpack
from models.errors import InputError, TooLargeError

ALIASES = {
    alias: verb
    for verb, aliases in {
        "CRE": "CREATE",
        "DEL": "DELETE",
        "HDG": "HEADING TURN",
        "SPD": "SPEED",
        "PCALL": "CALL",
        "POLY": "POLYGON",
        "ADDWPT": "WPTYPE",
        "DIRECT": "DIRECTTO DIRTO DCT",
        "DELRTE": "DELROUTE",
        "DELWPT": "DELWP",
        "ZONER": "PZR RPZ PZRADIUS",
        "ZONEDH": "PZDH DHPZ PZHEIGHT",
    }.items()
    for alias in aliases.split()
}
CREATING = ("CRE", "CRECONFS")
PLACEHOLDER = re.compile(r"%(\d)")
MOST_CALLED_COMMANDS = 200_000
MOST_CALL_DEPTH = 16


class Command(NamedTuple):
    time_s: float
    place: str
    words: list[str]  # in upper case, with the verb first and unaliased


class Script:
    def __init__(
        self, read_report: ReadReport, verbs: set[str], folder: Folder | None, max_bytes: int
    ) -> None:
        self.read_report, self.folder, self.bytes_left = read_report, folder, max_bytes
        self.verbs = verbs | {"PCALL", "DELAY", "SCHEDULE"}
        self.commands: list[Command] = []
        self._due: list[tuple[float, int, Line, tuple[Path, ...]]] = []
        self._order = count()
        self._ids: set[str] = set()
        self._files: dict[Path, list[Line]] = {}
        self._called = 0

    def run(self, text: str) -> list[Command]:
        for line in lines_in(text, self.read_report):
            self._put_off(line, ())
        while self._due:
            self._take(*heapq.heappop(self._due)[2:])
        return self.commands

    def _put_off(self, line: Line, callers: tuple[Path, ...]) -> None:
        heapq.heappush(self._due, (line.time_s, next(self._order), line, callers))

    def _take(self, line: Line, callers: tuple[Path, ...]) -> None:
        typed = words_of(line.text)
        first = typed[0].upper()
        # BlueSky also takes `KL204 HDG 90`.
        if first in self._ids and len(typed) > 1 and ALIASES.get(first, first) not in self.verbs:
            typed[:2] = typed[1::-1]
        words = [word.upper() for word in typed]
        verb = words[0] = ALIASES.get(words[0], words[0])
        if verb in CREATING:
            self._ids.update(words[1:2])
        if verb == "PCALL" and len(words) > 1:
            self._call(line, typed[1:], callers)
        elif verb in ("DELAY", "SCHEDULE") and len(words) > 2:
            self._delay(line, words, callers)
        else:
            self.commands.append(Command(line.time_s, line.place, words))

    def _delay(self, line: Line, words: list[str], callers: tuple[Path, ...]) -> None:
        try:
            time_s = duration_s(words[1]) + (line.time_s if words[0] == "DELAY" else 0)
        except LeftOut as fault:
            self.read_report.remark(SKIPPED, f"{line.place} {words[0]}: {fault.detail}")
            return
        rest = ARGUMENT.sub("", line.text, 2)
        self._spend_bytes(len(rest))
        self._put_off(Line(max(time_s, line.time_s), line.place, rest.strip()), callers)

    def _call(self, line: Line, given: list[str], callers: tuple[Path, ...]) -> None:
        if len(given) > 1 and given[0].upper() in self._ids:
            given[:2] = given[1::-1]
        name, *values = given
        start_s = line.time_s
        if values[:1] in (["ABS"], ["REL"]):
            start_s = 0 if values.pop(0) == "ABS" else start_s
            if line.time_s:  # BlueSky 1.1 has the two swapped
                self.read_report.remark(AS_WRITTEN, f"{line.place} PCALL")
        try:
            path = self._find(name, callers)
        except OutOfReach as why:
            self.read_report.remark(NOT_FOLLOWED, f"{name[:100]} {why}")
            return
        self._called += len(self._files[path]) + 1
        if self._called > MOST_CALLED_COMMANDS:
            raise TooLargeError(
                f"the called files hold more than the limit of {MOST_CALLED_COMMANDS:,} commands"
            )
        for time_s, place, text in self._files[path]:
            called = Line(max(start_s + time_s, line.time_s), place, self._filled(text, values))
            if called.time_s > line.time_s:
                self._put_off(called, (*callers, path))
            else:
                self._take(called, (*callers, path))

    def _find(self, name: str, callers: tuple[Path, ...]) -> Path:
        if self.folder is None:
            raise OutOfReach("can be opened only for a file named on the command line")
        path = self.folder.find(name, ".scn")
        if path in callers:
            raise OutOfReach("calls itself")
        if len(callers) >= MOST_CALL_DEPTH:
            raise TooLargeError(f"calls are nested deeper than the limit of {MOST_CALL_DEPTH}")
        if path not in self._files:
            shown = str(path.relative_to(self.folder.path))
            self._files[path] = lines_in(self._text(path, shown), self.read_report, shown)
        return path

    def _text(self, path: Path, shown: str) -> str:
        try:
            self._spend_bytes(path.stat().st_size)
            data = path.read_bytes()
        except OSError:
            raise OutOfReach("cannot be opened") from None
        try:
            return decode_any(unpack(data, self.bytes_left), self.read_report.options.encoding)
        except InputError as error:
            raise type(error)(f"called file {shown!r}: {error}") from None

    def _filled(self, text: str, values: list[str]) -> str:
        """With the call's arguments for %0, %1 and so on."""
        self._spend_bytes(len(text) + text.count("%") * max(map(len, values), default=0))
        return PLACEHOLDER.sub(lambda match: [*values[int(match[1]) :], match[0]][0], text)

    def _spend_bytes(self, size: int) -> None:
        self.bytes_left -= size
        if self.bytes_left < 0:
            raise TooLargeError("with its calls and delays, the file is past the limit on its size")
