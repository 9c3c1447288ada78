"""Users' text, counts and distances, as they are shown."""

import math
from collections.abc import Sequence, Sized

NAMES_LISTED = 5


def printable(text: str) -> str:
    """The text with each control character replaced by a visible escape."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def rounded_down(distance_nm: float, decimals: int) -> str:
    """Format a distance, rounded down so that a conflict never reads as exactly the minimum.

    A distance that falls short of a figure only by rounding error is shown as that figure.
    """
    return f"{math.floor((distance_nm + 1e-9) * 10**decimals) / 10**decimals:.{decimals}f}"


def counted(count: int, noun: str) -> str:
    """A count with its noun, such as "1 conflict" or "2 conflicts"."""
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"


def listed(names: Sequence[str]) -> str:
    """The first few names joined by commas, and how many more there are."""
    more = len(names) - NAMES_LISTED
    return ", ".join(names[:NAMES_LISTED]) + (f" and {more} more" if more > 0 else "")


def trouble(conflicts: Sized, zone_entries: Sized) -> str:
    """The number of conflicts in words, and the number of zone entries if there are any."""
    words = counted(len(conflicts), "conflict")
    return f"{words}, {len(zone_entries)} into a zone" if len(zone_entries) else words
