"""Combine features at random, up to the stated sizes, and report the worst overrun of the limit.

An answer is due within the limit plus 10% and 50 ms, past the time that one detection takes.
Odd seeds go to advise, and even ones to resolve.
"""

import argparse
import gc
import sys
import time
from collections import Counter

from benchmarks.mixed import mixed, with_conditions
from benchmarks.report import table, targets
from models.errors import TooLargeError
from models.schema.parsing import parse
from models.schema.scenario import Scenario
from models.verifier.verdict import detect
from solvers.advise import advise
from solvers.resolve.job import load_solvers, resolve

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


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=10, help="for each size")
    parser.add_argument("--first-seed", type=int, default=0)
    given = parser.parse_args()
    rows, worst = [], []
    for number, (count, zones, corners) in enumerate(SIZES):
        shares, statuses = [], Counter[str]()
        for seed in range(
            given.first_seed + 1000 * number, given.first_seed + 1000 * number + given.seeds
        ):
            limit_s = LIMITS_S[seed % len(LIMITS_S)]
            try:
                document = mixed(seed, count, zones, corners) | {"time_limit_s": limit_s}
                scenario = parse(
                    Scenario, with_conditions(seed, document) if seed % 3 else document
                )
                load_solvers(scenario)
                gc.freeze()  # as the commands and the service's workers do
                started = time.monotonic()
                # Advise always detects in full.
                detect(scenario.model_copy(update={"in_full": True}) if seed % 2 else scenario)
            except TooLargeError:
                statuses["refused"] += 1
                continue
            detected = time.monotonic()
            statuses[(advise if seed % 2 else resolve)(scenario).status] += 1
            allowed_s = 1.1 * limit_s + 0.05 + detected - started
            shares.append(((time.monotonic() - detected) / allowed_s, seed))
        worst.append(max(shares))
        outcomes = ", ".join(f"{n} {status}" for status, n in statuses.most_common())
        rows.append(
            [
                f"{count:,}",
                f"{zones} of {corners}",
                outcomes,
                f"{worst[-1][0]:.2f}",
                str(worst[-1][1]),
            ]
        )
    table(
        ["Aircraft", "Zones, corners", "Outcomes", "Worst share of the time allowed", "Its seed"],
        rows,
    )
    return targets(
        [("Every answer in time", f"{max(worst)[0]:.2f} of the time allowed", max(worst)[0] <= 1)]
    )


if __name__ == "__main__":
    sys.exit(main())
