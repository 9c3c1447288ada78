"""Put a detour's path before the verifier. Nothing here knows the shapes."""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from models.arrays import Floats
from models.detours.encounter import AFTERWARDS_S, Encounter
from models.paths.path import CHORD_TOLERANCE_NM, Path
from models.paths.polyline import Polyline
from models.paths.printed import Meeting, Printed, closest_meeting
from models.verifier.approach import Approach, closest_approach

# Chords cut inside the arcs. Where that alone would lose separation, they are made this fine.
FINE_TOLERANCE_NM = 0.0001
# Later than any detour arrives: the plane is crossed at 10 kt in about 1e8 s.
FOR_EVER_S = 1e9
CHART_SAMPLES = 1000


class Verdict(NamedTuple):
    separated: bool
    chords: Polyline
    # None if every other aircraft is vertically separated throughout.
    closest: Approach | None = None
    closest_to: int | None = None

    @property
    def distance_nm(self) -> float:
        return self.closest.distance_nm if self.closest else math.inf


class Judge:
    def __init__(self, encounter: Encounter) -> None:
        self.encounter = encounter

    def verdict(self, path: Path) -> Verdict:
        verdict = self._verdict(path, CHORD_TOLERANCE_NM)
        near_miss = verdict.distance_nm >= self.encounter.separation_nm - CHORD_TOLERANCE_NM
        if near_miss and not verdict.separated and path.bends.any():
            return self._verdict(path, FINE_TOLERANCE_NM)
        return verdict

    def conflicts_afterwards(self, path: Path) -> list[int]:
        """Aircraft that the direct route clears, but that conflict soon after the destination."""
        onward = self._onward(path)
        windows = self.encounter.windows.take(~self.encounter.avoided)
        return [
            int(who)
            for who, start_s, end_s in zip(*windows, strict=True)
            if not closest_approach(
                onward, self._others[who].chords, max(start_s, path.end_s), end_s
            ).keeps(self.encounter.separation_nm)
        ]

    def _verdict(self, path: Path, tolerance_nm: float) -> Verdict:
        own, windows = Printed.of(self._onward(path), tolerance_nm), self.encounter.windows
        chords = Polyline(own.chords.knots_s[:-1], own.chords.points[:-1])
        ends_s = np.minimum(windows.end_s, np.where(self.encounter.avoided, np.inf, path.end_s))
        meetings = [
            Meeting(own, self._others[who], start_s, end_s)
            for who, start_s, end_s in zip(windows.who, windows.start_s, ends_s, strict=True)
        ]
        if not meetings:
            return Verdict(True, chords)
        window, closest = closest_meeting(meetings)
        if math.isinf(closest.distance_nm):
            return Verdict(True, chords)
        separated = closest.keeps(self.encounter.separation_nm)
        return Verdict(separated, chords, closest, int(windows.who[window]))

    def _onward(self, path: Path) -> Path:
        return path.redirected(self.encounter.heading, self.encounter.speed).onward(AFTERWARDS_S)

    @cached_property
    def _others(self) -> dict[int, Printed]:
        everyone = self.encounter.windows.who.tolist()
        return {who: Printed.of(self.encounter.held(who, FOR_EVER_S)) for who in everyone}


def nearest_over_time(encounter: Encounter, path: Polyline) -> tuple[Floats, Floats]:
    """Times, and the distance to the nearest aircraft that is not vertically separated, or NaN."""
    time_s = np.union1d(np.linspace(0, path.knots_s[-1], CHART_SAMPLES), path.knots_s)
    who, start_s, end_s = encounter.windows
    others = encounter.position[who, None] + encounter.velocity[who, None] * time_s
    counts = (start_s[:, None] <= time_s) & (time_s <= end_s[:, None])
    nearest_nm = np.abs(others - path.at(time_s)).min(axis=0, initial=np.inf, where=counts)
    return time_s, np.where(np.isfinite(nearest_nm), nearest_nm, np.nan)
