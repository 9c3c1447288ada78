"""Choose the separation constraints of a detour's model: those that are nearly active now.

A straight leg is constrained along its whole length. A turn is constrained at a few moments round
the closest approach. A moment is the distance flown since the start.
"""

from collections.abc import Iterable, Iterator
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from models.arrays import Floats, dot
from models.detours.pieces import NUMBERS, Line, Piece
from models.detours.screen import Threats

# A threat further than this many separation minima from a piece is not watched there.
NEAR = 1.5
MOST_WATCHED = 16
TURN_SHARES = np.linspace(0, 1, 1025)
CLUSTER = np.array([-3, -1, 0, 1, 3])


class Moment(NamedTuple):
    """One threat at one instant, which is given as the distance flown since the start."""

    threat: int
    flown_nm: float


class LegWatch(NamedTuple):
    """A constraint that keeps one threat clear along the whole of a straight leg."""

    threat: int
    piece: int
    opens: bool  # the threat's window opens on this leg
    closes: bool
    bearing: float  # of the threat at its closest, radians


class TurnWatch(NamedTuple):
    """A constraint that keeps one threat clear at one moment of a turn."""

    moment: Moment
    piece: int
    share: float  # of the way through the turn, on the present path


class ThreatApproach(NamedTuple):
    """The closest that one threat comes on one piece."""

    distance_nm: float
    bearing: float
    piece: int
    moment: Moment


class Watcher:
    """Finds where threats come near a detour, and so which constraints its model needs.

    The last of the pieces is the flight past the destination.
    """

    def __init__(self, pieces: tuple[Piece, ...], threats: Threats, separation_nm: float) -> None:
        self._pieces = pieces
        self._threats = threats
        lengths_nm = (float(piece.at(1.0, NUMBERS).flown) for piece in pieces)
        self._before_nm = list(accumulate(lengths_nm, initial=0.0))
        near_nm = NEAR * separation_nm
        passes = [found for piece in range(len(pieces)) for found in self._passes(piece, near_nm)]
        self._near = sorted(passes)[:MOST_WATCHED]

    def legs(self) -> list[LegWatch]:
        """The constraints for the threats that come near on straight legs."""
        watches = []
        for _, bearing, piece, (threat, _) in self._near:
            if isinstance(self._pieces[piece], Line):
                begin_nm, end_nm = self._before_nm[piece : piece + 2]
                opens = bool(begin_nm < self._threats.start_nm[threat] < end_nm)
                closes = bool(begin_nm < self._threats.end_nm[threat] < end_nm)
                watches.append(LegWatch(threat, piece, opens, closes, bearing))
        return watches

    def moments(self, spacing_nm: float) -> set[Moment]:
        """The moments to watch: a cluster round each threat's closest approach in a turn.

        Each moment is within its threat's window.
        """
        in_turns = [
            found for found in self._near if not isinstance(self._pieces[found.piece], Line)
        ]
        closest = dict(found.moment for found in reversed(in_turns))
        start_nm, end_nm = self._threats.start_nm, self._threats.end_nm
        return {
            Moment(threat, float(np.clip(flown_nm + step, start_nm[threat], end_nm[threat])))
            for threat, flown_nm in closest.items()
            for step in CLUSTER * spacing_nm
        }

    def turns(self, moments: Iterable[Moment]) -> list[TurnWatch]:
        """The constraints for those of the moments that fall in a turn."""
        watches = []
        for number, piece in enumerate(self._pieces):
            if not isinstance(piece, Line):
                flown_nm = self._before_nm[number] + piece.at(TURN_SHARES, NUMBERS).flown
                watches += [
                    TurnWatch(
                        moment, number, float(np.interp(moment.flown_nm, flown_nm, TURN_SHARES))
                    )
                    for moment in sorted(moments)
                    if flown_nm[0] <= moment.flown_nm <= flown_nm[-1]
                ]
        return watches

    def _passes(self, number: int, within_nm: float) -> Iterator[ThreatApproach]:
        piece = self._pieces[number]
        threats = self._threats
        shares = self._closest_shares(number, piece) if isinstance(piece, Line) else TURN_SHARES
        place = piece.at(shares, NUMBERS)
        flown_nm = self._before_nm[number] + place.flown
        offset = threats.position[:, None] + threats.velocity[:, None] * flown_nm
        offset -= place.x + 1j * place.y
        start_nm, end_nm = threats.start_nm[:, None] - 1e-9, threats.end_nm[:, None] + 1e-9
        required = (start_nm <= flown_nm) & (flown_nm <= end_nm)
        required &= threats.avoided[:, None] | (number < len(self._pieces) - 1)
        distance_nm = np.where(required, np.abs(offset), np.inf)
        for threat in np.flatnonzero(distance_nm.min(axis=1) < within_nm).tolist():
            closest = threat, int(distance_nm[threat].argmin())
            moment = Moment(threat, float(np.broadcast_to(flown_nm, offset.shape)[closest]))
            yield ThreatApproach(
                distance_nm[closest], float(np.angle(offset[closest])), number, moment
            )

    def _closest_shares(self, number: int, leg: Line) -> Floats:
        """The share of the leg at which each threat is closest within its window, as a column."""
        threats = self._threats
        before_nm = self._before_nm[number]
        offset = threats.position + threats.velocity * before_nm - complex(leg.x, leg.y)
        velocity = threats.velocity - np.exp(1j * leg.heading)
        closest_nm = -dot(offset, velocity) / np.maximum(dot(velocity, velocity), 1e-30)
        closest_nm = np.clip(closest_nm, threats.start_nm - before_nm, threats.end_nm - before_nm)
        return np.asarray(np.clip(closest_nm / max(leg.length, 1e-9), 0, 1)[:, None])
