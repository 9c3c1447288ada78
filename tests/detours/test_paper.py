"""Dudoit, Rimša, Bogdevičius and Skorupski (2022), tables 1 to 4, and their corrections."""

import numpy as np
import pytest

from tests.detours.cases import (
    CASE_35,
    CASE_90,
    assert_separated,
    only,
    plan,
    sampled_separation_nm,
)
from tests.flight.sampling import positions, speeds_kt

TABLES = [
    (CASE_35, "dubins", "left", 8.8, None, [8.89, 6.00, 14.13, 20.31], (49.33, 355.22, 769.6)),
    (CASE_35, "3hc", "left", 10.1, 12.86, [8.89, 16.35, 24.31], (49.55, 356.78, 773.0)),
    (CASE_90, "dubins", "left", 13.7, None, [3.04, 6.50, 27.03, 17.29], (53.86, 387.82, 840.3)),
    (CASE_90, "3hc", "right", 7.7, 18.02, [3.04, 19.60, 23.41], (46.05, 331.54, 718.34)),
]


@pytest.mark.parametrize(("case", "method", "side", "radius", "start", "legs", "totals"), TABLES)
def test_the_published_segments_times_and_fuel(case, method, side, radius, start, legs, totals):
    detour = only(case, method, side=side, radius_nm=radius, start_distance_nm=start)
    # At 90° the paper's Dubins path implies a destination 22.06 NM past the crossing, and its 3HC
    # one at 22.11. With the latter, the last two Dubins segments meet 0.064 NM from the table's.
    within_nm = 0.07 if (case, method) == (CASE_90, "dubins") else 0.05
    assert [s["length_nm"] for s in detour["segments"]] == pytest.approx(legs, abs=within_nm)
    assert [s["time_s"] / 7.2 for s in detour["segments"]] == pytest.approx(legs, abs=within_nm)
    assert detour["length_nm"] == pytest.approx(totals[0], abs=0.02)
    assert detour["time_s"] == pytest.approx(totals[1], abs=0.15)
    assert detour["fuel_kg"] == pytest.approx(totals[2], abs=0.35)


@pytest.mark.parametrize(
    ("method", "radius", "start", "passes"),
    [("dubins", 8.8, None, 4.82), ("3hc", 10.1, 12.86, 4.85)],
)
def test_the_published_radii_are_not_separated(method, radius, start, passes):
    answer = plan(CASE_35, methods=[method], side="left", radius_nm=radius, start_distance_nm=start)
    (detour,) = answer["detours"]
    assert not detour["separated"] and answer["best"] is None
    assert detour["min_separation_nm"] == pytest.approx(passes, abs=0.01)
    assert "from B" in detour["reason"]


@pytest.mark.parametrize(
    ("method", "start", "side", "radius", "length"),
    [
        ("dubins", None, "left", 9.3, 49.81),
        ("dubins", None, "right", 10.0, 50.49),
        ("3hc", 12.86, "left", 10.4, 49.87),
        # A radius of 10.8 NM misses by under a metre: it passes at 4.9996 NM.
        ("3hc", 12.86, "right", 10.9, 50.40),
        ("3hc", None, "left", 11.1, 50.09),
        ("3hc", None, "right", 10.0, 49.20),
    ],
)
def test_the_corrected_stepped_radii(method, start, side, radius, length):
    detour = only(CASE_35, method, side=side, start_distance_nm=start)
    assert (detour["side"], detour["radius_nm"]) == (side, radius)
    assert detour["length_nm"] == pytest.approx(length, abs=0.01)
    assert_separated(CASE_35, detour)
    tighter = only(CASE_35, method, side=side, start_distance_nm=start, radius_nm=radius - 0.1)
    assert sampled_separation_nm(CASE_35, tighter) < 5


def test_the_papers_rule_changes_side_at_15_nm():
    sides = [detour["side"] for detour in plan(CASE_90, side="paper")["detours"][:2]]
    assert sides == ["left", "right"]
    assert only(CASE_35, "3hc", side="paper")["side"] == "left"
    assert only(CASE_35, "3hc", side="best")["side"] == "right"


def test_the_first_turn_banks_36_degrees():
    assert only(CASE_35, "dubins")["bank_deg"] == pytest.approx(36, abs=0.1)


def test_the_optimal_3hc_turns_at_once_and_is_at_most_46_90_nm():
    answer = plan(CASE_35, search="optimal")
    detour = answer["detours"][1]
    assert answer["best"] == "3hc" and answer["warnings"] == []
    assert detour["length_nm"] <= 46.90
    assert detour["side"] == "right" and len(detour["segments"]) == 2
    for detour in answer["detours"]:
        assert_separated(CASE_35, detour)
        assert detour["min_separation_nm"] < 5.001


@pytest.mark.parametrize("ratio", [0.5, 1, 2.2])
def test_the_curve_is_the_lagrange_quartic_flown_at_constant_speed(ratio):
    detour = only(CASE_90, "curve", side="left", radius_nm=8, ellipse_ratio=ratio)
    root = 3**0.5 / 2
    quartic = np.polyfit(8 * ratio * np.linspace(-1, 1, 5), 8 * np.array([0, root, 1, root, 0]), 4)
    assert [s["kind"] for s in detour["segments"]] == ["straight", "arc", "curve", "straight"]
    joins_s = np.cumsum([segment["time_s"] for segment in detour["segments"]])
    on_curve = [
        p["t_s"] for p in detour["path"] if joins_s[1] - 1e-6 < p["t_s"] < joins_s[2] + 1e-6
    ]
    points = positions(detour["path"], on_curve)
    assert points.imag == pytest.approx(np.polyval(quartic, points.real), abs=1e-3)
    x = np.linspace(points[0].real, points[-1].real, 20_000)
    arc_length_nm = np.abs(np.diff(x + 1j * np.polyval(quartic, x))).sum()
    assert detour["segments"][2]["length_nm"] == pytest.approx(arc_length_nm, abs=1e-4)
    assert speeds_kt(detour["path"]) == pytest.approx(500, rel=1e-3)
    # The first turn ends, and the last leg starts, along the curve.
    first_slope, last_slope = np.polyval(np.polyder(quartic), x[[0, -1]])
    assert np.arctan(first_slope) == pytest.approx(detour["segments"][1]["length_nm"] / 5)
    assert last_slope == pytest.approx(-points[-1].imag / (22.11 - points[-1].real))
