"""From a fresh clone to the first answer, for the last commit and for the release.

Each run has empty caches, so it downloads, installs and compiles everything.
"""

import argparse
import json
import os
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import httpx

from benchmarks.release import FIRST_RELEASE, THIS_TREE
from benchmarks.report import table, targets
from benchmarks.server import free_port

TIMEOUT_S = 900
EXAMPLE = "crossing-pair"
REQUEST = {
    "aircraft": [
        {"id": "AFR12", "x_nm": -60, "y_nm": 0, "track_deg": 90, "speed_kt": 450},
        {"id": "DLH4", "x_nm": 0, "y_nm": -58, "track_deg": 0, "speed_kt": 450},
    ]
}
BACK_ENDS = ("scip", "bonmin", "ipopt", "highs")
# These would let a clone use what another has installed or compiled, or another's settings.
NOT_INHERITED = ("PYTHONPATH", "NUMBA_CACHE_DIR", "PIP_CACHE_DIR", "MAKEFLAGS", "ARGS")

Environment = dict[str, str]
Route = Callable[[Path, Environment], float]


class Run(NamedTuple):
    seconds: float
    megabytes: float


def served(clone: Path, environment: Environment) -> float:
    """When the first answer came. After that, every back end has to answer."""
    port, log = free_port(), clone / "serve.log"
    listening = {"DECONFLICT_HOST": "127.0.0.1", "DECONFLICT_PORT": str(port)}
    with log.open("wb") as output:
        make = subprocess.Popen(
            ["make", "serve"],
            cwd=clone,
            env=environment | listening,
            stdout=output,
            stderr=output,
            start_new_session=True,
        )
    try:
        url, deadline = f"http://127.0.0.1:{port}", time.monotonic() + TIMEOUT_S
        with httpx.Client(base_url=url, trust_env=False, timeout=TIMEOUT_S) as client:
            while not _resolves(client, {}):
                if make.poll() is not None or time.monotonic() > deadline:
                    raise RuntimeError(f"`make serve` gave no answer:\n{log.read_text()}")
                time.sleep(0.1)
            answered = time.monotonic()
            for solver in BACK_ENDS:
                if not _resolves(client, {"solver": solver, "allow": ["heading"]}):
                    raise RuntimeError(f"{solver} gave no answer:\n{log.read_text()}")
        return answered
    finally:
        if make.poll() is None:
            os.killpg(make.pid, signal.SIGTERM)
            make.wait(60)


def _resolves(client: httpx.Client, options: dict[str, object]) -> bool:
    try:
        response = client.post("/v1/resolve", json=REQUEST | options)
    except httpx.ConnectError:  # not listening yet
        return False
    if response.status_code == 503:
        return False
    return response.raise_for_status().json()["status"] in ("optimal", "feasible")


def commanded(clone: Path, environment: Environment) -> float:
    for command in (["make", "install"], [".venv/bin/deconflict", "resolve", EXAMPLE, "--json"]):
        run = subprocess.run(
            command, cwd=clone, env=environment, capture_output=True, text=True, timeout=TIMEOUT_S
        )
        if run.returncode:
            raise RuntimeError(f"`{' '.join(command)}` failed:\n{run.stderr}")
    assert json.loads(run.stdout)["status"] == "optimal"
    return time.monotonic()


ROUTES: dict[str, tuple[str, Route]] = {
    "serve": ("`make serve`, then `POST /v1/resolve`", served),
    "command": ("`make install`, then `deconflict resolve`", commanded),
}


def from_a_clone(commit: str, route: Route) -> Run:
    with tempfile.TemporaryDirectory() as folder:
        clone = Path(folder, "clone")
        environment = {name: os.environ[name] for name in os.environ.keys() - NOT_INHERITED}
        # The Python that a user has, and not this environment's.
        python = Path(sys.base_prefix, "bin", "python{}.{}".format(*sys.version_info))
        environment |= {"XDG_CACHE_HOME": f"{folder}/cache", "PYTHON": str(python)}
        started = time.monotonic()
        subprocess.run(["git", "clone", "--quiet", "--no-checkout", THIS_TREE, clone], check=True)
        subprocess.run(["git", "-C", clone, "checkout", "--quiet", "--detach", commit], check=True)
        seconds = route(clone, environment) - started
        files = (file for file in (clone / ".venv").rglob("*") if not file.is_symlink())
        return Run(seconds, sum(file.stat().st_size for file in files) / 1e6)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--routes", nargs="+", choices=ROUTES, default=ROUTES)
    parser.add_argument(
        "--commit", default=FIRST_RELEASE, help="the hash of the commit to compare with"
    )
    given = parser.parse_args()
    rows, results = [], []
    for words, route in (ROUTES[name] for name in given.routes):
        old, new = (from_a_clone(commit, route) for commit in (given.commit, "HEAD"))
        rows.append((words, *(f"{figure:.0f}" for figure in (*old, *new))))
        share = new.seconds / old.seconds
        results.append((f"{words} in half the time", f"{share:.2f} of it", share <= 0.5))
    table(("Route", f"{given.commit}, s", "Installed, MB", "This commit, s", "Installed, MB"), rows)
    return targets(results)


if __name__ == "__main__":
    sys.exit(main())
