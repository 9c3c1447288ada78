"""Exit 0 if the service on this machine is ready. For health checks in images without curl."""

import os
import sys
from http.client import HTTPConnection

from app.port import DEFAULT_PORT, is_service_link


def port() -> int:
    given = os.environ.get("DECONFLICT_PORT", "").strip()
    if not given or is_service_link(given):
        return DEFAULT_PORT
    if not given.isdecimal() or int(given) > 65535:
        sys.exit(f"DECONFLICT_PORT: {given!r} is not a port number")
    return int(given)


if __name__ == "__main__":
    connection = HTTPConnection("127.0.0.1", port(), 4)
    try:
        connection.request("GET", "/readyz")
        status = connection.getresponse().status
    except OSError as error:
        sys.exit(f"not reachable: {error}")
    sys.exit(0 if status == 200 else f"not ready: HTTP {status}")
