"""Which files are read whole, in part and not at all, and why."""

from pathlib import Path
from typing import NamedTuple

from app.formats.bluesky.remarks import NOT_MODELLED
from app.formats.local_file import LocalFile
from app.formats.options import ReadOptions
from app.formats.reading import read_scenario_document
from models.errors import InputError
from models.schema.parsing import parse
from models.schema.scenario import Scenario

WHOLE, IN_PART, NOT_AT_ALL = "Whole", "In part", "Not at all"
# The first of these phrases that a file's notes or error hold is its reason.
LOSSES = {
    "navigation name or a magnetic": "Places aircraft by BlueSky's navigation data",
    "placed by the simulator": "Places aircraft at random, with `MCRE`",
    "cannot be read (": "Has a `CRE` that cannot be read",
    "out of range (": "Has a value out of range",
    "without a ground speed": "Gives an aircraft no speed",
    "names a place that": "Has routes through BlueSky's navigation data",
    "Calls not followed": "Calls a file that is missing or outside its folder",
    NOT_MODELLED: "Has commands that are not modelled, such as `TURNSPD`",
    "past the limit": "Has a route of over 200 points",
}
REFUSALS = {
    "not recognised": "Has no stamped line",
    "no CRE line": "Has no `CRE`: a procedure, a map, a batch or random traffic",
    **LOSSES,
    "on the ground": "Has only aircraft at rest on the ground",
}


class Verdict(NamedTuple):
    extent: str
    reason: str = ""


def read(path: Path, at: str) -> Scenario:
    return parse(Scenario, read_scenario_document(LocalFile.read(path), ReadOptions(at=at)))


def verdict(path: Path) -> Verdict:
    """Judged at the first and at the last `CRE`, so that every aircraft counts."""
    said, refusals = [], []
    for at in ("first", "last"):
        try:
            source = read(path, at).source
            said += source.notes if source else []
        except InputError as error:
            refusals.append(str(error))
    if not said:
        return Verdict(NOT_AT_ALL, _reason(refusals, REFUSALS) or refusals[0][:100])
    reason = _reason(said + refusals, LOSSES)
    return Verdict(IN_PART, reason) if reason else Verdict(WHOLE)


def _reason(texts: list[str], reasons: dict[str, str]) -> str:
    found = (reason for phrase, reason in reasons.items() if any(phrase in t for t in texts))
    return next(found, "")
