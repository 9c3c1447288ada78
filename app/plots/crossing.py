"""The six lanes, and the traffic at its busiest."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Circle

from app.plots.figure import BLUE, ORANGE, label, new_figure, save
from models.flight.polyline import Polyline
from models.geometry.frames import PLANE
from models.schema.crossing import CrossingAnswer, CrossingRequest, StreamFlight

COLOURS = {1: BLUE, 2: ORANGE}
MOST_NAMED = 40


def plot_crossing(request: CrossingRequest, answer: CrossingAnswer, file: Path) -> None:
    figure = new_figure(7.5, 7.5)
    axes = figure.subplots()
    for lane in answer.lanes:
        points = Polyline.from_wire(lane.path, PLANE).points
        caption = f"Route {lane.route}" if lane.lane == 1 else None
        axes.plot(points.real, points.imag, color=COLOURS[lane.route], linewidth=1, label=caption)
    title = f"Lanes at {request.speed_kt:g} kt and {request.spacing_nm:g} NM spacing"
    if answer.flights:
        time_s = _busiest_s(answer.flights)
        flying = [flight for flight in answer.flights if flight.slot_s <= time_s <= flight.exit_s]
        for flight in flying:
            name = flight.id if len(flying) <= MOST_NAMED else ""
            _draw_aircraft(axes, flight, time_s, name, request.separation.horizontal_nm / 2)
        title += f"\nTraffic at {time_s:.0f} s: discs that touch are at the minimum"
    axes.set(title=title, xlabel="NM east", ylabel="NM north")
    axes.set_aspect("equal", "datalim")
    axes.legend(frameon=False, loc="upper left")
    save(figure, file)


def _busiest_s(flights: list[StreamFlight]) -> float:
    """The middle of the first spell with the most aircraft in the lanes."""
    entries_s = np.sort([flight.slot_s for flight in flights])
    exits_s = np.sort([flight.exit_s for flight in flights])
    gone = np.searchsorted(exits_s, entries_s)
    k = int(np.argmax(np.arange(len(flights)) - gone))
    return float(entries_s[k] + exits_s[gone[k]]) / 2


def _draw_aircraft(
    axes: Axes, flight: StreamFlight, time_s: float, name: str, radius_nm: float
) -> None:
    point = Polyline.from_wire(flight.path, PLANE).at(np.array([time_s]))[0]
    place, colour = (point.real, point.imag), COLOURS[flight.route]
    axes.add_patch(Circle(place, radius_nm, color=colour, alpha=0.2, linewidth=0))
    axes.plot(*place, "o", color=colour, markersize=3)
    axes.annotate(
        label(name), place, xytext=(0, 3), textcoords="offset points", ha="center", fontsize=7
    )
