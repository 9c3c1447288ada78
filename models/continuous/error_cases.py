"""The cases of a pair's errors that a model keeps apart.

Every case is a way in which the two may really fly, so a model with any set of them is a
relaxation. The extremes are nearly always enough, and `worst_paces` finds what else a plan needs.
"""

import numpy as np

from models.arrays import Bools, Complexes, Floats, cross, dot
from models.continuous.levels import Windows
from models.geometry.straight import Straight, closest_on_geodesics, relative_at

# Round the square of two aircraft's pace errors.
CORNERS = np.array([1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j])
SAMPLES, ZOOMS = 17, 6
WIDE = 0.025


def extremes(windows: Windows, pace_error: Floats, lateness_s: Floats) -> Windows:
    """Each as slow and as fast as it may be; and both on time, and both late."""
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
    """With no window only the ratio of the paces counts, and two corners are its extremes."""
    is_distinct = ((own > 0) | (corner.real > 0)) & ((its > 0) | (corner.imag > 0))
    is_between = (own > 0) & (its > 0) & (corner.real == corner.imag)
    is_between &= (windows.start_s == 0) & (windows.end_s == np.inf)
    # Wide errors keep one between the extremes, or those could pass on opposite sides.
    return np.asarray(is_distinct & ~(is_between & ((corner.real < 0) | (own + its <= WIDE))))


def worst_paces(flying: Straight, windows: Windows, pace_error: Floats) -> Windows:
    """For the pairs that come closest at paces between the extremes."""
    own, its = flying.take(windows.first), flying.take(windows.second)
    if flying.frame.geographic:
        now = closest_on_geodesics(own, its, windows.start_s, windows.end_s)
    else:
        now = relative_at(own, its, 0 * windows.start_s)
    columns = (now.offset - now.velocity * now.time_s, now.first_velocity, now.second_velocity)
    given = np.array(
        [*columns, pace_error[windows.first], pace_error[windows.second], *windows[2:4]]
    )
    _, swing, is_cut = _passing(given[..., None], CORNERS)
    # Along one side of a cone, and within the window, the distance is least at an extreme.
    rows = np.flatnonzero(is_cut.any(axis=1) | (swing.min(axis=1) * swing.max(axis=1) < 0))
    given, windows = given[:, rows], windows.take(rows)
    edges, low, width = np.roll(CORNERS, -1) - CORNERS, np.zeros((len(rows), 4, 1)), 1.0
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
