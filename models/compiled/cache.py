"""Where compiled code is kept, and when it is trusted. Importing this is cheap."""

import hashlib
import logging
import os
import sys
import zlib
from dataclasses import dataclass
from functools import cache, cached_property
from importlib import import_module
from importlib.metadata import version
from pathlib import Path
from tempfile import TemporaryFile

from models.compiled.build import IS_CHECKED

ROOT = Path(__file__).parents[2]
# Written last, so that an interrupted compilation does not count. It lists the other files.
COMPLETE = "complete"
# Numba's indexes and machine code.
CACHE_FILES = "*.nb[ic]"
CHECKSUM_BYTES = 4

log = logging.getLogger("deconflict")


@dataclass(frozen=True)
class Library:
    """The kernels of one package. Its module `kernels` compiles or loads them on import."""

    package: str
    # The other packages whose code ends up in its machine code.
    uses: tuple[str, ...] = ()
    root: Path = ROOT

    def load(self) -> None:
        import_module(f"{self.package}.kernels")

    @property
    def is_compiled(self) -> bool:
        """Whether it can be loaded from disk."""
        return self.folder is not None and (self.folder / COMPLETE).exists()

    @cached_property
    def folder(self) -> Path | None:
        """The first place that holds this build, else the first that can. None if there is none.

        Damaged files are removed on the way, so that they are compiled again.
        """
        user = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))  # noqa: PTH111
        chosen = os.environ.get("NUMBA_CACHE_DIR")
        beside = self._sources(__package__) / "__pycache__"
        build = "-checked" if IS_CHECKED else ""
        name = f"{self.package.rpartition('.')[2]}{build}-{self.fingerprint}"
        folders = [Path(chosen or beside) / name, user / "deconflict" / name]
        folders = [folder for folder in folders if _clear_damage(folder)]
        complete = (folder for folder in folders if os.access(folder / COMPLETE, os.R_OK))
        return next(complete, None) or next(filter(_can_write, folders), None)

    @cached_property
    def fingerprint(self) -> str:
        """Changes with anything that the machine code depends on.

        Numba by itself watches only the file of a cached function, not those of its callees.
        """
        digest = hashlib.sha256(_toolchain().encode())
        for package in (self.package, *self.uses, __package__):
            for source in sorted(self._sources(package).glob("*.py")):
                digest.update(source.read_bytes())
        return digest.hexdigest()[:16]

    def _sources(self, package: str) -> Path:
        return self.root.joinpath(*package.split("."))


def sealed(content: bytes) -> bytes:
    """A cache file's content, followed by its checksum."""
    return content + zlib.crc32(content).to_bytes(CHECKSUM_BYTES)


def list_files(folder: Path) -> str:
    """What goes into a folder's COMPLETE file."""
    return "".join(f"{file.name}\n" for file in sorted(folder.glob(CACHE_FILES)))


def _clear_damage(folder: Path) -> bool:
    """Remove damaged files, and the mark that the folder is complete. False if that fails."""
    if not os.access(folder, os.R_OK):
        return True
    try:
        listed = (folder / COMPLETE).read_text("ascii", errors="replace").split()
    except OSError:
        listed = []
    present = {file.name for file in folder.glob(CACHE_FILES)}
    damaged = sorted(name for name in present if not _is_intact(folder / name))
    if not damaged and present.issuperset(listed):
        return True
    try:
        for name in (COMPLETE, *damaged):
            (folder / name).unlink(missing_ok=True)
    except OSError as error:
        log.warning("the compiled code in %s is damaged, and is not used: %s", folder, error)
        return False
    log.warning("the compiled code in %s is damaged, and is compiled again", folder)
    return True


def _is_intact(file: Path) -> bool:
    try:
        content = file.read_bytes()
    except OSError:
        return False
    return content == sealed(content[:-CHECKSUM_BYTES])


@cache
def _toolchain() -> str:
    from llvmlite import binding

    name = os.environ.get("NUMBA_CPU_NAME") or binding.get_host_cpu_name()
    features = "" if name == "generic" else binding.get_host_cpu_features().flatten()
    processor = (name, os.environ.get("NUMBA_CPU_FEATURES", features))
    tools = (sys.implementation.cache_tag, version("numba"), binding.get_process_triple())
    return repr((processor, tools))


def _can_write(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True
