"""A polygon's rows forbid exactly the flights that enter it, however the two line up."""

import math

import numpy as np
import pytest
import shapely

from models.continuous.barriers import polygon_barriers

SHAPES = {
    "box": [0, 4, 4 + 3j, 3j],
    "ell": [0, 4, 4 + 2j, 2 + 2j, 2 + 4j, 4j],
    "bay": [0, 5, 5 + 4j, 4 + 4j, 4 + 1j, 1 + 1j, 1 + 4j, 4j],
    "arrow": [0, 4 + 2j, 4j, 2 + 2j],
    "stairs": [0, 3, 3 + 1j, 2 + 1j, 2 + 2j, 1 + 2j, 1 + 3j, 3j],
    "repeated and collinear corners": [0, 2, 2, 4, 4 + 2j, 4 + 4j, 2 + 2j, 1 + 1j, 0],
}
GRID = (np.arange(-6, 7)[:, None] + 1j * np.arange(-6, 7)).ravel()
STEPS = GRID[GRID != 0]


def shape_of(corners):
    return shapely.Polygon(np.c_[corners.real, corners.imag])


def allowed(barriers, plans):
    return np.array([barriers.satisfied(np.array([plan])).all() for plan in plans])


def enters(shape, ends):
    lines = shapely.linestrings(
        np.stack([np.zeros((len(ends), 2)), np.c_[ends.real, ends.imag]], 1)
    )
    return shapely.relate_pattern(lines, shape, "T********")  # exact on whole numbers


@pytest.mark.parametrize("flown_nm", [1.0, math.inf])
@pytest.mark.parametrize("name", SHAPES)
def test_whole_number_flights_are_forbidden_only_if_they_enter(name, flown_nm):
    rng = np.random.default_rng(0)
    for start in GRID[(GRID.real > -3) & (GRID.imag > -3)]:
        corners = np.array(SHAPES[name], complex)[:: rng.choice([1, -1])] - start
        shape = shape_of(corners)
        if shape.contains(shapely.Point(0, 0)):
            continue
        # Turning the picture brings in the rounding that a track does.
        turn = np.exp(1j * np.radians(rng.integers(360)))
        barriers = polygon_barriers(0, corners * turn, flown_nm, 0)
        expected = ~enters(shape, STEPS * min(flown_nm, 100))
        assert allowed(barriers, STEPS * turn).tolist() == expected.tolist(), start


def test_an_aircraft_inside_by_rounding_may_leave_or_follow_the_edge():
    barriers = polygon_barriers(0, np.array([-5, 5, 5 + 5j, -5 + 5j]) - 9e-10j, math.inf, 0)
    assert allowed(barriers, [1, 1 - 0.1j, 1 + 0.1j]).tolist() == [True, True, False]


def test_grazing_a_near_corner_does_not_lead_into_the_zone_further_on():
    barriers = polygon_barriers(0, np.array([0, 50, 50 + 9j, 9j]) + 1e-4, math.inf, 0)
    assert allowed(barriers, [1, 1 + 1e-10j]).tolist() == [True, False]


def test_a_margin_that_closes_a_bay_leaves_its_inside_free():
    outer = [10 + 0.1j, 12 + 0.1j, 12 + 12j, -12 + 12j, -12 - 12j, 12 - 12j, 12 - 0.1j, 10 - 0.1j]
    corners = np.array([*outer, 10 - 10j, -10 - 10j, -10 + 10j, 10 + 10j])
    barriers = polygon_barriers(0, corners, 1.0, 1.0)
    assert allowed(barriers, [8.9, 8.9j, 9.1, 9.1j]).tolist() == [True, True, False, False]
