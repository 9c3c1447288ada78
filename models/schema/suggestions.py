"""Suggest the name that a user meant, where one is near enough to be likely."""

from collections.abc import Sequence
from difflib import get_close_matches

# difflib's ratio. One wrong letter in three passes; "notes" for "route", at 0.6, does not.
LEAST_LIKENESS = 0.65
# By its letters alone, "latitude" is nearest to `altitude_ft`.
ABBREVIATED = {"latitude": "lat", "longitude": "lon"}
LONGEST_COMPARED = 100


def did_you_mean(name: str, known: Sequence[str]) -> str:
    """The end of an error message, such as "; did you mean 'x_nm'?", or "" if nothing is near."""
    meant = near_name(name, known)
    return "" if meant is None else f"; did you mean {meant!r}?"


def near_name(name: str, known: Sequence[str]) -> str | None:
    """The likeliest meaning of an unknown name, or None if no known one is near."""
    name = name.strip().lower()[:LONGEST_COMPARED]
    for word, abbreviation in ABBREVIATED.items():
        name = name.replace(word, abbreviation)
    by_lower = {candidate.lower(): candidate for candidate in known}
    # A missing unit is the commonest slip.
    with_unit = [candidate for candidate in by_lower if candidate.startswith(f"{name}_")]
    if with_unit:
        matches = get_close_matches(name, with_unit, n=1, cutoff=0)
    else:
        matches = get_close_matches(name, by_lower, n=1, cutoff=LEAST_LIKENESS)
    return by_lower[matches[0]] if matches else None
