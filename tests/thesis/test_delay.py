"""The control circle beyond the thesis's symmetric cases. Delays are measured on the paths."""

import math

import pytest

from tests.support.clock import UNHURRIED_S
from tests.support.flying import assert_sound, spot
from tests.support.traffic import converging, head_on, plane, resolved, verified


def goal_and_planned_s(one, circle):
    """On the original line, at one and a half chords from where that enters the circle."""
    way = complex(
        math.sin(math.radians(one["track_deg"])), math.cos(math.radians(one["track_deg"]))
    )
    centre = (spot(circle) - spot(one)) / way
    half_chord = math.sqrt(circle["radius_nm"] ** 2 - centre.imag**2)
    distance_nm = centre.real + 2 * half_chord
    return spot(one) + way * distance_nm, distance_nm / one["speed_kt"] * 3600


def checked(document):
    answer = resolved(document | {"objective": "delay", "time_limit_s": UNHURRIED_S})
    assert_sound(document, answer)
    verdict = verified(document, answer["maneuvers"])
    assert verdict["separated"] and verdict["within_limits"] and not verdict["zone_entries"]
    circle, by_id = document["control_circle"], {one["id"]: one for one in document["aircraft"]}
    total_s = 0
    for maneuver in answer["maneuvers"]:
        goal, planned_s = goal_and_planned_s(by_id[maneuver["id"]], circle)
        _, leaving, arrival = maneuver["path"]
        assert abs(spot(leaving) - spot(circle)) == pytest.approx(circle["radius_nm"])
        assert spot(arrival) == pytest.approx(goal)
        assert maneuver["delay_s"] == pytest.approx(arrival["t_s"] - planned_s, abs=1e-6)
        total_s += abs(maneuver["delay_s"])
    assert answer["objective"]["value"] == pytest.approx(total_s, abs=1e-6)
    return answer


def circle(rule, radius_nm=60, x_nm=0, y_nm=0):
    return {"x_nm": x_nm, "y_nm": y_nm, "radius_nm": radius_nm, "recovery_speed": rule}


@pytest.mark.parametrize("solver", ["auto", "scip"])
@pytest.mark.parametrize("rule", ["free", "max"])
def test_aircraft_start_inside_and_miss_the_centre(rule, solver):
    document = converging(1, 3, 45, 3) | {"control_circle": circle(rule, 65, 9, -12)}
    answer = checked(document | {"solver": solver})
    assert answer["conflicts"] and answer["status"] == "optimal"
    for maneuver, one in zip(answer["maneuvers"], document["aircraft"], strict=rule == "max"):
        _, leaving, arrival = maneuver["path"]
        leg_kt = abs(spot(arrival) - spot(leaving)) / (arrival["t_s"] - leaving["t_s"]) * 3600
        assert rule == "free" or leg_kt == pytest.approx(1.03 * one["speed_kt"])


def test_a_delay_that_cannot_be_made_up_is_proven_least():
    answer = checked(head_on(20, control_circle=circle("free", 40, 10)))
    assert answer["status"] == "optimal" and answer["objective"]["bound"] > 1
    # Both turning alike at top speed is one plan, so the least delay is no more than its delay.
    turn = math.asin(5 / 20)
    hold_nm = 10 * math.cos(turn) + math.sqrt(40**2 - (10 * math.sin(turn)) ** 2)
    leg_nm = math.sqrt(90**2 - 180 * hold_nm * math.cos(turn) + hold_nm**2)
    assert answer["objective"]["value"] <= 2 * 8 * ((hold_nm + leg_nm) / 1.03 - 90) + 1e-3


@pytest.mark.parametrize("rule", ["free", "max"])
def test_a_start_just_outside_the_circle_counts_as_on_it(rule):
    answer = checked(head_on(120.4, control_circle=circle(rule, 60, 60.2), solver="scip"))
    assert answer["status"] == "optimal"


def test_return_legs_that_would_meet_are_kept_apart():
    """Both goals are one point, and both aircraft are due there at the same moment."""
    aircraft = []
    for name, sign in (("A", 1), ("B", -1)):
        # A line from there that is 30 NM off the centre has the right chord.
        angle = math.asin(30 / math.hypot(2 * math.sqrt(60**2 - 30**2), 30))
        goal_nm, flown_nm = math.hypot(2 * math.sqrt(2700), 30), 2.9 * math.sqrt(2700)
        x, y = goal_nm - flown_nm * math.cos(angle), sign * flown_nm * math.sin(angle)
        aircraft.append(plane(name, x, y, 90 + sign * math.degrees(angle)))
    document = {"aircraft": aircraft, "control_circle": circle("free"), "objective": "delay"}
    answer = resolved(document)
    assert_sound(document, answer)
    assert answer["conflicts"] and not answer["unresolved"]
    assert verified(document, answer["maneuvers"])["separated"]


@pytest.mark.parametrize("solver", ["auto", "scip"])
def test_a_zone_turns_an_aircraft_that_has_no_conflict(solver):
    zone = {"x_nm": 0, "y_nm": 1, "radius_nm": 4}
    document = {"aircraft": [plane("A", -60, 0, 90)], "zones": [zone], "solver": solver}
    answer = checked(document | {"control_circle": circle("free")})
    [maneuver] = answer["maneuvers"]
    tangent_rad = math.asin(4 / math.hypot(60, 1)) - math.atan(1 / 60)
    assert answer["status"] == "optimal"
    assert maneuver["turn_deg"] == pytest.approx(math.degrees(tangent_rad), rel=1e-3)


def test_a_zone_across_the_return_leg_is_avoided():
    """The zone on the centre line turns the aircraft; the cheaper way back crosses the other."""
    zones = [{"x_nm": 0, "y_nm": 1, "radius_nm": 6}, {"x_nm": 90, "y_nm": -5, "radius_nm": 2.5}]
    checked(
        {"aircraft": [plane("A", -60, 0, 90)], "zones": zones, "control_circle": circle("free")}
    )
