"""Long routes: ten times the waypoints, and 750 routes with climbs and the typical errors."""

import argparse
import json
import sys
from collections.abc import Iterator
from pathlib import Path

from benchmarks.hard_traffic import on_routes
from benchmarks.release import THIS_TREE, JobName, Json, Timed, timed
from benchmarks.report import table, targets

Target = tuple[str, str, bool]

JOBS: tuple[JobName, ...] = ("resolve", "advise")
# Aircraft, the lesser number of waypoints, and the square NM that each aircraft has.
SIZES = ((10, 20, 300), (40, 20, 1000), (300, 10, 3000))
MOST_MB = 600


def waypoints() -> Iterator[Target]:
    """The same arcs with ten times the waypoints."""
    rows, ratios, peaks_mb = [], [], []
    for job in JOBS:
        for count, points, nm2_each in SIZES:
            few, many = (
                timed(THIS_TREE, job, on_routes(count, each, nm2_each))
                for each in (points, 10 * points)
            )
            ratios.append(many.cpu_s / few.cpu_s)
            peaks_mb.append(many.resident_mb)
            rows.append((job, count, points, *_figures(few), *_figures(many)))
    figures = ("Seconds", "Left", "MB")
    table(("Job", "Aircraft", "Waypoints", *figures, *(f"{each}, ×10" for each in figures)), rows)
    words = "Ten times the waypoints in at most ten times the time"
    yield words, f"{max(ratios):.1f} times", max(ratios) <= 10
    yield f"And in under {MOST_MB} MB", f"{max(peaks_mb):.0f} MB", max(peaks_mb) < MOST_MB


def _figures(run: Timed) -> tuple[str, int, int]:
    return f"{run.seconds:.2f}", len(run.answer["unresolved"]), round(run.resident_mb)


def errors(scenario: Json) -> Iterator[Target]:
    """Both jobs at the default limit, with the typical errors and with none."""
    rows, found = [], []
    for job in JOBS:
        certain = timed(THIS_TREE, job, scenario)
        erring = timed(THIS_TREE, job, scenario | {"uncertainty": "typical"})
        left = erring.answer["unresolved"]
        lost = sum(each["reason"] == "already_lost" for each in left)
        wanted = len(erring.answer["conflicts"]) - lost
        share = 1 - (len(left) - lost) / wanted
        nominal = sum(not each["only_margin"] for each in left)
        most = len(certain.answer["unresolved"])
        rows.append((job, wanted, len(left) - lost, nominal, most, round(erring.resident_mb)))
        found += [
            (f"{job} resolves nine in ten", f"{share:.0%}", share >= 0.9),
            (f"{job} leaves no more nominal conflicts", f"{nominal} of {most}", nominal <= most),
        ]
    table(("Job", "Not lost already", "Left", "Nominal left", "Left with no errors", "MB"), rows)
    yield from found


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scenario", type=Path, help="real routes, in place of the generated 750")
    given = parser.parse_args()
    if given.scenario:
        return targets(list(errors(json.loads(given.scenario.read_text()))))
    return targets([*waypoints(), *errors(on_routes(750, 20, 1500, climbing=0.5))])


if __name__ == "__main__":
    sys.exit(main())
