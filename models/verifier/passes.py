"""How close given pairs come while they are not vertically separated."""

import math
from typing import NamedTuple

import numpy as np

from models.arrays import Bools, Floats, Ints
from models.geometry import straight
from models.traffic.levels import Windows
from models.verifier import approach
from models.verifier.flown import Flown

SCREEN_STEP_S = 5.0
SCREEN_SAMPLES = 300
SCREEN_BLOCK = 1000


class Passes(NamedTuple):
    """The closest approach within each window."""

    first: Ints
    second: Ints
    start_s: Floats
    end_s: Floats
    time_s: Floats
    distance_nm: Floats

    def take(self, chosen: Bools | Ints) -> "Passes":
        return Passes._make(column[chosen] for column in self)

    @staticmethod
    def joined(parts: "list[Passes]") -> "Passes":
        if len(parts) == 1:
            return parts[0]
        return Passes._make(np.concatenate(columns) for columns in zip(*parts, strict=True))


def passes_in(flown: Flown, windows: Windows, within_nm: float, find_least: bool = True) -> Passes:
    """Every pass within the distance and, if asked, the closest of all. Others may be there too."""
    if not flown.trajectories:
        return _straight_passes(flown.straight, windows)
    gone_s = np.minimum(flown.end_s[windows.first], flown.end_s[windows.second])
    windows = windows._replace(end_s=np.minimum(windows.end_s, gone_s))
    windows = windows.take(windows.start_s <= windows.end_s)
    curved = flown.curved[windows.first] | flown.curved[windows.second]
    parts = [_straight_passes(flown.straight, windows.take(~curved))]
    windows = windows.take(curved)
    if not flown.fleet.frame.geographic:
        # Once both fly straight the closed form takes over, so a window may be endless.
        settled_s = np.maximum(*(flown.straight_from_s[who] for who in windows[:2]))
        late = windows._replace(start_s=np.maximum(windows.start_s, settled_s))
        parts.append(_straight_passes(flown.final_lines, late.take(settled_s <= windows.end_s)))
        early = windows._replace(end_s=np.minimum(windows.end_s, settled_s))
        windows = early.take(windows.start_s < settled_s)
    for start in range(0, len(windows.first), SCREEN_BLOCK):
        block = windows.take(np.arange(start, min(start + SCREEN_BLOCK, len(windows.first))))
        least_nm = min(float(part.distance_nm.min(initial=math.inf)) for part in parts)
        parts.append(_curved_passes(flown, block, within_nm, least_nm if find_least else 0))
    return Passes.joined(parts)


def too_close_to(
    flown: Flown, index: int, others: Ints, from_s: float, to_s: float, needed_nm: float
) -> Ints:
    """Those of the others that come nearer to one aircraft than is needed, within a time."""
    windows = flown.fleet.levels.windows(np.full(len(others), index), others, to_s)
    windows = windows._replace(start_s=np.maximum(windows.start_s, from_s))
    passes = passes_in(flown, windows.take(windows.start_s < windows.end_s), needed_nm, False)
    return np.unique(passes.second[passes.distance_nm < needed_nm - straight.ROUNDING_NM])


def _straight_passes(lines: straight.Straight, windows: Windows) -> Passes:
    first, second, start_s, end_s = windows
    if lines.frame.geographic:
        closest = straight.closest_approach(lines.take(first), lines.take(second), start_s, end_s)
    else:
        offset, velocity = lines.position[second] - lines.position[first], lines.velocity
        closest = straight.closest_on_plane(
            offset, velocity[first], velocity[second], start_s, end_s
        )
    return Passes(*windows, closest.time_s, closest.distance_nm)


def _curved_passes(flown: Flown, windows: Windows, within_nm: float, least_nm: float) -> Passes:
    """Settle the pairs from the nearest up, until the rest are certain not to matter."""
    floor_nm = _distance_floors(flown, windows)
    rows, found = [], []
    for row in np.argsort(floor_nm, kind="stable").tolist():
        if floor_nm[row] > max(within_nm, least_nm):
            break
        start_s, end_s = float(windows.start_s[row]), float(windows.end_s[row])
        first, second = (flown.trajectory(int(who[row])).until(end_s) for who in windows[:2])
        closest = approach.closest_approach(first, second, start_s, end_s, flown.fleet.frame)
        least_nm = min(least_nm, closest.distance_nm)
        rows.append(row)
        found.append(closest)
    time_s, distance_nm = np.array(found, float).reshape(-1, 2).T
    return Passes(*windows.take(np.array(rows, np.int64)), time_s, distance_nm)


def _distance_floors(flown: Flown, windows: Windows) -> Floats:
    """What each pair certainly keeps: its least sampled distance, less what it can close."""
    start_s, end_s = float(windows.start_s.min()), float(windows.end_s.max())
    steps = min(max(math.ceil((end_s - start_s) / SCREEN_STEP_S), 1), SCREEN_SAMPLES)
    time_s, step_s = np.linspace(start_s, end_s, steps + 1, retstep=True)
    who, row = np.unique(np.concatenate(windows[:2]), return_inverse=True)
    points = flown.fleet.frame.cartesian(flown.positions(who, time_s))
    first_row, second_row = np.split(row, 2)
    offset = points[second_row] - points[first_row]
    squared = np.einsum("ptk,ptk->pt", offset, offset)
    counts = (time_s >= windows.start_s[:, None] - step_s) & (
        time_s <= windows.end_s[:, None] + step_s
    )
    closing = flown.top_speed_nm_s[windows.first] + flown.top_speed_nm_s[windows.second]
    return np.asarray(
        np.sqrt(np.where(counts, squared, np.inf).min(axis=1)) - 0.51 * step_s * closing
    )
