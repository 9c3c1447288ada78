"""Try detours: screen many, and verify the few that may be separated."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from models.arrays import Floats, Ints
from models.detours.flight import Choice, Flown, fly_direct
from models.detours.screen import Threats, chords_of, maybe_clear
from models.detours.shapes import Shape
from models.detours.verdict import Judge, Verdict
from models.schema.detour import Side

# Chords in each turn, for the first look and for the second.
COARSE = 12
FINE = 128
# The answer is usually among the shortest, so those are screened first.
BATCH_ENDS = (96, 384, 768, 1536)
# So many detours are verified without a second look. The rest get one, in batches of this size.
UNSCREENED = 2
FINE_BATCH = 16


class Trial(NamedTuple):
    """A path, and what the verifier says of it."""

    choice: Choice | None  # None for the direct route
    flown: Flown
    verdict: Verdict

    @classmethod
    def of(cls, judge: Judge, choice: Choice | None) -> "Trial":
        """Fly a detour, or the direct route for None, and judge it."""
        flown = choice.fly(judge.encounter) if choice else fly_direct(judge.encounter)
        return cls(choice, flown, judge.verdict(flown.path))

    @property
    def length_nm(self) -> float:
        """The length of the path."""
        return self.flown.path.length_nm


def shortest(trials: Iterable[Trial | None]) -> Trial | None:
    """The shortest of the trials that are separated, or None.

    The earlier wins a tie, so rounding never picks the side.
    """
    separated = [trial for trial in trials if trial and trial.verdict.separated]
    return min(separated, key=lambda trial: round(trial.length_nm, 9), default=None)


class Candidates:
    """Many detours of one shape. They are drawn once, and serve for either side."""

    def __init__(self, judge: Judge, shape: Shape, radius_nm: Floats, first_nm: Floats) -> None:
        self._judge = judge
        self._shape = shape
        self._radius_nm = radius_nm
        self._first_nm = first_nm
        self._fitting, self._chords = chords_of(judge.encounter, shape, radius_nm, first_nm, COARSE)

    def shortest(self, side: Side, within_nm: float = np.inf) -> Trial | None:
        """The shortest separated detour on one side, if it is no longer than `within_nm`."""
        shape = replace(self._shape, side=side)
        for k in self._worth_verifying(Threats.of(self._judge.encounter, shape), within_nm):
            choice = Choice(shape, float(self._radius_nm[k]), float(self._first_nm[k]))
            if (trial := Trial.of(self._judge, choice)).verdict.separated:
                return trial
        return None

    def _worth_verifying(self, threats: Threats, within_nm: float) -> Iterator[int]:
        """Yield the detours that fit and that the screen cannot rule out, shortest first."""
        separation_nm = self._judge.encounter.separation_nm
        length_nm = self._chords.length_nm
        order = np.argsort(length_nm, kind="stable")
        order = order[length_nm[order] <= within_nm]
        for batch in np.split(order, [end for end in BATCH_ENDS if end < len(order)]):
            kept = self._fitting[
                batch[maybe_clear(self._chords.take(batch), threats, separation_nm)]
            ]
            # One of the first is nearly always separated, so they are not worth a second look.
            yield from kept[:UNSCREENED].tolist()
            for begin in range(UNSCREENED, len(kept), FINE_BATCH):
                yield from self._second_look(kept[begin : begin + FINE_BATCH], threats).tolist()

    def _second_look(self, chosen: Ints, threats: Threats) -> Ints:
        encounter = self._judge.encounter
        radius_nm = self._radius_nm
        first_nm = self._first_nm
        fitting, chords = chords_of(
            encounter, self._shape, radius_nm[chosen], first_nm[chosen], FINE
        )
        return chosen[fitting[maybe_clear(chords, threats, encounter.separation_nm)]]


def first_separated(
    judge: Judge, shape: Shape, radius_nm: Floats, first_nm: Floats, within_nm: float = np.inf
) -> Trial | None:
    """The shortest separated detour among these pairs of numbers, if it is within `within_nm`."""
    return Candidates(judge, shape, radius_nm, first_nm).shortest(shape.side, within_nm)
