"""Altitude over time, for the aircraft whose levels change and those that they meet."""

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes

from app.plots.conditions import ERROR_STYLE, altitude_range_ft
from app.plots.figure import BLUE, GREY, INK, label
from models.arrays import Floats
from models.flight.trajectory import Trajectories
from models.schema.airspace import Separation
from models.text import listed

SAMPLES = 1600
MOST_CLEARED = 12
MOST_OTHERS = 24


class Flights(NamedTuple):
    ids: Sequence[str]
    planned: Trajectories
    flown: Trajectories


def _altitudes_ft(flights: Trajectories, index: int, time_s: Floats) -> Floats:
    """NaN while it is not in the air."""
    is_flying = (time_s >= flights.spans.start_s[index]) & (time_s <= flights.end_s[index])
    return np.where(is_flying, flights.at(index, time_s).altitude_ft, math.nan)


def draw_side_view(
    axes: Axes,
    flights: Flights,
    cleared: Sequence[int],
    met: Sequence[tuple[int, int]],
    separation: Separation,
    span_s: float,
) -> None:
    """Lines are thick where only height can keep two apart."""
    shown, flown, minimum_nm = list(cleared[:MOST_CLEARED]), flights.flown, separation.horizontal_nm
    pairs = [pair for pair in met if not set(pair).isdisjoint(shown)]
    others = sorted({index for pair in pairs for index in pair} - set(shown))[:MOST_OTHERS]
    time_s = np.linspace(0, span_s, SAMPLES)
    position, height = {}, {}
    names: dict[tuple[float, float], list[str]] = defaultdict(list)
    for index in (*others, *shown):
        position[index] = flown.at(index, time_s).position
        height[index] = _altitudes_ft(flown, index, time_s)
        is_flying = np.isfinite(height[index])
        axes.plot(time_s, height[index], color=BLUE if index in shown else GREY, linewidth=1.2)
        if flown.spans.has_slabs[index]:
            low_ft, high_ft = altitude_range_ft(flown, index, time_s)
            axes.fill_between(time_s, low_ft, high_ft, where=is_flying.tolist(), **ERROR_STYLE)
        for last in np.flatnonzero(is_flying)[-1:]:
            names[time_s[last], round(height[index][last], -2)].append(flights.ids[index])
    for index in shown:
        planned_ft = _altitudes_ft(flights.planned, index, time_s)
        axes.plot(time_s, planned_ft, color=BLUE, linewidth=1, linestyle="dotted")
    for one, other in combinations(height, 2):
        if one not in shown and other not in shown:
            continue
        apart_nm = flown.frame.course(position[one], position[other]).distance_nm
        is_close = (apart_nm < minimum_nm) & np.isfinite(height[one] + height[other])
        for index in (one, other):
            close_ft = np.where(is_close, height[index], math.nan)
            axes.plot(time_s, close_ft, color=INK, linewidth=4, solid_capstyle="butt")
    for spot, ids in names.items():
        axes.annotate(
            label(listed(ids)), spot, (-3, 3), textcoords="offset points", size=8, ha="right"
        )
    part = f" (the first {len(shown)} of {len(cleared)})" * (len(shown) < len(cleared))
    errs = ", shaded where it may be" * bool(flown.spans.has_slabs[shown].any())
    words = f"Level changes{part}: dotted as planned, thick within {minimum_nm:g} NM{errs}"
    axes.set_title(words, size=10)
    # A neighbour that climbs for ever would squeeze the levels that matter.
    own_ft, room_ft = [height[index] for index in shown], 2.5 * separation.vertical_ft
    axes.set_ylim(np.nanmin(own_ft) - room_ft, np.nanmax(own_ft) + room_ft)
    axes.set(xlim=(0, span_s), xlabel="time, s", ylabel="altitude, ft")
    axes.grid(axis="y", color=GREY, alpha=0.25)
