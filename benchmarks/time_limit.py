"""Combine features at random, and report the worst overrun of the time limit.

An answer is due within the limit plus 10% and 50 ms, past the time that one detection takes. The
part `sizes` goes up to the stated limits. The part `sweep` has many small scenarios with large
errors, at limits of 0.2 and 1 s, and also counts the plans that the longer limit makes worse.
"""

import argparse
import gc
import sys
import time
from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

from benchmarks.mixed import Json, mixed, with_conditions, with_large_errors
from benchmarks.report import table, targets
from models.errors import TooLargeError
from models.schema.bands import BandsRequest
from models.schema.parsing import parse
from models.schema.scenario import Scenario
from models.verifier.verdict import detect
from solvers.advise import advise
from solvers.bands import bands
from solvers.resolve.job import load_solvers, resolve

Target = tuple[str, str, bool]

# Aircraft, zones and corners.
SIZES = (
    (12, 3, 8),
    (40, 3, 8),
    (200, 20, 30),
    (1000, 200, 8),
    (300, 200, 200),
    (5000, 50, 20),
    (50_000, 10, 8),
)
LIMITS_S = (0.02, 0.1, 0.3, 1.0, 2.0)
SWEEP_AIRCRAFT = (2, 3, 5, 8, 12, 30, 100)
SWEEP_JOBS = ("resolve", "advise", "resolve", "advise", "bands")
SWEEP_LIMITS_S = (0.2, 1.0)


class Run(NamedTuple):
    """One answer, and the share that it took of the time allowed. Runs sort by that."""

    share: float
    seed: int
    status: str
    answer: Any = None


def run(job: str, document: Json, seed: int, limit_s: float) -> Run:
    """Time one detection, and then the job."""
    document = document | {"time_limit_s": limit_s}
    try:
        scenario = parse(Scenario, document)
        request = parse(BandsRequest, document | {"id": "A0"}) if job == "bands" else None
        load_solvers(scenario)
        gc.freeze()  # as the commands and the service's workers do
        started = time.monotonic()
        # Advise always detects in full.
        detect(scenario.model_copy(update={"in_full": True}) if job == "advise" else scenario)
        detected = time.monotonic()
        answer = bands(request) if request else (advise if job == "advise" else resolve)(scenario)
    except TooLargeError:
        return Run(0.0, seed, "refused")
    share = (time.monotonic() - detected) / (1.1 * limit_s + 0.05 + detected - started)
    if share > 1:
        print(f"{job}, seed {seed}, limit {limit_s} s: {share:.2f} of its time", file=sys.stderr)
    return Run(share, seed, getattr(answer, "status", "answered"), answer)


def summary(runs: list[Run]) -> tuple[object, ...]:
    """The cells under `SUMMARY`."""
    statuses = Counter(each.status for each in runs).most_common()
    worst = max(runs, key=lambda each: each.share)
    return ", ".join(f"{n} {status}" for status, n in statuses), f"{worst.share:.2f}", worst.seed


SUMMARY = ("Outcomes", "Worst share of the time allowed", "Its seed")


def in_time(what: str, runs: list[Run]) -> Target:
    """The target that none of some runs is late."""
    late = sum(each.share > 1 for each in runs)
    return f"Every answer in time, {what}", f"{late} of {len(runs)} late", not late


def sizes(first_seed: int, count: int | None) -> Iterator[Target]:
    """Odd seeds go to advise, and even ones to resolve."""
    rows, every = [], []
    for number, (aircraft, zones, corners) in enumerate(SIZES):
        runs = []
        for seed in range(first_seed + 1000 * number, first_seed + 1000 * number + (count or 10)):
            document = mixed(seed, aircraft, zones, corners)
            document = with_conditions(seed, document) if seed % 3 else document
            job = "advise" if seed % 2 else "resolve"
            found = run(job, document, seed, LIMITS_S[seed % len(LIMITS_S)])
            runs.append(found._replace(answer=None))
        rows.append((f"{aircraft:,}", f"{zones} of {corners}", *summary(runs)))
        every += runs
    table(("Aircraft", "Zones, corners", *SUMMARY), rows)
    yield in_time("at every size", every)


def sweep(first_seed: int, count: int | None) -> Iterator[Target]:
    """The longer limit is tried only where the shorter one stopped the job."""
    runs: dict[tuple[str, float], list[Run]] = {}
    worse = []
    for seed in range(first_seed, first_seed + (count or 2000)):
        document = with_conditions(seed, mixed(seed, SWEEP_AIRCRAFT[seed % len(SWEEP_AIRCRAFT)]))
        document = with_large_errors(seed, document) if seed % 3 == 0 else document
        job = SWEEP_JOBS[seed % len(SWEEP_JOBS)]
        left = []
        for limit_s in SWEEP_LIMITS_S:
            found = run(job, document, seed, limit_s)
            runs.setdefault((job, limit_s), []).append(found._replace(answer=None))
            left.append(_left(found.answer))
            if found.share < 0.5 and getattr(found.answer, "stopped", None) != "time_limit":
                break
        worse += [seed] * (left[-1] > left[0])
    table(("Job", "Limit, s", *SUMMARY), [(*key, *summary(runs[key])) for key in sorted(runs)])
    yield in_time("in the sweep", [each for some in runs.values() for each in some])
    yield "More time never leaves more", f"seeds {worse}" if worse else "never", not worse


def _left(answer: Any) -> tuple[int, int, int]:
    """The conflicts that an answer leaves, as plans are ranked: nominal, new, and all."""
    left = getattr(answer, "unresolved", ())
    nominal = sum(not each.only_margin for each in left)
    return nominal, sum(bool(each.new) for each in left), len(left)


PARTS = {"sizes": sizes, "sweep": sweep}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--seeds", type=int, help="default: 10 for each size, 2,000 in the sweep")
    parser.add_argument("--first-seed", type=int, default=0)
    given = parser.parse_args()
    parts = (PARTS[name](given.first_seed, given.seeds) for name in given.parts)
    return targets([target for part in parts for target in part])


if __name__ == "__main__":
    sys.exit(main())
