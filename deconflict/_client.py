"""The calls, against a running service."""

import weakref
from typing import Self

from deconflict._calls import Calls
from deconflict._http import Http


class Client(Calls):
    """The package's functions as methods, answered by the service at `url`.

    `api_key` is the service's DECONFLICT_API_KEY. `timeout_s` bounds each wait for the service;
    without it, the service's own time limits do. Threads may share one client.
    """

    def __init__(
        self, url: str, *, api_key: str | None = None, timeout_s: float | None = None
    ) -> None:
        self._http = Http(url, api_key, timeout_s)
        super().__init__(self._http)
        weakref.finalize(self, self._http.close)

    def close(self) -> None:
        """Close the connections that are kept open. A later call opens a new one."""
        self._http.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"Client({self._http.url!r})"
