"""Measure `"uncertainty": "typical"` on the day over Switzerland.

    python -m benchmarks.typical

A sample is one report, flown on as the reader would, beside what the aircraft then did for ten
minutes. The set is fitted on the reports before the day's median, and checked on the rest.
"""

import argparse
import sys
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from app.formats.options import ReadOptions
from app.formats.reading import read_recording
from app.formats.snapshot import LEVEL_BELOW_FPM
from app.formats.tables.recording import Recording
from benchmarks.report import table, targets
from benchmarks.switzerland import download
from models.arrays import Bools, Complexes, Floats
from models.geometry.frames import frame_for, to_local
from models.schema.conditions import TYPICAL
from models.units import SECONDS_PER_HOUR, direction, turn_between

COVERAGE = 0.95
STEP_S, EVERY_S, AHEAD_S = 10, 60, 600
# Half of the smallest turn that a controller gives.
HELD_WITHIN_DEG = 2.5
# Over a shorter time, the 25 ft steps of the altitude would count as errors of rate.
LEAST_CLIMB_S = 60
# A slower climb has mostly just begun, and its rate then more than doubles. No ratio covers that.
UNDER_WAY_FPM = 500
# No aircraft moves this far from where its last report leads: the position is a bad one.
JUMP_NM = 1.0
SPEED_RATIOS = np.arange(0, 0.0601, 0.005)
TIMES_S = np.arange(0, AHEAD_S + 1, STEP_S)
FIELDS = ("lon_deg", "lat_deg", "track_deg", "speed_kt", "altitude_ft", "vertical_rate_fpm")


class Window(NamedTuple):
    """Unbroken reports of one aircraft, from the one that is flown on."""

    start_s: float
    position: Complexes
    track_deg: Floats
    speed_kt: Floats
    altitude_ft: Floats
    rate_fpm: Floats


class Held(NamedTuple):
    """The samples that hold their track, by sample and time."""

    start_s: Floats
    flown_nm: Complexes  # ahead + i left of the first report
    planned_nm: Floats

    def take(self, chosen: Bools) -> "Held":
        return Held(self.start_s[chosen], self.flown_nm[chosen], self.planned_nm[chosen])

    def radius_nm(self, speed_ratio: float) -> Floats:
        """The least `position_nm` that covers each sample at all times."""
        along_nm = np.abs(self.flown_nm.real - self.planned_nm) - speed_ratio * self.planned_nm
        return np.asarray(np.hypot(along_nm.clip(0), self.flown_nm.imag).max(axis=1))


