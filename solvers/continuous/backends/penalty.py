"""Let Ipopt choose the sides: minimise `deviation` plus a growing penalty on unresolved pairs.

A pair's shortfall is a smooth minimum of how far the plan is from each of its disjuncts. While the
penalty is light, a pair can be pushed across to its other side by its neighbours. Fixing each pair
on the side that it is nearest to at the start costs many times as much in dense traffic.
"""

import math
import time
from collections.abc import Sequence
from typing import Any, NamedTuple

import casadi
import numpy as np

from models.continuous.formulations.conditions import HalfPlane
from models.continuous.formulations.disjunctions import Disjunction
from models.continuous.formulations.spec import ModelSpec
from models.continuous.problem import Ratios
from models.deadline import OutOfTimeError, check_time
from solvers.continuous.backends.with_casadi import CASADI_OPTIONS, was_finished

# The penalty's weight grows by at most this factor from one solve to the next, up to the last.
GROWTH = 11.0
LAST_WEIGHT = 300.0
# Keeps the smooth minimum finite where a disjunct holds. It is in the spec's units.
TINY = 1e-6
# Only the sides are wanted, so a rough solve is enough.
OPTIONS = {
    "print_level": 0,
    "sb": "yes",
    "option_file_name": "",
    "tol": 1e-2,
    "mu_init": 1e-3,
    "max_iter": 15,
}


class Guess(NamedTuple):
    """A nearly safe plan, and its cost with the penalty, by which guesses compare."""

    plan: Ratios
    penalised: float


class PenaltySearch:
    """The penalised problem of one spec. It is built once, and solved from any number of starts."""

    def __init__(self, spec: ModelSpec, disjunctions: Sequence[Disjunction]) -> None:
        self._spec = spec
        count = len(spec.problem)
        turn = casadi.MX.sym("turn", count)
        speed = casadi.MX.sym("speed", count)
        size = 1 / spec.unit + speed
        along = size * casadi.cos(spec.unit * turn) - 1 / spec.unit
        across = size * casadi.sin(spec.unit * turn)
        weights = casadi.DM(spec.problem.weight / spec.problem.weight.mean())
        deviation = casadi.dot(weights, along**2 + across**2)
        shortfalls = _shortfalls(spec, disjunctions, casadi.vertcat(along, across))
        weight = casadi.MX.sym("weight")
        functions = {
            "x": casadi.vertcat(turn, speed),
            "p": weight,
            "f": deviation + weight * casadi.sumsqr(shortfalls),
        }
        left_s = min(max(spec.deadline - time.monotonic(), 1e-6), 1e9)
        options = CASADI_OPTIONS | {"ipopt": OPTIONS | {"max_wall_time": left_s}}
        self._ipopt = casadi.nlpsol("penalty", "ipopt", functions, options)

    def guess(self, start: Ratios, first_weight: float) -> Guess:
        """The greater the first weight, the more of the start's sides are kept."""
        ranges = self._spec.ranges
        unit = self._spec.unit
        least = np.concatenate([ranges.least_turn, ranges.least_ratio - 1]) / unit
        most = np.concatenate([ranges.most_turn, ranges.most_ratio - 1]) / unit
        point = np.concatenate([np.angle(start), np.abs(start) - 1]) / unit
        solves = math.ceil(math.log(LAST_WEIGHT / first_weight, GROWTH)) + 1
        for weight in np.geomspace(first_weight, LAST_WEIGHT, solves):
            check_time(self._spec.deadline)
            found = self._ipopt(x0=point, p=weight, lbx=least, ubx=most)
            point = np.array(found["x"].elements())
            if not was_finished(self._ipopt):
                raise OutOfTimeError
        turn, speed = np.split(unit * point, 2)
        return Guess((1 + speed) * np.exp(1j * turn), float(found["f"]))


def _shortfalls(spec: ModelSpec, disjunctions: Sequence[Disjunction], changes: Any) -> Any:
    """For each disjunction, about the least of its disjuncts' shortfalls.

    `changes` holds everyone's `along` and then their `across`. Discs are left to the polish.
    """
    count = len(spec.problem)
    holding = spec.problem.holding_course()
    slopes: list[tuple[int, int, float]] = []
    unchanged: list[float] = []
    disjunct_of: list[int] = []
    disjunction_of: list[int] = []
    for number, disjunction in enumerate(disjunctions):
        spec.check_time()
        for disjunct in disjunction:
            for plane in (each for each in disjunct if isinstance(each, HalfPlane)):
                row = len(unchanged)
                for k, normal in plane.normals.items():
                    slopes += [(row, k, normal.real), (row, count + k, normal.imag)]
                unchanged.append(plane.slack(holding) / spec.unit)
                disjunct_of.append(len(disjunction_of))
            disjunction_of.append(number)
    if not slopes:
        return casadi.MX(0)
    rows, columns, figures = map(list, zip(*slopes, strict=True))
    matrix = casadi.DM.triplet(rows, columns, figures, len(unchanged), 2 * count)
    missed = casadi.fmax(-(matrix @ changes + casadi.DM(unchanged)), 0)
    of_disjuncts = _summing(disjunct_of, len(disjunction_of)) @ missed + TINY
    return 1 / (_summing(disjunction_of, len(disjunctions)) @ (1 / of_disjuncts))


def _summing(owners: list[int], count: int) -> Any:
    """The matrix that adds up a vector's entries by their owners."""
    size = len(owners)
    return casadi.DM.triplet(owners, list(range(size)), [1.0] * size, count, size)
