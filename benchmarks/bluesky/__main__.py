"""Fly the traffic under each resolver, run the checks, and print the tables of docs/bluesky.md."""

import argparse
import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from benchmarks.bluesky.cases import NOBODY, Case, Resolver, Run, from_files, made_up
from benchmarks.bluesky.checks import plugin_checks
from benchmarks.bluesky.files import file_checks
from benchmarks.bluesky.relay import Relay, running_relay
from benchmarks.bluesky.simulator import PLUGIN_NAME, Simulator, running_bluesky
from benchmarks.report import targets
from benchmarks.server import running_server

OURS = [Resolver("resolve", PLUGIN_NAME), Resolver("advise", PLUGIN_NAME, "ADVISE")]
RIVALS = [Resolver("MVP", "MVP"), Resolver("MVP, mended", "MENDEDMVP")]
MOST_INSTRUCTIONS = 3
Scores = dict[str, dict[str, Run]]  # by traffic and resolver


def summed(runs: list[Run]) -> Run:
    losses, least_nm, flights, exits, delays_s, instructions = zip(*runs, strict=True)
    reached = None if None in exits else sum(exits)
    mean_s = sum(delays_s) / len(runs)
    return Run(sum(losses), min(least_nm), sum(flights), reached, mean_s, sum(instructions))


def cells(run: Run) -> str:
    exits = "" if run.exits is None else f"{run.exits} of {run.flights}"
    spoken = f"{run.instructions / run.flights:.1f}" if run.instructions else ""
    return f"{run.losses} | {run.least_nm:.2f} | {exits} | {run.delay_s:.0f} | {spoken}"


def compare(
    bluesky: Simulator, cases: dict[str, list[Case]], resolvers: list[Resolver], stall: Relay | None
) -> Scores:
    print("| Traffic | Resolver | Losses | Least, NM | Exits | Delay, s | Instructions a flight |")
    print("|---|---|--:|--:|--:|--:|--:|")
    scores: Scores = {name: {} for name in cases}
    for name, seeds in cases.items():
        alone = [case.recorded(bluesky, NOBODY) for case in seeds]
        for resolver in resolvers:
            runs = []
            for case, free in zip(seeds, alone, strict=True):
                if stall:
                    stall.fault, stall.once = "slow", True
                runs.append(case.flown(bluesky, resolver, free))
            scores[name][resolver.label] = summed(runs)
            print(f"| {name} | {resolver.label} | {cells(summed(runs))} |", flush=True)
    print(f"\nLoad average {os.getloadavg()[1]:.1f}, on {os.cpu_count()} cores.\n")
    return scores


def judged(scores: Scores) -> list[tuple[str, str, bool]]:
    ours = [
        (f"{name} ({own.label})", row[own.label], row)
        for name, row in scores.items()
        for own in OURS
        if own.label in row
    ]
    misses = {
        "No loss of separation": [name for name, run, _ in ours if run.losses],
        "Every exit reached": [
            name for name, run, _ in ours if run.exits not in (None, run.flights)
        ],
        "Less delay than either MVP": [
            name
            for name, run, row in ours
            if any(
                run.delay_s >= row[rival.label].delay_s for rival in RIVALS if rival.label in row
            )
        ],
        f"At most {MOST_INSTRUCTIONS} instructions a flight when advising": [
            name
            for name, run, row in ours
            if run is row.get("advise") and run.instructions > MOST_INSTRUCTIONS * run.flights
        ],
    }
    return [(target, ", ".join(names) or "all", not names) for target, names in misses.items()]


def check(bluesky: Simulator) -> tuple[str, str, bool]:
    print("| Check | Seen | Result |\n|---|---|---|")
    bluesky.go_on([f"{PLUGIN_NAME} RESOLVE", f"{PLUGIN_NAME} {bluesky.service_url}"], 0)
    results = []
    for name, run in (*plugin_checks(), *file_checks()):
        held, seen = run(bluesky)
        results.append(held)
        print(f"| {name} | {seen} | {'met' if held else 'missed'} |", flush=True)
    print()
    return "Every check holds", f"{sum(results)} of {len(results)}", all(results)


@contextmanager
def busy_process() -> Iterator[None]:
    with subprocess.Popen([sys.executable, "-c", "while True: pass"]) as process:
        try:
            yield
        finally:
            process.kill()


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=3, help="runs of each made-up traffic")
    parser.add_argument("--scenarios", type=Path, help="the `scenario` folder of BlueSky's source")
    parser.add_argument("--only", nargs="+", help="rows of traffic to fly, with no checks")
    parser.add_argument("--resolvers", nargs="+", choices=[r.label for r in OURS + RIVALS])
    parser.add_argument("--checks-only", action="store_true", help="leave out the traffic")
    parser.add_argument("--busy", action="store_true", help="beside a busy process on each core")
    parser.add_argument("--stall", action="store_true", help="leave each first request unanswered")
    parser.add_argument("--url", help="a service that is running, in place of a new one")
    parser.add_argument("--python", type=Path, help="a Python that has another version of BlueSky")
    options = parser.parse_args()
    resolvers = [r for r in OURS + RIVALS if r.label in (options.resolvers or [r.label])]
    with ExitStack() as stack:
        url = options.url or stack.enter_context(running_server()).url
        bluesky = stack.enter_context(running_bluesky(url, options.python))
        results = []
        cases = made_up(range(options.seeds))
        cases |= from_files(options.scenarios) if options.scenarios else {}
        if unknown := set(options.only or ()) - cases.keys():
            parser.error(f"no such traffic: {sorted(unknown)}. There is {list(cases)}")
        for _ in range(os.cpu_count() or 1) if options.busy else ():
            stack.enter_context(busy_process())
        if stall := stack.enter_context(running_relay(url)) if options.stall else None:
            bluesky.go_on([f"{PLUGIN_NAME} {stall.url}"], 0)
        if not options.checks_only:
            chosen = {name: cases[name] for name in options.only or cases}
            results += judged(compare(bluesky, chosen, resolvers, stall))
        if not options.only:
            results.append(check(bluesky))
    return targets(results)


if __name__ == "__main__":
    sys.exit(main())
