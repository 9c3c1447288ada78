"""A file of the user's own disk, and the files beside it that it may name."""

from functools import cached_property
from pathlib import Path, PureWindowsPath


class LocalFile(bytes):
    """Bytes that know their folder. Posted bytes never do, so they can open nothing."""

    folder: Path

    @classmethod
    def read(cls, path: Path) -> "LocalFile":
        data = cls(path.read_bytes())
        data.folder = path.absolute().parent
        return data


class OutOfReach(Exception):
    """Why a named file is not opened."""


class Folder:
    def __init__(self, path: Path) -> None:
        self._given = path
        self._listings: dict[Path, dict[str, str]] = {}

    @cached_property
    def path(self) -> Path:
        return self._given.resolve()

    def find(self, name: str, suffix: str) -> Path:
        """In any case and with either slash, as on Windows. Never outside, even by a link."""
        try:
            parts = PureWindowsPath(name).with_suffix(suffix).parts
            if Path(name).is_absolute():
                parts = self._inside(Path(name).with_suffix(suffix)).relative_to(self.path).parts
            # The name may start from a folder above, and lead back into this one.
            own = [part.casefold() for part in self.path.parts]
            for above in range(len(parts)):
                leads_here = not above or [p.casefold() for p in parts[:above]] == own[-above:]
                if leads_here and (found := self._walk(parts[above:])):
                    return found
        except (OSError, ValueError, RuntimeError):
            raise OutOfReach("cannot be opened") from None
        raise OutOfReach("is not in the file's folder")

    def _walk(self, parts: tuple[str, ...]) -> Path | None:
        path = self.path
        for part in parts:
            if not path.is_dir():
                return None
            if path not in self._listings:
                names = sorted(entry.name for entry in path.iterdir())
                self._listings[path] = {n.casefold(): n for n in names} | {n: n for n in names}
            listing = self._listings[path]
            entry = part if part == ".." else listing.get(part) or listing.get(part.casefold())
            if entry is None:
                return None
            path = self._inside(path / entry)
        return path if path.is_file() else None

    def _inside(self, path: Path) -> Path:
        if not (real := path.resolve()).is_relative_to(self.path):
            raise OutOfReach("is outside the file's folder")
        return real
