"""Fly the circles under each resolver, run the checks, and print the tables of docs/bluesky.md."""

import argparse
import re
import sys
import time
from dataclasses import dataclass
from typing import NamedTuple

from benchmarks.bluesky.checks import plugin_checks
from benchmarks.bluesky.files import file_checks
from benchmarks.bluesky.simulator import LONGEST_RUN_S, PLUGIN_NAME, Simulator, running_bluesky
from benchmarks.bluesky.traffic import Flight, circle, created
from benchmarks.server import running_server

RESOLVERS = {PLUGIN_NAME: "deconflict", "MVP": "MVP", "MENDEDMVP": "MVP, mended"}


class Run(NamedTuple):
    losses: int
    least_nm: float
    flights: int
    delays_s: list[float]  # of those that reach their exit
    instructions: int  # by the plugin's own count


@dataclass(frozen=True)
class Score:
    runs: list[Run]

    @property
    def losses(self) -> int:
        return sum(run.losses for run in self.runs)

    @property
    def flights(self) -> int:
        return sum(run.flights for run in self.runs)

    @property
    def delays_s(self) -> list[float]:
        return [delay for run in self.runs for delay in run.delays_s]

    @property
    def delay_s(self) -> float:
        """The mean total of a run. An early arrival earns no credit."""
        return sum(max(delay, 0) for delay in self.delays_s) / len(self.runs)

    def cells(self) -> str:
        least_nm = min(run.least_nm for run in self.runs)
        exits = f"{len(self.delays_s)} of {self.flights}"
        instructions = sum(run.instructions for run in self.runs) / self.flights
        spoken = f"{instructions:.1f}" if instructions else "continuous"
        return f"{self.losses} | {least_nm:.2f} | {exits} | {self.delay_s:.0f} | {spoken}"


def fly(bluesky: Simulator, resolver: str, flights: list[Flight]) -> Run:
    run = bluesky.start(resolver, created(flights), LONGEST_RUN_S)
    delays_s = [run.tracks[flight.id].delay_s(flight.exit_deg) for flight in flights]
    arrived_s = [delay_s for delay_s in delays_s if delay_s is not None]
    (status,) = bluesky.go_on([PLUGIN_NAME], 0).echoes
    (instructions,) = re.findall(r"(\d+) instructions", status)
    return Run(run.losses, run.least_nm, len(flights), arrived_s, int(instructions))


def compare(bluesky: Simulator, seeds: int) -> dict[str, bool]:
    cases = {f"Circle of {count}": [circle(count)] for count in (8, 16)}
    for count in (8, 16) if seeds else ():
        cases[f"{count} jittered, {seeds} seeds"] = [circle(count, seed) for seed in range(seeds)]
    print("| Traffic | Resolver | Losses | Least, NM | Exits | Delay, s | Instructions a flight |")
    print("|---|---|--:|--:|--:|--:|--:|")
    rows = []
    for case, runs in cases.items():
        rows.append({name: Score([fly(bluesky, name, run) for run in runs]) for name in RESOLVERS})
        for name, score in rows[-1].items():
            print(f"| {case} | {RESOLVERS[name]} | {score.cells()} |", flush=True)
    ours = [row.pop(PLUGIN_NAME) for row in rows]
    return {
        "No loss of separation": not any(score.losses for score in ours),
        "Every aircraft reaches its exit": all(len(s.delays_s) == s.flights for s in ours),
        "Less total delay than either MVP, in all traffic": all(
            own.delay_s < rival.delay_s
            for own, rivals in zip(ours, rows, strict=True)
            for rival in rivals.values()
        ),
    }


def check(bluesky: Simulator) -> bool:
    print("\n| Check | Seen | Result |\n|---|---|---|")
    results = []
    for name, run in (*plugin_checks(), *file_checks()):
        held, seen = run(bluesky)
        results.append(held)
        print(f"| {name} | {seen} | {'met' if held else 'missed'} |", flush=True)
    return all(results)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=10, help="jittered runs of each circle")
    parser.add_argument("--checks-only", action="store_true", help="leave out the circles")
    options = parser.parse_args()
    with running_server() as server, running_bluesky(server.url) as bluesky:
        started = time.monotonic()
        targets = {} if options.checks_only else compare(bluesky, options.seeds)
        targets["Every check holds"] = check(bluesky)
    print("\n| Target | Result |\n|---|---|")
    for target, met in targets.items():
        print(f"| {target} | {'met' if met else 'missed'} |")
    print(f"\nThe runs took {time.monotonic() - started:.0f} s.")
    sys.exit(not all(targets.values()))


if __name__ == "__main__":
    main()
