"""The paper's search: raise the radius from the separation minimum until the path is separated."""

from collections.abc import Sequence

import numpy as np

from models.arrays import Floats
from models.detours.shapes import Shape
from models.detours.verdict import Judge
from solvers.detours.trials import Trial, first_separated, shortest

STEP_NM = 0.1
# The paper's range comes first, and seldom leaves a need for the rest.
FIRST_STEPS = 101


def stepped_search(judge: Judge, shapes: Sequence[Shape]) -> Trial | None:
    best: Trial | None = None
    for steps in (slice(FIRST_STEPS), slice(FIRST_STEPS, None)):
        for shape in shapes:
            radii = stepped_radii(shape, judge.encounter.separation_nm)[steps]
            within_nm = best.length_nm if best else np.inf
            # No path is shorter than the two straight lines through the point abeam.
            least_nm = np.hypot(shape.centre_nm, radii) + np.hypot(shape.onward_nm, radii)
            radii = radii if shape.has_fillets else radii[least_nm <= within_nm]
            if len(radii):
                found = first_separated(judge, shape, radii, shape.papers_first(radii), within_nm)
                best = shortest([best, found])
    return best


def stepped_radii(shape: Shape, separation_nm: float) -> Floats:
    steps = np.arange((shape.widest_nm - separation_nm) / STEP_NM + 1)
    radii = np.round(separation_nm + STEP_NM * steps, 9)
    return radii[(radii >= shape.narrowest_nm) & (radii <= shape.widest_nm)]
