"""Closed-loop hours with errors: planned with `uncertainty`, without it, and with fixed buffers.

    python -m benchmarks.uncertainty [--parts loop time] [--acrp FOLDER] [--dump FOLDER]

Every run of a seed draws the same flights and errors, and is judged by the same 5 NM.
"""

import argparse
import json
import statistics
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from app.examples.catalogue import examples
from benchmarks.hard_instances import Target, solved
from benchmarks.random_circles import random_circles
from benchmarks.report import table, targets
from models.schema.conditions import TYPICAL
from models.schema.parsing import parse
from models.schema.simulation import SimulationRequest
from solvers.simulation.run import simulate

PARTS = ("loop", "time")
MINIMUM_NM = 5.0
BUFFERS_NM = [MINIMUM_NM + step / 2 for step in range(1, 15)]
# `typical` has no delay, and pilots do.
ERRORS = TYPICAL | {"delay_s": 10.0}
LIMIT_S = 10.0


class Hour(NamedTuple):
    losses: int
    least_nm: float
    flights: int
    instructions: int
    extra_nm: float
    delay_s: float
    seconds: float


def request_for(seed: int, planning: dict[str, Any]) -> dict[str, Any]:
    request = examples()["simulate-hour"].request
    return request | {
        "random_entries": request["random_entries"] | {"seed": seed},
        "errors": {"seed": seed, "within": ERRORS},
        "time_limit_s": 3600,
        **planning,
    }


def flown(request: dict[str, Any]) -> Hour:
    run = simulate(parse(SimulationRequest, request))
    if not run.completed:
        raise SystemExit(run.warnings[-1])
    losses = sum(loss.distance_nm < MINIMUM_NM for loss in run.losses)
    least_nm = float("inf") if run.min_separation_nm is None else run.min_separation_nm
    counts = len(run.flights), run.instructions
    return Hour(losses, least_nm, *counts, run.extra_nm, run.delay_s, run.run_time_s)


class Loop:
    def __init__(self, seeds: int, dump: Path | None) -> None:
        self.seeds, self.dump = range(seeds), dump

    def hours(self, name: str, planning: dict[str, Any]) -> Iterator[Hour]:
        for seed in self.seeds:
            hour = flown(request := request_for(seed, planning))
            print(f"{name}, seed {seed}: {hour}", file=sys.stderr)
            if self.dump and hour.losses:
                self.dump.mkdir(parents=True, exist_ok=True)
                (self.dump / f"{name}-{seed}.json").write_text(json.dumps(request))
            yield hour

    def smallest_buffer(self, most_losses: int) -> tuple[float, list[Hour]]:
        """A minimum is given up at the first seed that takes it past these losses."""
        for minimum_nm in BUFFERS_NM:
            hours, planning = [], {"separation": {"horizontal_nm": minimum_nm}}
            for hour in self.hours(f"buffer-{minimum_nm:g}", planning):
                hours.append(hour)
                if total(hours).losses > most_losses:
                    break
            else:
                return minimum_nm, hours
        raise SystemExit(f"no minimum up to {BUFFERS_NM[-1]:g} NM is as safe")

    def targets(self) -> Iterator[Target]:
        robust = total(list(self.hours("uncertainty", {"uncertainty": ERRORS})))
        plain = total(list(self.hours("plain", {})))
        minimum_nm, hours = self.smallest_buffer(robust.losses)
        buffered = total(hours)
        rows = {
            "`uncertainty`": robust,
            "Nothing": plain,
            f"A minimum of {minimum_nm:g} NM": buffered,
        }
        columns = ("Losses", "Least NM", "Flights", "Instructions", "Extra NM", "Delay s", "Run s")
        table(
            ("Planned with", *columns),
            [
                (name, h.losses, f"{h.least_nm:.2f}", *(f"{figure:.0f}" for figure in h[2:]))
                for name, h in rows.items()
            ],
        )
        measured = f"{robust.losses}, and {plain.losses} without it"
        yield f"No loss in {len(self.seeds)} seeds with `uncertainty`", measured, not robust.losses
        yield (
            "Less deviation than the smallest fixed buffer that is as safe",
            f"{robust.extra_nm:.0f} NM extra against {buffered.extra_nm:.0f}",
            robust.extra_nm < buffered.extra_nm,
        )


def total(hours: list[Hour]) -> Hour:
    sums = Hour(*map(sum, zip(*hours, strict=True)))
    return sums._replace(least_nm=min(hour.least_nm for hour in hours))


def solving_time(folder: Path | None, count: int) -> Iterator[Target]:
    circles = random_circles(folder, 20, count)
    cases: dict[str, Any] = {
        "None": None,
        "`position_nm` 0.5, `speed_ratio` 0.01": {"position_nm": 0.5, "speed_ratio": 0.01},
        "`typical`": "typical",
    }
    rows, seconds = [], {}
    for name, errors in cases.items():
        solved(circles[0] | {"uncertainty": errors}, "native", 0.5)  # loading is not solve time
        runs = [solved(circle | {"uncertainty": errors}, "native", LIMIT_S) for circle in circles]
        seconds[name] = statistics.geometric_mean(run.seconds for run in runs)
        proven = f"{sum(run.proven for run in runs)} of {len(runs)}"
        separated = sum(not run.unresolved for run in runs)
        rows.append((name, proven, separated, f"{1000 * seconds[name]:.1f}"))
    table(("Errors on RCP_20", "Proven", "Separated", "Geometric mean, ms"), rows)
    for name in list(cases)[1:]:
        ratio = seconds[name] / seconds["None"]
        yield f"At most 3 times as long with {name}", f"{ratio:.1f} times", ratio <= 3


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--seeds", type=int, default=20, help="hours to fly, and circles to solve")
    parser.add_argument("--acrp", type=Path, help="a folder of .dat files; default: generated")
    parser.add_argument("--dump", type=Path, help="write each request that had a loss here")
    given = parser.parse_args()
    parts = {
        "loop": Loop(given.seeds, given.dump).targets(),
        "time": solving_time(given.acrp, given.seeds),
    }
    return targets([target for part in given.parts for target in parts[part]])


if __name__ == "__main__":
    sys.exit(main())
