"""Time a job in an earlier commit or in this tree, each in a process of this interpreter."""

import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path
from typing import Any, Literal, NamedTuple

Json = dict[str, Any]
JobName = Literal["detect", "verify", "resolve", "advise", "simulate"]

THIS_TREE = Path(__file__).resolve().parents[1]
RELEASE = "b2cc2e7"
# The first release, which had no exact engine to speak of.
FIRST_RELEASE = "2c9857d"
PACKAGES = ("app", "models", "solvers")
# Long enough for a first run, which compiles the engine.
TIMEOUT_S = 600


class Timed(NamedTuple):
    """What one request took. Times are medians of its runs."""

    seconds: float
    cpu_s: float
    answer: Json
    # The most that the job allocated, if that was asked for, and that its process ever held.
    peak_mb: float | None
    resident_mb: float


def unpacked(commit: str = RELEASE) -> Path:
    """The commit's packages. They are kept, so that their engine is compiled only once."""
    folder = THIS_TREE / ".cache" / "releases" / commit
    if folder.exists():
        return folder
    archive = subprocess.run(
        ["git", "-C", THIS_TREE, "archive", commit, *PACKAGES], capture_output=True
    )
    if archive.returncode:
        sys.exit(f"this needs a git clone that has {commit}: {archive.stderr.decode().strip()}")
    folder.parent.mkdir(parents=True, exist_ok=True)
    # Moved into place when whole, so that an interrupted run leaves no half of a tree.
    with tempfile.TemporaryDirectory(dir=folder.parent) as scratch:
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            # Python 3.11.3 and older have no filters.
            files.extraction_filter = getattr(tarfile, "data_filter", None)
            files.extractall(Path(scratch, commit))
        Path(scratch, commit).rename(folder)
    return folder


def timed(tree: Path, job: JobName, request: Json, runs: int = 1, memory: bool = False) -> Timed:
    """The median of some runs, with validation, in a process that has loaded the engine."""
    return timed_each(tree, job, [request], runs, memory)[0]


def timed_each(
    tree: Path, job: JobName, requests: list[Json], runs: int = 1, memory: bool = False
) -> list[Timed]:
    """The same for several requests, in one process."""
    task = {"job": job, "requests": requests, "runs": runs, "memory": memory}
    # -P keeps the script's folder off the path, where its modules would hide others.
    finished = subprocess.run(
        [sys.executable, "-P", Path(__file__).with_name("timed_job.py")],
        input=json.dumps(task).encode(),
        stdout=subprocess.PIPE,
        env=os.environ | {"PYTHONPATH": str(tree)},
        timeout=TIMEOUT_S,
        check=True,
    )
    found = json.loads(finished.stdout)
    # An installed copy of the project would otherwise be measured in silence.
    if Path(origin := found["tree"]) != tree.resolve():
        raise RuntimeError(f"the job ran the code in {origin}, not that in {tree}")
    return [Timed(**each) for each in found["each"]]
