"""The wind, and how far aircraft may be from their paths."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.patches import Patch
from shapely import LineString

from app.plots.figure import INK, ORANGE
from models.arrays import Complexes, Floats
from models.flight.trajectory import Trajectories
from models.geometry.chart import Chart
from models.schema.conditions import Uncertainty, Wind
from models.schema.scenario import Scenario
from models.units import direction

ERROR_STYLE: dict[str, Any] = {"facecolor": f"{ORANGE}55", "edgecolor": ORANGE, "linewidth": 0.5}
MOST_ERRING = 12
MOST_PATCHES = 8
STEPS_S = (15, 30, 60, 120, 300, 600, 1200, 3600)
# A patch with no width would not be seen.
THINNEST_NM = 0.05
MOST_OWN_WINDS = 30


def draw_wind(axes: Axes, chart: Chart, scenario: Scenario) -> None:
    """The scenario's in a corner, and an aircraft's own at its start."""
    if scenario.wind and scenario.wind.speed_kt:
        _arrow(axes, scenario.wind, (0.1, 0.91), "axes fraction", "wind ")
    own = [(plane.point, plane.wind) for plane in scenario.aircraft if plane.wind]
    for point, wind in own if len(own) <= MOST_OWN_WINDS else ():
        spot = chart.place(np.array([point]))[0]
        _arrow(axes, wind, (spot.real, spot.imag), "data", "own wind ")


def _arrow(axes: Axes, wind: Wind, tip: tuple[float, float], coords: str, words: str) -> None:
    tail = 22 * complex(direction(wind.from_deg))
    place: dict[str, Any] = {"xycoords": coords, "textcoords": "offset points"}
    if wind.speed_kt:
        style = {"arrowstyle": "->", "color": INK}
        axes.annotate("", tip, (tail.real, tail.imag), arrowprops=style, **place)
    words += f"{wind.from_deg % 360:03.0f}° {wind.speed_kt:g} kt"
    # An aircraft may be at the map's edge, with no room beneath its arrow.
    offset = (6, -10) if coords == "data" else (-24, min(tail.imag, 0) - 12)
    axes.annotate(words, tip, offset, size=8, **place)


def error_step_s(span_s: float) -> float:
    return next((step for step in STEPS_S if span_s / step <= MOST_PATCHES), span_s / MOST_PATCHES)


def error_key(span_s: float) -> Patch:
    return Patch(label=f"where it may be, every {error_step_s(span_s):g} s", **ERROR_STYLE)


def draw_errors(
    axes: Axes, chart: Chart, flown: Trajectories, who: Sequence[int], span_s: float
) -> None:
    patches = [
        chart.place(error_outline(flown, index, time_s)[None])[0]
        for index in who[:MOST_ERRING]
        if flown.spans.position_nm[index] or flown.spans.pace_error[index]
        for time_s in np.arange(0, min(span_s, flown.end_s[index]) + 1e-6, error_step_s(span_s))
    ]
    corners = [np.column_stack([patch.real, patch.imag]) for patch in patches]
    axes.add_collection(PolyCollection(corners, **ERROR_STYLE))


def error_outline(flown: Trajectories, index: int, time_s: float) -> Complexes:
    """Round the stretch of its path on which it may be at a time."""
    span, frame = flown.spans[index], flown.frame
    paces = 1 + span.pace_error * np.linspace(-1, 1, 9)
    stretch = flown.at(index, np.minimum(time_s * paces, span.end_s)).position
    course = frame.course(np.full(len(stretch), stretch[4]), stretch)
    flat = course.distance_nm * direction(course.departure_deg)
    line = LineString(np.column_stack([flat.real, flat.imag]))
    east, north = line.buffer(max(span.position_nm, THINNEST_NM), quad_segs=6).exterior.xy
    return frame.advance(stretch[4], np.degrees(np.arctan2(east, north)), np.hypot(east, north))[0]


def altitude_range_ft(flown: Trajectories, index: int, time_s: Floats) -> tuple[Floats, Floats]:
    """The lowest and highest that the verifier allows for. Only for a flight that has slabs."""
    span = flown.spans[index]
    slabs = flown.arrays.climbs[span.first_climb : span.last_climb + 1]
    time_s = time_s[:, None]
    holds = (slabs.first_s <= time_s) & (time_s <= slabs.last_s)
    low = np.maximum(slabs.low_ft + slabs.low_rate * time_s, slabs.floor_ft)
    high = np.minimum(slabs.high_ft + slabs.high_rate * time_s, slabs.ceiling_ft)
    return np.where(holds, low, np.inf).min(1), np.where(holds, high, -np.inf).max(1)


def draw_error_growth(axes: Axes, errors: Uncertainty, speed_kt: float, span_s: float) -> None:
    """What each solve of a simulation allows for, as it looks ahead."""
    ahead_s = np.array([0, span_s])
    along_nm = errors.position_nm + errors.speed_ratio * speed_kt * ahead_s / 3600
    axes.fill_between(ahead_s, along_nm, label=f"along track, at {speed_kt:.0f} kt", **ERROR_STYLE)
    axes.plot(ahead_s, [errors.position_nm] * 2, color=INK, linewidth=1, label="across track")
    axes.set(xlim=(0, span_s), ylim=(0, None), xlabel="time ahead, s", ylabel="error, NM")
    axes.set_title("The largest error that each solve allows for", size=10)
    axes.legend(loc="upper left", fontsize=8, frameon=False)
