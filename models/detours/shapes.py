"""Dubins, 3HC and the five-point curve, each from two numbers.

`radius` is the distance from the centre to the detour, abeam. `first` sets the first turn: its
radius for Dubins and the curve, and its distance before the centre for 3HC.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from models.detours.pieces import (
    NUMBERS,
    Arc,
    Line,
    Maths,
    Piece,
    Quartic,
    Value,
    height,
    rise,
    tightest_turn_of_quartic,
)
from models.schema.detour import MAX_RADIUS_NM, Method, Side

# A leg may be this much too short, for rounding error, and one shorter than this is not flown.
NO_LENGTH_NM = 1e-6


class Outline(NamedTuple):
    """The pieces of one detour, in the order in which they are flown."""

    pieces: tuple[Piece, ...]
    start_distance: Value  # of the first turn before the centre


@dataclass(frozen=True)
class Shape:
    """A family of detours: one method, on one side of one centre."""

    method: Method
    side: Side
    centre_nm: float  # along the route
    route_nm: float
    turn_radius_nm: float
    ellipse_ratio: float
    # What the bank limit allows. With 0 there is no limit, and 3HC has corners.
    least_turn_radius_nm: float
    start_distance_nm: float | None = None  # of 3HC's first turn, if it is prescribed
    max_radius_nm: float = MAX_RADIUS_NM

    @property
    def onward_nm(self) -> float:
        """The distance along the route from the centre to the destination."""
        return self.route_nm - self.centre_nm

    @property
    def has_corners(self) -> bool:
        """Whether turns are instant, as they are for 3HC with no bank limit."""
        return self.method == "3hc" and self.least_turn_radius_nm == 0

    @property
    def length_per_radius(self) -> float:
        """Half the extent along the route of the circle or the curve."""
        return self.ellipse_ratio if self.method == "curve" else 1.0

    @property
    def widest_nm(self) -> float:
        """The largest radius that is allowed.

        No tangent reaches a destination that is inside the circle or the curve.
        """
        if self.method == "3hc":
            return self.max_radius_nm
        return min((self.onward_nm - NO_LENGTH_NM) / self.length_per_radius, self.max_radius_nm)

    @property
    def turn_per_radius(self) -> float:
        """The tightest turn round the centre, as a multiple of the radius. Not for 3HC."""
        return tightest_turn_of_quartic(self.ellipse_ratio) if self.method == "curve" else 1.0

    @property
    def narrowest_nm(self) -> float:
        """The least radius that keeps the bank limit."""
        return 0 if self.method == "3hc" else self.least_turn_radius_nm / self.turn_per_radius

    def papers_first(self, radius: Value) -> Value:
        """The paper's value of `first` for a radius. Its 3HC turns where its Dubins path would."""
        if self.method != "3hc":
            return np.full(np.shape(radius), self.turn_radius_nm)
        if self.start_distance_nm is not None:
            return np.full(np.shape(radius), self.start_distance_nm)
        return np.sqrt(radius * (radius + 2 * self.turn_radius_nm))

    def least_length_nm(self, radius: Value) -> Value:
        """A quick lower bound on the length, with the paper's first turn."""
        if self.method != "3hc":
            return np.hypot(self.centre_nm, radius) + np.hypot(self.onward_nm, radius)
        pieces = self.outline(radius, self.papers_first(radius)).pieces
        return sum(piece.at(1, NUMBERS).flown for piece in pieces)

    def outline(self, radius: Value, first: Value, maths: Maths = NUMBERS) -> Outline:
        """The pieces of the detour that has these two numbers."""
        build = {"dubins": self._dubins, "3hc": self._three_changes, "curve": self._curve}
        with np.errstate(all="ignore"):
            return build[self.method](radius, first, maths)

    def fits(self, radius: Value, outline: Outline) -> Value:
        """Whether there is room for the turns between the aircraft and its destination."""
        fits = radius <= self.widest_nm
        for piece in outline.pieces:
            if isinstance(piece, Line):
                fits = fits & (piece.length >= -NO_LENGTH_NM)
        return fits

    def _dubins(self, radius: Value, first: Value, maths: Maths) -> Outline:
        start = maths.sqrt(radius * (radius + 2 * first))
        tangent = maths.sqrt(self.onward_nm**2 - radius**2)
        out, back = maths.atan(start / first), maths.atan(radius / tangent)
        centre = self.centre_nm
        pieces = (
            Line(0, 0, 0, centre - start),
            Arc(centre - start, 0, 0, first, out, 1),
            Arc(
                centre - radius * maths.sin(out),
                radius * maths.cos(out),
                out,
                radius,
                out + back,
                -1,
            ),
            Line(centre + radius * maths.sin(back), radius * maths.cos(back), -back, tangent),
        )
        return Outline(pieces, start)

    def _three_changes(self, radius: Value, start: Value, maths: Maths) -> Outline:
        out, back = maths.atan(radius / start), maths.atan(radius / self.onward_nm)
        outward = maths.sqrt(start**2 + radius**2)
        inward = maths.sqrt(self.onward_nm**2 + radius**2)
        centre = self.centre_nm
        corner = self.centre_nm - start
        if self.has_corners:
            lines = Line(corner, 0, out, outward), Line(centre, radius, -back, inward)
            return Outline((Line(0, 0, 0, corner), *lines), start)
        # Each corner is flown by on an arc, which starts and ends a lead away from it.
        fillet = self.turn_radius_nm
        first_lead, second_lead = (
            fillet * maths.sin(turn / 2) / maths.cos(turn / 2) for turn in (out, out + back)
        )
        out_x = start / outward
        out_y = radius / outward
        back_x = self.onward_nm / inward
        back_y = -radius / inward
        between = outward - first_lead - second_lead
        pieces = (
            Line(0, 0, 0, corner - first_lead),
            Arc(corner - first_lead, 0, 0, fillet, out, 1),
            Line(corner + first_lead * out_x, first_lead * out_y, out, between),
            Arc(
                centre - second_lead * out_x,
                radius - second_lead * out_y,
                out,
                fillet,
                out + back,
                -1,
            ),
            Line(
                centre + second_lead * back_x,
                radius + second_lead * back_y,
                -back,
                inward - second_lead,
            ),
        )
        return Outline(pieces, start)

    def _curve(self, radius: Value, first: Value, maths: Maths) -> Outline:
        ratio = self.ellipse_ratio
        centre = self.centre_nm

        def above_first_turn(u: Value) -> Value:
            """The curve's height, less the first turn's where it has the same heading."""
            return radius * height(u) - first * (1 - ratio / maths.sqrt(ratio**2 + rise(u) ** 2))

        def below_destination(u: Value) -> Value:
            """How far the tangent passes below the destination, in radii."""
            return -height(u) - rise(u) * (self.onward_nm / (ratio * radius) - u)

        first_u, last_u = maths.root(above_first_turn, -1, 0), maths.root(below_destination, 0, 1)
        out, back = maths.atan(rise(first_u) / ratio), maths.atan(rise(last_u) / ratio)
        start = first * maths.sin(out) - ratio * radius * first_u
        x, y = centre + ratio * radius * last_u, radius * height(last_u)
        pieces = (
            Line(0, 0, 0, centre - start),
            Arc(centre - start, 0, 0, first, out, 1),
            Quartic(centre, radius, ratio, first_u, last_u),
            Line(x, y, back, maths.sqrt((self.route_nm - x) ** 2 + y**2)),
        )
        return Outline(pieces, start)
