"""Traffic before and after a plan."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from app.plots.figure import BLUE, GREEN, GREY, INK, ORANGE, RED, label, new_figure, save
from models.arrays import Complexes
from models.geometry.chart import Chart
from models.geometry.zones import zone_name
from models.schema.scenario import Scenario
from models.text import trouble
from models.traffic.fleet import Fleet
from models.verifier.flown import Flown
from models.verifier.plan import AnyManeuver, read_plan
from models.verifier.survey import Survey, survey

SAMPLES = 200
MOST_LABELS = 60
MOST_PAIR_CURVES = 150
QUIET_SPAN_S = 600.0
LONGEST_SPAN_S = 7200.0


def plot_conflicts(scenario: Scenario, file: Path) -> None:
    fleet = Fleet.of(scenario)
    unchanged = Flown(fleet, fleet.holding_course())
    before = survey(unchanged)
    figure = new_figure(7.5, 7.5)
    axes = figure.subplots()
    _draw_map(axes, unchanged, before, _span_s(unchanged, before), set())
    axes.set_title(trouble(before.losses, before.intrusions))
    _legend(figure, with_plan=False)
    save(figure, file)


def plot_plan(
    scenario: Scenario, maneuvers: Sequence[AnyManeuver], file: Path, status: str | None = None
) -> None:
    fleet = Fleet.of(scenario)
    unchanged = Flown(fleet, fleet.holding_course())
    flown = read_plan(fleet, maneuvers).readings[-1]
    before, after = survey(unchanged), survey(flown)
    span_s = _span_s(flown, before.merged(after))
    names = {maneuver.id for maneuver in maneuvers}
    moved = {index for index, name in enumerate(fleet.ids) if name in names}
    figure = new_figure(12, 8.6)
    panels = figure.subplot_mosaic([["before", "after"], ["time", "time"]], height_ratios=[3, 1])
    panels["after"].sharex(panels["before"])
    panels["after"].sharey(panels["before"])
    _draw_map(panels["before"], unchanged, before, span_s, set())
    _draw_map(panels["after"], flown, after, span_s, moved)
    panels["before"].set_title(f"Before: {trouble(before.losses, before.intrusions)}")
    panels["after"].set_title(
        f"After: {trouble(after.losses, after.intrusions)}" + (f" ({status})" if status else "")
    )
    _draw_distances(panels["time"], unchanged, flown, before.merged(after), span_s)
    _legend(figure, with_plan=True)
    save(figure, file)


def _span_s(flown: Flown, found: Survey) -> float:
    """Long enough to show every close pass and every return."""
    times_s = [loss.closest_s for loss in found.losses.values()]
    times_s += [entry.start_s for entry in found.intrusions.values()]
    span_s = 2 * float(np.median(times_s)) if times_s else QUIET_SPAN_S
    span_s = min(max(span_s, 1.1 * max(times_s, default=0), 120), LONGEST_SPAN_S)
    arrivals_s = flown.end_s[np.isfinite(flown.end_s)]
    span_s = flown.fleet.horizon_s if flown.fleet.horizon_s <= 3 * span_s else span_s
    return max(span_s, min(float(arrivals_s.max(initial=0)), LONGEST_SPAN_S))


def _draw_map(axes: Axes, flown: Flown, found: Survey, span_s: float, moved: set[int]) -> None:
    fleet = flown.fleet
    chart, everyone = Chart.around(fleet.frame, fleet.position), np.arange(len(fleet))
    time_s = np.linspace(0, span_s, SAMPLES if flown.trajectories else 12)
    tracks = chart.place(flown.positions(everyone, time_s))
    tracks[time_s > flown.end_s[:, None] + 1e-6] = np.nan
    involved = moved | {index for pair in found.losses for index in pair}
    involved |= {index for index, _ in found.intrusions}
    if moved:
        original = Flown(fleet, fleet.holding_course()).positions(np.array(sorted(moved)), time_s)
        _lines(axes, chart.place(original), colors=GREY, linewidths=0.7, linestyles="dotted")
    colours = [BLUE if k in moved else RED if k in involved else GREY for k in everyone]
    _lines(axes, tracks, colors=colours, linewidths=1.1)
    start = chart.place(fleet.position)
    axes.scatter(
        start.real, start.imag, s=16 if len(fleet) < 200 else 3, c=colours or INK, zorder=3
    )
    labelled = everyone if len(fleet) <= MOST_LABELS else sorted(involved)[:MOST_LABELS]
    for index in labelled:
        spot = (start[index].real, start[index].imag)
        axes.annotate(label(fleet.ids[index]), spot, (4, 4), textcoords="offset points", size=8)
    _draw_passes(axes, chart, flown, found, moved, span_s)
    draw_airspace(axes, chart, fleet.scenario)


def _draw_passes(
    axes: Axes, chart: Chart, flown: Flown, found: Survey, moved: set[int], span_s: float
) -> None:
    """Rings of half the minimum round both at their closest. They overlap in a conflict."""
    for pair, time_s in found.tight.items():
        if time_s > span_s or not (pair in found.losses or moved.intersection(pair)):
            continue
        spots = flown.positions(np.array(pair), np.array([time_s]))[:, 0]
        rings = np.array([chart.circle(spot, flown.fleet.separation_nm / 2) for spot in spots])
        _lines(axes, rings, colors=RED if pair in found.losses else GREEN, linewidths=1, zorder=4)
        if pair in found.losses:
            spot = chart.place(spots)[0]
            axes.plot(spot.real, spot.imag, "x", color=INK, markersize=5, zorder=5)


def draw_airspace(axes: Axes, chart: Chart, scenario: Scenario) -> None:
    """Zones, the control circle, and the axes' labels."""
    for number, zone in enumerate(scenario.zones):
        edge = chart.zone(zone)
        axes.fill(edge.real, edge.imag, facecolor=f"{ORANGE}33", edgecolor=ORANGE, hatch="//")
        name = label(zone_name(scenario.zones, number))
        axes.text(edge.real.mean(), edge.imag.mean(), name, ha="center", va="center", size=8)
    if circle := scenario.control_circle:
        edge = chart.circle(complex(circle.x_nm, circle.y_nm), circle.radius_nm)
        axes.plot(edge.real, edge.imag, color=GREY, linestyle="dashed", linewidth=0.8)
    geographic = chart.frame.geographic
    axes.set_xlabel("longitude, degrees east" if geographic else "x, NM east")
    axes.set_ylabel("latitude, degrees north" if geographic else "y, NM north")
    if not np.isfinite(axes.dataLim.get_points()).all():
        axes.update_datalim([(-1, -1), (1, 1)])
    _pad_thin_extent(axes, chart.aspect)
    axes.set_aspect(chart.aspect)


