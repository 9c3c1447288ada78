"""The detours from above, and the separation along each over time."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Circle

from app.plots.figure import BLUE, GREEN, GREY, INK, ORANGE, RED, label, new_figure, save
from models.detours.encounter import Encounter
from models.detours.verdict import nearest_over_time
from models.flight.polyline import Polyline
from models.geometry.frames import PLANE
from models.schema.detour import Detour, DetourAnswer, DetourRequest

COLOURS = {"dubins": BLUE, "3hc": ORANGE, "curve": GREEN}
MOST_NAMED = 12
SEPARATIONS_SHOWN = 4


def plot_detours(request: DetourRequest, answer: DetourAnswer, file: Path) -> None:
    figure = new_figure(11, 4.8)
    above, over_time = figure.subplots(1, 2, width_ratios=(5, 4))
    encounter = Encounter.of(request)
    routes = {route.id: Polyline.from_wire(route.path, PLANE) for route in answer.routes}
    for name, route in routes.items():
        named = len(routes) <= MOST_NAMED or name in (answer.turning, *answer.avoids[:MOST_NAMED])
        _draw_route(above, route, name if named else "", name == answer.turning)
    for detour in answer.detours:
        path, colour = Polyline.from_wire(detour.path, PLANE), COLOURS[detour.method]
        above.plot(path.points.real, path.points.imag, color=colour, label=_caption(detour))
        over_time.plot(*nearest_over_time(encounter, path), color=colour)
        if detour.method == (answer.best or answer.detours[0].method):
            _draw_closest(above, detour, path, routes, encounter.separation_nm)
    over_time.plot(*nearest_over_time(encounter, routes[answer.turning]), "--", color=GREY)
    above.set(title=f"Detours for {label(answer.turning)}", xlabel="NM east", ylabel="NM north")
    above.set_aspect("equal", "datalim")
    over_time.axhline(encounter.separation_nm, color=RED, linewidth=1)
    over_time.set(title="Nearest aircraft (dashed: direct route)", xlabel="Time, s", ylabel="NM")
    over_time.set_ylim(0, SEPARATIONS_SHOWN * encounter.separation_nm)
    figure.legend(loc="outside lower center", ncols=3, frameon=False)
    save(figure, file)


def _caption(detour: Detour) -> str:
    state = "" if detour.separated else ", not separated"
    return f"{detour.method}: {detour.side or 'direct'}, {detour.length_nm:.2f} NM{state}"


def _draw_route(axes: Axes, route: Polyline, name: str, turning: bool) -> None:
    x, y = route.points.real, route.points.imag
    axes.plot(x, y, "--" if turning else "-", color=GREY, linewidth=1)
    axes.plot(x[0], y[0], "o", color=INK, markersize=4)
    axes.annotate(label(name), (x[0], y[0]), xytext=(3, -12), textcoords="offset points")


def _draw_closest(
    axes: Axes, detour: Detour, path: Polyline, routes: dict[str, Polyline], separation_nm: float
) -> None:
    """Both aircraft at their closest, with the other's protected disc."""
    if detour.closest_to is None or detour.closest_s is None or detour.closest_s > detour.time_s:
        return
    time_s = np.array([detour.closest_s])
    own, other = path.at(time_s)[0], routes[detour.closest_to].at(time_s)[0]
    axes.add_patch(Circle((other.real, other.imag), separation_nm, color=RED, alpha=0.12))
    axes.plot(other.real, other.imag, "o", color=RED, markersize=4)
    axes.plot(own.real, own.imag, "o", color=COLOURS[detour.method], markersize=5)
