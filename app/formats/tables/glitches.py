"""Find the reports that an aircraft's other reports contradict.

The bounds are wide on purpose: a real manoeuvre that is taken for a glitch could hide a conflict.
"""

from collections.abc import Callable

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from app.formats.tables.excursions import LONGEST_GAP_S, Step, excursions
from app.formats.tables.reports import FASTEST_ROLL_KT, FASTEST_TAXI_KT, HIGHEST_AIRFIELD_FT
from app.formats.tables.series import Series
from models.arrays import Bools, Floats, Ints
from models.units import SECONDS_PER_HOUR

KNOT_NM_S = 1 / SECONDS_PER_HOUR
# Each bound has a part for noise, and a part that grows between the two reports.
POSITION_NOISE_NM = 1.0
POSITION_SHARE_OF_FLOWN = 0.5
ALTITUDE_NOISE_FT = 500.0
RATE_ERROR_FT_S = 1200 / 60
ESTIMATED_RATE_ERROR_FT_S = 2400 / 60
VELOCITY_NOISE_NM_S = 40 * KNOT_NM_S
SPEED_CHANGE_NM_S2 = 5 * KNOT_NM_S  # a take-off run
VELOCITY_CHANGE_NM_S2 = 20 * KNOT_NM_S  # 1 g: a turn at 45° of bank
RATE_NOISE_FT_S = 1000 / 60
RATE_CHANGE_FT_S2 = 16.0  # 0.5 g: more than a resolution advisory asks for
FASTEST_DESCENT_FT_S = 6000 / 60
# A lone value is false if the track shows less than this share of the change that it claims.
SHARE_SHOWN = 0.1
# The course made good is taken over this long, and must be this far to outweigh noise.
COURSE_SPAN_S = (10.0, 20.0)
LEAST_COURSE_NM = 0.5
STRAIGHT_DEG = 15.0
# An S-turn at the standard rate is 30° off its course over the longer span.
OFF_COURSE_DEG = 40.0
SLOPES_IN_ESTIMATE = 5
FEWEST_REPORTS = 3


def contradicted(series: Series) -> dict[int, str]:
    """For the index of each such report, the value that is wrong."""
    checks: list[tuple[str, Callable[[Series], list[int]]]] = [
        ("position", _frozen_positions),
        ("position", _position_spikes),
        ("altitude", _altitude_spikes),
        ("speed", _speed_spikes),
        ("speed or track", _velocity_spikes),
        ("speed or track", _velocities_not_flown),
        ("track", _tracks_off_course),
        ("vertical rate", _rate_spikes),
        ("vertical rate", _rates_not_flown),
    ]
    found: dict[int, str] = {}
    remaining = np.arange(len(series.times_s))
    for name, check in checks:
        # A report that one check has found is no witness in the next.
        if len(remaining) >= FEWEST_REPORTS and (wrong := check(series)):
            found |= dict.fromkeys(remaining[wrong].tolist(), name)
            remaining = np.delete(remaining, wrong)
            series = series.without(wrong)
    return found


def is_in_flight(series: Series, time_s: float) -> bool:
    """Whether sound reports from the air rule out that the aircraft is on the ground then."""
    after = int(np.searchsorted(series.times_s, time_s, side="right"))
    before = after - 1
    if before < 0:
        return False
    # An altitude alone does not show it: false ones are common on the ground.
    is_fast = _length(series.velocities_nm_s[before]) > FASTEST_ROLL_KT * KNOT_NM_S
    descent_ft = FASTEST_DESCENT_FT_S * (time_s - series.times_s[before])
    if is_fast and series.altitudes_ft[before] - descent_ft > HIGHEST_AIRFIELD_FT:
        return True
    if after == len(series.times_s):
        return False
    # By the positions, since the last speed in flight lingers after landing.
    span_s = series.times_s[after] - series.times_s[before]
    moved_nm = _length(series.positions_nm[after] - series.positions_nm[before])
    return bool(span_s <= LONGEST_GAP_S and moved_nm > FASTEST_TAXI_KT * KNOT_NM_S * span_s)


