"""A picture of a scenario's traffic from above, with its conflicts and a plan."""

import cmath
import math
from bisect import bisect_left
from collections.abc import Mapping, Sequence

from deconflict._chart import Chart
from deconflict._pictures import zones
from deconflict._record import Json
from deconflict._svg import BLUE, GREY, ORANGE, RED, Line, chart

LEAST_SPAN_S = 600
# Flights are drawn this many times as far as the last conflict.
PAST_THE_CONFLICT = 1.5
VECTOR_S = 60
MEANINGS = {GREY: "clear", RED: "in conflict", BLUE: "the plan", ORANGE: "zone"}

Places = Sequence[complex]


def as_given(scenario: Json, answer: Json | None = None) -> str:
    """What the scenario itself says: each aircraft's waypoints, or else its speed vector."""
    flat = Chart(scenario["aircraft"])
    lines = {str(plane["id"]): _given_line(flat, plane) for plane in scenario["aircraft"]}
    return _drawn(flat, scenario, answer, lines, {})


def as_flown(scenario: Json, answer: Json, unchanged: Sequence[Json], plan: Sequence[Json]) -> str:
    """The service's `unchanged_paths`, with those of the plan's entries on top."""
    flat = Chart(scenario["aircraft"])
    span_s = _span_s(answer, unchanged)
    # With a look-ahead, a path that stops there may have corners to come.
    is_endless = not scenario.get("lookahead_s") and not any(
        "lat_deg" in flight["path"][0] for flight in unchanged
    )
    if not is_endless:
        span_s = min(span_s, max((flight["path"][-1]["t_s"] for flight in unchanged), default=0))
    lines = {}
    for flight in unchanged:
        goes_on = is_endless and flight["end"] == "continues"
        lines[flight["id"]] = _until(flat, flight["path"], span_s, goes_on)
    changed = {}
    for change in plan:
        name = change["id"]
        if change.get("path"):
            changed[name] = _until(flat, change["path"], span_s, goes_on=False)
        else:  # an instant change that is held is a straight line, and comes with no path
            changed[name] = _vector(lines[name][0], change["track_deg"], change["speed_kt"], span_s)
    return _drawn(flat, scenario, answer, lines, changed)


def _span_s(answer: Json, unchanged: Sequence[Json]) -> float:
    """Long enough to see every conflict pass, and every route that ends to its end."""
    times_s = [PAST_THE_CONFLICT * conflict["closest_s"] for conflict in answer["conflicts"]]
    times_s += [PAST_THE_CONFLICT * entry["start_s"] for entry in answer["zone_entries"]]
    times_s += [flight["path"][-1]["t_s"] for flight in unchanged if flight["end"] == "arrives"]
    return float(max([LEAST_SPAN_S, *times_s]))


def _until(flat: Chart, path: Sequence[Json], time_s: float, goes_on: bool) -> Places:
    """A timed path, cut at a time. If it `goes_on`, its last leg is drawn out to that time."""
    places = flat.path(path)
    times_s = [point["t_s"] for point in path]
    if time_s >= times_s[-1] and not goes_on:
        return places
    end = min(max(bisect_left(times_s, time_s), 1), len(path) - 1)
    share = (time_s - times_s[end - 1]) / (times_s[end] - times_s[end - 1])
    return [*places[:end], places[end - 1] + share * (places[end] - places[end - 1])]


def _given_line(flat: Chart, plane: Json) -> Places:
    if plane.get("route"):
        return flat.path([plane, *plane["route"]])
    for name in ("track_deg", "heading_deg"):
        if plane.get(name) is not None:
            return _vector(flat.place(plane), plane[name], plane["speed_kt"], VECTOR_S)
    # One that hovers has neither a track nor a destination.
    return flat.path([plane, plane.get("destination") or plane])


def _vector(start: complex, track_deg: float, speed_kt: float, lasting_s: float) -> Places:
    return [start, start + cmath.rect(speed_kt * lasting_s / 3600, math.radians(90 - track_deg))]


def _drawn(
    flat: Chart,
    scenario: Json,
    answer: Json | None,
    unchanged: Mapping[str, Places],
    changed: Mapping[str, Places],
) -> str:
    """Both mappings hold lines by the aircraft's id."""
    troubled: set[str] = set()
    if answer:
        troubled.update(name for conflict in answer["conflicts"] for name in conflict["aircraft"])
        troubled.update(entry["aircraft"] for entry in answer["zone_entries"])
    lines = zones(flat, scenario)
    # Those in conflict come last, so that they lie on top and are the first to be named.
    for name in sorted(unchanged, key=lambda name: name in troubled):
        colour = RED if name in troubled else GREY
        lines.append(Line(unchanged[name], colour, name, dashed=name in changed))
    lines += [Line(places, BLUE) for places in changed.values()]
    return chart(lines, MEANINGS if answer else {ORANGE: "zone"})
