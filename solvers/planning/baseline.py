"""The traffic before any instruction, and which of its conflicts no plan can put right."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import chain

import numpy as np

from models.arrays import Bools
from models.traffic.fleet import Fleet
from models.traffic.pairs import AnyPair, ZonePair
from models.verifier.report import Pass, Passes, SeparationReport

# A pair that is left may come this much closer than it would have, which is two millimetres.
HARM_NM = 1e-6
# The verifier may understate the worst case of a late instruction by this much.
LATE_HARM_NM = 0.05
# The time at which a loss starts may be off by this much.
START_ERROR_S = 1e-3

# The pairs that each aircraft is in.
Index = Mapping[int, Iterable[AnyPair]]


def passes_of(aircraft: Iterable[int], passes: Passes, *indexes: Index) -> Passes:
    """The passes of some aircraft. Between them, the indexes must list every pair."""
    if not passes:
        return {}
    listed = [known[index] for index in aircraft for known in indexes if index in known]
    return {pair: passes[pair] for pair in chain.from_iterable(listed) if pair in passes}


@dataclass(frozen=True)
class Baseline:
    """What happens if nobody is instructed. Every plan is compared with it."""

    fleet: Fleet
    report: SeparationReport
    # Who may be instructed, and whether conflicts are followed beyond the look-ahead.
    movable: Bools
    in_full: bool

    @cached_property
    def losses(self) -> Passes:
        """The conflicts and zone entries within the look-ahead."""
        return self.report.losses

    @cached_property
    def conflicts(self) -> Passes:
        """What is to be resolved."""
        return self.report.unresolved(True) if self.in_full else self.losses

    @cached_property
    def pairs_of(self) -> dict[int, list[AnyPair]]:
        """Each aircraft's pairs that are in conflict, or nearly."""
        pairs_of = defaultdict(list)
        for pair in self.report.passes:
            for index in pair.aircraft:
                pairs_of[index].append(pair)
        return dict(pairs_of)

    @cached_property
    def _reacts_s(self) -> list[float]:
        """How long each aircraft may take to act. Infinite for one that may not be instructed."""
        intents = self.fleet.intents.aircraft
        reacts_s = (self.fleet.agility.delay_s + intents.lateness_s) / (1 + intents.pace_error)
        return list(np.where(self.movable, reacts_s, np.inf).tolist())

    def conflicts_of(self, aircraft: Iterable[int]) -> Passes:
        """What is to be resolved for some aircraft."""
        return passes_of(aircraft, self.conflicts, self.pairs_of)

    def _first_reaction_s(self, pair: AnyPair) -> float:
        return min(map(self._reacts_s.__getitem__, pair.aircraft))

    def is_steerable(self, pair: AnyPair) -> bool:
        """Whether any aircraft of a pair may be instructed."""
        return self._first_reaction_s(pair) < np.inf

    def is_lost(self, pair: AnyPair) -> bool:
        """Whether a pair is too close now, or an aircraft inside the zone."""
        return pair in self.losses and self.losses[pair].at_once

    def is_too_soon(self, pair: AnyPair, loss: Pass) -> bool:
        """Whether a loss starts before any aircraft of its pair must react."""
        return loss.start_s < self._first_reaction_s(pair) - START_ERROR_S

    def is_hopeless(self, pair: AnyPair) -> bool:
        """Whether a conflict is certain to remain, whatever a solver does."""
        loss = self.losses.get(pair)
        return loss is not None and (loss.at_once or self.is_too_soon(pair, loss))

    def is_worse(self, pair: AnyPair, loss: Pass, before: Pass | None) -> bool:
        """Whether a loss is new or closer than before: in the worst case, or if nobody errs."""
        if before is None or not before.is_loss or self.is_nominally_worse(pair, loss, before):
            return True
        if isinstance(pair, ZonePair):
            return False
        is_late = self.fleet.intents.aircraft.lateness_s[list(pair)].any()
        return loss.distance_nm < before.distance_nm - (LATE_HARM_NM if is_late else HARM_NM)

    def is_nominally_worse(self, pair: AnyPair, loss: Pass, before: Pass | None) -> bool:
        """Whether a loss is new or closer than before even if nobody errs."""
        if not loss.is_nominal_loss:
            return False
        if before is None or not before.is_nominal_loss:
            return True
        return not isinstance(pair, ZonePair) and loss.nominal_nm < before.nominal_nm - HARM_NM
