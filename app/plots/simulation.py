"""A simulated run: what was flown, and the least distance over time."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes

from app.plots.figure import BLUE, GREEN, GREY, INK, ORANGE, RED, label, new_figure, save
from app.plots.traffic import draw_airspace, tracks
from app.plots.waypoints import WAYPOINT_STYLE, draw_waypoints
from models.flight.polyline import Polyline
from models.geometry.chart import Chart
from models.geometry.frames import frame_for
from models.schema.simulation import Simulation, SimulationRequest
from solvers.simulation.history import least_distances_nm

SAMPLES = 1500
MOST_LABELS = 30
MARKS = {"avoid": (ORANGE, "^", "told to avoid"), "resume": (GREEN, "s", "told to resume")}


def plot_run(request: SimulationRequest, run: Simulation, file: Path) -> None:
    figure = new_figure(8.5, 10)
    top, bottom = figure.subplots(2, height_ratios=[3.2, 1])
    _draw_flights(top, request, run)
    figure.legend(loc="outside lower center", ncols=5, frameon=False, fontsize=9)
    top.set_title(
        f"{len(run.flights)} flights, {run.instructions} instructions, "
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
