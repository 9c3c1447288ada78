"""Traffic before and after a plan."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter

from app.plots.conditions import draw_errors, draw_wind, error_key
from app.plots.figure import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, RED, label, new_figure, save
from app.plots.side_view import Flights, draw_side_view
from app.plots.waypoints import WAYPOINT_STYLE, draw_waypoints
from models.airspace.volumes import Volume
from models.arrays import Complexes, Ints
from models.flight.trajectory import Trajectories
from models.geometry.chart import Chart
from models.schema.scenario import Scenario
from models.text import trouble
from models.traffic.fleet import Fleet
from models.traffic.pairs import aircraft_in, zone_pairs_in
from models.verifier.clearances import AnyClearance, read_clearances
from models.verifier.plan import AnyManeuver, ReadPlan, read_plan
from models.verifier.report import Passes, SeparationReport, between_aircraft
from models.verifier.rule import SeparationRule
from models.verifier.verdict import traffic_of

SAMPLES = 1600
DRAWN_GEODESIC_NM = 10.0
MOST_LABELS = 60
MOST_PAIR_CURVES = 150
QUIET_SPAN_S = 600.0
LONGEST_SPAN_S = 7200.0


class View(NamedTuple):
    """Everyone's trajectories, and what the verifier finds in them."""

    fleet: Fleet
    flown: Trajectories
    found: SeparationReport
    postponed: Passes

    @classmethod
    def of(cls, fleet: Fleet) -> "View":
        traffic = traffic_of(fleet)
        return cls(fleet, traffic.trajectories, traffic.report(find_least=False), {})

    def under(self, who: Ints, flown: Trajectories) -> "View":
        """The same traffic under a plan."""
        traffic = traffic_of(self.fleet)
        traffic.replace(who, flown)
        found = traffic.report(find_least=False)
        postponed = traffic.follow(self.found.losses.keys() - found.losses.keys())
        return View(self.fleet, traffic.trajectories, found, postponed)

    @property
    def trouble(self) -> str:
        entries = zone_pairs_in(self.found.losses)
        later = f", {len(self.postponed)} only postponed" if self.postponed else ""
        return trouble(self.found.losses.keys() - entries, entries) + later


def plot_conflicts(scenario: Scenario, file: Path) -> None:
    before = View.of(Fleet.of(scenario))
    figure = new_figure(7.5, 7.5)
    axes = figure.subplots()
    span_s = _span_s(before, before.found)
    _draw_map(axes, before, span_s, set())
    axes.set_title(before.trouble)
    _legend(figure, before, span_s, with_plan=False)
    save(figure, file)


def plot_plan(
    scenario: Scenario, maneuvers: Sequence[AnyManeuver], file: Path, status: str | None = None
) -> None:
    fleet = Fleet.of(scenario)
    _plot_change(fleet, read_plan(fleet, maneuvers), file, status, ())


def plot_clearances(
    scenario: Scenario, clearances: Sequence[AnyClearance], file: Path, status: str | None = None
) -> None:
    fleet = Fleet.of(scenario)
    _plot_change(fleet, read_clearances(fleet, clearances), file, status, clearances)


