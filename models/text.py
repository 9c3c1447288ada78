"""Users' text and distances, as they are shown."""

import math


def printable(text: str) -> str:
    """Control characters become visible escapes."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def rounded_down(distance_nm: float, decimals: int) -> str:
    """So that a conflict never reads as exactly the minimum. Rounding error is forgiven."""
    return f"{math.floor((distance_nm + 1e-9) * 10**decimals) / 10**decimals:.{decimals}f}"
