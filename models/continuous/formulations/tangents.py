"""A convex cost from below, by its tangents, so that a MILP's bound holds for the true cost."""

from collections.abc import Callable, Sequence

import pyomo.core as pyo

from models.continuous.formulations.conditions import Term

# A cost and its slope, at a change.
Curve = Callable[[float], tuple[float, float]]

# The first tangents touch at these fractions of the way to each limit.
FIRST_TANGENTS = tuple(0.7**step for step in range(12))
# More touch at these multiples of the best plan's change, for the optimum is seldom far from it.
NEAR_TANGENTS = tuple(1 + sign * 0.01 * 2**step for sign in (1, -1) for step in range(5))
# A tangent this near to zero has coefficients that a solver would drop.
LEAST_POINT = 1e-6


def square(change: float) -> tuple[float, float]:
    """The curve of a change's square."""
    return change * change, 2 * change


class Tangents:
    """Adds to a model the variables that stand for a curve's values, and the rows under them."""

    def __init__(
        self,
        model: pyo.Model,
        unit: float,
        curve: Curve,
        fractions: Sequence[float] = FIRST_TANGENTS,
        multiples: Sequence[float] = NEAR_TANGENTS,
    ) -> None:
        self.model = model
        self.unit = unit
        self.curve = curve
        self.fractions = fractions
        self.multiples = multiples
        model.deviation = pyo.VarList(domain=pyo.NonNegativeReals)
        model.tangent = pyo.ConstraintList()

    def under(self, change: Term, seen: Sequence[float]) -> Term:
        """A term that is at most the cost of a change, and equals it at the changes `seen`.

        The change is a number or a variable in units, and the term is in squared units.
        """
        unit = self.unit
        if isinstance(change, float):
            return self.curve(unit * change)[0] / unit**2
        least, most = (unit * end for end in change.bounds)
        points = [end * fraction for end in (least, most) for fraction in self.fractions]
        near = [unit * change.value * multiple for multiple in self.multiples]
        points += [point for point in near if least < point < most]
        deviation = self.model.deviation.add()
        for point in sorted({round(float(point), 10) for point in (*points, *seen)}):
            if abs(point) < LEAST_POINT * unit:
                continue
            cost, slope = self.curve(point)
            self.model.tangent.add(
                deviation >= cost / unit**2 + slope / unit * (change - point / unit)
            )
        return deviation
