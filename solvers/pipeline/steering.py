"""Rows that make the best of a pair that cannot be kept separated."""

from dataclasses import replace
from functools import reduce

import numpy as np

from models.arrays import Complexes, Floats, Ints, dot
from models.continuous.build import renumbered
from models.continuous.problem import Encounters, Problem
from models.geometry.straight import relative_at
from models.traffic.fleet import Fleet
from models.verifier.losses import Pair

# Separation is to be regained within this time, or else nearly as soon as the limits allow.
REGAIN_S = 60.0
REGAIN_ALLOWANCE = 1.5
# Shares of the possible gain in distance to try for, since other traffic may be in the way.
EFFORTS = (0.999, 0.9, 0.6, 0.3)
PARTING_EFFORT = 0.95
WORTHWHILE_NM = 0.05
MOST_PAIRS = 500


def parting(fleet: Fleet, members: Ints, problem: Problem, lost: list[Pair]) -> Encounters:
    """For pairs that are too close now: come no closer than need be, and regain separation soon."""
    rows = renumbered(_present_rows(fleet, lost[:MOST_PAIRS]), members)
    velocity = _reachable_velocities(problem, rows)
    now_nm = np.abs(rows.offset)
    closest_nm = _closest_nm(rows, velocity)
    best_nm = closest_nm.max(axis=1)
    holding_nm = rows.closest(problem.holding_course())[1]
    keep_nm = np.where(
        best_nm >= now_nm, now_nm, holding_nm + PARTING_EFFORT * (best_nm - holding_nm)
    )
    clear_s = np.where(closest_nm >= keep_nm[:, None], _clear_s(rows, velocity), np.inf).min(axis=1)
    regain_s = np.maximum(REGAIN_S, REGAIN_ALLOWANCE * clear_s)
    no_closer = replace(rows, distance_nm=keep_nm).take(keep_nm > WORTHWHILE_NM)
    regained = replace(rows, start_s=regain_s, end_s=np.maximum(rows.end_s, regain_s + 1))
    # A pair that is vertically separated sooner need only come no closer.
    still_level = (regain_s < rows.end_s) | (rows.end_s == fleet.horizon_s)
    return no_closer.joined(regained.take(np.isfinite(regain_s) & still_level))


def widest_misses(problem: Problem, rows: Encounters) -> Encounters:
    """For pairs that are left in conflict: pass as far apart as can be managed."""
    rows = replace(rows, side=0 * rows.side).take(np.arange(min(len(rows), MOST_PAIRS)))
    holding_nm = rows.closest(problem.holding_course())[1]
    best_nm = _closest_nm(rows, _reachable_velocities(problem, rows)).max(axis=1)
    gain_nm = np.minimum(best_nm, rows.distance_nm) - holding_nm
    steps = [
        replace(rows, distance_nm=holding_nm + effort * gain_nm).take(gain_nm > WORTHWHILE_NM)
        for effort in EFFORTS
    ]
    return reduce(Encounters.joined, steps)


def _present_rows(fleet: Fleet, pairs: list[Pair]) -> Encounters:
    """The pairs' present windows, in the plane where they are now."""
    first, second = np.array(pairs, np.int64).T
    windows = fleet.levels.windows(first, second, fleet.horizon_s)
    windows = windows.take(windows.start_s == 0)
    lines = fleet.holding_course()
    now = relative_at(lines.take(windows.first), lines.take(windows.second), windows.start_s)
    along = now.both_velocities
    return Encounters(
        first=windows.first,
        second=windows.second,
        offset=now.offset,
        along=along,
        across=1j * along,
        start_s=windows.start_s,
        end_s=windows.end_s,
        distance_nm=np.full(len(along), fleet.separation_nm),
        side=np.zeros(len(along), np.int64),
    )


def _reachable_velocities(problem: Problem, rows: Encounters) -> Complexes:
    """A spread of the relative velocities that each row's two aircraft can fly."""
    left, right, level = problem.max_left_rad, problem.max_right_rad, np.zeros(len(problem))
    turns = np.stack([-right, -right / 2, level, left / 2, left], axis=1)
    speeds = np.stack([problem.min_ratio, level + 1, problem.max_ratio], axis=1)
    options = (speeds[:, :, None] * np.exp(1j * turns[:, None, :])).reshape(len(problem), -1)
    first, second = (
        rows.along[:, k, None] * options[who].real + rows.across[:, k, None] * options[who].imag
        for k, who in enumerate((rows.first, rows.second))
    )
    return np.asarray(second[:, :, None] - first[:, None, :]).reshape(
        len(rows), first.shape[1] ** 2
    )


def _closest_nm(rows: Encounters, velocity: Complexes) -> Floats:
    offset = rows.offset[:, None]
    time_s = -dot(offset, velocity) / np.maximum(dot(velocity, velocity), 1e-30)
    return np.abs(offset + velocity * np.clip(time_s, rows.start_s[:, None], rows.end_s[:, None]))


def _clear_s(rows: Encounters, velocity: Complexes) -> Floats:
    """When a pair that is inside its distance leaves it."""
    offset, squared = rows.offset[:, None], dot(velocity, velocity)
    closing = dot(offset, velocity)
    root = np.sqrt(closing**2 + squared * (rows.distance_nm[:, None] ** 2 - dot(offset, offset)))
    return np.where(squared > 1e-16, (root - closing) / np.maximum(squared, 1e-16), np.inf)
