"""Numbers and angles as people type them, and as spreadsheets save them."""

import re
import unicodedata
from typing import Literal

Mark = Literal["point", "comma"]

# 35,000 or 1.234: thousands in one country, decimals in another.
IN_DOUBT = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
NUMBER = {
    "point": re.compile(r"[+-]?(?:(?:\d+|\d{1,3}(?:[, ']\d{3})+)(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?"),
    "comma": re.compile(r"[+-]?(?:(?:\d+|\d{1,3}(?:[. ']\d{3})+)(?:,\d*)?|,\d+)(?:e[+-]?\d+)?"),
}
TO_PYTHON = {"point": str.maketrans("", "", ", '"), "comma": str.maketrans(",", ".", ". '")}
TYPOGRAPHY = str.maketrans("\u2212\u2013\u2019\u2032\u2033\u201d\u00ba", "--''\"\"°")
SEXAGESIMAL = re.compile(r"[\d.,]+(?:[°'\": ]+[\d.,]+){0,2}[°'\" ]*")
LONGEST_NUMBER = 100


def tidy(text: str) -> str:
    return unicodedata.normalize("NFKC", text.translate(TYPOGRAPHY)).strip().lower()


def mark_shown(text: str) -> Mark | None:
    """The only decimal mark with which this is a number."""
    point, comma = NUMBER["point"].fullmatch(text), NUMBER["comma"].fullmatch(text)
    if IN_DOUBT.fullmatch(text) or bool(point) == bool(comma):
        return None
    return "point" if point else "comma"


def number(text: str, mark: Mark = "point") -> float:
    if len(text) > LONGEST_NUMBER or not NUMBER[mark].fullmatch(text):
        raise ValueError(text)
    return float(text.translate(TO_PYTHON[mark]))


def coordinate(text: str, hemispheres: str) -> float:
    """Degrees from 52.3, 52,3 N or N52'18'00". `hemispheres` is "ns" or "ew"."""
    text = tidy(text)
    if len(text) > LONGEST_NUMBER:
        raise ValueError(text)
    if NUMBER["point"].fullmatch(text) and not set(text) & set(", '"):
        return float(text)
    digits = text.strip(f"{hemispheres}+- ")
    signs = text.replace(digits, "", 1).replace(" ", "")
    if len(signs) > 1 or not SEXAGESIMAL.fullmatch(digits):
        raise ValueError(text)
    parts = [float(part.replace(",", ".")) for part in re.findall(r"[\d.,]+", digits)]
    if any(part > 60 for part in parts[1:]):
        raise ValueError(text)
    degrees = sum(part / (1, 60, 3600)[k] for k, part in enumerate(parts))
    return -degrees if signs in ("-", hemispheres[1]) else degrees
