"""Where deconflict says that a file's aircraft will be, against where BlueSky flies them."""

import json
import subprocess
from pathlib import Path
from typing import NamedTuple

import numpy as np

from app.formats.bluesky.replay import VERBS
from benchmarks.bluesky.simulator import HOME, LOG, _environment
from benchmarks.scenario_files.census import read
from models.errors import InputError
from models.geometry.frames import frame_for
from models.schema.scenario import Scenario
from models.text import listed
from models.traffic.fleet import Fleet

AHEAD_S = 300.0
Positions = dict[str, list[float]]  # time, latitude, longitude and altitude, by id


class Miss(NamedTuple):
    file: str
    id: str
    routed: bool
    nm: float
    ft: float


def start_s(scenario: Scenario) -> float:
    assert scenario.source is not None
    return float(scenario.source.choices["at_s"] or 0)


def in_bluesky(paths: list[Path], performance: bool) -> list[Positions]:
    python, workdir = _environment(), HOME / "files"
    workdir.mkdir(exist_ok=True)
    defaults = next(HOME.glob("venv/lib/*/site-packages/bluesky/resources/default.cfg"))
    # BlueSky 1.1's compiled geometry fails on a round AREA.
    ours = "enabled_plugins = ['area']\nprefer_compiled = False\n"
    (workdir / "settings.cfg").write_text(f"{defaults.read_text()}\n{ours}")
    job = {
        "verbs": [*VERBS, "PCALL", "DELAY", "SCHEDULE"],
        "performance": performance,
        "runs": [(str(path.resolve()), start_s(read(path, "first")) + AHEAD_S) for path in paths],
    }
    command = [str(python), "-P", str(Path(__file__).with_name("inside.py")), str(workdir)]
    with LOG.open("w") as log:
        run = subprocess.run(
            command, input=json.dumps(job).encode(), stdout=subprocess.PIPE, stderr=log, check=True
        )
    flown: list[Positions] = json.loads(run.stdout)
    return flown


def predicted(path: Path, flown: Positions) -> list[Miss]:
    """From the first snapshot alone, so only for files that command nothing after it."""
    scenario = read(path, "first")
    assert scenario.source is not None
    if any("come later" in note for note in scenario.source.notes):
        return []
    return _misses(path, scenario, flown)


def replayed(path: Path, flown: Positions) -> list[Miss]:
    """With `--at`, and so with every command up to then."""
    try:
        return _misses(path, read(path, f"{start_s(read(path, 'first')) + AHEAD_S:.2f}"), flown)
    except InputError as error:
        print(f"{path.name}: not compared: {error}")
        return []


def _misses(path: Path, scenario: Scenario, flown: Positions) -> list[Miss]:
    flights, misses = Fleet.of(scenario).unchanged, []
    if lone := flown.keys() ^ {plane.id for plane in scenario.aircraft}:
        print(f"{path.name}: on one side only, and not compared: {listed(sorted(lone))}")
    for index, plane in enumerate(scenario.aircraft):
        if plane.id not in flown:
            continue
        time_s, lat, lon, altitude_ft = flown[plane.id]
        ahead_s = max(time_s - start_s(scenario), 0)
        if ahead_s <= flights.end_s[index]:
            state = flights.at(np.array([index]), ahead_s)
            apart_nm = frame_for(True).course(state.position[0], complex(lon, lat)).distance_nm
            apart_ft = abs(state.altitude_ft[0] - altitude_ft)
            misses.append(Miss(path.name, plane.id, bool(plane.route), float(apart_nm), apart_ft))
    return misses
