"""BlueSky's AREA: an aircraft that has been inside it is deleted as it leaves."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from app.formats.bluesky.arguments import altitude_ft, padded, place, within
from app.formats.read_report import LeftOut
from models.errors import TooLargeError
from models.geometry.frames import frame_for

SHAPES = ("BOX", "CIRCLE", "POLY", "POLYALT")
SAMPLES = 65
MOST_CORNERS = 1000
UNBOUNDED_FT = 1e9
Outline = Callable[[Any], Any]  # which of an array of points are inside


class Shape(NamedTuple):
    covers: Outline
    bottom_ft: float
    top_ft: float


@dataclass
class Area:
    shape: Shape | None = None

    def share_until_exit(
        self, start: complex, track_deg: float, length_nm: float, start_ft: float, climb_ft: float
    ) -> float | None:
        """How far along a leg the aircraft leaves. None if it does not."""
        if self.shape is None:
            return None
        before, after = 0.0, 1.0
        for finer in (False, True):
            shares = np.linspace(before, after, SAMPLES)
            starts, tracks = np.full(SAMPLES, start), np.full(SAMPLES, track_deg)
            points = frame_for(True).advance(starts, tracks, shares * length_nm)[0]
            heights_ft = start_ft + shares * climb_ft
            inside = self.shape.covers(points)
            inside &= (self.shape.bottom_ft <= heights_ft) & (heights_ft <= self.shape.top_ft)
            exits = np.flatnonzero(inside[:-1] & ~inside[1:])
            if not len(exits):
                return after if finer else None
            before, after = float(shares[exits[0]]), float(shares[exits[0] + 1])
        return after


def shape_of(verb: str, words: list[str]) -> Shape:
    """From the words after a shape's name."""
    if verb == "BOX":
        *corners, top, bottom = padded(words, 6)
        outline = _box(*_points(corners))
    elif verb == "CIRCLE":
        lat, lon, radius, top, bottom = padded(words, 5)
        outline = _circle(place(lat, lon), within("radius", radius, 0, 10_000))
    else:
        top, bottom = padded(words[:2], 2) if verb == "POLYALT" else ("", "")
        outline = _polygon(_points([*filter(None, words[2 * (verb == "POLYALT") :])]))
    heights_ft = (
        altitude_ft(bottom) if bottom else -UNBOUNDED_FT,
        altitude_ft(top) if top else UNBOUNDED_FT,
    )
    return Shape(outline, min(heights_ft), max(heights_ft))


def _points(words: list[str]) -> list[complex]:
    if len(words) % 2:
        raise LeftOut("unreadable", "a latitude has no longitude")
    if len(words) > 2 * MOST_CORNERS:
        raise TooLargeError(f"the AREA has more than the limit of {MOST_CORNERS:,} corners")
    return [place(lat, lon) for lat, lon in zip(words[::2], words[1::2], strict=True)]


def _box(one: complex, other: complex) -> Outline:
    (west, east), (south, north) = sorted((one.real, other.real)), sorted((one.imag, other.imag))
    return lambda p: (west <= p.real) & (p.real <= east) & (south <= p.imag) & (p.imag <= north)


def _circle(centre: complex, radius_nm: float) -> Outline:
    centres = np.full(SAMPLES, centre)
    return lambda points: frame_for(True).course(centres, points).distance_nm <= radius_nm


def _polygon(corners: list[complex]) -> Outline:
    """Its edges are straight in latitude and longitude, as in BlueSky."""
    if len(corners) < 3:
        raise LeftOut("unreadable", "a polygon needs three corners")
    import shapely

    polygon = shapely.Polygon([(corner.real, corner.imag) for corner in corners])
    return lambda points: shapely.contains_xy(polygon, points.real, points.imag)
