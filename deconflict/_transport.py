"""What the calls need of whoever does the work."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, Protocol


class Transport(Protocol):
    """Each method gives the answer's JSON, or raises `InputError` or `ServiceError`."""

    def run(self, job: str, request: bytes) -> Any: ...

    def convert(self, data: bytes, options: Mapping[str, str], folder: Path | None) -> Any:
        """`folder` is where the data came from, for a file that names others beside it."""

    def export(self, request: bytes, format: str) -> str:
        """The model's text."""

    def examples(self, name: str | None) -> Any:
        """The request of this name, or with None the list of them all."""
