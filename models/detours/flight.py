"""A shape with its two numbers chosen, as a path on the plane."""

import cmath
import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from models.detours.encounter import Encounter
from models.detours.pieces import NUMBERS, Arc, Line, Quartic
from models.detours.shapes import NO_LENGTH_NM, Outline, Shape
from models.flight.path import DrawnLeg, Path
from models.schema.detour import SegmentKind

# The quartic is flown as this many true arcs, so at constant speed.
ARCS_IN_CURVE = 32


class Flown(NamedTuple):
    """A detour's path, and the segments that an answer lists for it."""

    path: Path
    segments: list[tuple[SegmentKind, float]]  # with their lengths, NM


@dataclass(frozen=True)
class Choice:
    """One detour: a shape with its radius and its first turn chosen."""

    shape: Shape
    radius_nm: float
    first_nm: float

    @cached_property
    def outline(self) -> Outline:
        """The detour's pieces, in the route's frame."""
        return self.shape.outline(np.float64(self.radius_nm), np.float64(self.first_nm))

    @property
    def fits(self) -> bool:
        """Whether there is room for the turns between the aircraft and its destination."""
        return bool(self.shape.fits(self.radius_nm, self.outline))

    @property
    def first_turn_radius_nm(self) -> float | None:
        """The radius of the first turn, or None if that turn is a corner."""
        if self.shape.method != "3hc":
            return self.first_nm
        return None if self.shape.has_corners else self.shape.turn_radius_nm

    def fly(self, encounter: Encounter) -> Flown:
        """Draw the detour as a path from the turning aircraft to its destination."""
        left = 1 if self.shape.side == "left" else -1
        path = Path.starting(encounter.origin, encounter.heading, encounter.speed)
        segments: list[tuple[SegmentKind, float]] = []
        for piece in self.outline.pieces[:-1]:
            before_nm = path.length_nm
            kind: SegmentKind
            if isinstance(piece, Line):
                if piece.length < NO_LENGTH_NM:
                    continue
                heading = encounter.heading * cmath.rect(1, left * piece.heading)
                path = path.redirected(heading, encounter.speed)
                kind = "straight"
                path = path.straight(float(piece.length))
            elif isinstance(piece, Arc):
                turn_rad = left * piece.outwards * float(piece.turn)
                path = path.arc(float(piece.radius), turn_rad)
                kind = "arc"
            else:
                path = _along_quartic(path, piece, encounter, left)
                kind = "curve"
            segments.append((kind, path.length_nm - before_nm))
        if (last_nm := abs(encounter.destination - path.end)) >= NO_LENGTH_NM:
            path = path.direct_to(encounter.destination)
            segments.append(("straight", last_nm))
        return Flown(path, segments)


def fly_direct(encounter: Encounter) -> Flown:
    """Draw the turning aircraft's direct route, with no detour."""
    path = Path.starting(encounter.origin, encounter.heading, encounter.speed)
    return Flown(path.straight(encounter.route_nm), [("straight", encounter.route_nm)])


def _along_quartic(path: Path, quartic: Quartic, encounter: Encounter, left: int) -> Path:
    """Extend a path along the quartic, by arcs.

    Each arc joins two points of the curve, and turns as much as the curve does between them.
    """
    shares = np.linspace(0, 1, ARCS_IN_CURVE + 1)
    place = quartic.at(shares, NUMBERS)
    chords = np.diff(place.x + 1j * left * place.y) * encounter.heading
    turns = left * np.diff(quartic.heading_at(shares, NUMBERS))
    start = path.end
    legs = []
    for chord, turn in zip(chords.tolist(), turns.tolist(), strict=True):
        duration_s = abs(chord) * (turn / 2) / math.sin(turn / 2) / encounter.speed
        heading = cmath.rect(1, cmath.phase(chord) - turn / 2)
        legs.append(DrawnLeg(start, heading, encounter.speed, duration_s, turn / duration_s))
        start += chord
    return Path((*path.legs, *legs))
