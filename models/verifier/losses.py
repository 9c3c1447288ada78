"""From passes that are too close to losses of separation, each with its start and end."""

import math
from typing import NamedTuple

import numpy as np

from models.arrays import Floats, dot
from models.geometry.straight import ROUNDING_NM, STANDSTILL, Straight, relative_at
from models.verifier.flown import Flown
from models.verifier.passes import Passes

EDGE_SAMPLES = 400
Pair = tuple[int, int]


class Loss(NamedTuple):
    start_s: float
    end_s: float
    closest_s: float
    distance_nm: float

    def merged(self, other: "Loss") -> "Loss":
        nearer = self if self.distance_nm <= other.distance_nm else other
        start_s, end_s = min(self.start_s, other.start_s), max(self.end_s, other.end_s)
        return nearer._replace(start_s=start_s, end_s=end_s)


def losses_in(flown: Flown, passes: Passes) -> dict[Pair, Loss]:
    """One for each pair, in input order."""
    too_close = passes.distance_nm < flown.fleet.separation_nm - ROUNDING_NM
    if not too_close.any():
        return {}
    passes = passes.take(too_close)
    start_s, end_s = _straight_spans(flown.straight, passes, flown.fleet.separation_nm)
    if flown.trajectories:
        for row in np.flatnonzero(flown.curved[passes.first] | flown.curved[passes.second]):
            start_s[row], end_s[row] = _curved_span(flown, passes.take(np.array([row])))
    columns = (start_s, end_s, passes.time_s, passes.distance_nm)
    losses: dict[Pair, Loss] = {}
    pairs = zip(passes.first.tolist(), passes.second.tolist(), strict=True)
    for pair, *figures in sorted(zip(pairs, *(c.tolist() for c in columns), strict=True)):
        loss = Loss(*figures)
        losses[pair] = losses[pair].merged(loss) if pair in losses else loss
    return losses


def _straight_spans(lines: Straight, passes: Passes, minimum_nm: float) -> tuple[Floats, Floats]:
    state = relative_at(lines.take(passes.first), lines.take(passes.second), passes.time_s)
    speed_squared = dot(state.velocity, state.velocity)
    moving = speed_squared > STANDSTILL**2
    speed_squared = np.where(moving, speed_squared, 1)
    middle = -dot(state.offset, state.velocity) / speed_squared
    depth = (minimum_nm**2 - state.distance_nm**2) / speed_squared
    half = np.where(moving, np.sqrt(np.maximum(middle**2 + depth, 0)), np.inf)
    start_s = np.maximum(passes.time_s + middle - half, passes.start_s)
    return start_s, np.minimum(passes.time_s + middle + half, passes.end_s)


def _curved_span(flown: Flown, one: Passes) -> tuple[float, float]:
    """Read off samples: the verdict is already certain, and these times only describe it."""
    minimum_nm, who = flown.fleet.separation_nm, np.concatenate([one.first, one.second])
    if not flown.fleet.frame.geographic and one.start_s[0] >= flown.straight_from_s[who].max():
        start_s, end_s = _straight_spans(flown.final_lines, one, minimum_nm)
        return float(start_s[0]), float(end_s[0])
    assert math.isfinite(one.end_s[0])
    time_s = np.union1d(np.linspace(one.start_s[0], one.end_s[0], EDGE_SAMPLES), one.time_s)
    here, there = flown.positions(who, time_s)
    spare = flown.fleet.frame.course(here, there).distance_nm - minimum_nm
    inside = np.flatnonzero((spare < 0) | (time_s == one.time_s[0]))

    def edge(within: int, beyond: int) -> float:
        beyond = min(max(beyond, 0), len(time_s) - 1)
        return float(np.interp(0, spare[[within, beyond]], time_s[[within, beyond]]))

    return edge(inside[0], inside[0] - 1), edge(inside[-1], inside[-1] + 1)
