"""The traffic before any instruction, and which of its conflicts no plan can put right."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from models.arrays import Bools
from models.traffic.fleet import Fleet
from models.verifier.report import Pair, Pass, Passes, SeparationReport, worst_of

# A pair that is left may come this much closer than it would have, which is two millimetres.
HARM_NM = 1e-6


class PassesByAircraft:
    """Passes, of which those of some aircraft can be looked up and replaced."""

    def __init__(self, passes: Passes) -> None:
        self.all: Passes = {}
        self._pairs_of: dict[int, set[Pair]] = {}
        self.replace((), passes)

    def of(self, aircraft: Iterable[int]) -> Passes:
        pairs_of, passes = self._pairs_of, self.all
        return {pair: passes[pair] for index in aircraft for pair in pairs_of.get(index, ())}

    def replace(self, aircraft: Iterable[int], passes: Passes) -> None:
        for pair in self.of(aircraft):
            del self.all[pair]
            for party in pair:
                self._pairs_of[party].discard(pair)
        self.all |= passes
        for pair in passes:
            for party in pair:
                self._pairs_of.setdefault(party, set()).add(pair)


@dataclass(frozen=True)
class Baseline:
    fleet: Fleet
    report: SeparationReport
    # Who may be instructed, and whether conflicts are followed beyond the look-ahead.
    movable: Bools
    in_full: bool

    @cached_property
    def losses(self) -> Passes:
        """Within the look-ahead."""
        return self.report.losses

    @cached_property
    def conflicts(self) -> Passes:
        """What is to be resolved."""
        return worst_of([self.losses, self.report.later]) if self.in_full else self.losses

    @cached_property
    def _by_aircraft(self) -> PassesByAircraft:
        return PassesByAircraft(self.conflicts)

    def conflicts_of(self, aircraft: Iterable[int]) -> Passes:
        return self._by_aircraft.of(aircraft)

    def is_steerable(self, pair: Pair) -> bool:
        return bool(self.movable[pair[0]] or (pair[1] >= 0 and self.movable[pair[1]]))

    def is_lost(self, pair: Pair) -> bool:
        """Too close now, or inside the zone."""
        return pair in self.losses and self.losses[pair].at_once

    def is_too_soon(self, loss: Pass) -> bool:
        """Whether it starts before anyone can react. The allowance covers the start's error."""
        return loss.start_s < self.fleet.agility.delay_s - 1e-3

    def is_hopeless(self, pair: Pair) -> bool:
        """Whether a conflict is certain to remain, whatever a solver does."""
        loss = self.losses.get(pair)
        return loss is not None and (
            loss.at_once or self.is_too_soon(loss) or not self.is_steerable(pair)
        )

    def harm(self, report: SeparationReport) -> Passes:
        """The losses that are new, or closer than they were."""
        harm = {
            pair: loss for pair, loss in report.losses.items() if _is_worse(pair, loss, self.losses)
        }
        if self.in_full:
            later = report.later.items()
            harm |= {pair: loss for pair, loss in later if _is_worse(pair, loss, self.conflicts)}
        return harm


def _is_worse(pair: Pair, loss: Pass, before: Passes) -> bool:
    if pair not in before:
        return True
    return pair[1] >= 0 and loss.distance_nm < before[pair].distance_nm - HARM_NM
