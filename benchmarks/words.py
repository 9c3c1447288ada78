"""Fly the words of advise's and resolve's answers to seeded scenarios, and count disagreements.

The pilot is the tests' own, written from the manual. Each disagreement is printed with its seed:
`--first-seed SEED --scenarios 1` tries that one again.
"""

import argparse
import sys
from collections import Counter

from benchmarks.report import table, targets
from tests.support.pilot.trials import trial


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scenarios", type=int, default=5000)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--time-limit", type=float, default=0.5, help="seconds for each solve")
    given = parser.parse_args()

    counts: dict[str, Counter[str]] = {"advise": Counter(), "resolve": Counter()}
    for seed in range(given.first_seed, given.first_seed + given.scenarios):
        tried = trial(seed, given.time_limit)
        count = counts["advise" if "clearances" in tried.answer else "resolve"]
        count["Scenarios"] += 1
        count["All separated"] += not tried.answer["unresolved"]
        count["Instructions flown"] += len(tried.instructions)
        count["Disagreements"] += len(tried.disagreements)
        for disagreement in tried.disagreements:
            print(f"Seed {seed}: {disagreement}", flush=True)

    columns = ("Scenarios", "All separated", "Instructions flown", "Disagreements")
    rows = [(job, *(count[column] for column in columns)) for job, count in counts.items()]
    table(("Job", *columns), rows)
    disagreements = sum(count["Disagreements"] for count in counts.values())
    return targets([("No disagreement", str(disagreements), disagreements == 0)])


if __name__ == "__main__":
    sys.exit(main())
