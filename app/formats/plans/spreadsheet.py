"""The plan as CSV: a row for each aircraft that is instructed or stays in conflict."""

import csv
import io
import re

from app.formats.plans.plan import Plan
from models.schema.aircraft import Aircraft
from models.schema.answers import Maneuver
from models.schema.base import PathPoint
from models.schema.clearances import FIGURE_OF
from models.text import printable

FIGURES = ("track_deg", "speed_kt", "turn_deg", "speed_change_kt", "resume_s", "delay_s")
IN_WIND = ("true_heading_deg", "true_airspeed_kt")
COLUMNS = (
    *("id", *FIGURES, "avoids", "unresolved_with", "status", "instruction", "path_wkt"),
    # Last, for those who read the others by position.
    *("resume_waypoint", *IN_WIND, "only_margin_with"),
)
CLEARANCE_COLUMNS = (
    *("id", "kind", *FIGURE_OF.values(), "start_s", "resume_s", "resume_waypoint", "delay_s"),
    *("cost", "avoids", "unresolved_with", "status", "instruction", "alternatives", "path_wkt"),
    "only_margin_with",
)

# Without it, Excel reads the file in the local code page.
BYTE_ORDER_MARK = "\ufeff"
# A cell also starts after a semicolon or comma, in a spreadsheet that splits there.
FORMULA_START = re.compile(r"(^|[;,])(?=[\s\"]*[=+\-@\uff1d\uff0b\uff0d\uff20])")
# Addresses such as 012345 and 4e1234, which a spreadsheet would turn into other numbers.
NUMBER_LOOKALIKE = re.compile(r"0\d+|\d+[eE]\d+")


def write_csv(plan: Plan) -> str:
    text = io.StringIO()
    table = csv.DictWriter(text, CLEARANCE_COLUMNS if plan.is_advice else COLUMNS)
    table.writeheader()
    for plane in plan.scenario.aircraft:
        if any(plane.id in ids for ids in (plan.maneuvers, plan.clearances, plan.unresolved)):
            table.writerow(_row(plan, plane))
    return BYTE_ORDER_MARK + text.getvalue()


def _row(plan: Plan, plane: Aircraft) -> dict[str, object]:
    row: dict[str, object] = {
        "id": _as_text(plane.id),
        "unresolved_with": _as_text(", ".join(plan.unresolved.get(plane.id, ()))),
        "only_margin_with": _as_text(", ".join(plan.only_margin.get(plane.id, ()))),
        "status": plan.outcome.status,
    }
    if plan.is_advice:
        return row | _cleared(plan, plane) if plane.id in plan.clearances else row
    maneuver = plan.maneuvers.get(plane.id)
    return row | (_changing(maneuver) if maneuver else _holding(plan, plane))


def _cleared(plan: Plan, plane: Aircraft) -> dict[str, object]:
    clearance = plan.clearances[plane.id]
    return clearance.figures | {
        "kind": clearance.kind,
        "direct_to": _as_text(clearance.given.direct_to or ""),
        "avoids": _as_text(", ".join(clearance.given.avoids)),
        "instruction": _as_text(clearance.instruction),
        "alternatives": _as_text(" | ".join(clearance.alternatives)),
        "path_wkt": _well_known_text(plan.flight(plane).to_wire(), plan.fleet.has_altitudes),
    }


def _changing(maneuver: Maneuver) -> dict[str, object]:
    return {name: getattr(maneuver, name) for name in FIGURES + IN_WIND} | {
        "avoids": _as_text(", ".join(maneuver.avoids)),
        "instruction": _as_text(maneuver.instruction),
        "path_wkt": _well_known_text(maneuver.path) if maneuver.path else "",
        "resume_waypoint": maneuver.resume_waypoint,
    }


def _holding(plan: Plan, plane: Aircraft) -> dict[str, object]:
    present = {"track_deg": plane.track_deg, "speed_kt": plane.speed_kt}
    if plane.wind or plan.scenario.wind:
        index = plan.index_of[plane.id]
        air = (float(plan.fleet.heading_deg[index]), float(plan.fleet.airspeed_kt[index]))
        present.update(zip(IN_WIND, air, strict=True))
    return {**present, "turn_deg": 0, "speed_change_kt": 0}


def _well_known_text(path: list[PathPoint], with_altitudes: bool = False) -> str:
    points = ((p.point.real, p.point.imag, *[p.altitude_ft] * with_altitudes, p.t_s) for p in path)
    listed = ", ".join(" ".join(map(repr, point)) for point in points)
    return f"LINESTRING {'ZM' if with_altitudes else 'M'} ({listed})"


def _as_text(text: str) -> str:
    """An apostrophe stops a spreadsheet from running or rewriting what follows it."""
    if NUMBER_LOOKALIKE.fullmatch(text):
        return f"'{text}"
    return FORMULA_START.sub(r"\1'", printable(text))
