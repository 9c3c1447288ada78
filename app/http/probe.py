"""Exit 0 if the service on this machine is ready. For health checks in images without curl."""

import os
import sys
from http.client import HTTPConnection

if __name__ == "__main__":
    connection = HTTPConnection("127.0.0.1", int(os.environ.get("DECONFLICT_PORT", 8000)), 4)
    try:
        connection.request("GET", "/readyz")
        status = connection.getresponse().status
    except OSError as error:
        sys.exit(f"not reachable: {error}")
    sys.exit(0 if status == 200 else f"not ready: HTTP {status}")
