"""From a file's bytes to its text: unzipped within a limit, then decoded."""

import codecs
import gzip
import io
import re
import zlib

from app.formats.options import option
from app.formats.unknown import FORMATS
from models.errors import InputError, TooLargeError

MAX_BYTES = 256 * 2**20
CHUNK_BYTES = 2**20
GZIP_MARK = b"\x1f\x8b"
PARQUET_MARK = b"PAR1\x15"
BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
# Which of the first four bytes are zero, in text that starts in ASCII and has no mark.
ZERO_PATTERNS = {"x000": "utf-32-le", "000x": "utf-32-be", "x0x0": "utf-16-le", "0x0x": "utf-16-be"}
STRAY_BYTES = re.compile("[\udc80-\udcff]+")
NOT_TEXT = {
    b"PK\x03\x04": "a zip archive or a workbook",
    b"\xd0\xcf\x11\xe0": "an Excel workbook",
    b"\x28\xb5\x2f\xfd": "compressed with zstd",
    b"\xfd7zXZ": "compressed with xz",
    b"BZh9": "compressed with bzip2",
    GZIP_MARK: "gzipped twice",
}
# Python's codecs for host names and source code: slow, and no file is saved in them.
NOT_FILE_ENCODINGS = ("idna", "punycode", "unicode-escape", "raw-unicode-escape", "undefined")


def unpack(data: bytes, max_bytes: int = MAX_BYTES) -> bytes:
    """For input that must be text."""
    data = unzip(data, max_bytes)
    if data.startswith(PARQUET_MARK):
        raise InputError(
            "this is a Parquet file, not JSON: `deconflict convert` and /v1/convert read it"
        )
    return data


def unzip(data: bytes, max_bytes: int = MAX_BYTES) -> bytes:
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
    return marked or ZERO_PATTERNS.get("".join("x" if byte else "0" for byte in data[:4]))


def is_utf_8(data: bytes) -> bool:
    try:
        data.decode()
    except UnicodeDecodeError:
        return False
    return True


def decode_text(data: bytes, encoding: str | None = None) -> str:
    name = encoding or marked_encoding(data) or "utf-8"
    try:
        if codecs.lookup(name).name in NOT_FILE_ENCODINGS:
            raise LookupError
        text = data.decode(name)
    except UnicodeDecodeError as error:
        raise InputError(f"byte {error.start} is not {name} text: save it as UTF-8") from None
    except (LookupError, ValueError):
        raise InputError(f"{option('encoding')}: {name!r} is not a text encoding") from None
    return _plain(text)


def decode_any(data: bytes, encoding: str | None) -> str:
    return decode_text(data, encoding) if encoding or is_unicode(data) else decode_western(data)


def is_unicode(data: bytes) -> bool:
    return bool(marked_encoding(data)) or is_utf_8(data)


def decode_western(data: bytes) -> str:
    """cp1252, but for any parts in UTF-8, as in a file that two editors have saved."""
    text = data.decode(errors="surrogateescape")
    try:
        return _plain(STRAY_BYTES.sub(_as_cp1252, text))
    except UnicodeDecodeError:
        raise InputError(
            f"the input is neither UTF-8 nor cp1252 text: name its encoding with "
            f"{option('encoding')}. If it is no text, its format is not recognised. {FORMATS}"
        ) from None


def _as_cp1252(stray: re.Match[str]) -> str:
    return stray[0].encode(errors="surrogateescape").decode("cp1252")


def _plain(text: str) -> str:
    """Without marks at either end, zero bytes as padding, or line ends other than \\n."""
    text = text.lstrip("\ufeff").rstrip("\x00\x1a")
    if text.count("\x00") > len(text) / 4:
        raise InputError(
            f"the input is full of zero bytes: if it is text, set {option('encoding')}. "
            f"If not, its format is not recognised. {FORMATS}"
        )
    return text.replace("\x00", " ").replace("\r\n", "\n").replace("\r", "\n")
