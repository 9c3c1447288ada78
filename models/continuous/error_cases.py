"""The cases of a pair's errors that a model keeps apart.

Every case is a way in which the two may really fly, so a model with any set of them is a
relaxation. The extremes are nearly always enough, and `worst_paces` finds what else a plan needs.
"""

from dataclasses import replace

import numpy as np

from models.arrays import Bools, Complexes, Floats, cross, dot
from models.continuous.levels import Windows
from models.continuous.problem import ROUNDING, Encounters
from models.geometry.straight import Straight, closest_on_geodesics, relative_at

# The corners, in order, of the square of two aircraft's pace errors.
CORNERS = np.array([1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j])
# The search for the worst paces samples each side of that square, and zooms in so many times.
SAMPLES = 33
ZOOMS = 4
# A pair's pace errors are wide if they add up to more than this.
WIDE = 0.025


def extremes(windows: Windows, pace_error: Floats, lateness_s: Floats) -> Windows:
    """Repeat each window for the extreme cases of its pair's errors.

    Each aircraft is as slow and as fast as it may be. Both are on time, or both are late.
    """
    own, its = pace_error[windows.first], pace_error[windows.second]
    if own.any() or its.any():
        first, *rest = (
            windows._replace(
                first_pace=1 + own * corner.real, second_pace=1 + its * corner.imag
            ).take(_is_needed(corner, own, its, windows))
            for corner in CORNERS
        )
        windows = first.joined(*rest)
    if not lateness_s.any():
        return windows
    late_s = np.minimum(
        lateness_s[windows.first] / windows.first_pace,
        lateness_s[windows.second] / windows.second_pace,
    )
    return windows.joined(
        windows._replace(late_s=late_s).take((late_s > 0) & (late_s < windows.end_s))
    )


def _is_needed(corner: complex, own: Floats, its: Floats, windows: Windows) -> Bools:
    """Which windows need this corner of the square of pace errors.

    In a window that is open at both ends only the ratio of the paces counts, and two corners are
    its extremes.
    """
    is_distinct = ((own > 0) | (corner.real > 0)) & ((its > 0) | (corner.imag > 0))
    is_between = (own > 0) & (its > 0) & (corner.real == corner.imag)
    is_between &= (windows.start_s == 0) & (windows.end_s == np.inf)
    # Wide errors keep one between the extremes, or those could pass on opposite sides.
    return np.asarray(is_distinct & ~(is_between & ((corner.real < 0) | (own + its <= WIDE))))


def as_one(one: Encounters, other: Encounters, spread: Floats) -> Encounters:
    """Merge the two extreme cases of pairs that must always be apart into one encounter each.

    The new velocity is as far outside each tangent of the cone as the extreme that is nearer to
    it on the present courses, so the pair must pass on one side in every case. A pair that flies
    apart need not. Its extremes differ by at most `spread`, in NM/s, which puts the new velocity
    near the cone's tip, and a window cuts that tip off.
    """
    sight = np.exp(1j * np.angle(one.offset))
    half = np.arccos(one.distance_nm / np.abs(one.offset))
    normals = (sight * np.exp(1j * half), sight * np.exp(-1j * half))
    holding = np.ones(one.second.max() + 1, complex)
    gap = one.relative_velocity(holding) - other.relative_velocity(holding)

    def merged(own: Complexes, its: Complexes) -> Complexes:
        left, right = (np.where(dot(n, gap) <= 0, dot(n, own.T), dot(n, its.T)) for n in normals)
        return np.asarray(
            (sight * ((left + right) / np.cos(half) + 1j * (left - right) / np.sin(half)) / 2).T
        )

    # The tip holds the velocities whose two distances from the tangents add up to the spread.
    tip_speed = np.maximum(spread, 1e-300) / np.sin(2 * half)
    return replace(
        one,
        along=merged(one.along, other.along),
        across=merged(one.across, other.across),
        drift=merged(one.drift, other.drift),
        end_s=(np.abs(one.offset) - one.distance_nm) / tip_speed,
    )


def worst_paces(
    flying: Straight, windows: Windows, pace_error: Floats, needed_nm: Floats
) -> Windows:
    """The windows whose pairs may come closest between the extreme paces, at their worst paces."""
    own, its = flying.take(windows.first), flying.take(windows.second)
    if flying.frame.geographic:
        now = closest_on_geodesics(own, its, windows.start_s, windows.end_s)
    else:
        now = relative_at(own, its, 0 * windows.start_s)
    columns = (now.offset - now.velocity * now.time_s, now.first_velocity, now.second_velocity)
    given = np.array(
        [*columns, pace_error[windows.first], pace_error[windows.second], *windows[2:4]]
    )
    nm, swing, is_cut = _passing(given[..., None], CORNERS)
    # Along one side of a cone, and within the window, the distance is least at an extreme.
    is_open = is_cut.any(axis=1) | (swing.min(axis=1) * swing.max(axis=1) < 0)
    is_open &= (nm < np.abs(given[0, :, None]) - ROUNDING).any(axis=1) | (windows.start_s > 0)
    rows = np.flatnonzero(is_open | (nm.min(axis=1) < needed_nm - ROUNDING))
    given = given[:, rows]
    windows = windows.take(rows)
    edges = np.roll(CORNERS, -1) - CORNERS
    low = np.zeros((len(rows), 4, 1))
    width = 1.0
    for _ in range(ZOOMS if len(rows) else 1):
        shares = (low + np.linspace(0, width, SAMPLES)).clip(0, 1)
        errors = CORNERS[:, None] + edges[:, None] * shares
        nm = _passing(given[..., None, None], errors)[0]
        width /= (SAMPLES - 1) / 2
        low = np.take_along_axis(shares, nm.argmin(axis=2, keepdims=True), 2) - width / 2
    shape = (len(rows), 4 * SAMPLES)
    worst = errors.reshape(shape)[np.arange(len(rows)), nm.reshape(shape).argmin(axis=1)]
    return windows._replace(
        first_pace=1 + given[3].real * worst.real, second_pace=1 + given[4].real * worst.imag
    )


def _passing(given: Complexes, errors: Complexes) -> tuple[Floats, Floats, Bools]:
    """The least distance, the side, and whether an end of the window sets it."""
    offset, own, its, own_error, its_error, start_s, end_s = given
    velocity = (1 + its_error.real * errors.imag) * its - (1 + own_error.real * errors.real) * own
    wanted_s = -dot(offset, velocity) / np.maximum(dot(velocity, velocity), 1e-30)
    time_s = np.clip(wanted_s, start_s.real, end_s.real)
    return (
        np.abs(offset + velocity * time_s),
        cross(offset, velocity),
        (time_s != wanted_s) & (time_s > 0),
    )
