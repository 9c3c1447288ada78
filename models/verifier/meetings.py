"""Flights that are drawn by hand, each with the chords that a client is given for it."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from models.flight.polyline import Polyline
from models.flight.trajectory import CHORD_TOLERANCE_NM, Trajectories
from models.verifier.measuring import measure
from models.verifier.rule import ROUNDING_NM, SeparationRule
from models.verifier.traffic import judgeable

ONE_LEVEL = SeparationRule(0.0, math.inf)


class Approach(NamedTuple):
    """When two flights are closest, and how close."""

    time_s: float
    # Never more than the true distance, and at most 1e-7 NM less. Exact on planar straights.
    distance_nm: float

    def keeps(self, separation_nm: float) -> bool:
        """Whether the distance is at least the minimum, rounding aside."""
        return self.distance_nm >= separation_nm - ROUNDING_NM


class Printed(NamedTuple):
    """A flight and the chords that are printed for it. Both must be separated."""

    exact: Trajectories
    chords: Polyline

    @classmethod
    def of(cls, exact: Trajectories, tolerance_nm: float = CHORD_TOLERANCE_NM) -> "Printed":
        """One flight, with chords that stay within a tolerance of it."""
        return cls(exact, *Polyline.along(exact, tolerance_nm=tolerance_nm))

    def later(self, seconds: float) -> "Printed":
        """The same flight and chords, so many seconds later."""
        chords = Polyline(self.chords.time_s + seconds, self.chords.points)
        return Printed(self.exact.later(seconds), chords)


class Meeting(NamedTuple):
    """Two flights by their places in a list, and when they must be apart."""

    first: int
    second: int
    start_s: float = -math.inf
    end_s: float = math.inf


def closest_approaches(
    flights: Sequence[Printed], meetings: Sequence[Meeting], rule: SeparationRule = ONE_LEVEL
) -> list[Approach]:
    """The closest approach of each meeting, on the arcs or on the chords, whichever is nearer.

    Its distance is infinite if the two flights never meet.
    """
    pairs = [meeting[:2] for meeting in meetings]
    rule = rule._replace(horizontal_nm=0.0)
    start_s, end_s = np.array([meeting[2:] for meeting in meetings], float).reshape(-1, 2).T
    exact = Trajectories.joined([flight.exact for flight in flights])
    chords = Trajectories.joined([flight.chords.trajectory for flight in flights]).climbing_as(
        exact
    )
    arcs, lines = (measure(judgeable(one), pairs, start_s, end_s, rule) for one in (exact, chords))
    time_s = np.where(arcs.distance_nm < lines.distance_nm, arcs.closest_s, lines.closest_s)
    distance_nm = np.minimum(arcs.distance_nm, lines.distance_nm)
    return list(map(Approach, time_s.tolist(), distance_nm.tolist()))
