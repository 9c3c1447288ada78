"""What was flown, measured from positions alone. It shares no code with service or agent."""

from itertools import combinations, pairwise
from typing import Any, NamedTuple

import numpy as np
import shapely
from pyproj import Proj

from models.arrays import Floats

MINIMUM_NM, MINIMUM_FT = 5.0, 1000.0


class Pass(NamedTuple):
    """Of a pair that is created too close, the first two count from when it is separated."""

    least_nm: float  # while not vertically separated
    lost_s: float
    created_s: float


class Score(NamedTuple):
    flights: int
    losses_s: list[float]  # when each pair first loses separation
    created_s: list[float]  # when Bluebird creates two at once, and too close
    excursions_s: list[float]  # when an aircraft leaves by another side than its exit's
    exits: int
    at_level: int
    least_nm: float
    steepest_fpm: float

    @property
    def first_s(self) -> float:
        return min([self.first_own_s, *self.created_s])

    @property
    def first_own_s(self) -> float:
        """Of what a controller could have prevented."""
        return min(self.losses_s + self.excursions_s, default=np.inf)


def scored(rows: list[list[Any]], exits: dict[str, list[float]], outline: list[Any]) -> Score:
    lat_deg, lon_deg = np.mean(outline, axis=0)
    plane = Proj(proj="aeqd", lat_0=lat_deg, lon_0=lon_deg, ellps="WGS84", units="kmi")
    corners = [plane(lon, lat) for lat, lon in outline]
    area = shapely.Polygon(corners)
    sides = [shapely.LineString(ends) for ends in pairwise([*corners, corners[0]])]
    states: dict[str, list[list[float]]] = {}
    for name, time_s, lat, lon, altitude_ft in rows:
        states.setdefault(name, []).append([time_s, *plane(lon, lat), altitude_ft])
    tracks = {name: _each_second(np.array(own)) for name, own in states.items()}
    excursions_s, levels = [], []
    for name, track in tracks.items():
        inside = shapely.contains_xy(area, track[:, 1], track[:, 2])
        if len(leaving := np.flatnonzero(inside[:-1] & ~inside[1:])):
            (time_s, x, y, altitude_ft), (lat, lon, exit_ft) = track[leaving[0] + 1], exits[name]
            crossed, agreed = (
                shapely.distance(sides, shapely.Point(at)).argmin()
                for at in ((x, y), plane(lon, lat))
            )
            if crossed == agreed:
                levels.append(abs(altitude_ft - exit_ft) < 1)
            else:
                excursions_s.append(float(time_s))
    passes = [_passed(one, other) for one, other in combinations(tracks.values(), 2)]
    return Score(
        len(tracks),
        [each.lost_s for each in passes if each.lost_s < np.inf],
        [each.created_s for each in passes if each.created_s < np.inf],
        excursions_s,
        len(levels),
        int(sum(levels)),
        min((each.least_nm for each in passes), default=np.inf),
        max(round(np.abs(np.diff(track[:, 3])).max(initial=0) * 60) for track in tracks.values()),
    )


def _each_second(track: Floats) -> Floats:
    times_s = np.arange(track[0, 0], track[-1, 0] + 1)
    return np.column_stack([np.interp(times_s, track[:, 0], column) for column in track.T])


def _passed(one: Floats, other: Floats) -> Pass:
    times_s, own, others = np.intersect1d(one[:, 0], other[:, 0], return_indices=True)
    apart = one[own] - other[others]
    level = np.abs(apart[:, 3]) < MINIMUM_FT - 0.01
    distances_nm = np.hypot(apart[:, 1], apart[:, 2])
    lost = level & (distances_nm < MINIMUM_NM)
    created = np.logical_and.accumulate(lost) & (one[0, 0] == other[0, 0])
    figures = (distances_nm[level & ~created], times_s[lost & ~created], times_s[created])
    return Pass(*(float(each.min(initial=np.inf)) for each in figures))
