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

    def delay_s(self, exit_deg: tuple[float, float]) -> float | None:
        """Against flying direct at the first ground speed. None if it misses its exit."""
        offsets = self.points - on_sphere(*exit_deg)
        misses_nm, shares = _closest(offsets)
        step = int(misses_nm.argmin())
        if misses_nm[step] > EXIT_WITHIN_NM:
            return None
        arrival_s = np.interp(step + shares[step], np.arange(len(offsets)), self.time_s)
        direct_nm = 2 * SPHERE_NM * np.arcsin(np.linalg.norm(offsets[0]) / (2 * SPHERE_NM))
        return float(arrival_s - self.time_s[0] - direct_nm / self.speed_kt[0] * 3600)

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
        """Each pair's least distance while it is not vertically separated."""
        pairs = combinations(self.tracks, 2)
        return {(a, b): _least_nm(self.tracks[a], self.tracks[b]) for a, b in pairs}

    @property
    def least_nm(self) -> float:
        return min(self.distances_nm.values())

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


def _least_nm(one: Track, other: Track) -> float:
    _, own, others = np.intersect1d(one.time_s, other.time_s, return_indices=True)
    level = np.abs(one.altitude_ft[own] - other.altitude_ft[others]) < MINIMUM_FT - 0.01
    distances_nm, _ = _closest(one.points[own] - other.points[others])
    return float(distances_nm[level[:-1] | level[1:]].min(initial=np.inf))


def _closest(offsets: Floats) -> tuple[Floats, Floats]:
    """For each step, the least length of the offset, and how far through the step that is."""
    start, change = offsets[:-1], np.diff(offsets, axis=0)
    shares = (-(start * change).sum(1) / np.maximum((change**2).sum(1), 1e-18)).clip(0, 1)
    return np.linalg.norm(start + shares[:, None] * change, axis=1), shares
