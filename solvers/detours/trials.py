"""Try detours: screen many, and verify the few that may be separated."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from models.arrays import Floats
from models.detours.flight import Choice, Flown, fly_direct
from models.detours.screen import Threats, chords_of, maybe_clear
from models.detours.shapes import Shape
from models.detours.verdict import Judge, Verdict


class Trial(NamedTuple):
    """A path, and what the verifier says of it."""

    choice: Choice | None  # None for the direct route
    flown: Flown
    verdict: Verdict

    @classmethod
    def of(cls, judge: Judge, choice: Choice | None) -> "Trial":
        flown = choice.fly(judge.encounter) if choice else fly_direct(judge.encounter)
        return cls(choice, flown, judge.verdict(flown.path))

    @property
    def length_nm(self) -> float:
        return self.flown.path.length_nm


def shortest(trials: Iterable[Trial | None]) -> Trial | None:
    """Of those that are separated. The earlier wins a tie, so rounding never picks the side."""
    separated = [trial for trial in trials if trial and trial.verdict.separated]
    return min(separated, key=lambda trial: round(trial.length_nm, 9), default=None)


def first_separated(
    judge: Judge, shape: Shape, radius_nm: Floats, first_nm: Floats, within_nm: float = np.inf
) -> Trial | None:
    """The shortest separated detour among those given, if it is no longer than `within_nm`."""
    encounter = judge.encounter
    fitting, chords = chords_of(encounter, shape, radius_nm, first_nm)
    order = np.argsort(chords.length_nm, kind="stable")
    order = order[chords.length_nm[order] <= within_nm]
    threats = Threats.of(encounter, shape)
    # In growing batches, since the answer is usually among the first.
    for batch in np.split(order, [k for k in (96, 384, 768, 1536) if k < len(order)]):
        for k in fitting[batch[maybe_clear(chords.take(batch), threats, encounter.separation_nm)]]:
            trial = Trial.of(judge, Choice(shape, float(radius_nm[k]), float(first_nm[k])))
            if trial.verdict.separated:
                return trial
    return None
