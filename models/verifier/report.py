"""What the verifier finds, and how it is printed."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from models.airspace.volumes import Volumes
from models.schema.answers import Conflict, Postponed, ZoneEntry
from models.traffic.pairs import AnyPair, Pair, ZonePair
from models.verifier.rule import PassRecords


class Pass(NamedTuple):
    """How near an aircraft comes to another, or to a zone, in the worst case of their errors."""

    distance_nm: float  # from a zone, negative inside it
    closest_s: float
    # When the loss of separation, or the stay in the zone, starts and ends. With none, `start_s`
    # is infinite.
    start_s: float
    end_s: float
    at_once: bool  # the loss is there at time 0
    # What a band takes off the minimum. Distances include it, so all compare with one minimum.
    credit_nm: float
    # For a loss: the distance if nobody errs, and whether that is a loss too.
    nominal_nm: float
    is_nominal_loss: bool

    @property
    def is_loss(self) -> bool:
        """Whether separation is lost, or the zone entered."""
        return self.start_s < math.inf

    @property
    def true_nm(self) -> float:
        """The distance, with no credit for a band."""
        return self.distance_nm - self.credit_nm

    def merged(self, other: "Pass") -> "Pass":
        """The worst of two passes of one pair."""
        nearer = self if self.distance_nm <= other.distance_nm else other
        return Pass(
            nearer.distance_nm,
            nearer.closest_s,
            min(self.start_s, other.start_s),
            max(self.end_s, other.end_s),
            self.at_once or other.at_once,
            nearer.credit_nm,
            min(self.nominal_nm, other.nominal_nm),
            self.is_nominal_loss or other.is_nominal_loss,
        )


Passes = dict[AnyPair, Pass]


def by_pair(records: PassRecords) -> Passes:
    """A kernel's passes, by their pairs."""
    return {
        ZonePair(row[0], row[1]) if row[2] else Pair._make(row[:2]): Pass._make(row[3:])
        for row in records.tolist()
    }


def losses_in(passes: Passes) -> Passes:
    """The passes that are losses of separation or zone entries."""
    return {pair: found for pair, found in passes.items() if found.start_s < math.inf}


def between_aircraft(passes: Passes) -> dict[Pair, Pass]:
    """The passes of two aircraft, without those at zones."""
    return {pair: found for pair, found in passes.items() if isinstance(pair, Pair)}


def worst_of(several: Iterable[Passes]) -> Passes:
    """For each pair, the worst of its passes."""
    worst: Passes = {}
    for passes in several:
        both = {pair: worst[pair].merged(passes[pair]) for pair in passes.keys() & worst.keys()}
        worst |= passes | both
    return worst


@dataclass(frozen=True)
class SeparationReport:
    """The verifier's findings on all aircraft, or on some."""

    # Within the look-ahead: the losses and zone entries, and the pairs that come near the minimum.
    passes: Passes
    # Beyond the look-ahead: the losses and entries of the pairs that were followed.
    later: Passes
    least_nm: float = math.inf

    @property
    def losses(self) -> Passes:
        """The losses within the look-ahead."""
        return losses_in(self.passes)

    @property
    def min_separation_nm(self) -> float | None:
        """The least distance, or None if all pairs are vertically separated."""
        return self.least_nm if math.isfinite(self.least_nm) else None

    def unresolved(self, in_full: bool) -> Passes:
        """The losses that count: with `in_full`, those beyond the look-ahead too."""
        return worst_of([self.losses, self.later]) if in_full and self.later else self.losses

    @staticmethod
    def worst(reports: "Sequence[SeparationReport]") -> "SeparationReport":
        """Merge several reports into one that has the worst of each."""
        if len(reports) == 1:
            return reports[0]
        return SeparationReport(
            worst_of(report.passes for report in reports),
            worst_of(report.later for report in reports),
            min(report.least_nm for report in reports),
        )


def in_input_order(passes: Passes) -> list[tuple[AnyPair, Pass]]:
    """The passes as a list: pairs of aircraft and then zone entries, in the scenario's order."""
    pairs = sorted(sorted(passes), key=lambda pair: isinstance(pair, ZonePair))
    return [(pair, passes[pair]) for pair in pairs]


def nominal_distance_nm(loss: Pass) -> float | None:
    """A loss's distance if nobody errs. None if that is the same, or vertically separated."""
    is_other = loss.distance_nm != loss.nominal_nm < math.inf
    return loss.nominal_nm - loss.credit_nm if is_other else None


def conflicts(losses: Passes, ids: Sequence[str]) -> list[Conflict]:
    """The losses between aircraft, as an answer gives them."""
    return [
        Conflict(
            aircraft=[ids[first], ids[second]],
            start_s=loss.start_s,
            end_s=loss.end_s if loss.end_s < math.inf else None,
            closest_s=loss.closest_s,
            distance_nm=loss.true_nm,
            nominal_distance_nm=nominal_distance_nm(loss),
        )
        for (first, second), loss in sorted(between_aircraft(losses).items())
    ]


def zone_entries(losses: Passes, ids: Sequence[str], zones: Volumes) -> list[ZoneEntry]:
    """The entries into zones, as an answer gives them."""
    entering = sorted(pair for pair in losses if isinstance(pair, ZonePair)) if len(zones) else []
    return [
        ZoneEntry(
            aircraft=ids[pair.first], zone=zones[pair.zone].name, start_s=losses[pair].start_s
        )
        for pair in entering
    ]


def postponed(losses: Passes, ids: Sequence[str], zones: Volumes) -> list[Postponed]:
    """The losses that a plan only moves past the look-ahead, as an answer gives them."""
    return [
        Postponed(
            aircraft=[ids[index] for index in pair.aircraft],
            zone=zones[pair.zone].name if isinstance(pair, ZonePair) else None,
            start_s=loss.start_s,
            end_s=loss.end_s if loss.end_s < math.inf else None,
            closest_s=loss.closest_s,
            distance_nm=max(loss.true_nm, 0.0),
        )
        for pair, loss in in_input_order(losses)
    ]
