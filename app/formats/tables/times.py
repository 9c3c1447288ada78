"""Times as files give them. All become seconds since 1970, in UTC unless they name an offset."""

import re
from collections.abc import Iterable
from datetime import UTC, datetime

from app.formats.options import option
from app.formats.read_report import ReadReport
from models.errors import InputError

# Smaller times count from the start of a simulation or of a day, and have no date.
FIRST_DATED_S = 1e8
LAST_S = 1e10
DAY_S = 86_400
SHORT_DATE = re.compile(r"(\d{1,2})([/.-])(\d{1,2})\2(?:\d{4}|\d{2})\b")
TIME_OF_DAY = re.compile(r"(\d{1,2}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?\s*(?:z|utc)?", re.I)
LONGEST_TIME = 100


def unix_seconds(value: float) -> float:
    """Milliseconds, microseconds and nanoseconds are told apart by their size."""
    for per_second in (1, 1e3, 1e6, 1e9):
        if abs(value) / per_second < LAST_S:
            return value / per_second
    raise ValueError(value)


def time_of_day_s(text: str) -> float | None:
    match = TIME_OF_DAY.fullmatch(text)
    return int(match[1]) * 3600 + int(match[2]) * 60 + float(match[3] or 0) if match else None


def shown(time_s: float) -> str:
    if time_s < FIRST_DATED_S:
        return f"{time_s:.10g} s"
    instant = datetime.fromtimestamp(round(time_s, 3), UTC)
    digits = "milliseconds" if instant.microsecond else "seconds"
    return instant.isoformat(timespec=digits).replace("+00:00", "Z")


def day_comes_first(texts: Iterable[str], read_report: ReadReport) -> bool | None:
    """From the option, or from a date that can be read only one way. None if in doubt."""
    dates = [match for match in map(SHORT_DATE.match, texts) if match]
    if not dates:
        return None
    day_first = any(int(date[1]) > 12 or date[2] == "." for date in dates)
    month_first = any(int(date[3]) > 12 for date in dates)
    found = None if day_first == month_first else "dmy" if day_first else "mdy"
    order = read_report.choose("date_order", found)
    return None if order is None else bool(order == "dmy")


def date_seconds(text: str, day_first: bool | None) -> float:
    if len(text) > LONGEST_TIME:
        raise ValueError(text)
    if (since_midnight := time_of_day_s(text)) is not None:
        return since_midnight
    try:
        instant = datetime.fromisoformat(text)
    except ValueError:
        instant = _spelt_out(text, day_first)
    time_s = (instant if instant.tzinfo else instant.replace(tzinfo=UTC)).timestamp()
    if not 0 <= time_s < LAST_S:
        raise ValueError(text)
    return time_s


def _spelt_out(text: str, day_first: bool | None) -> datetime:
    from dateutil import parser  # type: ignore[import-untyped]

    date = SHORT_DATE.match(text)
    if date and day_first is None and int(date[1]) != int(date[3]):
        raise InputError(
            f"the date {text!r} may have its day or its month first: "
            f"set {option('date_order')} to dmy or mdy"
        )
    if ":" not in text or (date and int(date[3 if day_first else 1]) > 12):
        raise ValueError(text)
    try:
        epoch = datetime(1970, 1, 1)
        parsed: datetime = parser.parse(
            text, default=epoch, dayfirst=bool(date and day_first), tzinfos=_offset_s
        )
    except OverflowError:
        raise ValueError(text) from None
    return parsed


def _offset_s(name: str | None, offset_s: int | None) -> int:
    """A name such as CST stands for several zones."""
    if name and offset_s is None:
        raise InputError(f"the time zone {name!r} is not known: give UTC, or an offset like +02:00")
    return offset_s or 0


def instant_seconds(text: str, day_first: bool | None) -> float:
    """A number, or a date with its time."""
    try:
        return unix_seconds(float(text))
    except ValueError:
        return date_seconds(text, day_first)
