"""What the verifier finds."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from models.compiled.jit import Records
from models.geometry.zones import Zones
from models.schema.answers import Conflict, Postponed, ZoneEntry

# Two aircraft, the lower index first; or an aircraft and zone z, which is written ~z.
Pair = tuple[int, int]


class Pass(NamedTuple):
    distance_nm: float  # from a zone, negative inside it
    closest_s: float
    # Of the loss of separation, or the stay in the zone. With none, the start is infinite.
    start_s: float
    end_s: float
    at_once: bool  # the loss is there at time 0
    # What a band takes off the minimum. Distances include it, so all compare with one minimum.
    credit_nm: float
    nominal_nm: float  # of a loss: the distance if nobody errs

    @property
    def is_loss(self) -> bool:
        return self.start_s < math.inf

    @property
    def true_nm(self) -> float:
        return self.distance_nm - self.credit_nm

    def merged(self, other: "Pass") -> "Pass":
        nearer = self if self.distance_nm <= other.distance_nm else other
        start_s, end_s = min(self.start_s, other.start_s), max(self.end_s, other.end_s)
        at_once, nominal_nm = self.at_once or other.at_once, min(self.nominal_nm, other.nominal_nm)
        return Pass(*nearer[:2], start_s, end_s, at_once, nearer.credit_nm, nominal_nm)


Passes = dict[Pair, Pass]


def by_pair(records: Records) -> Passes:
    return {row[:2]: Pass._make(row[2:]) for row in records.tolist()}


def losses_in(passes: Passes) -> Passes:
    return {pair: found for pair, found in passes.items() if found.start_s < math.inf}


def worst_of(several: Iterable[Passes]) -> Passes:
    worst: Passes = {}
    for passes in several:
        both = {pair: worst[pair].merged(passes[pair]) for pair in passes.keys() & worst.keys()}
        worst |= passes | both
    return worst


@dataclass(frozen=True)
class SeparationReport:
    # Within the look-ahead: the losses and zone entries, and the pairs that come near the minimum.
    passes: Passes
    # Beyond it: the losses and entries of the pairs that were followed.
    later: Passes
    least_nm: float

    @property
    def losses(self) -> Passes:
        return losses_in(self.passes)

    @property
    def min_separation_nm(self) -> float | None:
        return self.least_nm if math.isfinite(self.least_nm) else None

    def unresolved(self, in_full: bool) -> Passes:
        return worst_of([self.losses, self.later]) if in_full else self.losses

    @staticmethod
    def worst(reports: "Sequence[SeparationReport]") -> "SeparationReport":
        """What goes wrong in any of them."""
        if len(reports) == 1:
            return reports[0]
        return SeparationReport(
            worst_of(report.passes for report in reports),
            worst_of(report.later for report in reports),
            min(report.least_nm for report in reports),
        )


def in_input_order(losses: Passes) -> list[tuple[Pair, Pass]]:
    """Pairs of aircraft, and then zone entries."""
    entries = sorted((pair for pair in losses if pair[1] < 0), key=lambda pair: (pair[0], -pair[1]))
    pairs = sorted(losses.keys() - entries if entries else losses)
    return [(pair, losses[pair]) for pair in pairs + entries]


def nominal_distance_nm(loss: Pass) -> float | None:
    """None where errors make no difference, or where without them it is vertically separated."""
    is_other = loss.distance_nm != loss.nominal_nm < math.inf
    return loss.nominal_nm - loss.credit_nm if is_other else None


def conflicts(losses: Passes, ids: Sequence[str]) -> list[Conflict]:
    return [
        Conflict(
            aircraft=[ids[first], ids[second]],
            start_s=loss.start_s,
            end_s=loss.end_s if loss.end_s < math.inf else None,
            closest_s=loss.closest_s,
            distance_nm=loss.true_nm,
            nominal_distance_nm=nominal_distance_nm(loss),
        )
        for (first, second), loss in sorted(losses.items())
        if second >= 0
    ]


def zone_entries(losses: Passes, ids: Sequence[str], zones: Zones) -> list[ZoneEntry]:
    entries = {pair: loss for pair, loss in losses.items() if pair[1] < 0} if len(zones) else {}
    return [
        ZoneEntry(aircraft=ids[index], zone=zones.name(~zone), start_s=entry.start_s)
        for (index, zone), entry in in_input_order(entries)
    ]


def postponed(losses: Passes, ids: Sequence[str], zones: Zones) -> list[Postponed]:
    return [
        Postponed(
            aircraft=[ids[index] for index in pair if index >= 0],
            zone=zones.name(~pair[1]) if pair[1] < 0 else None,
            start_s=loss.start_s,
            end_s=loss.end_s if loss.end_s < math.inf else None,
            closest_s=loss.closest_s,
            distance_nm=max(loss.true_nm, 0.0),
        )
        for pair, loss in in_input_order(losses)
    ]
