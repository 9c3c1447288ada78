"""Pictures of simulations, detours, crossings and bands, each from the answer's JSON alone."""

from collections.abc import Mapping, Sequence

from deconflict._chart import Chart
from deconflict._record import Json
from deconflict._svg import BLUE, GREEN, GREY, ORANGE, RED, WIDTH, Line, chart, document, key, text

BAR_LEFT, BAR_WIDTH, BAR_STEP = 90, WIDTH - 120, 50
PLANE = Chart([])


def zones(flat: Chart, scenario: Json) -> list[Line]:
    """The outlines of a scenario's forbidden zones."""
    return [Line(flat.outline(zone), ORANGE, filled=True) for zone in scenario.get("zones") or []]


def simulation(request: Json, run: Json) -> str:
    flights = [flight for flight in run["flights"] if flight["path"]]
    flat = Chart([flight["path"][0] for flight in flights])
    lost = {name for loss in run["losses"] for name in loss["aircraft"]}
    lost |= {entry["aircraft"] for entry in run["zone_entries"]}
    lines = zones(flat, request)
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