def altitude_spikes(times_s: Floats, altitudes_ft: Floats, rates_ft_s: Floats) -> list[int]:
    """The indices of altitudes that the rates do not lead to. A rate may be NaN."""
    if len(times_s) < FEWEST_REPORTS:
        return []
    is_unknown = np.isnan(rates_ft_s)
    if is_unknown.any():
        rates_ft_s = np.where(is_unknown, _estimated_rates(times_s, altitudes_ft), rates_ft_s)
    errors_ft_s = np.where(is_unknown, ESTIMATED_RATE_ERROR_FT_S, RATE_ERROR_FT_S)

    def compare(earlier: Ints, later: Ints) -> Step:
        span_s = times_s[later] - times_s[earlier]
        climbed_ft = altitudes_ft[later] - altitudes_ft[earlier]
        # Anything from level flight to either report's rate fits, so one false rate does no harm.
        fitting_ft = np.stack([rates_ft_s[earlier], rates_ft_s[later], 0 * span_s]) * span_s
        nearest_ft = np.clip(climbed_ft, fitting_ft.min(axis=0), fitting_ft.max(axis=0))
        error_ft_s = np.maximum(errors_ft_s[earlier], errors_ft_s[later])
        return Step(np.abs(climbed_ft - nearest_ft), ALTITUDE_NOISE_FT + error_ft_s * span_s)

    return excursions(times_s, compare)


def _estimated_rates(times_s: Floats, altitudes_ft: Floats) -> Floats:
    """The median of the slopes round each report, which a spike does not move."""
    slopes = np.diff(altitudes_ft) / np.maximum(np.diff(times_s), 1)
    half = SLOPES_IN_ESTIMATE // 2
    padded = np.pad(slopes, (half + 1, half), mode="median", stat_length=SLOPES_IN_ESTIMATE)
    return np.asarray(np.median(sliding_window_view(padded, SLOPES_IN_ESTIMATE), axis=1))


def _altitude_spikes(series: Series) -> list[int]:
    return altitude_spikes(series.times_s, series.altitudes_ft, series.rates_ft_s)


def _frozen_positions(series: Series) -> list[int]:
    """All but one of the reports that repeat a position while the aircraft flies on.

    A feed repeats the last position that it heard, so the first is true. A resampler may fill
    backwards instead. The distance to the next position shows which it was.
    """
    times_s = series.position_times_s
    speeds_nm_s = _length(series.velocities_nm_s)
    moves = np.flatnonzero(np.diff(series.positions_nm, axis=0).any(axis=1))
    firsts = np.append(0, moves + 1)
    lasts = np.append(moves, len(times_s) - 1)
    is_frozen = speeds_nm_s[lasts] * (times_s[lasts] - times_s[firsts]) > POSITION_NOISE_NM
    wrong: list[int] = []
    for first, last in zip(firsts[is_frozen].tolist(), lasts[is_frozen].tolist(), strict=True):
        true = first
        if last + 1 < len(times_s):
            moved_nm = _length(series.positions_nm[last + 1] - series.positions_nm[last])
            flown_nm = speeds_nm_s[last] * (times_s[last + 1] - times_s[[first, last]])
            true = (first, last)[np.argmin(np.abs(flown_nm - moved_nm))]
        wrong += (index for index in range(first, last + 1) if index != true)
    return wrong


def _position_spikes(series: Series) -> list[int]:
    def compare(earlier: Ints, later: Ints) -> Step:
        span_s = series.position_times_s[later] - series.position_times_s[earlier]
        moved_nm = series.positions_nm[later] - series.positions_nm[earlier]
        # Either report's velocity may explain the move, so one false velocity does no harm.
        flown_nm = series.velocities_nm_s[np.stack([earlier, later])] * span_s[:, None]
        allowed_nm = POSITION_NOISE_NM + POSITION_SHARE_OF_FLOWN * _length(flown_nm).max(axis=0)
        return Step(_length(moved_nm - flown_nm).min(axis=0), allowed_nm)

    return excursions(series.times_s, compare)


