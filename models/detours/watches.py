"""Where along a detour the optimiser must keep its distance: the places that are close now."""

from typing import NamedTuple

import numpy as np

from models.arrays import Floats, dot
from models.detours.pieces import NUMBERS, Line, Piece
from models.detours.screen import Threats

# A threat further than this many separation minima from a piece is not watched there.
NEAR = 2.0
MOST_WATCHED = 16
SAMPLES_IN_TURN = 257
SPREAD_SHARES = (0.1, 0.3, 0.5, 0.7, 0.9)
POINTS_EACH_SIDE = 5


class LegWatch(NamedTuple):
    """A threat, over all of a straight leg that is within its window."""

    threat: int
    piece: int
    opens: bool  # the window opens on this leg
    closes: bool
    bearing: float  # of the threat at its closest, radians


class PointWatch(NamedTuple):
    """A threat, at one share of the way through a turn."""

    threat: int
    piece: int
    share: float


class Watches(NamedTuple):
    legs: list[LegWatch]
    points: list[PointWatch]


def watches_for(
    pieces: tuple[Piece, ...], threats: Threats, separation_nm: float, spacing_nm: float
) -> Watches:
    """The last piece is the flight past the destination. Points in turns are `spacing_nm` apart."""
    near: list[tuple[float, Watches]] = []
    before_nm = 0.0
    for number, piece in enumerate(pieces):
        length_nm = float(piece.at(1.0, NUMBERS).flown)
        shares = _shares_to_try(piece, before_nm, threats)
        place = piece.at(shares, NUMBERS)
        flown_nm = before_nm + place.flown
        offset = threats.position[:, None] + threats.velocity[:, None] * flown_nm
        offset -= place.x + 1j * place.y
        start_nm, end_nm = threats.start_nm[:, None] - 1e-9, threats.end_nm[:, None] + 1e-9
        required = (start_nm <= flown_nm) & (flown_nm <= end_nm)
        required &= threats.avoided[:, None] | (number < len(pieces) - 1)
        distance_nm = np.where(required, np.abs(offset), np.inf)
        for threat in np.flatnonzero(distance_nm.min(axis=1) < NEAR * separation_nm).tolist():
            k = int(distance_nm[threat].argmin())
            if isinstance(piece, Line):
                opens = bool(threats.start_nm[threat] > before_nm and length_nm > 0)
                closes = bool(threats.end_nm[threat] < before_nm + length_nm and length_nm > 0)
                bearing = float(np.angle(offset[threat, k]))
                found = Watches([LegWatch(threat, number, opens, closes, bearing)], [])
            else:
                watched = _shares_near(shares[k], spacing_nm / length_nm, shares[required[threat]])
                found = Watches([], [PointWatch(threat, number, share) for share in watched])
            near.append((float(distance_nm[threat, k]), found))
        before_nm += length_nm
    kept = [found for _, found in sorted(near, key=lambda item: item[0])[:MOST_WATCHED]]
    return Watches([w for k in kept for w in k.legs], [w for k in kept for w in k.points])


def _shares_to_try(piece: Piece, before_nm: float, threats: Threats) -> Floats:
    """Evenly through a turn. On a leg, a column: where each threat is closest in its window."""
    if not isinstance(piece, Line):
        return np.linspace(0, 1, SAMPLES_IN_TURN)
    offset = threats.position + threats.velocity * before_nm - complex(piece.x, piece.y)
    velocity = threats.velocity - np.exp(1j * piece.heading)
    closest_nm = -dot(offset, velocity) / np.maximum(dot(velocity, velocity), 1e-30)
    closest_nm = np.clip(closest_nm, threats.start_nm - before_nm, threats.end_nm - before_nm)
    return np.asarray(np.clip(closest_nm / max(piece.length, 1e-9), 0, 1)[:, None])


def _shares_near(closest: float, step: float, in_window: Floats) -> list[float]:
    """A cluster round the closest approach, and a few all through the turn."""
    cluster = closest + step * np.arange(-POINTS_EACH_SIDE, POINTS_EACH_SIDE + 1)
    shares = np.clip([*cluster, *SPREAD_SHARES], in_window[0], in_window[-1])
    return [float(share) for share in np.unique(shares)]
