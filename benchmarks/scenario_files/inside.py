"""Runs in BlueSky's own environment: flies each file, and answers with the final positions."""

import json
import os
import sys
from typing import Any

import bluesky as bs

FT = 0.3048
STEP_S = 0.25


def flown(path: str, until_s: float, performance: bool) -> dict[str, list[float]]:
    from bluesky.stack import simstack

    bs.sim.reset()
    if not performance:  # on the proxy itself, which keeps its own copy of each method
        vars(bs.traf.perf)["limits"] = lambda speed, rate, altitude, _: (speed, rate, altitude)
    bs.core.simtime.setdt(STEP_S)
    bs.settings.scenario_path = os.path.dirname(path)  # noqa: PTH120
    simstack.merge(simstack.readscn(path))
    bs.sim.op()
    while bs.sim.simt < until_s:
        bs.sim.step()
    traf = bs.traf
    states = zip(traf.id, traf.lat, traf.lon, traf.alt / FT, strict=True)
    return {name: [bs.sim.simt, *map(float, state)] for name, *state in states}


def keep_only(verbs: list[str]) -> None:
    """No resolver steers, nothing pauses the run, and no further plugin is loaded."""
    from bluesky.stack.cmdparser import Command

    for name, command in list(Command.cmddict.items()):
        if command.name not in verbs:
            del Command.cmddict[name]


def main() -> None:
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "w")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # BlueSky prints as it goes
    job: dict[str, Any] = json.load(sys.stdin)
    bs.init(mode="sim", detached=True, workdir=sys.argv[1])
    keep_only(job["verbs"])
    json.dump([flown(path, until_s, job["performance"]) for path, until_s in job["runs"]], answers)
    answers.flush()


if __name__ == "__main__":
    main()
