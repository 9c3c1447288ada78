"""The filters and the tolerance, for a file that is a scenario already."""

from typing import Any

from app.formats.read_report import ReadReport
from app.formats.snapshot import State, filtered
from app.overrides import overridden
from models.schema.parsing import parse
from models.schema.source import Source

FILTERS = ("min_altitude_ft", "max_altitude_ft", "area")


def with_options(document: dict[str, Any], read_report: ReadReport) -> dict[str, Any]:
    """Without such options the document stays as it is."""
    if "aircraft" not in document:
        return document  # validation names the fault, or it is a simulation of random entries
    options, aircraft = read_report.options, document["aircraft"]
    if (tolerance_ft := read_report.choose("vertical_tolerance_ft")) is not None:
        document = overridden(document, {"separation.vertical_tolerance_ft": tolerance_ft})
    if any(getattr(options, name) is not None for name in FILTERS):
        if not (isinstance(aircraft, list) and all(isinstance(a, dict) for a in aircraft)):
            return document  # validation names the fault
        kept = filtered(
            aircraft,
            read_report,
            geographic=_all_have(aircraft, "lat_deg") and _all_have(aircraft, "lon_deg"),
            altitudes=_all_have(aircraft, "altitude_ft"),
        )
        if len(kept) < len(aircraft):
            document = _only(document, kept, read_report)
    read_report.refuse_unused_options()
    return document


def _all_have(aircraft: list[State], field: str) -> bool:
    return all(isinstance(plane.get(field), int | float) for plane in aircraft)


def _only(document: dict[str, Any], kept: list[State], read_report: ReadReport) -> dict[str, Any]:
    source = parse(Source, document.get("source") or {"format": read_report.format})
    for reason, count in read_report.left_out.items():
        source.left_out[reason] = source.left_out.get(reason, 0) + count
        source.notes.append(f"Left out {read_report.describe(reason)}.")
    source.choices |= {
        name: v for name in FILTERS if (v := read_report.choices.get(name)) is not None
    }
    changes: dict[str, Any] = {"aircraft": kept, "source": source.model_dump()}
    if isinstance(passing := document.get("passing"), list):
        gone = _ids(document["aircraft"]) - _ids(kept)
        changes["passing"] = [pair for pair in passing if not _names_any(pair, gone)]
    return document | changes


def _ids(aircraft: list[State]) -> set[str]:
    return {str(plane.get("id")) for plane in aircraft}


def _names_any(pair: Any, ids: set[str]) -> bool:
    names = pair.get("aircraft") if isinstance(pair, dict) else None
    return isinstance(names, list) and not ids.isdisjoint(map(str, names))
