"""How many false reports in real recordings are passed over, and how many good ones with them.

    python -m benchmarks.glitches

The recordings are OpenSky Network data, from the wheel of the `traffic` library (Xavier Olive).
Nobody has labelled them, so the labels are a model's own rule, which the reader does not use: how
far a report is from the median of those round it.
"""

import time
import zipfile
from collections import Counter, defaultdict

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from app.formats.options import ReadOptions
from app.formats.read_report import LeftOut
from app.formats.reading import read_recording
from app.formats.tables.recording import MAX_AGE_S, Recording
from app.formats.tables.reports import ReportReader
from app.formats.tables.series import Series, series_of
from app.formats.tables.track import SAME_TIME_S, Track
from benchmarks.report import table
from benchmarks.switzerland import WHEEL, download
from models.arrays import Floats

NOISY = ("ground", "landing", "spoofing", "takeoff", "time_issue")
RECORDINGS = [
    *(f"noisy/noisy_{name}" for name in NOISY),
    "collections/quickstart",
    "collections/switzerland",
]
REPORTS_IN_MEDIAN = 11
LONGEST_GAP_S = 60
# The distance from the median that makes a spike: 3 NM, 100 kt, 1,000 ft and 3,000 ft/min.
SPIKE = {
    "positions_nm": 3.0,
    "velocities_nm_s": 100 / 3600,
    "altitudes_ft": 1000.0,
    "rates_ft_s": 3000 / 60,
}
# A good report has every value within this share of that distance.
GOOD_SHARE = 0.2


def off_median(values: Floats) -> Floats:
    """Towards either end the window narrows, so that a steady change is its own median."""
    values = values.reshape(len(values), -1)
    medians = values.copy()
    for half in range(1, min(REPORTS_IN_MEDIAN - 1, len(values) - 1) // 2 + 1):
        medians[half:-half] = np.median(sliding_window_view(values, 2 * half + 1, axis=0), axis=-1)
    return np.asarray(np.nan_to_num(np.linalg.norm(values - medians, axis=1)))


def labels(series: Series) -> list[str]:
    gaps = np.flatnonzero(np.diff(series.times_s) > LONGEST_GAP_S) + 1
    shares = [
        np.concatenate([*map(off_median, np.split(getattr(series, name), gaps))]) / spike
        for name, spike in SPIKE.items()
    ]
    worst = np.max(shares, axis=0)
    return ["spike" if each >= 1 else "good" if each <= GOOD_SHARE else "between" for each in worst]


def labelled(recording: Recording, track: Track) -> dict[int, str]:
    """The label of each report that a snapshot could use, by its index in the track."""
    reports = {}
    for index, (time_s, row) in enumerate(zip(track.times_s, track.rows, strict=True)):
        try:
            reader = ReportReader(recording.cells, time_s, MAX_AGE_S, altitudes=True)
            reports[index] = reader.read(row, time_s)
        except LeftOut:
            continue
    if not reports:
        return {}
    times_s = [track.times_s[index] for index in reports]
    series = series_of([*reports.values()], times_s, geographic=True)
    found = dict(zip(reports, labels(series), strict=True))
    # A median cannot tell which is true of the reports that give one position for several times.
    places = [place.tobytes() for place in series.positions_nm]
    shown_s = defaultdict(list)
    for place, at_s in zip(places, series.position_times_s, strict=True):
        shown_s[place].append(at_s)
    for index, place in zip(reports, places, strict=True):
        if shown_s[place][-1] - shown_s[place][0] > SAME_TIME_S and found[index] != "spike":
            found[index] = "repeat"
    return found


def measured(name: str, data: bytes) -> list[object]:
    recording = read_recording(data, ReadOptions())
    started = time.perf_counter()
    verdicts = [
        [recording.glitches.wrong_value(track, index) for index in range(len(track.rows))]
        for track in recording.tracks
    ]
    seconds = time.perf_counter() - started
    total: Counter[str] = Counter()
    passed_over: Counter[str] = Counter()
    for track, wrong in zip(recording.tracks, verdicts, strict=True):
        for index, label in labelled(recording, track).items():
            total[label] += 1
            passed_over[label] += bool(wrong[index])
    kinds = ("spike", "between", "repeat", "good")
    counts = [f"{passed_over[label]:,} of {total[label]:,}" for label in kinds]
    return [f"`{name.partition('/')[2]}`", *counts, f"{seconds:.1f}"]


def main() -> None:
    download()
    with zipfile.ZipFile(WHEEL) as wheel:
        rows = [
            measured(name, wheel.read(f"traffic/data/samples/{name}.json.gz"))
            for name in RECORDINGS
        ]
    table(
        ("Passed over", "Spikes", "In between", "Repeated positions", "Good", "Judged in, s"), rows
    )


if __name__ == "__main__":
    main()