def _pad_thin_extent(axes: Axes, aspect: float) -> None:
    """Traffic along one line would otherwise get a map of no height."""
    (left, bottom), (right, top) = axes.dataLim.get_points()
    half = max(right - left, (top - bottom) * aspect) / 2
    x, y = (left + right) / 2, (bottom + top) / 2
    axes.update_datalim([(x - half, y - 0.7 * half / aspect), (x + half, y + 0.7 * half / aspect)])
    axes.autoscale_view()


def _lines(axes: Axes, points: Complexes, **style: Any) -> None:
    segments = np.stack([points.real, points.imag], axis=-1)
    axes.add_collection(LineCollection(list(segments), **style))


def _draw_distances(axes: Axes, before: Flown, after: Flown, found: Survey, span_s: float) -> None:
    fleet = before.fleet
    time_s = np.linspace(0, span_s, 8 * SAMPLES)
    for pair in [*found.losses, *found.tight.keys() - found.losses.keys()][:MOST_PAIR_CURVES]:
        who = np.array(pair)
        heights = [fleet.levels.at(time_s, who[k : k + 1]) for k in (0, 1)]
        level = np.abs(heights[0] - heights[1]) < fleet.levels.minimum_ft
        for flown, colour, style in ((before, RED, "dashed"), (after, BLUE, "solid")):
            distance_nm = fleet.frame.course(*flown.positions(who, time_s)).distance_nm
            shown = np.where(level & (time_s <= flown.end_s[who].min()), distance_nm, math.nan)
            axes.plot(time_s, shown, color=colour, linestyle=style, linewidth=0.9)
    axes.axhline(fleet.separation_nm, color=INK, linewidth=0.8)
    axes.set(xlim=(0, span_s), ylim=(0, 3 * fleet.separation_nm), xlabel="time, s")
    axes.set_ylabel("distance, NM")
    axes.set_title("Distance of each close pair: dashed before, solid after", size=10)


def _legend(figure: Figure, with_plan: bool) -> None:
    handles = [
        Line2D([], [], color=GREY, marker="o", markersize=4, label="clear, from its start"),
        Line2D([], [], color=RED, label="in conflict"),
        Line2D([], [], color=INK, marker="x", linestyle="", label="closest point of a conflict"),
    ]
    if with_plan:
        ring: dict[str, Any] = {"marker": "o", "fillstyle": "none", "linestyle": ""}
        handles += [
            Line2D([], [], color=BLUE, label="manoeuvring"),
            Line2D([], [], color=GREEN, label="passing at the minimum", **ring),
        ]
    figure.legend(handles=handles, loc="outside lower center", ncols=5, frameon=False, fontsize=9)
