"""Waypoints and their names on a map."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from app.plots.figure import INK, label
from models.geometry.chart import Chart
from models.schema.aircraft import Waypoint

MOST_NAMES = 60
WAYPOINT_STYLE: dict[str, Any] = {
    "marker": "^",
    "color": INK,
    "fillstyle": "none",
    "markersize": 5,
    "linestyle": "",
}


def draw_waypoints(axes: Axes, chart: Chart, waypoints: Iterable[Waypoint]) -> None:
    """One that routes share is drawn once, with its name if any of them gives it one."""
    names: dict[complex, str | None] = {}
    for waypoint in waypoints:
        names[waypoint.point] = names.get(waypoint.point) or waypoint.name
    spots = chart.place(np.array(list(names), complex))
    axes.plot(spots.real, spots.imag, **WAYPOINT_STYLE)
    named = [(spot, name) for spot, name in zip(spots, names.values(), strict=True) if name]
    for spot, name in named if len(named) <= MOST_NAMES else ():
        place = (spot.real, spot.imag)
        axes.annotate(
            label(name), place, (5, -10), textcoords="offset points", size=7, color=INK, alpha=0.7
        )
