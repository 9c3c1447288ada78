"""The two things that must stay apart: two aircraft, or an aircraft and a zone."""

from collections.abc import Iterable
from typing import Literal, NamedTuple


class Pair(NamedTuple):
    """Two aircraft by their places in the fleet, the lower first."""

    first: int
    second: int

    @property
    def aircraft(self) -> tuple[int, ...]:
        """The indices of both aircraft."""
        return self


class ZonePair(NamedTuple):
    """An aircraft by its place in the fleet, and a zone by its place in the scenario."""

    first: int
    zone: int
    # Tuples compare by their values, so this tells it from a `Pair` of the same numbers.
    kind: Literal["zone"] = "zone"

    @property
    def aircraft(self) -> tuple[int, ...]:
        """The index of the one aircraft, as a tuple."""
        return (self.first,)


AnyPair = Pair | ZonePair


def aircraft_in(pairs: Iterable[AnyPair]) -> set[int]:
    """Every aircraft that is in any of these pairs."""
    return {index for pair in pairs for index in pair.aircraft}


def zone_pairs_in(pairs: Iterable[AnyPair]) -> set[ZonePair]:
    """The pairs of an aircraft and a zone."""
    return {pair for pair in pairs if isinstance(pair, ZonePair)}
