"""Which modules of the Python package are generated, and their finished source."""

import subprocess
import sys
from pathlib import Path

from scripts.client.options import options_source
from scripts.client.results import results_source

ROOT = Path(__file__).parents[2]
NOTICE = "# Written by `make client` from the service's schema. Change the schema, not this file.\n"


def generated_modules() -> dict[Path, str]:
    """Each generated file, with what it should hold."""
    sources = {
        ROOT / "deconflict" / "results.py": results_source(),
        ROOT / "deconflict" / "_options.py": options_source(),
    }
    return {path: _formatted(NOTICE + source, path) for path, source in sources.items()}


def _formatted(source: str, path: Path) -> str:
    command = [sys.executable, "-P", "-m", "ruff", "format", "--stdin-filename", str(path)]
    return subprocess.check_output(command, input=source, encoding="utf-8", cwd=ROOT)
