"""A simulated run: what was flown, and the least distance over time."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes

from app.plots.conditions import draw_error_growth
from app.plots.figure import BLUE, GREEN, GREY, INK, ORANGE, RED, label, new_figure, save
from app.plots.side_view import MOST_CLEARED, Flights, draw_side_view
from app.plots.traffic import draw_airspace, tracks
from app.plots.waypoints import WAYPOINT_STYLE, draw_waypoints
from models.flight.polyline import Polyline
from models.flight.trajectory import Trajectories
from models.geometry.chart import Chart
from models.geometry.frames import frame_for
from models.schema.simulation import Simulation, SimulationRequest
from models.text import counted
from solvers.simulation.history import least_distances_nm

SAMPLES = 1500
USUAL_LOOKAHEAD_S = 600.0
USUAL_SPEED_KT = 450.0
MOST_LABELS = 30
MARKS = {"avoid": (ORANGE, "^", "told to avoid"), "resume": (GREEN, "s", "told to resume")}


def plot_run(request: SimulationRequest, run: Simulation, file: Path) -> None:
    levelled, errors = _changing_level(run), request.uncertainty
    if errors and not (errors.position_nm or errors.speed_ratio):
        errors = None
    heights = [3.2, 1, *[1.4] * bool(levelled), *[0.8] * bool(errors)]
    figure = new_figure(8.5, 1.2 + 2.1 * sum(heights))
    top, bottom, *more = figure.subplots(len(heights), height_ratios=heights)
    if levelled:
        _draw_levels(more[0], request, run, levelled)
    if errors:
        speed_kt = max((plane.speed_kt for plane in request.aircraft), default=USUAL_SPEED_KT)
        draw_error_growth(more[-1], errors, speed_kt, request.lookahead_s or USUAL_LOOKAHEAD_S)
    _draw_flights(top, request, run)
    keys = top.get_legend_handles_labels()
    figure.legend(*keys, loc="outside lower center", ncols=5, frameon=False, fontsize=9)
    top.set_title(
        f"{counted(len(run.flights), 'flight')}, {counted(run.instructions, 'instruction')}, "
        f"losses of separation: {len(run.losses)}"
    )
    time_s = np.linspace(0, run.duration_s, SAMPLES)
    minimum_nm = request.separation.horizontal_nm
    bottom.plot(time_s, least_distances_nm(request, run, time_s), color=BLUE, linewidth=1)
    bottom.axhline(minimum_nm, color=INK, linewidth=0.8)
    for loss in run.losses:
        bottom.plot(loss.closest_s, loss.distance_nm, "x", color=RED)
    bottom.set(xlabel="time, s", ylabel="least distance, NM", ylim=(0, 4 * minimum_nm))
    bottom.set_xlim(0, max(run.duration_s, 1))
    save(figure, file)


def _changing_level(run: Simulation) -> list[int]:
    """Those that were told to come first."""
    changing = [
        (all(each.cleared_altitude_ft is None for each in flight.instructions), index)
        for index, flight in enumerate(run.flights)
        if np.ptp([point.altitude_ft or 0 for point in flight.path]) >= 1
    ]
    return [index for _, index in sorted(changing)]


def _draw_levels(
    axes: Axes, request: SimulationRequest, run: Simulation, levelled: list[int]
) -> None:
    frame = frame_for(request.geographic)
    planned, flown = (
        Trajectories.joined([Polyline.from_wire(path, frame).trajectory for path in paths])
        for paths in zip(*((flight.route, flight.path) for flight in run.flights), strict=True)
    )
    time_s, everyone = np.linspace(0, run.duration_s, SAMPLES), np.arange(len(flown))
    is_flying = (time_s >= flown.spans.start_s[:, None]) & (time_s <= flown.end_s[:, None])
    points, met = flown.at(everyone[:, None], time_s).cartesian, []
    for index in levelled[:MOST_CLEARED]:
        is_near = np.linalg.norm(points - points[index], axis=2) < request.separation.horizontal_nm
        near = np.flatnonzero((is_near & is_flying & is_flying[index]).any(axis=1))
        met += [(index, other) for other in near.tolist()]
    flights = Flights([flight.id for flight in run.flights], planned, flown)
    draw_side_view(axes, flights, levelled, met, request.separation, max(run.duration_s, 1))


def _draw_flights(axes: Axes, request: SimulationRequest, run: Simulation) -> None:
    frame = frame_for(request.geographic)
    paths = [Polyline.from_wire(flight.path, frame) for flight in run.flights]
    chart = Chart.around(frame, np.array([path.points[0] for path in paths], complex))
    routes = {plane.id: plane.route for plane in request.aircraft if plane.route}
    for flight, path in zip(run.flights, paths, strict=True):
        line = tracks(chart, path.trajectory, run.duration_s)[0]
        if flight.instructions and flight.id in routes:
            route = Polyline.from_wire(flight.route, frame)
            planned = tracks(chart, route.trajectory, np.inf)[0]
            axes.plot(planned.real, planned.imag, color=GREY, linewidth=1, linestyle="dotted")
        axes.plot(line.real, line.imag, color=BLUE if flight.instructions else GREY, linewidth=0.8)
        axes.plot(line[0].real, line[0].imag, "o", color=INK, markersize=3)
        if len(paths) <= MOST_LABELS:
            spot = (line[0].real, line[0].imag)
            axes.annotate(label(flight.id), spot, (4, 4), textcoords="offset points", size=8)
        for advice in flight.instructions:
            colour, marker, _ = MARKS[advice.kind]
            told = chart.place(path.at(np.array([advice.t_s])))
            axes.plot(told.real, told.imag, marker, color=colour, markersize=3.5)
    axes.plot([], [], "o", color=INK, markersize=3, label="entry")
    for colour, marker, words in MARKS.values():
        axes.plot([], [], marker, color=colour, markersize=4, label=words)
    if routes:
        draw_waypoints(axes, chart, [waypoint for route in routes.values() for waypoint in route])
        axes.plot([], [], color=GREY, linewidth=1, linestyle="dotted", label="route as planned")
        axes.plot([], [], label="waypoint", **WAYPOINT_STYLE)
    draw_airspace(axes, chart, request)
