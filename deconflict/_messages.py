"""What the package and its worker say to each other: a JSON head and a body, with their lengths."""

import json
import struct
from typing import IO, Any

LENGTHS = struct.Struct("!QQ")


def send(stream: IO[bytes], head: dict[str, Any], body: bytes = b"") -> None:
    words = json.dumps(head).encode()
    left = memoryview(LENGTHS.pack(len(words), len(body)) + words + body)
    while left:
        left = left[stream.write(left) :]


def receive(stream: IO[bytes]) -> tuple[dict[str, Any], bytes]:
    """Raises EOFError once the other side has gone."""
    head_size, body_size = LENGTHS.unpack(_exactly(stream, LENGTHS.size))
    return json.loads(_exactly(stream, head_size)), _exactly(stream, body_size)


def _exactly(stream: IO[bytes], size: int) -> bytes:
    """The streams have no buffer, whose lock a fork could copy while another thread holds it."""
    parts = []
    while size:
        if not (part := stream.read(min(size, 2**16))):
            raise EOFError
        parts.append(part)
        size -= len(part)
    return b"".join(parts)
