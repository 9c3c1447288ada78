"""Fly Flight School with the agent and with nobody, and print the table of docs/bluebird.md."""

import argparse
import json
import os
import statistics
import subprocess
import sys
import venv
from contextlib import ExitStack
from pathlib import Path

from benchmarks.bluebird.scoring import Score, scored
from benchmarks.report import table, targets
from benchmarks.server import running_server

ROOT = Path(__file__).parents[2]
HOME = ROOT / ".cache" / "bluebird"
LOG = HOME / "bluebird.log"
REQUIREMENT = "bluebird-dt==0.4.0"
HOUR_S = 3600
CLEAN_SHARE = 0.9
RELEASE = {
    "scenario_name": "Xplus-Sector",
    "num_starter_aircraft": 2,
    "initial_spawn_rate": 0.005,
    "spawn_rate_increment": 0.005,
    "spawn_rate_increase_interval": 30,
    "max_spawn_rate": 0.1,
}
NOTEBOOKS = RELEASE | {
    "fl_limits": (300, 350),
    "num_starter_aircraft": 4,
    "initial_spawn_rate": 0.012,
    "spawn_rate_increment": 0.0015,
    "spawn_rate_increase_interval": 300,
    "max_spawn_rate": 0.03,
}
# The release draws arrivals anew for all the time since the last one, so the same rates bring far
# more traffic than in the notebooks. These bring as much as there: about 80 flights in the hour.
MATCHED = NOTEBOOKS | {
    "initial_spawn_rate": 0.0016,
    "spawn_rate_increment": 0.0008,
    "max_spawn_rate": 0.011,
}
SETTINGS = {"matched": MATCHED, "notebooks": NOTEBOOKS, "release": RELEASE}


def environment() -> Path:
    python, installed = HOME / "venv" / "bin" / "python", HOME / "venv" / REQUIREMENT
    if not installed.exists():
        print(f"Installing {REQUIREMENT} in {HOME.relative_to(ROOT)}", file=sys.stderr)
        venv.create(HOME / "venv", with_pip=True, symlinks=True)
        subprocess.run([python, "-m", "pip", "install", "--quiet", REQUIREMENT], check=True)
        installed.touch()
    return python


def flown(bluebird: subprocess.Popen[str], **job: object) -> tuple[Score, int]:
    assert bluebird.stdin and bluebird.stdout
    print(json.dumps(job), file=bluebird.stdin, flush=True)
    if not (line := bluebird.stdout.readline()):
        raise RuntimeError(f"Bluebird stopped:\n{LOG.read_text()[-3000:]}")
    run = json.loads(line)
    score = scored(run["rows"], run["exits"], run["outline"])
    print(f"Seed {job['seed']}: {score}", file=sys.stderr, flush=True)
    return score, run["clearances"]


def row(label: str, runs: list[tuple[Score, int]]) -> list[object]:
    scores = [score for score, _ in runs]
    flights = sum(score.flights for score in scores)
    return [
        label,
        f"{sum(score.first_s > HOUR_S for score in scores)} of {len(scores)}",
        f"{sum(score.first_own_s > HOUR_S for score in scores)} of {len(scores)}",
        f"{statistics.median(min(score.first_s, HOUR_S) for score in scores):.0f}",
        flights,
        sum(len(score.created_s) for score in scores),
        sum(len(score.losses_s) for score in scores),
        sum(len(score.excursions_s) for score in scores),
        f"{sum(score.at_level for score in scores)} of {sum(score.exits for score in scores)}",
        f"{min(score.least_nm for score in scores):.2f}",
        f"{sum(clearances for _, clearances in runs) / flights:.2f}",
    ]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=20)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--settings", choices=SETTINGS, default="matched")
    parser.add_argument("--only", choices=["Agent", "Nobody"], help="fly one controller")
    parser.add_argument("--url", help="a service that is running, in place of a new one")
    options = parser.parse_args()
    command = [str(environment()), "-m", "benchmarks.bluebird.inside"]
    seeds = range(options.first_seed, options.first_seed + options.seeds)
    with ExitStack() as stack:
        url = options.url or stack.enter_context(running_server()).url
        log, pipe = stack.enter_context(LOG.open("w")), subprocess.PIPE
        bluebird = stack.enter_context(
            subprocess.Popen(command, cwd=ROOT, stdin=pipe, stdout=pipe, stderr=log, text=True)
        )
        stack.callback(bluebird.terminate)
        job = {"seconds": HOUR_S, "settings": SETTINGS[options.settings]}
        controllers = {"Agent": url, "Nobody": None}
        runs = {
            label: [flown(bluebird, seed=seed, url=own, **job) for seed in seeds]
            for label, own in controllers.items()
            if options.only in (None, label)
        }
    columns = ["Controller", "Clean hours", "Clean but for creation", "Median score, s", "Flights"]
    columns += ["Losses at creation", "Other losses", "Excursions", "Exits at their level"]
    columns += ["Least, NM", "Clearances a flight"]
    table(columns, [row(label, own) for label, own in runs.items()])
    print(f"Load average {os.getloadavg()[1]:.1f}, on {os.cpu_count()} cores.\n")
    if "Agent" not in runs:
        return 0
    scores = [score for score, _ in runs["Agent"]]
    clean = sum(score.first_s > HOUR_S for score in scores)
    own = sum(score.first_own_s > HOUR_S for score in scores)
    off_level = sum(score.exits - score.at_level for score in scores)
    return targets(
        [
            ("Nine hours in ten are clean", str(clean), clean >= CLEAN_SHARE * len(scores)),
            ("The same, but for losses at creation", str(own), own >= CLEAN_SHARE * len(scores)),
            ("No exit is off its level", str(off_level), not off_level),
        ]
    )


if __name__ == "__main__":
    sys.exit(main())
