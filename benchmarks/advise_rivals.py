"""Hand the selection of `advise` to CP-SAT and toulbar2, which live in an environment apart."""

import json
import math
import pickle
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.switzerland import CACHE
from models.clearances.milp import all_clashes, undominated
from models.schema.scenario import Scenario
from models.verifier.verdict import report_unchanged, traffic_of
from solvers.advise.export import shortlist_of_everyone
from solvers.advise.job import fleet_of, job_for

RIVALS = ("CP-SAT", "toulbar2")
PACKAGES = ("ortools==9.15.6755", "pytoulbar2==1.4.0.1")
# Both take whole numbers. This keeps a cost to well within the default gap.
COST_STEPS = 100_000
# Beyond its limit, a rival has this long to start, and to stop.
GRACE_S = 15


class Outcome(NamedTuple):
    seconds: float  # with the tables
    tables_s: float
    proven: bool
    instructed: float = math.nan
    cost: float = math.nan


def installed() -> Path:
    """The Python of an environment in .cache/, which is made on first use."""
    folder = CACHE / "rivals"
    python, done = folder / "bin" / "python", folder / "installed"
    if not done.exists():
        subprocess.run([sys.executable, "-m", "venv", folder], check=True)
        subprocess.run([python, "-m", "pip", "install", "--quiet", *PACKAGES], check=True)
        done.touch()
    return python


def rivals_on(scenario: Scenario, python: Path, limit_s: float) -> dict[str, Outcome]:
    """They get the full tables, less the clearances that a cheaper one can stand in for."""
    started = time.perf_counter()
    fleet = fleet_of(scenario)
    traffic = traffic_of(fleet)
    job = job_for(fleet, report_unchanged(fleet, traffic)).aim
    selection = shortlist_of_everyone(job, traffic).selection
    table = selection.table
    kept, clashes = undominated(table, list(all_clashes(table, math.inf)), math.inf)
    rows = [first + own for first, own in zip(table.arrays.first, kept, strict=False)]
    count_price = math.ceil(sum(selection.cost[own].max() for own in rows)) + 1
    prices = np.round(COST_STEPS * (count_price * selection.count + selection.cost)).astype(int)
    tables_s = time.perf_counter() - started
    listed = [(each.source, each.target, each.matrix.tobytes()) for each in clashes]
    outcomes = {}
    with tempfile.NamedTemporaryFile() as file:
        pickle.dump(([prices[own].tolist() for own in rows], listed), file)
        file.flush()
        for name in RIVALS:
            choice, proven, seconds = _run(python, name, file.name, limit_s)
            outcomes[name] = Outcome(tables_s + min(seconds, limit_s), tables_s, proven)
            if choice is not None:
                chosen = [own[k] for own, k in zip(rows, choice, strict=True)]
                outcomes[name] = outcomes[name]._replace(
                    instructed=selection.count[chosen].sum(), cost=selection.cost[chosen].sum()
                )
    return outcomes


def _run(
    python: Path, name: str, file: str, limit_s: float
) -> tuple[list[int] | None, bool, float]:
    # -I keeps this folder off the path, where its modules would hide those of the same name.
    command = [str(python), "-I", str(Path(__file__).with_name("rivals.py")), name, file]
    try:
        text = subprocess.check_output([*command, str(limit_s)], timeout=limit_s + GRACE_S)
    except subprocess.TimeoutExpired:
        return None, False, limit_s
    found = json.loads(text.splitlines()[-1])
    return found["choice"], found["proven"], found["seconds"]
