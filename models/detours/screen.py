"""A quick look at many detours at once, which rules out only those that are surely too close.

Everything is in the route's frame, and time is the distance that the turning aircraft has flown.
"""

from typing import NamedTuple

import numpy as np

from models.arrays import Bools, Complexes, Floats, Ints, dot
from models.detours.encounter import AFTERWARDS_S, Encounter
from models.detours.pieces import NUMBERS, Arc, Line, Piece, Quartic
from models.detours.shapes import Shape
from models.geometry.straight import ROUNDING_NM

# How far the arcs on which the quartic is flown may be from it, as a share of its length.
QUARTIC_DOUBT = 1e-5


class Threats(NamedTuple):
    """Other aircraft, one for each window in which it is not vertically separated."""

    position: Complexes
    velocity: Complexes  # NM for each NM that the turning aircraft flies
    start_nm: Floats
    end_nm: Floats
    avoided: Bools  # in conflict with the direct route, so also checked past the destination

    @classmethod
    def of(cls, encounter: Encounter, shape: Shape) -> "Threats":
        """An encounter's other aircraft in the route's frame, mirrored for a right detour."""
        windows = encounter.windows
        position = (encounter.position[windows.who] - encounter.origin) / encounter.heading
        velocity = encounter.velocity[windows.who] / encounter.velocity[encounter.own]
        if shape.side == "right":
            position = position.conj()
            velocity = velocity.conj()
        start_nm, end_nm = windows.start_s * encounter.speed, windows.end_s * encounter.speed
        return cls(position, velocity, start_nm, end_nm, encounter.avoided)

    def take(self, chosen: Bools | Ints) -> "Threats":
        """The chosen threats."""
        return Threats._make(column[chosen] for column in self)


class Chords(NamedTuple):
    """Many detours as chords, with a row of points for each detour.

    The last chord is the flight past the destination.
    """

    points: Complexes
    flown_nm: Floats
    error_nm: Floats  # for each chord, how far the true path may be from it

    @property
    def length_nm(self) -> Floats:
        """Each detour's length as far as the destination."""
        return self.flown_nm[:, -2]

    def take(self, chosen: Bools | Ints) -> "Chords":
        """The chosen detours."""
        return Chords(self.points[chosen], self.flown_nm[chosen], self.error_nm[chosen])


def afterwards(encounter: Encounter) -> Line:
    """The straight flight past the destination, on which the avoided aircraft are still checked."""
    return Line(encounter.route_nm, 0, 0, AFTERWARDS_S * encounter.speed)


def chords_of(
    encounter: Encounter, shape: Shape, radius_nm: Floats, first_nm: Floats, chords_in_turn: int
) -> tuple[Ints, Chords]:
    """Which of the detours fit the route, and their chords."""
    radius = radius_nm[:, None]
    outline = shape.outline(radius, first_nm[:, None])
    zero = np.zeros(radius.shape)
    points = [zero + 0j]
    flown = [zero]
    errors = []
    doubt_nm = zero + ROUNDING_NM
    with np.errstate(invalid="ignore"):
        for piece in (*outline.pieces, afterwards(encounter)):
            count = 1 if isinstance(piece, Line) else chords_in_turn
            place = piece.at(np.arange(1, count + 1) / count, NUMBERS)
            points.append(zero + place.x + 1j * place.y)
            flown.append(flown[-1][:, -1:] + place.flown)
            steps = flown[-1] - np.hstack([flown[-2][:, -1:], flown[-1][:, :-1]])
            if isinstance(piece, Quartic):
                doubt_nm = QUARTIC_DOUBT * place.flown[:, -1:]
            errors.append(steps**2 / (8 * _tightest_turn_nm(piece, shape)) + doubt_nm)
        fitting = np.flatnonzero(shape.fits(radius, outline))
    return fitting, Chords(np.hstack(points), np.hstack(flown), np.hstack(errors)).take(fitting)


def distances_nm(chords: Chords, threats: Threats) -> Floats:
    """The least distance by threat, detour and chord. Infinite where none is required."""
    position, velocity, start_nm, end_nm = (column[:, None, None] for column in threats[:4])
    offset = position + velocity * chords.flown_nm - chords.points
    begin = offset[..., :-1]
    move = np.diff(offset)
    from_nm = chords.flown_nm[:, :-1]
    step_nm = np.maximum(np.diff(chords.flown_nm), 1e-12)
    earliest = np.maximum((start_nm - from_nm) / step_nm, 0)
    latest = np.minimum((end_nm - from_nm) / step_nm, 1)
    share = np.clip(-dot(begin, move) / np.maximum(dot(move, move), 1e-300), earliest, latest)
    distance = np.where(earliest <= latest, np.abs(begin + share * move), np.inf)
    distance[~threats.avoided, :, -1] = np.inf
    return distance


def maybe_clear(chords: Chords, threats: Threats, separation_nm: float) -> Ints:
    """The detours that are not ruled out. The likeliest threats go first, to thin them early."""
    kept = np.arange(len(chords.points))
    order = np.argsort(~threats.avoided, kind="stable")
    done = 0
    while done < len(order) and len(kept):
        batch = order[done : done + min(2 * done + 1, 16)]
        remaining = chords.take(kept)
        at_most_nm = distances_nm(remaining, threats.take(batch)) + remaining.error_nm
        kept = kept[at_most_nm.min(axis=(0, 2)) >= separation_nm]
        done += len(batch)
    return kept


def _tightest_turn_nm(piece: Piece, shape: Shape) -> Floats | float:
    if isinstance(piece, Line):
        return np.inf
    return np.asarray(piece.radius * (1 if isinstance(piece, Arc) else shape.turn_per_radius))
