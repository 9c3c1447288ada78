"""The paper's search: raise the radius from the separation minimum until the path is separated."""

from collections.abc import Sequence

import numpy as np

from models.arrays import Floats
from models.detours.shapes import Shape
from models.detours.verdict import Judge
from solvers.detours.trials import Candidates, Trial, shortest

STEP_NM = 0.1
# The paper's range comes first, and seldom leaves a need for the rest.
FIRST_STEPS = 101


def stepped_search(judge: Judge, shapes: Sequence[Shape]) -> Trial | None:
    """Find the shortest separated detour among radii that are `STEP_NM` apart.

    `shapes` are of one method, and differ in their side and centre.
    """
    sides = list(dict.fromkeys(shape.side for shape in shapes))
    best: Trial | None = None
    for steps in (slice(FIRST_STEPS), slice(FIRST_STEPS, None)):
        for shape in (shape for shape in shapes if shape.side == sides[0]):
            radii = stepped_radii(shape, judge.encounter.separation_nm)[steps]
            if best:
                radii = radii[shape.least_length_nm(radii) <= best.length_nm]
            if len(radii):
                candidates = Candidates(judge, shape, radii, shape.papers_first(radii))
                for side in sides:
                    within_nm = best.length_nm if best else np.inf
                    best = shortest([best, candidates.shortest(side, within_nm)])
    return best


def stepped_radii(shape: Shape, separation_nm: float) -> Floats:
    """The radii to try for a shape: steps up from the separation minimum, within its limits."""
    steps = np.arange((shape.widest_nm - separation_nm) / STEP_NM + 1)
    radii = np.round(separation_nm + STEP_NM * steps, 9)
    return radii[(radii >= shape.narrowest_nm) & (radii <= shape.widest_nm)]