def _plot_change(
    fleet: Fleet, plan: ReadPlan, file: Path, status: str | None, clearances: Sequence[AnyClearance]
) -> None:
    told = dict(zip(plan.who.tolist(), clearances, strict=False))
    before = View.of(fleet)
    after = before.under(plan.who, plan.readings[-1])
    both = SeparationReport.worst([before.found, after.found])
    span_s = _span_s(after, both)
    # A direct may skip a waypoint that has an altitude, and so change levels too.
    levelled = [
        k for k, each in told.items() if each.kind == "level" or _may_skip_level(fleet, k, each)
    ]
    # An error in the rate of a climb may decide whom it meets.
    erring = {k for k in aircraft_in(both.losses) if _may_miss_level(fleet, k)}
    levelled += sorted(erring - set(levelled))
    rows: list[Any] = [["before", "after"], ["time", "time"], *[["side", "side"]] * bool(levelled)]
    figure = new_figure(12, 11.5 if levelled else 8.6)
    panels = figure.subplot_mosaic(rows, height_ratios=[3, 1, 1.5][: len(rows)])
    panels["after"].sharex(panels["before"])
    panels["after"].sharey(panels["before"])
    _draw_map(panels["before"], before, span_s, set())
    _draw_map(panels["after"], after, span_s, set(plan.who.tolist()), told)
    panels["before"].set_title(f"Before: {before.trouble}")
    panels["after"].set_title(f"After: {after.trouble}" + (f" ({status})" if status else ""))
    _draw_distances(panels["time"], before, after, both, span_s)
    if levelled:
        end_s = panels["time"].get_xlim()[1]
        flights = Flights(fleet.ids, fleet.unchanged, after.flown)
        met = list(between_aircraft(both.passes))
        draw_side_view(panels["side"], flights, levelled, met, fleet.scenario.separation, end_s)
    _legend(figure, after, span_s, with_plan=True, with_clearances=bool(clearances))
    save(figure, file)


def _may_skip_level(fleet: Fleet, index: int, clearance: AnyClearance) -> bool:
    has_levels_ahead = bool(fleet.last_altitude_due_s[index] > clearance.start_s)
    return clearance.kind == "direct" and has_levels_ahead


def _may_miss_level(fleet: Fleet, index: int) -> bool:
    own = fleet.unchanged.extracted(index)
    return bool(own.spans.has_slabs[0] and own.steepest_ft_s()[0])


def _span_s(view: View, found: SeparationReport) -> float:
    """Long enough to show every close pass and every return."""
    times_s, horizon_s = [loss.closest_s for loss in found.losses.values()], view.fleet.horizon_s
    span_s = 2 * float(np.median(times_s)) if times_s else QUIET_SPAN_S
    span_s = min(max(span_s, 1.1 * max(times_s, default=0), 120), LONGEST_SPAN_S)
    arrivals_s = view.flown.end_s[np.isfinite(view.flown.end_s)]
    span_s = horizon_s if horizon_s <= 3 * span_s else span_s
    last_s = max(float(arrivals_s.max(initial=0)), _past_postponed_s(view))
    return max(span_s, min(last_s, LONGEST_SPAN_S))


def _past_postponed_s(view: View) -> float:
    return 1.1 * max((loss.closest_s for loss in view.postponed.values()), default=0)


def tracks(chart: Chart, flown: Trajectories, span_s: float) -> list[Complexes]:
    starts, _, states = flown.chords(span_s, longest_nm=DRAWN_GEODESIC_NM)
    return [chart.place(line[None])[0] for line in np.split(states.position, starts[1:-1])][
        : len(flown)
    ]


def _draw_map(
    axes: Axes,
    view: View,
    span_s: float,
    moved: set[int],
    told: dict[int, AnyClearance] | None = None,
) -> None:
    fleet = view.fleet
    chart, everyone = Chart.around(fleet.frame, fleet.position), np.arange(len(fleet))
    involved = moved | aircraft_in(view.found.losses)
    if moved:
        original = tracks(chart, fleet.unchanged.take(np.array(sorted(moved))), span_s)
        _lines(axes, original, colors=GREY, linewidths=1.1, linestyles="dotted")
    colours = [BLUE if k in moved else RED if k in involved else GREY for k in everyone]
    _lines(axes, tracks(chart, view.flown, span_s), colors=colours, linewidths=1.1)
    start = chart.place(fleet.position)
    axes.scatter(
        start.real, start.imag, s=16 if len(fleet) < 200 else 3, c=colours or INK, zorder=3
    )
    labelled = everyone.tolist() if len(fleet) <= MOST_LABELS else sorted(involved)[:MOST_LABELS]
    for index in labelled:
        spot = (start[index].real, start[index].imag)
        order = f" {_in_brief(told[index])}" if told and index in told else ""
        axes.annotate(
            label(fleet.ids[index] + order), spot, (4, 4), textcoords="offset points", size=8
        )
    due = [
        waypoint
        for index in labelled
        for waypoint, due_s in zip(
            fleet.scenario.aircraft[index].route or (), fleet.route_of(index).due_s, strict=False
        )
        if due_s <= span_s + 1
    ]
    draw_waypoints(axes, chart, due)
    draw_errors(axes, chart, view.flown, sorted(involved) or labelled, span_s)
    _draw_passes(axes, chart, view, moved, span_s)
    draw_airspace(axes, chart, fleet.scenario)


