"""Put a detour's path before the verifier. Nothing here knows the shapes."""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from models.arrays import Floats
from models.detours.encounter import AFTERWARDS_S, Encounter
from models.flight.path import Path
from models.flight.polyline import Polyline
from models.flight.trajectory import CHORD_TOLERANCE_NM
from models.verifier.meetings import Approach, Meeting, Printed, closest_approaches
from models.verifier.rule import SeparationRule

# Chords cut inside the arcs. Where that alone would lose separation, they are made this fine.
FINE_TOLERANCE_NM = 0.0001
# A time later than any detour arrives: the plane is crossed at 10 kt in about 1e8 s.
FOR_EVER_S = 1e9
CHART_SAMPLES = 1000


class Verdict(NamedTuple):
    """The verifier's finding on one path, with the chords that are printed for it."""

    separated: bool
    chords: Polyline
    # None if every other aircraft is vertically separated throughout.
    closest: Approach | None = None
    closest_to: int | None = None

    @property
    def distance_nm(self) -> float:
        """The least distance to another aircraft, or infinity if all are at other levels."""
        return self.closest.distance_nm if self.closest else math.inf


class Judge:
    """Checks paths of the turning aircraft against an encounter's other aircraft."""

    def __init__(self, encounter: Encounter) -> None:
        self.encounter = encounter

    def verdict(self, path: Path) -> Verdict:
        """Judge a path and its chords. The chords are made finer if they alone may be too close."""
        verdict = self._verdict(path, CHORD_TOLERANCE_NM)
        near_miss = verdict.distance_nm >= self.encounter.separation_nm - CHORD_TOLERANCE_NM
        if near_miss and not verdict.separated and path.bends.any():
            return self._verdict(path, FINE_TOLERANCE_NM)
        return verdict

    def conflicts_afterwards(self, path: Path) -> list[int]:
        """Aircraft that the direct route clears, but that conflict soon after the destination."""
        others = [who for who in self._others if who not in self._avoided]
        times_s = [(path.end_s, math.inf)] * len(others)
        found = self._approaches(self._onward(path, CHORD_TOLERANCE_NM), others, times_s)
        return [who for who in others if not found[who].keeps(self.encounter.separation_nm)]

    def _verdict(self, path: Path, tolerance_nm: float) -> Verdict:
        own = self._onward(path, tolerance_nm)
        chords = Polyline(own.chords.time_s[:-1], own.chords.points[:-1])
        times_s = [(0.0, math.inf if who in self._avoided else path.end_s) for who in self._others]
        found = self._approaches(own, list(self._others), times_s)
        who = min(found, key=lambda who: found[who].distance_nm, default=None)
        if who is None or math.isinf(found[who].distance_nm):
            return Verdict(True, chords)
        return Verdict(found[who].keeps(self.encounter.separation_nm), chords, found[who], who)

    def _approaches(
        self, own: Printed, others: list[int], times_s: list[tuple[float, float]]
    ) -> dict[int, Approach]:
        flights = [own, *(self._others[who] for who in others)]
        meetings = [Meeting(0, number, *times) for number, times in enumerate(times_s, 1)]
        rule = SeparationRule.of(self.encounter.request.separation)
        return dict(zip(others, closest_approaches(flights, meetings, rule), strict=True))

    def _onward(self, path: Path, tolerance_nm: float) -> Printed:
        encounter = self.encounter
        path = path.redirected(encounter.heading, encounter.speed).onward(AFTERWARDS_S)
        printed = Printed.of(path.trajectory, tolerance_nm)
        return self._at_its_altitudes(printed, encounter.own)

    def _at_its_altitudes(self, level: Printed, who: int) -> Printed:
        return level._replace(
            exact=level.exact.climbing_as(self.encounter.unchanged.extracted(who))
        )

    @cached_property
    def _avoided(self) -> set[int]:
        return set(self.encounter.conflicts.who.tolist())

    @cached_property
    def _others(self) -> dict[int, Printed]:
        encounter = self.encounter
        return {
            who: self._at_its_altitudes(Printed.of(encounter.held(who, FOR_EVER_S).trajectory), who)
            for who in range(len(encounter.position))
            if who != encounter.own
        }


def nearest_over_time(encounter: Encounter, path: Polyline) -> tuple[Floats, Floats]:
    """Times, and the distance to the nearest aircraft that is not vertically separated, or NaN."""
    time_s = np.union1d(np.linspace(0, path.time_s[-1], CHART_SAMPLES), path.time_s)
    who, start_s, end_s = encounter.windows
    others = encounter.position[who, None] + encounter.velocity[who, None] * time_s
    counts = (start_s[:, None] <= time_s) & (time_s <= end_s[:, None])
    nearest_nm = np.abs(others - path.at(time_s)).min(axis=0, initial=np.inf, where=counts)
    return time_s, np.where(np.isfinite(nearest_nm), nearest_nm, np.nan)
