"""Altitude over time, for the aircraft whose levels change and those that they meet."""

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations

import numpy as np
from matplotlib.axes import Axes

from app.plots.figure import BLUE, GREY, INK, label
from models.flight.trajectory import Trajectories
from models.text import listed
from models.traffic.fleet import Fleet
from models.verifier.report import SeparationReport

SAMPLES = 1600
MOST_CLEARED = 12
MOST_OTHERS = 24


def draw_side_view(
    axes: Axes,
    fleet: Fleet,
    flown: Trajectories,
    cleared: Sequence[int],
    found: SeparationReport,
    span_s: float,
) -> None:
    """Lines are thick where only height can keep two apart."""
    shown = list(cleared[:MOST_CLEARED])
    pairs = [pair for pair in found.passes if pair[1] >= 0 and not set(pair).isdisjoint(shown)]
    others = sorted({index for pair in pairs for index in pair} - set(shown))[:MOST_OTHERS]
    time_s = np.linspace(0, span_s, SAMPLES)
    position, height = {}, {}
    names: dict[tuple[float, float], list[str]] = defaultdict(list)
    for index in (*others, *shown):
        states, is_flying = flown.at(index, time_s), time_s <= flown.end_s[index]
        position[index] = states.position
        height[index] = np.where(is_flying, states.altitude_ft, math.nan)
        axes.plot(time_s, height[index], color=BLUE if index in shown else GREY, linewidth=1.2)
        last = np.flatnonzero(is_flying)[-1]
        names[time_s[last], round(height[index][last], -2)].append(fleet.ids[index])
    for index in shown:
        planned_ft = fleet.unchanged.at(index, time_s).altitude_ft
        planned_ft[time_s > fleet.unchanged.end_s[index]] = math.nan
        axes.plot(time_s, planned_ft, color=BLUE, linewidth=1, linestyle="dotted")
    for one, other in combinations(height, 2):
        if one not in shown and other not in shown:
            continue
        apart_nm = fleet.frame.course(position[one], position[other]).distance_nm
        is_close = (apart_nm < fleet.separation_nm) & np.isfinite(height[one] + height[other])
        for index in (one, other):
            close_ft = np.where(is_close, height[index], math.nan)
            axes.plot(time_s, close_ft, color=INK, linewidth=4, solid_capstyle="butt")
    for spot, ids in names.items():
        axes.annotate(
            label(listed(ids)), spot, (-3, 3), textcoords="offset points", size=8, ha="right"
        )
    part = f" (the first {len(shown)} of {len(cleared)})" * (len(shown) < len(cleared))
    axes.set_title(
        f"Level changes{part}: dotted as planned, thick within {fleet.separation_nm:g} NM", size=10
    )
    # A neighbour that climbs for ever would squeeze the levels that matter.
    own_ft, room_ft = (
        [height[index] for index in shown],
        2.5 * fleet.scenario.separation.vertical_ft,
    )
    axes.set_ylim(np.nanmin(own_ft) - room_ft, np.nanmax(own_ft) + room_ft)
    axes.set(xlim=(0, span_s), xlabel="time, s", ylabel="altitude, ft")
    axes.grid(axis="y", color=GREY, alpha=0.25)
