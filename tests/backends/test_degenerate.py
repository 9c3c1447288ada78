"""Geometry with no room to spare, on every back end. Each case has an answer in closed form."""

import math

import numpy as np
import pytest

from models.continuous.costs import cost
from solvers.continuous.registry import backend
from tests.backends.cases import each_backend, is_proven, problem_of, solved
from tests.support.traffic import plane, resolved

OWN = plane("A", 0, 0, 90)


def box(west, south, east, north):
    corners = ((west, south), (east, south), (east, north), (west, north))
    return {"points": [{"x_nm": x, "y_nm": y} for x, y in corners]}


def circle(x, y, radius):
    return {"x_nm": x, "y_nm": y, "radius_nm": radius}


def turning(*zones, left=30, right=30, others=(), own=OWN, **settings):
    limits = {"max_left_deg": left, "max_right_deg": right}
    traffic = {"aircraft": [own, *others], "zones": list(zones)}
    return traffic | {"limits": limits, "allow": ["heading"], **settings}


def slowing(*zones, others=(), **settings):
    limits = {"min_speed_ratio": 0.8, "max_speed_ratio": 1}
    traffic = {"aircraft": [OWN, *others], "zones": list(zones)}
    return traffic | {"limits": limits, "allow": ["speed"], **settings}


def turn(degrees):
    return np.exp(1j * math.radians(degrees))


ASKEW = plane("A", 0, 0, 100)
# Each scenario, and the only best plan for its first aircraft.
CASES = {
    "in line with an edge behind": (
        turning(box(-50, 0, -30, 9), circle(40, 0, 20), left=0),
        turn(-30),
    ),
    "in line with an edge ahead": (turning(box(20, -30, 40, 0), own=ASKEW), turn(10)),
    "on an edge": (turning(box(-10, -30, 40, 0), own=ASKEW), turn(10)),
    "on a corner": (turning(box(0, -30, 40, 0), own=ASKEW), turn(10)),
    "on a circle": (turning(circle(0, -7, 7), own=ASKEW), turn(10)),
    "between touching boxes": (turning(box(9, -30, 40, 0), box(9, 0, 40, 30), own=ASKEW), turn(10)),
    "between two corners": (turning(box(9, -30, 15, 0), box(20, 0, 30, 30), own=ASKEW), turn(10)),
    "between touching circles": (turning(circle(20, 9, 9), circle(20, -9, 9), own=ASKEW), turn(10)),
    "past a corner at the turn limit": (turning(box(20, -20, 30, 20), left=45), turn(45)),
    "past a circle at the turn limit": (turning(circle(24, 0, 12), right=0), turn(30)),
    "past an aircraft at the turn limit": (
        turning(left=60, right=0, others=[plane("B", 10, 0, 270, fixed=True)]),
        turn(60),
    ),
    "short of a box at the least speed": (slowing(box(30, -9, 40, 9), lookahead_s=300), 0.8),
    "short of a circle at the least speed": (slowing(circle(36, 0, 6), lookahead_s=300), 0.8),
    "in trail at the minimum and the least speed": (
        slowing(others=[plane("B", 5, 0, 90, 360, fixed=True)], lookahead_s=600),
        0.8,
    ),
}


@pytest.mark.parametrize("name", each_backend())
@pytest.mark.parametrize("case", CASES)
def test_the_only_way_through_is_found(case, name):
    document, expected = CASES[case]
    problem = problem_of(document)
    outcome = solved(name, problem)
    assert problem.satisfied(outcome.plan)
    assert outcome.plan[0] == pytest.approx(expected, abs=1e-6)
    if backend(name).proves_optimality:
        assert outcome.bound <= cost(problem, outcome.plan) and is_proven(problem, outcome)


@pytest.mark.parametrize("solver", ["auto", *each_backend("native", "highs")])
@pytest.mark.parametrize("spare_deg", [0, 1e-7, 1e-3])
def test_a_limit_that_leaves_no_freedom_is_answered(solver, spare_deg):
    needed_deg = math.degrees(math.asin(7 / 25))
    document = turning(circle(25, 0, 7), left=needed_deg + spare_deg, right=0, solver=solver)
    answer = resolved(document | {"allow": ["speed", "heading"], "objective": "total_turn"})
    assert not answer["unresolved"]
    assert answer["objective"]["value"] == pytest.approx(needed_deg, rel=1e-4)


@pytest.mark.parametrize("name", each_backend("bonmin", "ipopt"))
def test_a_pair_one_above_the_other_has_no_side_to_keep(name):
    above = plane("B", 0, 0, 90, altitude_ft=38000, vertical_rate_fpm=-500, fixed=True)
    for side in ("left", "right"):
        passing = [{"aircraft": ["A", "B"], "side": side}]
        own = OWN | {"altitude_ft": 35000}
        problem = problem_of(turning(own=own, right=0, others=[above], passing=passing))
        assert cost(problem, solved(name, problem).plan) == pytest.approx((5 / 30) ** 2, rel=1e-4)


def test_rows_that_nearly_coincide_still_give_a_proof():
    """At the turn limit the two would fly parallel, just inside the minimum."""
    for inside_nm in (1e-2, 1e-3, 3e-4, 1e-4):
        chaser = plane("B", -8, inside_nm - 5, 90, 640, fixed=True)
        problem = problem_of(turning(own=plane("A", 0, 0, 110), left=20, right=5, others=[chaser]))
        assert solved("native", problem).infeasible
