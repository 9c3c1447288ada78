import json
import os
import subprocess
import sys
import zipfile
from pathlib import Path

from solvers.compile import LIBRARIES

ROOT = Path(__file__).parents[2]


def test_the_wheel_holds_the_page_and_resolves_outside_the_checkout(tmp_path):
    subprocess.run(
        [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path],
        cwd=ROOT,
        check=True,
    )
    (wheel,) = tmp_path.glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(tmp_path / "site")
        packed = set(archive.namelist())
    packages = ("app", "deconflict", "models", "solvers")
    sources = [file for name in packages for file in (ROOT / name).rglob("*.*")]
    assert {str(f.relative_to(ROOT)) for f in sources if "__pycache__" not in f.parts} <= packed

    # The engine compiled for the checkout is reused, since the sources are the same.
    environment = {
        "PYTHONPATH": str(tmp_path / "site"),
        "NUMBA_CACHE_DIR": str(LIBRARIES[0].folder.parent),
    }
    program = "import app.cli.main as cli, sys; print(cli.__file__, file=sys.stderr); cli.main()"
    run = subprocess.run(
        [sys.executable, "-c", program, "resolve", "circle-8", "--json"],
        cwd=tmp_path,
        env=os.environ | environment,
        capture_output=True,
        text=True,
    )
    assert run.stderr.startswith(str(tmp_path / "site"))
    assert json.loads(run.stdout)["status"] == "optimal"
