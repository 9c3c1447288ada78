"""This tree beside the last release, on the inputs of the other benchmarks. None may be slower.

It compares CPU seconds, which other work on the machine disturbs least. Where the time limit ends
both solves, it compares the conflicts that they leave. The first run compiles the release's engine.
"""

import argparse
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

from app.examples.catalogue import examples
from benchmarks.hard_traffic import among_polygons, banked_circle, busy_airfields, scattered
from benchmarks.random_circles import on_levels, random_circles, with_destinations
from benchmarks.release import (
    RELEASE,
    THIS_TREE,
    JobName,
    Json,
    Timed,
    timed,
    timed_each,
    unpacked,
)
from benchmarks.report import table, targets
from benchmarks.traffic import traffic

MOST_RATIO = 1.1


class Case(NamedTuple):
    """One row: a job, what makes its requests, and how often each is run."""

    job: JobName
    requests: Callable[[], list[Json]]
    runs: int = 3


def example(*names: str) -> Callable[[], list[Json]]:
    """The requests of some built-in examples."""
    return lambda: [examples()[name].request for name in names]


def one(make: Callable[..., Json], *arguments: object, **more: object) -> Callable[[], list[Json]]:
    """One generated scenario, with some more fields."""
    return lambda: [make(*arguments) | more]


def routed(size: int, count: int) -> list[Json]:
    """Random circles in which each aircraft has a destination."""
    return [with_destinations(each) for each in random_circles(None, size, count)]


def levels(size: int, count: int) -> list[Json]:
    """Random circles on five flight levels, with destinations."""
    return [with_destinations(each) for each in on_levels(None, size, 5, count)]


def banked_paths() -> list[Json]:
    """A request to verify the paths of 30 banked manoeuvres."""
    scenario = banked_circle(30)
    plan = timed(THIS_TREE, "resolve", scenario | {"time_limit_s": 3}).answer["maneuvers"]
    paths = [{"id": each["id"], "path": each["path"]} for each in plan]
    return [{"scenario": scenario, "maneuvers": paths}]


CASES = {
    "Resolve a pair": Case("resolve", example("crossing-pair", "head-on"), 51),
    "Resolve the thesis": Case("resolve", example("thesis-5", "thesis-7", "thesis-random-1"), 9),
    "Resolve with features": Case(
        "resolve", example("geographic", "routes", "wind", "zones", "flyable", "uncertainty"), 5
    ),
    "Resolve RCP_10": Case("resolve", partial(random_circles, None, 10, 20), 5),
    "Resolve RCP_20": Case("resolve", partial(random_circles, None, 20, 20)),
    "Resolve RCP_30": Case("resolve", partial(random_circles, None, 30, 10), 1),
    "Advise the examples": Case(
        "advise", example("advise-turns", "advise-levels", "advise-direct", "advise-menu"), 9
    ),
    "Advise RCP_20": Case("advise", partial(routed, 20, 10)),
    "Advise RCP_30": Case("advise", partial(routed, 30, 10), 1),
    "Advise RCP_FL5_50": Case("advise", partial(levels, 50, 3), 1),
    "Detect 30,000": Case("detect", one(traffic, 30_000, 0)),
    "Resolve 3,000": Case("resolve", one(traffic, 3000, 0), 5),
    "Resolve 30,000": Case("resolve", one(traffic, 30_000, 0), 1),
    "Advise 3,000": Case("advise", one(traffic, 3000, 0), 5),
    "Resolve among polygons": Case("resolve", one(among_polygons, 200)),
    "Resolve 5,000 with airfields": Case("resolve", one(busy_airfields, 5000), 1),
    "Resolve 5,000, no look-ahead": Case(
        "resolve", one(scattered, 5000, 60_000, time_limit_s=2), 1
    ),
    "Resolve 30 banked": Case("resolve", one(banked_circle, 30, time_limit_s=1), 1),
    "Resolve 50 banked": Case("resolve", one(banked_circle, 50, time_limit_s=5), 1),
    "Verify 30 banked paths": Case("verify", banked_paths, 9),
    "Simulate an hour": Case("simulate", example("simulate-hour")),
    "Simulate advise": Case("simulate", example("simulate-advise")),
    "Simulate errors": Case("simulate", example("simulate-errors")),
}


def left_by(runs: list[Timed]) -> int:
    """The conflicts that some answers leave."""
    return sum(len(run.answer.get("unresolved", ())) for run in runs)


def cpu_s_of(runs: list[Timed]) -> float:
    """The CPU time that some answers took together."""
    return sum(run.cpu_s for run in runs)


def compare(name: str, release: Path, rounds: int) -> tuple[tuple[object, ...], bool]:
    """A case's row, and whether this tree is as good."""
    job, make, runs = CASES[name]
    requests = make()
    # A machine's speed drifts, so the two take turns and each counts at its quickest.
    turns = [
        [timed_each(tree, job, requests, runs) for tree in (release, THIS_TREE)]
        for _ in range(rounds)
    ]
    old, new = (min(side, key=cpu_s_of) for side in zip(*turns, strict=True))
    old_s = cpu_s_of(old)
    new_s = cpu_s_of(new)
    is_stopped = all(run.answer.get("stopped") == "time_limit" for run in new)
    is_timed_out = is_stopped and all(run.answer["status"] != "optimal" for run in old)
    is_as_fast = is_timed_out or new_s <= MOST_RATIO * old_s
    ratio = "to the limit" if is_timed_out else f"{new_s / old_s:.2f}"
    row = (name, f"{old_s:.3g}", f"{new_s:.3g}", ratio, left_by(old), left_by(new))
    print(*row, file=sys.stderr)
    return row, is_as_fast and left_by(new) <= left_by(old)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", default=[""], help="cases whose names hold a text")
    parser.add_argument("--rounds", type=int, default=3, help="the turns that each tree has")
    parser.add_argument("--commit", default=RELEASE, help="the hash of the commit to compare with")
    given = parser.parse_args()
    release = unpacked(given.commit)
    names = [name for name in CASES if any(text in name for text in given.only)]
    compared = [compare(name, release, given.rounds) for name in names]
    columns = ("Case", f"{given.commit}, s", "This tree, s", "Ratio", "It leaves", "This leaves")
    table(columns, [row for row, _ in compared])
    worse = ", ".join(str(row[0]) for row, is_as_good in compared if not is_as_good)
    return targets([("No case over 10% slower, or with more left", worse or "none", not worse)])


if __name__ == "__main__":
    sys.exit(main())
