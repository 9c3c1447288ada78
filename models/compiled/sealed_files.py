"""Numba's cache files, each ending in a checksum so that damage can be found."""

import io
from collections.abc import Iterator
from contextlib import contextmanager

from numba.core import caching

from models.compiled.cache import sealed


class SealedFiles(caching.IndexDataCacheFile):  # type: ignore[misc]
    """Reading needs no change, because pickle ignores whatever follows its data."""

    @contextmanager
    def _open_for_write(self, path: str) -> Iterator[io.BytesIO]:
        content = io.BytesIO()
        yield content
        with super()._open_for_write(path) as file:
            file.write(sealed(content.getvalue()))