def _in_brief(clearance: AnyClearance) -> str:
    if clearance.turn_deg is not None:
        return f"{'L' if clearance.turn_deg < 0 else 'R'}{abs(clearance.turn_deg):g}°"
    if clearance.speed_change_kt is not None:
        return f"{clearance.speed_change_kt:+g} kt"
    if clearance.cleared_altitude_ft is not None:
        return f"{clearance.cleared_altitude_ft:,.0f} ft"
    return f"direct {clearance.direct_to}"


def _draw_passes(axes: Axes, chart: Chart, view: View, moved: set[int], span_s: float) -> None:
    """Rings of half the minimum round both at their closest. They overlap in a conflict."""
    for pair, found in between_aircraft(view.found.passes).items():
        if (
            pair in view.postponed
            or found.closest_s > span_s
            or not (found.is_loss or moved.intersection(pair))
        ):
            continue
        spots = view.flown.at(np.array(pair), found.closest_s).position
        rings = [chart.circle(spot, view.fleet.separation_nm / 2) for spot in spots]
        _lines(axes, rings, colors=RED if found.is_loss else GREEN, linewidths=1, zorder=4)
        if found.is_loss:
            spot = chart.place(spots)[0]
            axes.plot(spot.real, spot.imag, "x", color=INK, markersize=5, zorder=5)
    for later, found in view.postponed.items():
        if found.closest_s <= span_s:
            spots = view.flown.at(np.array(later.aircraft), found.closest_s).position
            rings = [chart.circle(spot, view.fleet.separation_nm / 2) for spot in spots]
            _lines(axes, rings, colors=PURPLE, linewidths=1.6, zorder=4)


def draw_airspace(axes: Axes, chart: Chart, scenario: Scenario) -> None:
    """Zones, the control circle, the wind, and the axes' labels."""
    draw_wind(axes, chart, scenario)
    for number, zone in enumerate(scenario.zones):
        edge = chart.zone(zone)
        axes.fill(edge.real, edge.imag, facecolor=f"{ORANGE}33", edgecolor=ORANGE, hatch="//")
        name = label(Volume.of_zone(zone, number).name)
        axes.text(edge.real.mean(), edge.imag.mean(), name, ha="center", va="center", size=8)
    if circle := scenario.control_circle:
        edge = chart.circle(complex(circle.x_nm, circle.y_nm), circle.radius_nm)
        axes.plot(edge.real, edge.imag, color=GREY, linestyle="dashed", linewidth=0.8)
    geographic = chart.frame.geographic
    axes.set_xlabel("longitude, degrees east" if geographic else "x, NM east")
    axes.set_ylabel("latitude, degrees north" if geographic else "y, NM north")
    if geographic:
        axes.xaxis.set_major_formatter(FuncFormatter(_longitude))
    if not np.isfinite(axes.dataLim.get_points()).all():
        axes.update_datalim([(-1, -1), (1, 1)])
    _pad_thin_extent(axes, chart.aspect)
    axes.set_aspect(chart.aspect)


def _longitude(east_deg: float, _: int | None) -> str:
    """The chart runs on across the antimeridian, and its labels must not."""
    return f"{round(180 - (180 - east_deg) % 360, 6):.9g}".replace("-", "\N{MINUS SIGN}")


