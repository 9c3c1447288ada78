"""What the service and a worker say to each other: pickled (kind, content) pairs with a length."""

import pickle
import struct
from enum import Enum
from typing import Any

HEADER = struct.Struct("!Q")


class Kind(Enum):
    JOB = 0
    READY = 1
    TIME_LIMIT = 2
    INTERIM = 3
    RESULT = 4
    ERROR = 5
    DIED = 6  # never sent: the service notes it when the connection ends


def framed(kind: Kind, content: Any = None) -> bytes:
    payload = pickle.dumps((kind, content), pickle.HIGHEST_PROTOCOL)
    return HEADER.pack(len(payload)) + payload
