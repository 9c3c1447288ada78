"""The scenario files that deconflict reads and writes, against BlueSky's own reading of them."""

import json
import subprocess
import sys
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.bluesky.checks import Check, Outcome
from benchmarks.bluesky.simulator import HOME, ROOT, Simulator
from benchmarks.bluesky.traffic import Flight, circle, created

SPEEDS = [(20, "180"), (100, "250"), (240, "300"), (350, "M0.78"), (300, "0.7"), (380, "240")]
SPEED_WITHIN_KT = 0.1
TRACK_WITHIN_DEG = 0.3
# BlueSky turns on arcs and flies on a sphere, and a plan without `dynamics` does neither.
LEAST_NM = 4.7


def deconflict(*arguments: str | Path) -> Any:
    command = [sys.executable, "-m", "app", *map(str, arguments)]
    return json.loads(subprocess.run(command, cwd=ROOT, capture_output=True, check=True).stdout)


def scenario_file(flights: list[Flight]) -> Path:
    path = HOME / "traffic.scn"
    lines = created([replace(flight, routed=False) for flight in flights])
    path.write_text("".join(f"00:00:00.00>{line}\n" for line in lines))
    return path


def ground_speeds(bluesky: Simulator) -> Outcome:
    flights = [Flight(f"AC{k}", 10 * k, 10 * k + 50j, *given) for k, given in enumerate(SPEEDS)]
    path = scenario_file(flights)
    tracks = bluesky.start("OFF", [f'PCALL "{path}"'], 0).tracks
    read = deconflict("convert", path)["aircraft"]
    worst_kt = max(abs(plane["speed_kt"] - tracks[plane["id"]].speed_kt[0]) for plane in read)
    return len(read) == len(flights) and worst_kt < SPEED_WITHIN_KT, f"within {worst_kt:.3f} kt"


def written_plan(bluesky: Simulator) -> Outcome:
    path = scenario_file([replace(flight, speed="M0.76") for flight in circle(6, seed=1)])
    plan = HOME / "plan.scn"
    maneuvers = deconflict("resolve", path, "--json", "--output", plan)["maneuvers"]
    run = bluesky.start("OFF", [f'PCALL "{path}"', f'PCALL "{plan}"'], 600)
    settled = 40  # seconds, and so steps
    speeds = [abs(m["speed_kt"] - run.tracks[m["id"]].speed_kt[settled]) for m in maneuvers]
    turns = [m["track_deg"] - run.tracks[m["id"]].track_deg(settled) for m in maneuvers]
    worst_deg = float(np.abs((np.array(turns) + 180) % 360 - 180).max())
    held = (
        max(speeds) < SPEED_WITHIN_KT and worst_deg < TRACK_WITHIN_DEG and run.least_nm > LEAST_NM
    )
    return held, f"within {max(speeds):.3f} kt and {worst_deg:.2f}°; {run.least_nm:.2f} NM"


def file_checks() -> Iterator[tuple[str, Check]]:
    yield "`convert` gives BlueSky's ground speeds", ground_speeds
    yield "`resolve --output plan.scn` is flown as planned", written_plan
