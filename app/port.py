"""The port to listen on. The probe reads it too, so this imports no library."""

import re

DEFAULT_PORT = 8000
SERVICE_LINK = re.compile(r"(tcp|udp|sctp)://", re.IGNORECASE)


def is_service_link(value: object) -> bool:
    """Kubernetes sets DECONFLICT_PORT=tcp://HOST:PORT wherever a Service is called deconflict.

    That is the Service's port, which need not be the container's.
    """
    return isinstance(value, str) and SERVICE_LINK.match(value) is not None
