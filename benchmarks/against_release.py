"""This tree beside the last release, on inputs that are hard on what surrounds the engine.

The first run also compiles the release's engine.
"""

import argparse
import sys
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path

from app.examples.catalogue import examples
from benchmarks.hard_traffic import among_polygons, banked_circle, busy_airfields, scattered
from benchmarks.release import RELEASE, THIS_TREE, JobName, Json, Timed, timed, unpacked
from benchmarks.report import table, targets
from benchmarks.traffic import traffic

Target = tuple[str, str, bool]

# The time limits that each side is tried with. The last is the default.
RELEASE_LIMITS_S = (1, 4, 10)
OWN_LIMITS_S = (0.25, 0.5, 0.75, 1, 1.5, 2, 3, 5, 10)
MOST_GROWTH = 15


class Bench:
    """Runs jobs, and keeps a row for each run that counts."""

    def __init__(self, release: Path) -> None:
        self.release = release
        self.rows: list[tuple[str, ...]] = []

    def both(self, case: str, job: JobName, request: Json, runs: int = 1) -> tuple[Timed, Timed]:
        old, new = timed(self.release, job, request), timed(THIS_TREE, job, request, runs)
        self.note(case, old, new)
        return old, new

    def note(self, case: str, old: Timed | None, new: Timed) -> None:
        self.rows.append((case, *(in_words(old) if old else ("", "")), *in_words(new)))


def in_words(run: Timed) -> tuple[str, str]:
    answer = run.answer
    if "status" in answer:
        outcome = f"{answer['status']}, {len(answer['unresolved'])} of {found(answer)} left"
    else:
        outcome = "separated" if answer["separated"] else "not separated"
    return f"{run.seconds:.3g}", outcome + (f", {run.peak_mb:.1f} MB" if run.peak_mb else "")


def found(resolution: Json) -> int:
    return len(resolution["conflicts"]) + len(resolution["zone_entries"])


def resolved(run: Timed) -> int:
    return found(run.answer) - len(run.answer["unresolved"])


def allowed_s(request: Json) -> float:
    """The limit plus 10% and 50 ms, past the time that one detection takes."""
    return float(1.1 * request["time_limit_s"] + 0.05 + timed(THIS_TREE, "detect", request).seconds)


def faster(what: str, times: int, old: Timed, new: Timed, is_as_good: bool) -> Target:
    ratio = old.seconds / new.seconds
    measured = f"{ratio:.1f} times" + ("" if is_as_good else ", but not with as good an answer")
    return f"{what} {times} times faster", measured, ratio >= times and is_as_good


def banked_paths(bench: Bench) -> Iterator[Target]:
    scenario = banked_circle(30)
    plan = timed(THIS_TREE, "resolve", scenario | {"time_limit_s": 3}).answer["maneuvers"]
    # The release's paths have no altitudes.
    for point in (point for maneuver in plan for point in maneuver["path"]):
        del point["altitude_ft"]
    request = {"scenario": scenario, "maneuvers": plan}
    old, new = bench.both(f"Verify {len(plan)} banked paths", "verify", request, runs=5)
    apart_nm = abs(old.answer["min_separation_nm"] - new.answer["min_separation_nm"])
    agree = old.answer["separated"] and new.answer["separated"] and apart_nm < 0.005
    yield faster("Verifying banked paths", 30, old, new, agree)


def simulated_hour(bench: Bench) -> Iterator[Target]:
    request = examples()["simulate-hour"].request
    old, new = bench.both("`simulate-hour`", "simulate", request, runs=3)
    yield faster(
        "`simulate-hour`", 10, old, new, new.answer["completed"] and new.answer["separated"]
    )


def circles(bench: Bench) -> Iterator[Target]:
    for count, limit_s in ((30, 1), (50, 5)):
        request = banked_circle(count) | {"time_limit_s": limit_s}
        _, new = bench.both(
            f"Circle of {count} with dynamics, limit {limit_s} s", "resolve", request
        )
        left = len(new.answer["unresolved"])
        yield (
            f"A circle of {count} with dynamics separated within a {limit_s} s limit",
            f"{left} pairs left in {new.seconds:.2f} s",
            not left and new.seconds <= allowed_s(request),
        )


def airfields(bench: Bench) -> Iterator[Target]:
    """Each side gets the least limit at which it resolves what both do by default.

    The release resolves a few more, by steering pairs that it leaves closer together.
    """
    request = busy_airfields(5000)

    @cache
    def run(tree: Path, limit_s: float) -> Timed:
        return timed(tree, "resolve", request | {"time_limit_s": limit_s})

    by_default = [resolved(run(tree, RELEASE_LIMITS_S[-1])) for tree in (bench.release, THIS_TREE)]
    wanted = min(by_default)
    old_s, new_s = (
        next((each for each in limits_s if resolved(run(tree, each)) >= wanted), limits_s[-1])
        for tree, limits_s in ((bench.release, RELEASE_LIMITS_S), (THIS_TREE, OWN_LIMITS_S))
    )
    old, new = run(bench.release, old_s), run(THIS_TREE, new_s)
    bench.note(
        f"5,000 with airfields, limits {old_s} and {new_s} s, by default {by_default}", old, new
    )
    yield faster("5,000 with busy airfields", 5, old, new, resolved(new) >= wanted)


def growth(bench: Bench) -> Iterator[Target]:
    series: dict[str, tuple[int, Callable[[int], Json]]] = {
        "aircraft": (3000, lambda count: traffic(count, 0)),
        "polygon corners": (20, among_polygons),
    }
    for what, (size, make) in series.items():
        small, large = (
            timed(THIS_TREE, "resolve", make(n) | {"time_limit_s": 20}, runs=3, memory=True)
            for n in (size, 10 * size)
        )
        bench.note(f"{size:,} {what}", None, small)
        bench.note(f"{10 * size:,} {what}", None, large)
        assert small.peak_mb and large.peak_mb
        ratios = large.seconds / small.seconds, large.peak_mb / small.peak_mb
        # A run that its limit stops would hide the growth.
        is_whole = large.seconds < 10
        yield (
            f"Ten times the {what} in at most {MOST_GROWTH} times the time and memory",
            "time {:.1f}, memory {:.1f}".format(*ratios) + ("" if is_whole else ", cut short"),
            max(ratios) <= MOST_GROWTH and is_whole,
        )


def no_lookahead(bench: Bench) -> Iterator[Target]:
    request = scattered(5000, 60_000) | {"time_limit_s": 2}
    _, new = bench.both("5,000 over 60,000 NM, no look-ahead, limit 2 s", "resolve", request)
    most_s = allowed_s(request)
    yield (
        "5,000 with no look-ahead within a 2 s limit",
        f"{new.seconds:.2f} s of {most_s:.2f} s allowed",
        new.seconds <= most_s,
    )


PARTS = {
    part.__name__: part
    for part in (banked_paths, simulated_hour, circles, airfields, growth, no_lookahead)
}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--commit", default=RELEASE, help="the hash of the commit to compare with")
    given = parser.parse_args()
    bench = Bench(unpacked(given.commit))
    results = [target for name in given.parts for target in PARTS[name](bench)]
    table(("Case", f"{given.commit}, s", "Its answer", "This tree, s", "Its answer"), bench.rows)
    return targets(results)


if __name__ == "__main__":
    sys.exit(main())
