"""An answer for a person: the counts, then as many of the most urgent rows as the screen holds."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from rich.console import Group, RenderableType

from app.cli.printing import console, line, screen_lines, table
from models.text import counted


class Room(NamedTuple):
    rows: int | None  # of each table, and of warnings
    notes: int | None
    tight: bool = False  # no blank lines, rules or minor tables


EVERYTHING = Room(None, None)
# Tried in turn until the page fits. Piped output gets the first.
ROOMS = (
    *(Room(rows, None) for rows in (20, 15, 10, 7, 5)),
    *(Room(rows, 2, tight=True) for rows in (10, 7, 5)),
    *(Room(rows, 0, tight=True) for rows in (3, 2)),
)
# A small answer is better scrolled than cut.
NEVER_CUT_ROWS = 12


class Line(NamedTuple):
    text: str
    style: str = ""


class Section(NamedTuple):
    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[str]]  # the most urgent first
    minor: bool = False
    which: str = "most urgent"  # what the rows are that a cut keeps


@dataclass
class Page:
    lead: Sequence[Line]
    sections: Sequence[Section]
    warnings: Sequence[str]
    notes: Sequence[str] = field(default_factory=list)  # what the reader did to the file

    def show(self, everything: bool) -> None:
        console().print(self._within(EVERYTHING if everything else self._room()))

    def _room(self) -> Room:
        rows = sum(len(section.rows) for section in self.sections)
        if (height := screen_lines()) is None or rows <= NEVER_CUT_ROWS:
            return ROOMS[0]
        # The prompt takes a line too.
        fitting = (r for r in ROOMS if len(console().render_lines(self._within(r))) < height)
        return next(fitting, ROOMS[-1])

    def _within(self, room: Room) -> Group:
        return Group(*self._parts(room))

    def _parts(self, room: Room) -> Iterator[RenderableType]:
        yield from (line(*each) for each in self.lead)
        gap, cut_rows = [] if room.tight else [""], 0
        for title, columns, rows, minor, which in self.sections:
            shown = () if minor and room.tight else rows[: room.rows]
            cut_rows += len(rows) - len(shown)
            if shown:
                part = f", the {len(shown)} {which} of {len(rows)}" * (len(shown) < len(rows))
                yield from gap
                yield line(title + part, "bold")
                yield table(columns, shown, ruled=not room.tight)
        noted = set(self.notes)
        warnings = [warning for warning in self.warnings if warning not in noted]
        warned, notes = warnings[: room.rows], self.notes[: room.notes]
        cut = {
            "row": cut_rows,
            "warning": len(warnings) - len(warned),
            "note": len(self.notes) - len(notes),
        }
        if warned or notes or any(cut.values()):
            yield from gap
        yield from (line(f"warning: {warning}", "yellow") for warning in warned)
        yield from (line(f"note: {note}") for note in notes)
        if more := [counted(count, f"more {noun}") for noun, count in cut.items() if count]:
            yield line(f"--all shows {', '.join(more)}.", "bold")
