"""Lemma 2 of Yoo and Devasia."""

import math

import pytest

from models.crossing.spacing import gap_in_turn_nm, least_spacing_nm
from models.flight.path import Path
from models.units import turn_radius_nm
from tests.support.approach import closest_approach


@pytest.mark.parametrize(("turn_deg", "spacing_nm"), [(30, 5.1135), (45, 5.1920), (60, 5.2245)])
def test_the_least_spacings_at_450_kt(turn_deg, spacing_nm):
    radius_nm = turn_radius_nm(450, 30)
    assert radius_nm == pytest.approx(5.111, abs=5e-4)
    least_nm = least_spacing_nm(5, radius_nm, math.radians(turn_deg))
    assert least_nm == pytest.approx(spacing_nm, abs=5e-5)


@pytest.mark.parametrize("radius_nm", [0.5, 5.111, 20])
@pytest.mark.parametrize("turn_deg", [5, 35, 60, 90])
def test_the_lemma_equals_the_simulated_minimum_through_a_turn(radius_nm, turn_deg):
    turn_rad = math.radians(turn_deg)
    spacing_nm = least_spacing_nm(5, radius_nm, turn_rad)
    leader = Path.starting(0, 1, 0.125).straight(20).arc(radius_nm, turn_rad).straight(20)
    follower = Path(leader.legs, start_s=spacing_nm / 0.125)
    assert closest_approach(leader, follower).distance_nm == pytest.approx(5, abs=1e-6)
    assert gap_in_turn_nm(spacing_nm, radius_nm, turn_rad) == pytest.approx(5)
