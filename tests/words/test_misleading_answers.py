"""Kinds of traffic in which an answer could call danger safe, or mislead in another way."""

import pytest

from tests.support.pilot.judging import entries_of
from tests.support.pilot.trials import tried
from tests.support.routes import routed
from tests.support.traffic import detected, pairs, plane, resolved

ONLY_LEVELS = {"turns_deg": [], "speed_changes_kt": [], "direct": False}
ONLY_DIRECTS = {"turns_deg": [], "speed_changes_kt": [], "level_changes_ft": []}
ONLY_SPEEDS = {"turns_deg": [], "level_changes_ft": []}


def advised_and_flown(aircraft, menu, **settings):
    """An optimal advisory, which the pilot has found true of all its words."""
    request = {"aircraft": aircraft, "menu": menu, "lookahead_s": 1200, "time_limit_s": 600}
    _, answer, _, disagreements = tried(request | settings)
    assert disagreements == []
    assert answer["status"] == "optimal"
    return answer


def test_resuming_the_levels_with_none_ahead_returns_to_the_last():
    own = routed("A", (0, 0), (0, 14, {"altitude_ft": 28000}), (0, 130), altitude_ft=28000)
    other = plane("B", 0, 90, 180, altitude_ft=28000, fixed=True)
    entries = entries_of(advised_and_flown([own, other], ONLY_LEVELS))
    assert len(entries) > 1
    for entry in entries:
        assert entry["instruction"].endswith("resume the levels of the route")
        assert entry["resume_s"] >= 360
        assert entry["path"][-1]["altitude_ft"] == 28000


def test_resuming_the_levels_inside_the_last_fly_by_returns_to_them():
    # The turn at the corner lasts from about 190 s to 270 s, and B has passed by then.
    own = routed("A", (0, 0), (30, 0, {"altitude_ft": 28000}), (30, 60), altitude_ft=28000)
    other = plane("B", 40, 0, 270, altitude_ft=28000, fixed=True)
    answer = advised_and_flown([own, other], ONLY_LEVELS | {"resume_step_s": 220}, dynamics={})
    (clearance,) = answer["clearances"]
    assert clearance["resume_s"] == 220
    assert clearance["path"][-1]["altitude_ft"] == 28000


def test_a_direct_drops_the_altitude_of_the_waypoint_that_it_skips():
    own = routed("A", (0, 0), (-14, 40, {"altitude_ft": 24000}), (0, 110), altitude_ft=21000)
    at_the_corner = plane("B", -14, 40, 0, 0, altitude_ft=24000, fixed=True)
    (clearance,) = advised_and_flown([own, at_the_corner], ONLY_DIRECTS)["clearances"]
    assert clearance["instruction"] == "A proceed direct waypoint 2"
    assert {point["altitude_ft"] for point in clearance["path"]} == {21000}


def test_a_direct_drops_the_speed_of_the_waypoint_that_it_skips():
    own = routed("A", (0, 0), (-14, 40, {"speed_kt": 280}), (0, 100), speed=400)
    at_the_corner = plane("B", -14, 40, 0, 0, fixed=True)
    answer = advised_and_flown([own, at_the_corner], ONLY_DIRECTS, allow=["heading"])
    (clearance,) = answer["clearances"]
    assert clearance["path"][-1]["t_s"] == pytest.approx(100 / 400 * 3600)


@pytest.mark.parametrize(("state", "unit"), [({"altitude_ft": 33000}, " true airspeed"), ({}, "")])
def test_a_speed_at_altitude_is_said_to_be_true_airspeed(state, unit):
    aircraft = [plane("A", 0, 125, 180, **state), plane("B", 122, 0, 270, fixed=True, **state)]
    (clearance,) = advised_and_flown(aircraft, ONLY_SPEEDS)["clearances"]
    assert clearance["instruction"] == f"A reduce speed by 20 knots{unit}"
    (maneuver,) = resolved({"aircraft": aircraft, "time_limit_s": 600})["maneuvers"]
    assert maneuver["instruction"].endswith(f" knots{unit}")


