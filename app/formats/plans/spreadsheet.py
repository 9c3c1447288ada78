"""The plan as CSV: a row for each aircraft that manoeuvres or stays in conflict."""

import csv
import io
import re

from app.formats.plans.plan import Plan
from models.schema.aircraft import Aircraft
from models.schema.answers import Maneuver
from models.schema.base import PathPoint
from models.text import printable

FIGURES = ("track_deg", "speed_kt", "turn_deg", "speed_change_kt", "resume_s", "delay_s")
COLUMNS = (
    *("id", *FIGURES, "avoids", "unresolved_with", "status", "instruction", "path_wkt"),
    "resume_waypoint",  # last, for those who read the others by position
)

# Without it, Excel reads the file in the local code page.
BYTE_ORDER_MARK = "\ufeff"
# A cell also starts after a semicolon or comma, in a spreadsheet that splits there.
FORMULA_START = re.compile(r"(^|[;,])(?=[\s\"]*[=+\-@\uff1d\uff0b\uff0d\uff20])")
# Addresses such as 012345 and 4e1234, which a spreadsheet would turn into other numbers.
NUMBER_LOOKALIKE = re.compile(r"0\d+|\d+[eE]\d+")


def write_csv(plan: Plan) -> str:
    text = io.StringIO()
    table = csv.DictWriter(text, COLUMNS)
    table.writeheader()
    for plane in plan.scenario.aircraft:
        if plane.id in plan.maneuvers or plane.id in plan.unresolved:
            table.writerow(_row(plan, plane))
    return BYTE_ORDER_MARK + text.getvalue()


def _row(plan: Plan, plane: Aircraft) -> dict[str, object]:
    maneuver = plan.maneuvers.get(plane.id)
    return {
        "id": _as_text(plane.id),
        "unresolved_with": _as_text(", ".join(plan.unresolved.get(plane.id, ()))),
        "status": plan.resolution.status,
    } | (_changing(maneuver) if maneuver else _holding(plane))


def _changing(maneuver: Maneuver) -> dict[str, object]:
    return {name: getattr(maneuver, name) for name in FIGURES} | {
        "avoids": _as_text(", ".join(maneuver.avoids)),
        "instruction": _as_text(maneuver.instruction),
        "path_wkt": _well_known_text(maneuver.path) if maneuver.path else "",
        "resume_waypoint": maneuver.resume_waypoint,
    }


def _holding(plane: Aircraft) -> dict[str, object]:
    present = {"track_deg": plane.track_deg, "speed_kt": plane.speed_kt}
    return {**present, "turn_deg": 0, "speed_change_kt": 0}


def _well_known_text(path: list[PathPoint]) -> str:
    points = (f"{p.point.real!r} {p.point.imag!r} {p.t_s!r}" for p in path)
    return f"LINESTRING M ({', '.join(points)})"


def _as_text(text: str) -> str:
    """An apostrophe stops a spreadsheet from running or rewriting what follows it."""
    if NUMBER_LOOKALIKE.fullmatch(text):
        return f"'{text}"
    return FORMULA_START.sub(r"\1'", printable(text))