def windows(recording: Recording) -> Iterator[Window]:
    for track in recording.tracks:
        times_s = np.array(track.times_s)
        values = [[recording.cells.value(row, field) for field in FIELDS] for row in track.rows]
        lon, lat, *rest = np.array(values, float).T
        is_whole = np.isfinite(lon + lat + sum(rest))
        breaks = np.flatnonzero((np.diff(times_s) != STEP_S) | ~is_whole[1:] | ~is_whole[:-1])
        for run in np.split(np.arange(len(times_s)), breaks + 1):
            for first in range(0, len(run) - 1, EVERY_S // STEP_S):
                rows = run[first : first + len(TIMES_S)]
                position = lon[rows] + 1j * lat[rows]
                yield Window(times_s[rows[0]], position, *(column[rows] for column in rest))


def holding_track(whole: list[Window]) -> Held:
    frame = frame_for(True)
    start_s, position, track_deg, speed_kt = (np.array(c) for c in [*zip(*whole, strict=True)][:4])
    planned_nm = speed_kt[:, :1] * TIMES_S / SECONDS_PER_HOUR
    # The track of a geodesic drifts, and that is no turn.
    _, planned_deg = frame.advance(position[:, :1], track_deg[:, :1], planned_nm)
    holds = (np.abs(turn_between(planned_deg, track_deg)) <= HELD_WITHIN_DEG).all(axis=1)
    flown_nm = to_local(frame, position[:, :1], position) / direction(track_deg[:, :1])
    is_smooth = (np.abs(np.diff(flown_nm - planned_nm)) <= JUMP_NM).all(axis=1)
    return Held(start_s, flown_nm, planned_nm).take(holds & is_smooth)


def rate_error(window: Window) -> float | None:
    """The largest share by which the mean rate so far is off, for as long as the climb lasts."""
    goes_on = window.rate_fpm * np.sign(window.rate_fpm[0]) >= LEVEL_BELOW_FPM
    times_s = TIMES_S[: len(goes_on)]
    judged = np.logical_and.accumulate(goes_on) & (times_s >= LEAST_CLIMB_S)
    if not judged.any():
        return None
    mean_fpm = (window.altitude_ft - window.altitude_ft[0])[judged] / times_s[judged] * 60
    return float(np.abs(mean_fpm / window.rate_fpm[0] - 1).max())


def fit(held: Held, checked: Held) -> None:
    """Many pairs of values cover as much. The area is what one takes up, on average."""
    rows = []
    for ratio in SPEED_RATIOS:
        radius_nm = np.quantile(held.radius_nm(ratio), COVERAGE)
        area = np.pi * radius_nm**2 + 4 * radius_nm * ratio * held.planned_nm.mean()
        covered = np.mean(checked.radius_nm(ratio) <= radius_nm)
        rows.append((f"{ratio:.3f}", f"{radius_nm:.2f}", f"{area:.1f}", f"{covered:.1%}"))
    table(("speed_ratio", "position_nm, first half", "Mean area, NM²", "Covers of second"), rows)


def spread(held: Held) -> None:
    errors_nm = (held.flown_nm - held.planned_nm)[:, np.isin(TIMES_S, (120, 300, 600))]
    rows = [
        (name, *(f"{nm:.2f}" for nm in np.quantile(np.abs(part), COVERAGE, axis=0)))
        for name, part in (("Along track", errors_nm.real), ("Across", errors_nm.imag))
    ]
    table((f"Error at {COVERAGE:.0%}, NM", "2 min", "5 min", "10 min"), rows)


def rate_errors(every: list[Window], middle_s: float) -> tuple[Floats, Floats]:
    """Of the climbs and descents that are under way, in each half."""
    found = [(w.start_s, w.rate_fpm[0], e) for w in every if (e := rate_error(w)) is not None]
    start_s, rate_fpm, errors = np.array(found).T
    is_first, is_under_way = start_s < middle_s, np.abs(rate_fpm) >= UNDER_WAY_FPM
    shares = (0.5, 0.8, 0.9, COVERAGE)
    rows = [
        (name, chosen.sum(), *(f"{error:.2f}" for error in np.quantile(errors[chosen], shares)))
        for name, chosen in (("Under way", is_first & is_under_way), ("All", is_first))
    ]
    table(("vertical_rate_ratio, first half", "Samples", *(f"{s:.0%}" for s in shares)), rows)
    return errors[is_first & is_under_way], errors[~is_first & is_under_way]


def main() -> int:
    argparse.ArgumentParser(description=__doc__).parse_args()
    recording = read_recording(download(), ReadOptions())
    middle_s = recording.times_s[len(recording.times_s) // 2]
    every = list(windows(recording))
    whole = [window for window in every if len(window.position) == len(TIMES_S)]
    held = holding_track(whole)
    halves = held.take(held.start_s < middle_s), held.take(held.start_s >= middle_s)
    print(f"{len(held.start_s)} of {len(whole)} samples hold their track.\n")
    spread(held)
    fit(*halves)
    rates = rate_errors(every, middle_s)
    covered = {
        "tracks": [h.radius_nm(TYPICAL["speed_ratio"]) <= TYPICAL["position_nm"] for h in halves],
        "climbs under way": [errors <= TYPICAL["vertical_rate_ratio"] for errors in rates],
    }
    return targets(
        [
            (
                f"`typical` covers {COVERAGE:.0%} of {name}, within 2 points",
                f"{first.mean():.1%} of {len(first)}, then {second.mean():.1%} of {len(second)}",
                abs(second.mean() - COVERAGE) <= 0.02,
            )
            for name, (first, second) in covered.items()
        ]
    )


if __name__ == "__main__":
    sys.exit(main())