def _pad_thin_extent(axes: Axes, aspect: float) -> None:
    """Traffic along one line would otherwise get a map of no height."""
    (left, bottom), (right, top) = axes.dataLim.get_points()
    half = max(right - left, (top - bottom) * aspect) / 2
    x, y = (left + right) / 2, (bottom + top) / 2
    axes.update_datalim([(x - half, y - 0.7 * half / aspect), (x + half, y + 0.7 * half / aspect)])
    axes.autoscale_view()


def _lines(axes: Axes, lines: Sequence[Complexes], **style: Any) -> None:
    segments = [np.column_stack([line.real, line.imag]) for line in lines]
    axes.add_collection(LineCollection(segments, **style))


def _draw_distances(
    axes: Axes, before: View, after: View, found: SeparationReport, span_s: float
) -> None:
    # Routes may run on long after the look-ahead, when nothing is judged.
    fleet = before.fleet
    span_s = min(span_s, max(fleet.horizon_s, _past_postponed_s(after)))
    time_s = np.linspace(0, span_s, SAMPLES)
    if span_s > fleet.horizon_s:
        axes.axvspan(fleet.horizon_s, span_s, color=GREY, alpha=0.2, label="past the look-ahead")
        axes.legend(loc="lower left", fontsize=8)
    rule = SeparationRule.of(fleet.scenario.separation)
    pairs = sorted(between_aircraft(found.passes), key=lambda p: not found.passes[p].is_loss)
    for pair in pairs[:MOST_PAIR_CURVES]:
        for view, colour, style in ((before, RED, "dashed"), (after, BLUE, "solid")):
            states = view.flown.at(np.array(pair)[:, None], time_s)
            own_ft, its_ft = states.altitude_ft
            counts = np.abs(own_ft - its_ft) < rule.vertical_between(own_ft, its_ft)
            counts &= time_s <= view.flown.end_s[list(pair)].min()
            shown = np.where(counts, fleet.frame.course(*states.position).distance_nm, math.nan)
            axes.plot(time_s, shown, color=colour, linestyle=style, linewidth=0.9)
    axes.axhline(fleet.separation_nm, color=INK, linewidth=0.8)
    axes.set(xlim=(0, span_s), ylim=(0, 3 * fleet.separation_nm), xlabel="time, s")
    axes.set_ylabel("distance, NM")
    errs = ", if nobody errs" if fleet.scenario.has_uncertainty else ""
    axes.set_title(f"Distance of each close pair{errs}: dashed before, solid after", size=10)


def _legend(
    figure: Figure, view: View, span_s: float, with_plan: bool, with_clearances: bool = False
) -> None:
    handles: list[Artist] = [
        Line2D([], [], color=GREY, marker="o", markersize=4, label="clear, from its start"),
        Line2D([], [], color=RED, label="in conflict"),
        Line2D([], [], color=INK, marker="x", linestyle="", label="closest point of a conflict"),
    ]
    if with_plan:
        ring: dict[str, Any] = {"marker": "o", "fillstyle": "none", "linestyle": ""}
        handles += [
            Line2D([], [], color=BLUE, label="cleared" if with_clearances else "manoeuvring"),
            Line2D([], [], color=GREEN, label="passing at the minimum", **ring),
        ]
        if view.postponed:
            handles.append(Line2D([], [], color=PURPLE, label="postponed", **ring))
    if view.fleet.has_route.any():
        handles.append(Line2D([], [], label="waypoint", **WAYPOINT_STYLE))
    spans = view.flown.spans
    if spans.position_nm.any() or spans.pace_error.any():
        handles.append(error_key(span_s))
    figure.legend(
        handles=handles,
        loc="outside lower center",
        ncols=7 if with_plan else 4,
        frameon=False,
        fontsize=9,
    )
