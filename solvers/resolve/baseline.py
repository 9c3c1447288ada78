"""The traffic before any instruction, and which of its conflicts no plan can put right."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import chain

import numpy as np

from models.arrays import Bools
from models.traffic.fleet import Fleet
from models.verifier.report import Pair, Pass, Passes, SeparationReport, worst_of

# A pair that is left may come this much closer than it would have, which is two millimetres.
HARM_NM = 1e-6
# The verifier may understate the worst case of a late instruction by this much.
LATE_HARM_NM = 0.05

# The pairs that each aircraft is in.
Index = Mapping[int, Iterable[Pair]]


def _passes_of(aircraft: Iterable[int], passes: Passes, *indexes: Index) -> Passes:
    """Between them the indexes cover the passes."""
    if not passes:
        return {}
    listed = [known[index] for index in aircraft for known in indexes if index in known]
    return {pair: passes[pair] for pair in chain.from_iterable(listed) if pair in passes}


class PassesByAircraft:
    """Passes, of which those of some aircraft can be looked up and replaced."""

    def __init__(self, passes: Passes, first_pairs_of: Index) -> None:
        """The index covers the passes. It is never changed, so it can be shared."""
        self.all, self._first_pairs_of = passes.copy(), first_pairs_of
        self._later_pairs_of: dict[int, dict[Pair, None]] = defaultdict(dict)

    def of(self, aircraft: Iterable[int]) -> Passes:
        return _passes_of(aircraft, self.all, self._first_pairs_of, self._later_pairs_of)

    def replace(self, aircraft: Iterable[int], passes: Passes) -> None:
        for pair in self.of(aircraft):
            del self.all[pair]
        self.all |= passes
        for pair in passes:
            self._later_pairs_of[pair[0]][pair] = self._later_pairs_of[pair[1]][pair] = None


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
    def pairs_of(self) -> dict[int, list[Pair]]:
        """Those that are in conflict, or nearly."""
        pairs_of = defaultdict(list)
        for pair in self.report.passes:
            pairs_of[pair[0]].append(pair)
            pairs_of[pair[1]].append(pair)
        return dict(pairs_of)

    @cached_property
    def _is_movable(self) -> list[bool]:
        return list(self.movable.tolist())

    def conflicts_of(self, aircraft: Iterable[int]) -> Passes:
        return _passes_of(aircraft, self.conflicts, self.pairs_of)

    def is_steerable(self, pair: Pair) -> bool:
        return self._is_movable[pair[0]] or (pair[1] >= 0 and self._is_movable[pair[1]])

    def is_lost(self, pair: Pair) -> bool:
        """Too close now, or inside the zone."""
        return pair in self.losses and self.losses[pair].at_once

    @cached_property
    def _reacts_s(self) -> list[float]:
        """How long each may take to act."""
        states = self.fleet.intents.aircraft
        reacts_s = (self.fleet.agility.delay_s + states["lateness_s"]) / (1 + states["pace_error"])
        return list(np.where(self.movable, reacts_s, np.inf).tolist())

    def is_too_soon(self, pair: Pair, loss: Pass) -> bool:
        """Whether it starts before anyone must react. The allowance covers the start's error."""
        return loss.start_s < min(self._reacts_s[party] for party in pair if party >= 0) - 1e-3

    def is_hopeless(self, pair: Pair) -> bool:
        """Whether a conflict is certain to remain, whatever a solver does."""
        loss = self.losses.get(pair)
        return loss is not None and (
            loss.at_once or self.is_too_soon(pair, loss) or not self.is_steerable(pair)
        )

    def harm(self, report: SeparationReport) -> Passes:
        """The losses that are new, or closer than they were."""
        harm = {
            pair: loss
            for pair, loss in report.losses.items()
            if self._is_worse(pair, loss, self.losses)
        }
        if self.in_full:
            later = report.later.items()
            harm |= {
                pair: loss for pair, loss in later if self._is_worse(pair, loss, self.conflicts)
            }
        return harm

    def _is_worse(self, pair: Pair, loss: Pass, before: Passes) -> bool:
        """In the worst case, or if nobody errs."""
        if pair not in before:
            return True
        is_late = self.fleet.intents.aircraft["lateness_s"][[pair[0], max(pair)]].any()
        allowed_nm = LATE_HARM_NM if is_late else HARM_NM
        floor_nm = min(before[pair].nominal_nm, self.fleet.separation_nm) - HARM_NM
        is_closer = (
            loss.distance_nm < before[pair].distance_nm - allowed_nm or loss.nominal_nm < floor_nm
        )
        return pair[1] >= 0 and is_closer
