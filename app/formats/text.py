"""From a file's bytes to its text: unzipped within a limit, then decoded."""

import codecs
import gzip
import io
import zlib

from app.formats.options import option
from models.errors import InputError, TooLargeError

MAX_BYTES = 256 * 2**20
CHUNK_BYTES = 2**20
GZIP_MARK = b"\x1f\x8b"
BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
# Which of the first four bytes are zero, in text that starts in ASCII and has no mark.
ZERO_PATTERNS = {
    (False, True, True, True): "utf-32-le",
    (True, True, True, False): "utf-32-be",
    (False, True, False, True): "utf-16-le",
    (True, False, True, False): "utf-16-be",
}
NOT_TEXT = {
    b"PK\x03\x04": "a zip archive or a workbook",
    b"\xd0\xcf\x11\xe0": "an Excel workbook",
    b"PAR1": "a Parquet file",
    b"\x28\xb5\x2f\xfd": "compressed with zstd",
    b"\xfd7zXZ": "compressed with xz",
    b"BZh9": "compressed with bzip2",
    GZIP_MARK: "gzipped twice",
}
# Python's codecs for host names and source code: slow, and no file is saved in them.
NOT_FILE_ENCODINGS = ("idna", "punycode", "unicode-escape", "raw-unicode-escape", "undefined")


def unpack(data: bytes, max_bytes: int = MAX_BYTES) -> bytes:
    if data.startswith(GZIP_MARK):
        data = _gunzip(data, max_bytes)
    if len(data) > max_bytes:
        raise TooLargeError(f"the input holds more than the limit of {max_bytes} bytes, unzipped")
    for mark, kind in NOT_TEXT.items():
        if data.startswith(mark):
            raise InputError(f"the input is {kind}: save it as CSV or JSON, plain or gzipped")
    return data


def _gunzip(data: bytes, max_bytes: int) -> bytes:
    """Stops once past the limit."""
    unzipped = io.BytesIO()
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(data)) as stream:
            while unzipped.tell() <= max_bytes and (chunk := stream.read(CHUNK_BYTES)):
                unzipped.write(chunk)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"the gzip data is damaged or cut short: {error}") from None
    return unzipped.getvalue()


def marked_encoding(data: bytes) -> str | None:
    """The Unicode encoding that the first bytes show, if they show one."""
    marked = next((name for mark, name in BYTE_ORDER_MARKS if data.startswith(mark)), None)
    return marked or ZERO_PATTERNS.get(tuple(byte == 0 for byte in data[:4]))  # type: ignore[arg-type]


def decode_text(data: bytes, encoding: str | None = None) -> str:
    """Line ends become \\n."""
    name = encoding or marked_encoding(data) or "utf-8"
    try:
        if codecs.lookup(name).name in NOT_FILE_ENCODINGS:
            raise LookupError
        text = data.decode(name)
    except UnicodeDecodeError as error:
        raise InputError(f"byte {error.start} is not {name} text: save it as UTF-8") from None
    except (LookupError, ValueError):
        raise InputError(f"{option('encoding')}: {name!r} is not a text encoding") from None
    text = text.lstrip("\ufeff").rstrip("\x00\x1a")
    if "\x00" in text:
        raise InputError(f"the input holds zero bytes, so it is not {name} text")
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text
