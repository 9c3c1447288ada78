"""Where the compiled engine is kept, and how to get it ready. Importing this is cheap."""

import hashlib
import os
import sys
from functools import cache
from importlib import import_module
from importlib.metadata import version
from pathlib import Path
from tempfile import TemporaryFile

SOURCES = Path(__file__).parent
# Written last, so that an interrupted compilation does not count.
COMPLETE = "complete"


def is_compiled() -> bool:
    """Whether the engine can be loaded from disk instead of compiled."""
    folder = cache_folder()
    return folder is not None and (folder / COMPLETE).exists()


def warm_up() -> None:
    """Load the engine, compiling it first if need be."""
    import_module("solvers.native.engine")


@cache
def cache_folder() -> Path | None:
    """The first place that holds this engine, else the first that can. None if there is none."""
    user = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))  # noqa: PTH111
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    places = [Path(chosen) if chosen else SOURCES / "__pycache__", user / "deconflict"]
    folders = [place / f"engine-{fingerprint()}" for place in places]
    complete = (folder for folder in folders if os.access(folder / COMPLETE, os.R_OK))
    return next(complete, None) or next(filter(_can_write, folders), None)


@cache
def fingerprint() -> str:
    """Changes with anything that the machine code depends on.

    Numba by itself watches only the file of a cached function, not those of its callees.
    """
    from llvmlite import binding

    processor = (
        os.environ.get("NUMBA_CPU_NAME") or binding.get_host_cpu_name(),
        os.environ.get("NUMBA_CPU_FEATURES", _host_features()),
    )
    tools = (sys.implementation.cache_tag, version("numba"), binding.get_process_triple())
    digest = hashlib.sha256(repr((processor, tools)).encode())
    for source in sorted(SOURCES.glob("*.py")):
        digest.update(source.read_bytes())
    return digest.hexdigest()[:16]


def _host_features() -> str:
    from llvmlite import binding

    if os.environ.get("NUMBA_CPU_NAME") == "generic":
        return ""
    return str(binding.get_host_cpu_features().flatten())


def _can_write(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True
