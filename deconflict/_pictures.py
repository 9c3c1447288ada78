"""A sketch of each kind of answer, from its JSON alone, so that a client needs no solver for it."""

import cmath
import math
from collections.abc import Mapping, Sequence

from deconflict._chart import Chart
from deconflict._record import Json
from deconflict._svg import BLUE, GREEN, GREY, ORANGE, RED, WIDTH, Line, chart, document, key, text

LEAST_SPAN_S = 600
# Straight flight is drawn this many times as far as the last conflict.
PAST_THE_CONFLICT = 1.5
BAR_LEFT, BAR_WIDTH, BAR_STEP = 90, WIDTH - 120, 50
PLANE = Chart([])


def traffic(scenario: Json, answer: Json | None = None, plan: Sequence[Json] = ()) -> str:
    """Where everyone is going, with the plan's changes on top."""
    answer = answer or {}
    aircraft, conflicts = scenario["aircraft"], answer.get("conflicts", [])
    troubled = {name for conflict in conflicts for name in conflict["aircraft"]}
    troubled |= {entry["aircraft"] for entry in answer.get("zone_entries", [])}
    last_s = max((conflict["closest_s"] for conflict in conflicts), default=0)
    span_s = max(LEAST_SPAN_S, PAST_THE_CONFLICT * last_s)
    changes = {str(change["id"]): change for change in plan}
    flat = Chart(aircraft)
    calm, marked, changed = [], [], []
    for plane in aircraft:
        name = str(plane["id"])
        intent = _intent(flat, plane, span_s)
        if name in changes and (flown := _changed(flat, plane, changes[name], intent, span_s)):
            changed.append(Line(flown, BLUE))
        if name in troubled:
            marked.append(Line(intent, RED, name, dashed=name in changes))
        else:
            calm.append(Line(intent, GREY, name, dashed=name in changes))
    meanings = {GREY: "clear", RED: "in conflict", BLUE: "the plan", ORANGE: "zone"}
    return chart([*_zones(flat, scenario), *calm, *marked, *changed], meanings)


def _intent(flat: Chart, plane: Json, span_s: float) -> list[complex]:
    if plane.get("route"):
        return flat.path([plane, *plane["route"]])
    if (track_deg := _track_deg(plane)) is None and plane.get("destination"):
        return flat.path([plane, plane["destination"]])
    return _straight(flat.place(plane), track_deg or 0, plane["speed_kt"] * span_s / 3600)


def _changed(
    flat: Chart, plane: Json, change: Json, intent: list[complex], span_s: float
) -> list[complex]:
    """Empty where only the flight model could tell: a clearance that came with no path."""
    if change.get("path"):
        return flat.path(change["path"])
    if change.get("direct_to") or change.get("start_s") or change.get("resume_s"):
        return []
    track_deg = _track_deg(change)
    if track_deg is None and not change.get("turn_deg"):
        return intent
    if track_deg is None:
        track_deg = 90 - math.degrees(cmath.phase(intent[1] - intent[0])) + change["turn_deg"]
    speed_kt = change.get("speed_kt") or plane["speed_kt"] + (change.get("speed_change_kt") or 0)
    return _straight(intent[0], track_deg, speed_kt * span_s / 3600)


def _track_deg(fields: Json) -> float | None:
    given = (fields.get(name) for name in ("track_deg", "heading_deg"))
    return next((value for value in given if value is not None), None)


def _straight(start: complex, track_deg: float, length_nm: float) -> list[complex]:
    return [start, start + cmath.rect(length_nm, math.radians(90 - track_deg))]


def _zones(flat: Chart, scenario: Json) -> list[Line]:
    return [Line(flat.outline(zone), ORANGE, filled=True) for zone in scenario.get("zones", [])]


def simulation(request: Json, run: Json) -> str:
    flights = [flight for flight in run["flights"] if flight["path"]]
    flat = Chart([flight["path"][0] for flight in flights])
    lost = {name for loss in run["losses"] for name in loss["aircraft"]}
    lost |= {entry["aircraft"] for entry in run["zone_entries"]}
    lines = _zones(flat, request)
    for flight in flights:
        colour = RED if flight["id"] in lost else BLUE if flight["instructions"] else GREY
        lines.append(Line(flat.path(flight["path"]), colour, flight["id"]))
    meanings = {GREY: "left alone", BLUE: "instructed", RED: "not separated", ORANGE: "zone"}
    return chart(lines, meanings)


def detours(answer: Json) -> str:
    colours = {"dubins": BLUE, "3hc": ORANGE, "curve": GREEN}
    lines = [Line(PLANE.path(one["path"]), GREY, one["id"], True) for one in answer["routes"]]
    lines += [Line(PLANE.path(one["path"]), colours[one["method"]]) for one in answer["detours"]]
    return chart(lines, {GREY: "direct"} | {colour: name for name, colour in colours.items()})


def lanes(answer: Json) -> str:
    colours = {1: BLUE, 2: ORANGE}
    lines = [Line(PLANE.path(lane["path"]), colours[lane["route"]]) for lane in answer["lanes"]]
    return chart(lines, {colour: f"route {route}" for route, colour in colours.items()})


def bands(controls: Mapping[str, Sequence[Json]]) -> str:
    """A bar for each control."""
    parts, y = [], 15
    for name, listed in controls.items():
        if not listed:
            continue
        low, high = listed[0]["from"], listed[-1]["to"]
        scale = BAR_WIDTH / (high - low or 1)
        # The narrowest come last, so that a band of a single value is not painted over.
        for band in sorted(listed, key=lambda band: band["from"] - band["to"]):
            x, width = BAR_LEFT + (band["from"] - low) * scale, (band["to"] - band["from"]) * scale
            parts.append(
                f'<rect x="{x:.1f}" y="{y}" width="{max(width, 1.5):.1f}" height="18" '
                f'shape-rendering="crispEdges" fill="{RED if band["blocked_by"] else GREEN}"/>'
            )
        parts.append(text(10, y + 13, name))
        for share in (0, 0.25, 0.5, 0.75, 1) if high > low else (0,):
            figure = f"{low + share * (high - low):.5g}"
            parts.append(text(BAR_LEFT + share * BAR_WIDTH, y + 32, figure, anchor="middle"))
        y += BAR_STEP
    return document(y + 20, [*parts, *key({GREEN: "clear", RED: "blocked"}, y + 10)])
