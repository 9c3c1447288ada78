"""A reader's report of what it chose, what it changed and whom it left out."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any

from app.formats.options import ReadOptions, option
from models.errors import InputError
from models.text import printable

REASONS = {
    "on_ground": "on the ground",
    "no_position": "without a position",
    "no_altitude": "without an altitude",
    "no_velocity": "without a ground speed or track",
    "no_time": "without a time",
    "no_identity": "with neither address nor callsign",
    "stale_position": "with a position too old",
    "not_reporting": "not reporting at that instant",
    "out_of_range": "with a value out of range",
    "unreadable": "with a value that cannot be read",
    "duplicate": "given twice",
    "echo": "as another's TIS-B or MLAT echo",
    "below_min_altitude": "below the least altitude",
    "above_max_altitude": "above the greatest altitude",
    "outside_area": "outside the area",
    "named_place": "placed or aimed by a navigation name or a magnetic heading",
    "generated": "placed by the simulator",
    "created_later": "created later",
    "deleted": "deleted earlier",
}
EXAMPLES_SHOWN = 3


class LeftOut(Exception):
    """One aircraft cannot be used. The rest of the file still can."""

    def __init__(self, reason: str, detail: str = "") -> None:
        super().__init__(reason, detail)
        self.reason = reason
        self.detail = detail

    def to_keep(self) -> "LeftOut":
        """Without the traceback, which holds a kilobyte of frames."""
        return LeftOut(self.reason, self.detail)


@dataclass
class ReadReport:
    options: ReadOptions
    format: str = "scenario"
    time: str | None = None
    choices: dict[str, Any] = field(default_factory=dict)
    left_out: Counter[str] = field(default_factory=Counter)
    examples: dict[str, list[str]] = field(default_factory=dict)  # of those left out
    notes: list[str] = field(default_factory=list)
    remarked: dict[str, list[str]] = field(default_factory=dict)

    def choose(self, name: str, default: Any = None) -> Any:
        """The user's value for an option that applies to this file, or else the default."""
        given = getattr(self.options, name)
        self.choices[name] = default if given is None else given
        return self.choices[name]

    def leave_out(self, who: str, reason: str, detail: str = "", count: int = 1) -> None:
        self.left_out[reason] += count
        examples = self.examples.setdefault(reason, [])
        if len(examples) <= EXAMPLES_SHOWN:
            examples.append(f"{who}: {detail}" if detail else who)

    def remark(self, sentence: str, *names: str) -> None:
        """One note for many cases. The sentence may hold {count} and {names}."""
        self.remarked.setdefault(sentence, []).extend(names)

    def remarks(self) -> list[str]:
        return [
            sentence.format(count=len(names), names=some(names))
            for sentence, names in self.remarked.items()
        ]

    def refuse_unused_options(self) -> None:
        for name, value in self.options:
            if value is not None and name not in self.choices:
                raise InputError(
                    f"{option(name)} does not apply to this {self.format} file: leave it out"
                )

    def describe(self, reason: str) -> str:
        return f"{self.left_out[reason]} {REASONS[reason]} ({some(self.examples[reason])})"

    def source(self, kept: int) -> dict[str, Any]:
        """The scenario's `source` field."""
        reasons = [reason for reason in REASONS if reason in self.left_out]
        when = f" at {self.time}" if self.time else ""
        return {
            "format": self.format,
            "time": self.time,
            "choices": {name: value for name, value in self.choices.items() if value is not None},
            "left_out": {reason: self.left_out[reason] for reason in reasons},
            "notes": [
                f"Read {kept} aircraft as {self.format}{when}.",
                *(f"Left out {self.describe(reason)}." for reason in reasons),
                *self.notes,
                *self.remarks(),
            ],
        }


def some(names: list[str], most: int = EXAMPLES_SHOWN) -> str:
    """The first few of a list of users' text, safe to show."""
    shown = [printable(name[:200]) for name in names[:most]]
    return ", ".join(shown + ["..."] * (len(names) > most))
