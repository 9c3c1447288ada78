"""make bench BENCH=scenario_files ARGS=FOLDER, with the `scenario` folder of BlueSky's source."""

import argparse
import random
from collections import Counter
from pathlib import Path

import numpy as np

from benchmarks.report import table
from benchmarks.scenario_files.agreement import AHEAD_S, Miss, in_bluesky, predicted, replayed
from benchmarks.scenario_files.census import IN_PART, NOT_AT_ALL, WHOLE, verdict


def summary(misses: list[Miss]) -> list[object]:
    nm, ft = np.percentile([(miss.nm, miss.ft) for miss in misses], [50, 95, 100], axis=0).T
    spreads = " / ".join(f"{x:.2f}" for x in nm), " / ".join(f"{x:.0f}" for x in ft)
    return [len({miss.file for miss in misses}), len(misses), *spreads]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--sample", type=int, default=40, help="whole files to fly in BlueSky")
    parser.add_argument("--names", action="store_true", help="list files and the worst misses")
    given = parser.parse_args()
    paths = sorted(path for path in given.folder.rglob("*") if path.suffix.lower() == ".scn")
    verdicts = {path: verdict(path) for path in paths}
    counts = Counter(verdicts.values()).most_common()
    rows = [(*v, n) for kind in (WHOLE, IN_PART, NOT_AT_ALL) for v, n in counts if v.extent == kind]
    table(("Read", "First reason", "Files"), rows)
    if given.names:
        table(("File", "Read", "First reason"), [(p, *v) for p, v in verdicts.items()])
    # BlueSky opens only names that end in lower case.
    whole = [path for path in paths if verdicts[path].extent == WHOLE and path.suffix == ".scn"]
    if sample := random.Random(1).sample(whole, min(given.sample, len(whole))):
        compare(sample, given.names)


def compare(sample: list[Path], names: bool) -> None:
    rows = []
    for limits in ("off", "on"):
        runs = list(zip(sample, in_bluesky(sample, limits == "on"), strict=True))
        ahead = [miss for path, flown in runs for miss in predicted(path, flown)]
        groups = {
            "Predicted, no route": [miss for miss in ahead if not miss.routed],
            "Predicted, on a route": [miss for miss in ahead if miss.routed],
            "With `--at`": [miss for path, flown in runs for miss in replayed(path, flown)],
        }
        for name, misses in groups.items():
            rows += [[name, limits, *summary(misses)]] if misses else []
            if names:
                worst = {
                    miss.file: miss for miss in sorted(misses, key=lambda m: m.nm + m.ft / 1e3)
                }
                print(name, limits, *sorted(worst.values(), key=lambda m: -m.nm)[:8], sep="\n")
    spreads = ("NM: median / 95% / worst", "ft: the same")
    table((f"After {AHEAD_S:g} s", "Performance limits", "Files", "Aircraft", *spreads), rows)


main()