def _speed_spikes(series: Series) -> list[int]:
    speeds_nm_s = _length(series.velocities_nm_s)[:, None]
    return _too_sudden(series.times_s, speeds_nm_s, VELOCITY_NOISE_NM_S, SPEED_CHANGE_NM_S2)


def _velocity_spikes(series: Series) -> list[int]:
    velocities_nm_s = series.velocities_nm_s
    return _too_sudden(series.times_s, velocities_nm_s, VELOCITY_NOISE_NM_S, VELOCITY_CHANGE_NM_S2)


def _rate_spikes(series: Series) -> list[int]:
    rates_ft_s = series.rates_ft_s[:, None]
    return _too_sudden(series.times_s, rates_ft_s, RATE_NOISE_FT_S, RATE_CHANGE_FT_S2)


def _too_sudden(times_s: Floats, values: Floats, noise: float, change_per_s: float) -> list[int]:
    """Values that change faster than an aircraft can accelerate."""

    def compare(earlier: Ints, later: Ints) -> Step:
        span_s = times_s[later] - times_s[earlier]
        return Step(_length(values[later] - values[earlier]), noise + change_per_s * span_s)

    return excursions(times_s, compare)


def _velocities_not_flown(series: Series) -> list[int]:
    return _not_flown(
        series.position_times_s, series.velocities_nm_s, series.positions_nm, VELOCITY_NOISE_NM_S
    )


def _rates_not_flown(series: Series) -> list[int]:
    return _not_flown(
        series.times_s, series.rates_ft_s[:, None], series.altitudes_ft[:, None], RATE_NOISE_FT_S
    )


def _not_flown(times_s: Floats, velocities: Floats, places: Floats, noise: float) -> list[int]:
    """Lone velocities that an aircraft could have flown, but that left no mark on its track.

    The reports on both sides agree with each other, and with the way made good between them.
    """
    before = velocities[:-2]
    after = velocities[2:]
    expected = (before + after) / 2
    change = velocities[1:-1] - expected
    claimed = _length(change)
    span_s = times_s[2:] - times_s[:-2]
    made_good = (places[2:] - places[:-2]) / np.maximum(span_s, 1)[:, None]
    is_lone = (claimed > noise) & (_length(after - before) < claimed / 2)
    # Only in the direction of the change: late positions add much noise along the track.
    shown = np.abs(((made_good - expected) * change).sum(axis=-1))
    left_no_mark = shown < SHARE_SHOWN * claimed**2
    return [index + 1 for index in _where(is_lone & left_no_mark & (span_s <= LONGEST_GAP_S))]


def _tracks_off_course(series: Series) -> list[int]:
    """Tracks that point away from a straight line of positions.

    They need not jump: resampling takes a track from 359° to 1° the long way round.
    """
    times_s = series.times_s
    shortest_s, longest_s = COURSE_SPAN_S
    before = np.maximum(np.searchsorted(times_s, times_s - shortest_s, side="right") - 1, 0)
    after = np.minimum(np.searchsorted(times_s, times_s + shortest_s), len(times_s) - 1)
    came_nm = series.positions_nm - series.positions_nm[before]
    went_nm = series.positions_nm[after] - series.positions_nm
    is_near = np.maximum(times_s - times_s[before], times_s[after] - times_s) <= longest_s
    is_long = np.minimum(_length(came_nm), _length(went_nm)) >= LEAST_COURSE_NM
    is_straight = ~_differ_by(came_nm, went_nm, STRAIGHT_DEG)
    is_off = _differ_by(came_nm + went_nm, series.velocities_nm_s, OFF_COURSE_DEG)
    return _where(is_near & is_long & is_straight & is_off)


def _differ_by(one: Floats, other: Floats, angle_deg: float) -> Bools:
    """Whether each pair of vectors is further apart in direction than the angle."""
    least = np.cos(np.radians(angle_deg)) * _length(one) * _length(other)
    return np.asarray((one * other).sum(axis=-1) < least)


def _length(vectors: Floats) -> Floats:
    return np.asarray(np.linalg.norm(vectors, axis=-1))


def _where(holds: Bools) -> list[int]:
    return [*map(int, np.flatnonzero(holds))]
