"""A flight together with the chords that a client is given for it. Both must be separated."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from models.paths.path import CHORD_TOLERANCE_NM, Flight
from models.paths.polyline import Polyline
from models.verifier.approach import Approach, closest_approach


class Printed(NamedTuple):
    exact: Flight
    chords: Polyline
    tolerance_nm: float  # the two are never further apart than this

    @classmethod
    def of(cls, flight: Flight, tolerance_nm: float = CHORD_TOLERANCE_NM) -> "Printed":
        chords = Polyline.along(flight, tolerance_nm=tolerance_nm)
        return cls(flight, chords, tolerance_nm if flight.bends.any() else 0.0)


class Meeting(NamedTuple):
    """Two flights, and when they must be apart."""

    first: Printed
    second: Printed
    start_s: float = -math.inf
    end_s: float = math.inf


def closest_meeting(meetings: Sequence[Meeting]) -> tuple[int, Approach]:
    """Which of at least one meeting is closest, on the arcs or the chords, whichever is worse."""
    found = [
        closest_approach(first.chords, second.chords, start_s, end_s)
        for first, second, start_s, end_s in meetings
    ]
    least_nm = min(approach.distance_nm for approach in found)
    for k, (first, second, start_s, end_s) in enumerate(meetings):
        if found[k].distance_nm - first.tolerance_nm - second.tolerance_nm < least_nm:
            exact = closest_approach(first.exact, second.exact, start_s, end_s)
            found[k] = min(found[k], exact, key=lambda approach: approach.distance_nm)
    return min(enumerate(found), key=lambda item: item[1].distance_nm)
