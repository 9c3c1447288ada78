"""What was flown, measured from positions alone. It shares no code with the service."""

from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from models.arrays import Floats

SPHERE_NM = 6371 / 1.852  # the earth on which BlueSky flies
MINIMUM_NM, MINIMUM_FT = 5.0, 1000.0
EXIT_WITHIN_NM = 0.5
NEAR_NM = 20.0
AIRBORNE_FT = 50.0


class Track(NamedTuple):
    time_s: Floats
    lat_deg: Floats
    lon_deg: Floats
    altitude_ft: Floats
    speed_kt: Floats
    steered: Floats

    @property
    def points(self) -> Floats:
        return on_sphere(self.lat_deg, self.lon_deg)

    def arrival_s(self, exit_deg: tuple[float, float]) -> float | None:
        """None if it misses its exit."""
        offsets = self.points - on_sphere(*exit_deg)
        misses_nm, shares = _closest(offsets)
        step = int(misses_nm.argmin())
        if misses_nm[step] > EXIT_WITHIN_NM:
            return None
        return float(np.interp(step + shares[step], np.arange(len(offsets)), self.time_s))

    def lag_s(self, free: "Track") -> float:
        """How far it ends up behind the same flight left alone, along that flight's track."""
        last = min(len(self.time_s), len(free.time_s)) - 1
        own, before, there = self.points[last], *free.points[last - 1 : last + 1]
        velocity = (there - before) / (free.time_s[last] - free.time_s[last - 1])
        return float((there - own) @ velocity / (velocity @ velocity))

    def track_deg(self, step: int) -> float:
        north, east = (np.diff(angle[step : step + 2])[0] for angle in (self.lat_deg, self.lon_deg))
        return float(np.degrees(np.arctan2(east * np.cos(np.radians(self.lat_deg[step])), north)))


@dataclass(frozen=True)
class Recording:
    rows: list[list[Any]]
    echoes: list[str]

    def __add__(self, later: "Recording") -> "Recording":
        return Recording(self.rows + later.rows, self.echoes + later.echoes)

    @cached_property
    def tracks(self) -> dict[str, Track]:
        states: dict[str, dict[float, list[float]]] = {}
        for name, *state in self.rows:
            states.setdefault(name, {})[state[0]] = state
        return {
            name: Track(*np.array(list(by_time.values()), float).T)
            for name, by_time in states.items()
        }

    @cached_property
    def distances_nm(self) -> dict[tuple[str, str], float]:
        """The least distance while not vertically separated, of each pair that comes near."""
        points = {name: track.points for name, track in self.tracks.items()}
        boxes = {name: (own.min(0), own.max(0)) for name, own in points.items()}
        return {
            (a, b): _least_nm(self.tracks[a], self.tracks[b], points[a], points[b])
            for a, b in combinations(self.tracks, 2)
            if np.maximum(boxes[a][0] - boxes[b][1], boxes[b][0] - boxes[a][1]).max() < NEAR_NM
        }

    @property
    def least_nm(self) -> float:
        return min(self.distances_nm.values(), default=np.inf)

    @property
    def losses(self) -> int:
        return sum(distance < MINIMUM_NM for distance in self.distances_nm.values())

    @property
    def steered(self) -> set[str]:
        return {name for name, track in self.tracks.items() if track.steered.any()}

    def said(self, words: str) -> int:
        return sum(words in echo for echo in self.echoes)


def on_sphere(lat_deg: Floats | float, lon_deg: Floats | float) -> Floats:
    lat, lon = np.radians(lat_deg), np.radians(lon_deg)
    unit = [np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)]
    return np.asarray(SPHERE_NM * np.stack(unit, axis=-1))


def _least_nm(one: Track, other: Track, points: Floats, other_points: Floats) -> float:
    """Only in the air, and not for as long as the two are too close from their creation."""
    _, own, others = np.intersect1d(one.time_s, other.time_s, return_indices=True)
    feet, other_feet = one.altitude_ft[own], other.altitude_ft[others]
    level = np.abs(feet - other_feet) < MINIMUM_FT - 0.01
    level &= np.minimum(feet, other_feet) >= AIRBORNE_FT
    if len(level) < 2 or not level.any():
        return np.inf
    offsets = points[own] - other_points[others]
    distances_nm, counted = _closest(offsets)[0], level[:-1] | level[1:]
    if level[0] and np.linalg.norm(offsets[0]) < MINIMUM_NM:
        counted &= ~np.logical_and.accumulate(counted & (distances_nm < MINIMUM_NM))
    return float(distances_nm[counted].min(initial=np.inf))


def _closest(offsets: Floats) -> tuple[Floats, Floats]:
    """For each step, the least length of the offset, and how far through the step that is."""
    start, change = offsets[:-1], np.diff(offsets, axis=0)
    shares = (-(start * change).sum(1) / np.maximum((change**2).sum(1), 1e-18)).clip(0, 1)
    return np.linalg.norm(start + shares[:, None] * change, axis=1), shares
