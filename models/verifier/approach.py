"""The closest approach of two flights, in continuous time.

Between two instants a relative motion strays from its chord by at most a Δt² / 8, where a bounds
its acceleration. So each span has a certain least distance, and spans that might hold the closest
approach are split until that is known.
"""

import math
from typing import NamedTuple

import numpy as np

from models.arrays import Floats
from models.geometry.frames import PLANE, Frame
from models.geometry.straight import ROUNDING_NM
from models.paths.path import Flight

ACCURACY_NM = 1e-7
SPLIT_INTO = 32
SPLITS = np.linspace(0, 1, SPLIT_INTO + 1)
# Covers the ellipsoid's greatest curvature, and speeds that change within a span.
CURVATURE_ALLOWANCE = 1.5


class Approach(NamedTuple):
    time_s: float
    # Never more than the true distance, and at most ACCURACY_NM less. Exact on planar straights.
    distance_nm: float

    def keeps(self, separation_nm: float) -> bool:
        return self.distance_nm >= separation_nm - ROUNDING_NM


def closest_approach(
    first: Flight,
    second: Flight,
    start_s: float = -math.inf,
    end_s: float = math.inf,
    frame: Frame = PLANE,
) -> Approach:
    """Over the time in which both fly. The distance is infinite if there is none."""
    start_s = max(start_s, first.knots_s[0], second.knots_s[0])
    end_s = min(end_s, first.knots_s[-1], second.knots_s[-1])
    if start_s > end_s:
        return Approach(float(start_s), math.inf)
    knots = np.unique(np.concatenate([first.knots_s, second.knots_s]))
    times = np.concatenate([[start_s], knots[(knots > start_s) & (knots < end_s)], [end_s]])
    bend = _bends(first, times, frame) + _bends(second, times, frame)
    spans = np.stack([times[:-1], times[1:]], axis=1)
    best, ceiling_nm = Approach(float(start_s), math.inf), math.inf
    while True:
        time_s, chord_nm = _closest_on_chords(first, second, spans, frame)
        error_nm = bend * (spans[:, 1] - spans[:, 0]) ** 2 / 8
        least_nm = chord_nm - error_nm
        if np.isnan(least_nm).any():
            raise ValueError("a flight has no position at some time, so it cannot be judged")
        ceiling_nm = min(ceiling_nm, float((chord_nm + error_nm).min()))
        settled = error_nm <= ACCURACY_NM / 2
        k = int(np.argmin(np.where(settled, least_nm, np.inf)))
        if settled[k] and least_nm[k] < best.distance_nm:
            best = Approach(float(time_s[k]), max(float(least_nm[k]), 0.0))
        # The slack keeps rounding error from closing the span that holds the closest approach.
        open_spans = ~settled & (least_nm <= ceiling_nm + ACCURACY_NM)
        if not open_spans.any():
            break
        cuts = spans[open_spans, :1] * (1 - SPLITS) + spans[open_spans, 1:] * SPLITS
        spans = np.stack([cuts[:, :-1].ravel(), cuts[:, 1:].ravel()], axis=1)
        bend = np.repeat(bend[open_spans], SPLIT_INTO)
    return best._replace(distance_nm=_over_the_surface(best.distance_nm, frame))


def distances_nm(first: Flight, second: Flight, time_s: Floats, frame: Frame = PLANE) -> Floats:
    return frame.course(first.at(time_s), second.at(time_s)).distance_nm


def _bends(flight: Flight, times: Floats, frame: Frame) -> Floats:
    middle = (times[:-1] + times[1:]) / 2
    own = flight.bends[np.searchsorted(flight.knots_s[1:-1], middle, side="right")]
    if not frame.geographic:
        return own
    # Straight flight over the earth is a curve in space.
    step_s = np.maximum(np.diff(times), 1e-9)
    moved_nm = np.linalg.norm(np.diff(frame.cartesian(flight.at(times)), axis=0), axis=1)
    speed = moved_nm / step_s + own * step_s
    return np.asarray(CURVATURE_ALLOWANCE * (own + speed**2 * frame.curvature_per_nm))


def _closest_on_chords(
    first: Flight, second: Flight, spans: Floats, frame: Frame
) -> tuple[Floats, Floats]:
    times = spans.ravel()
    offset = frame.cartesian(second.at(times)) - frame.cartesian(first.at(times))
    start, move = offset[::2], offset[1::2] - offset[::2]
    share = -(start * move).sum(axis=1) / np.maximum((move * move).sum(axis=1), 1e-300)
    share = np.clip(share, 0, 1)
    time_s = spans[:, 0] + share * (spans[:, 1] - spans[:, 0])
    return time_s, np.linalg.norm(start + share[:, None] * move, axis=1)


def _over_the_surface(chord_nm: float, frame: Frame) -> float:
    """The arc over a chord, a little short so that it holds where the earth is flattest."""
    return chord_nm * (1 + 0.98 * (chord_nm * frame.curvature_per_nm) ** 2 / 24)
