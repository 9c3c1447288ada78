"""Small models round a good plan: a few pairs may change sides, and the others keep theirs."""

from collections.abc import Sequence

import numpy as np

from models.continuous.formulations.disjunctions import Disjunction, nearest_disjunct, slack_of
from models.continuous.problem import Ratios

# Bonmin solves an NLP at each node, so a model with this many free choices takes about a second.
REOPENED = 12


def centres(plan: Ratios) -> list[int]:
    """The aircraft to reopen sides round, in turn: those that manoeuvre, the largest first."""
    change = np.abs(plan - 1)
    return [k for k in np.argsort(-change, kind="stable").tolist() if change[k] > 0]


def reopened(
    disjunctions: Sequence[Disjunction], plan: Ratios, centre: int
) -> tuple[list[Disjunction], set[int]]:
    """The disjunctions, all but a few reduced to the plan's side, and the aircraft that are freed.

    The few are those of the centre, then those of the aircraft that it passes most closely.
    """
    sides = [nearest_disjunct(disjunction, plan) for disjunction in disjunctions]
    slacks = [slack_of([side], plan) for side in sides]
    closest_first = sorted(range(len(sides)), key=slacks.__getitem__)
    choices = [number for number in closest_first if len(disjunctions[number]) > 1]
    opened: set[int] = set()
    freed = set()
    reached = [centre]
    for k in reached:
        own = [n for n in choices if k in sides[n][0].aircraft and n not in opened]
        if len(own) <= REOPENED - len(opened) or k == centre:
            freed.add(k)
        for number in own[: REOPENED - len(opened)]:
            opened.add(number)
            reached += [other for other in sides[number][0].aircraft if other not in reached]
    reduced = [
        disjunction if number in opened else [sides[number]]
        for number, disjunction in enumerate(disjunctions)
    ]
    return reduced, freed
