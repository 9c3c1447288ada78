"""One aircraft's bands: a dial of turns, and a tape each for speed and altitude."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from app.plots.figure import GREEN, INK, RED, label, new_figure, save
from models.schema.bands import Band, Bands, BandsRequest

# A band with less than this share of its scale has no room for words.
LEAST_NAMED_SHARE = 0.03
THIN_SHARE = 0.005
MOST_NAMES = 2
CLEAR, BLOCKED = f"{GREEN}55", f"{RED}99"


def plot_bands(request: BandsRequest, answer: Bands, file: Path) -> None:
    plane = next(each for each in request.aircraft if each.id == answer.id)
    tapes = [("Speed, kt", answer.speed_kt, plane.speed_kt)]
    if plane.altitude_ft is not None:
        tapes.append(("Cleared altitude, ft", answer.altitude_ft, plane.altitude_ft))
    figure = new_figure(7 + 2.4 * len(tapes), 6.8)
    grid = figure.add_gridspec(1, 1 + len(tapes), width_ratios=[4] + [1] * len(tapes))
    _draw_dial(figure.add_subplot(grid[0], projection="polar"), answer.turn_deg)
    for place, tape in enumerate(tapes, 1):
        _draw_tape(figure.add_subplot(grid[place]), *tape)
    figure.suptitle(label(f"What {answer.id} may do, if nobody else changes"))
    handles = [
        Patch(color=CLEAR, label="clear"),
        Patch(color=BLOCKED, label="blocked: by whom, and the first loss"),
        Line2D([], [], color=INK, linestyle="dashed", label="now"),
    ]
    figure.legend(handles=handles, loc="outside lower center", ncols=3, frameon=False, fontsize=9)
    save(figure, file)


def _draw_dial(axes: Any, bands: Sequence[Band]) -> None:
    axes.set_theta_zero_location("N")
    axes.set_theta_direction(-1)
    for band in bands:
        angles = np.radians(np.linspace(band.from_, band.to, 180))
        axes.fill_between(angles, 0.3, 1, **_style(band))
        if band.blocked_by and band.to - band.from_ >= 360 * LEAST_NAMED_SHARE / 2:
            middle_deg = (band.from_ + band.to) / 2
            along_deg = (90 if middle_deg >= 0 else 270) - middle_deg
            place = {"rotation": along_deg, "ha": "center", "va": "center"}
            axes.text(math.radians(middle_deg), 0.68, _words(band), size=8, **place)
    axes.plot([0, 0], [0, 0.3], color=INK, linestyle="dashed")
    ticks = range(0, 360, 30)
    names = [f"R{t}" if 0 < t < 180 else f"L{360 - t}" if t > 180 else str(t) for t in ticks]
    axes.set_thetagrids(ticks, names)
    axes.set(ylim=(0, 1), yticks=[], title="Turn, degrees")
    axes.grid(False)


def _draw_tape(axes: Axes, title: str, bands: Sequence[Band], now: float) -> None:
    extent = bands[-1].to - bands[0].from_
    for band in bands:
        axes.axhspan(band.from_, band.to, **_style(band))
        # Such as the one level between two aircraft, which would not be seen.
        if not extent or (not band.blocked_by and band.to - band.from_ < extent * THIN_SHARE):
            axes.axhline(band.to, color=RED if band.blocked_by else GREEN, linewidth=2.5, zorder=3)
        if band.blocked_by and band.to - band.from_ >= extent * LEAST_NAMED_SHARE:
            axes.text(
                0.55, (band.from_ + band.to) / 2, _words(band), size=8, ha="center", va="center"
            )
    axes.axhline(now, xmax=0.12, color=INK, linestyle="dashed")
    axes.set(xlim=(0, 1), xticks=[], title=title)
    axes.margins(y=0.01)


def _style(band: Band) -> dict[str, Any]:
    colour = BLOCKED if band.blocked_by else CLEAR
    return {"facecolor": colour, "edgecolor": "white", "linewidth": 0.5}


def _words(band: Band) -> str:
    more = len(band.blocked_by) - MOST_NAMES
    names = " ".join(band.blocked_by[:MOST_NAMES]) + (f" +{more}" if more > 0 else "")
    return label(f"{names}, {band.first_loss_s:.0f} s")