@pytest.mark.parametrize(
    ("start", "waypoints", "at_s"),
    [
        ((1, 2), [(2, 2, {"altitude_ft": 50}), (2, 2, {"altitude_ft": 350})], 90),
        ((1, 2), [(2, 2, {"altitude_ft": 50}), (2, 2, {"altitude_ft": 350}), (3, 2)], 90),
        ((2, 2), [(2, 2, {"altitude_ft": 350}), (3, 2)], 0),
    ],
    ids=["last", "in the middle", "first"],
)
def test_a_leg_with_no_length_passes_through_the_levels_between(start, waypoints, at_s):
    rising = routed("UP", start, *waypoints, speed=40, altitude_ft=50)
    hovering = plane("STILL", 2, 2, 0, 0, altitude_ft=220, fixed=True)
    separation = {"horizontal_nm": 0.02, "vertical_ft": 30}
    (conflict,) = detected({"aircraft": [rising, hovering], "separation": separation})["conflicts"]
    assert conflict["start_s"] == pytest.approx(at_s, abs=0.02)


@pytest.mark.parametrize(("rate_fpm", "conflicts"), [(1000, {("A", "B")}), (300, set())])
def test_a_cleared_level_with_no_rate_yet_is_flown_at_the_usual_rate(rate_fpm, conflicts):
    cleared = plane("A", 0, 0, 90, altitude_ft=29000, cleared_altitude_ft=26000)
    aircraft = [cleared, plane("B", 60, 0, 270, altitude_ft=26000)]
    answer = detected({"aircraft": aircraft, "limits": {"vertical_rate_fpm": rate_fpm}})
    assert pairs(answer["conflicts"]) == conflicts


def test_small_level_changes_count_from_a_drones_own_altitude():
    aircraft = [
        plane("A", 0, 0, 0, 24, altitude_ft=175),
        plane("B", 0, 0.3, 180, 24, altitude_ft=175, fixed=True),
    ]
    answer = advised_and_flown(
        aircraft,
        ONLY_LEVELS | {"level_changes_ft": [25, 50]},
        separation={"horizontal_nm": 0.04, "vertical_ft": 20},
        limits={"min_altitude_ft": 100, "max_altitude_ft": 400},
    )
    assert [each["instruction"] for each in answer["clearances"]] == ["A climb altitude 200 feet"]


@pytest.mark.parametrize(("top_ft", "conflicts"), [(3000, set()), (2990, {("LOW", "HIGH")})])
def test_a_pair_that_comes_too_near_just_as_it_becomes_exempt_is_clear(top_ft, conflicts):
    low = plane("LOW", 1, 0, 0, 140, altitude_ft=2000)
    high = plane("HIGH", -1, 0, 0, 140, altitude_ft=3700, vertical_rate_fpm=-700)
    volume = {"x_nm": 0, "y_nm": 0, "radius_nm": 15, "below_ft": top_ft}
    scenario = {"aircraft": [low, high], "separation": {"exempt": [volume]}, "lookahead_s": 150}
    assert pairs(detected(scenario)["conflicts"]) == conflicts
    is_clear = resolved(scenario | {"time_limit_s": 600})["status"] == "optimal"
    assert is_clear == (not conflicts)


def test_a_simulation_counts_a_shortcut_as_a_saving(cli):
    bent = routed("A", (0, 0), (50, 15), (100, 0))
    crossing = routed("B", (50, 67), (50, -30), fixed=True)
    request = {"aircraft": [bent, crossing], "mode": "advise", "menu": ONLY_DIRECTS}
    request |= {"time_limit_s": 600, "step_limit_s": 60}
    saved_nm = 2 * abs(50 + 15j) - 100
    saved_s = saved_nm / 450 * 3600
    saved_kg = saved_s * 7800 / 3600

    run = cli("simulate", "-", "--json", stdin=request).json
    net = (run["net_nm"], run["net_delay_s"], run["net_fuel_kg"])
    assert net == pytest.approx((-saved_nm, -saved_s, -saved_kg))
    assert run["delay_s"] == pytest.approx(saved_s)

    summary = cli("simulate", "-", stdin=request).out
    assert f"{-saved_nm:.1f} NM extra, {-saved_s:.1f} s of delay" in summary
    assert f"({-saved_kg:.0f} extra)" in summary
