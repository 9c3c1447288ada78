"""Runs in Bluebird's own environment: flies one seed for each JSON line, and gives positions."""

import json
import os
import sys
from typing import Any

from bluebird_dt.scenario_manager import Infinite

from integrations.bluebird.agent import STEP_S, Sector, service

SECTOR = "sector_xplus"


def fly(seed: int, seconds: float, settings: dict[str, Any], url: str | None) -> dict[str, Any]:
    """A row for each step and aircraft, up to the one at which it is handed on."""
    quiet = {"save_log_to_file": False, "save_csv": False, "autosave_interval": None}
    simulator = Infinite.setup(random_seed=seed, total_time_seconds=seconds, **settings, **quiet)
    environment = simulator.manager.environment
    airspace = environment.airspace
    sector = Sector(simulator, SECTOR, service(url)) if url else None
    rows, exits, gone = [], {}, set()
    while environment.time <= seconds:
        for name, plane in environment.aircraft.items():
            if name in gone or (name not in exits and plane.current_sector != SECTOR):
                continue
            if name not in exits:
                agreed = environment.exit_coordination(SECTOR, name)
                fix = airspace.fixes.places[agreed.fix]
                exits[name] = [fix.lat, fix.lon, agreed.fl * 100]
            rows.append([name, environment.time, plane.lat, plane.lon, plane.fl * 100])
            if plane.current_sector != SECTOR:
                gone.add(name)
        if sector:
            sector.control()
        simulator.evolve(STEP_S)
    simulator.close()
    outline = [[v.lat, v.lon] for v in airspace.sectors[SECTOR].boundary().boundary_vertices]
    clearances = sector.agent.clearances if sector else 0
    return {"rows": rows, "exits": exits, "outline": outline, "clearances": clearances}


def main() -> None:
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "w")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # the agent prints its clearances
    for line in sys.stdin:
        print(json.dumps(fly(**json.loads(line))), file=answers, flush=True)


if __name__ == "__main__":
    main()
