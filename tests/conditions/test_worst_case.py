"""The verifier's worst case against a grid of real cases: never above it, and never far below."""

import numpy as np
import pytest

from models.errors import InputError
from models.schema.answers import VerifyRequest
from models.schema.parsing import parse
from models.verifier.verdict import verify
from tests.support.erring import NOTHING, worst_nm
from tests.support.traffic import (
    converging,
    crossing_pair,
    detected,
    head_on,
    on_earth,
    plane,
    with_destinations,
    with_routes,
)


def judged(scenario, clearances=()):
    return verify(parse(VerifyRequest, {"scenario": scenario, "clearances": list(clearances)}))


def random_case(seed):
    rng = np.random.default_rng(seed)
    scenario = converging(seed, 2, 35, 22, levels=seed % 3 == 0) | {"lookahead_s": 500}
    if seed % 5 == 0:  # side by side, or in trail
        scenario["aircraft"][1] |= {k: scenario["aircraft"][0][k] + 9 for k in ("x_nm", "y_nm")}
        scenario["aircraft"][1]["track_deg"] = scenario["aircraft"][0]["track_deg"]
    sizes = {"position_nm": 1, "speed_ratio": 0.04, "vertical_rate_ratio": 0.4, "delay_s": 20}
    for one in scenario["aircraft"]:
        one["uncertainty"] = {k: v * rng.choice([0, 0.5, 1]) for k, v in sizes.items()}
    has_goals, told, clearances = seed % 2, {}, []
    for one in scenario["aircraft"]:
        start, kind = float(rng.choice([0, 30])), rng.integers(2 + 2 * ("altitude_ft" in one))
        change = [
            {"turn": rng.choice([-25, 10])},
            {"knots": -20},
            {"level": 35000},
            {"level": 33000},
        ][kind]
        resume = start + 60 * float(rng.integers(1, 5)) if has_goals and kind < 2 else None
        told[one["id"]] = own = NOTHING | change | {"start": start, "resume": resume}
        field = ["turn_deg", "speed_change_kt", "cleared_altitude_ft"][min(kind, 2)]
        figures = {field: float(*change.values()), "start_s": start, "resume_s": own["resume"]}
        clearances.append({"id": one["id"]} | figures)
    scenario = with_destinations(scenario, 90) if has_goals else scenario
    return on_earth(scenario, -55, 10) if seed % 4 == 1 else scenario, told, clearances


@pytest.mark.parametrize("seed", range(60))
def test_the_worst_case_is_a_close_bound(seed):
    scenario, told, clearances = random_case(seed)
    times = np.arange(0, 500.01, 0.5 if "lat_deg" in scenario["aircraft"][0] else 0.1)
    (sampled_nm,) = worst_nm(scenario, told, times, 3 if len(times) < 2000 else 5).values()
    found_nm = judged(scenario, clearances).min_separation_nm
    if sampled_nm == np.inf:
        assert found_nm is None
    else:
        # A grid of cases misses a collision by up to half its own spacing.
        coarseness_nm = 0.05 + 0.25 * times[1] + 1.5 * (sampled_nm < 1.5)
        assert sampled_nm - coarseness_nm <= found_nm <= sampled_nm + 1e-6


def test_a_crossing_with_pace_errors_has_its_closed_form():
    # At paces a and b, from 60 and 80 NM out, they miss by |80 a - 60 b| / sqrt(a² + b²).
    aircraft = [plane("A", -60, 0, 90), plane("B", 0, -80, 0)]
    verdict = judged({"aircraft": aircraft, "uncertainty": {"speed_ratio": 0.05, "position_nm": 1}})
    assert verdict.min_separation_nm == pytest.approx(
        (80 * 0.95 - 60 * 1.05) / np.hypot(0.95, 1.05) - 2
    )
    assert verdict.nominal_separation_nm == pytest.approx(20 / 2**0.5)


def test_a_follower_catches_up_when_the_errors_say():
    aircraft = [plane("A", 0, 0, 90), plane("B", 14, 0, 90)]
    (conflict,) = detected({"aircraft": aircraft, "uncertainty": {"speed_ratio": 0.01}})[
        "conflicts"
    ]
    assert conflict["start_s"] == pytest.approx(3600, abs=0.1)
    assert (conflict["distance_nm"], conflict["nominal_distance_nm"]) == pytest.approx((0, 14))


def test_side_by_side_at_exactly_the_minimum_is_no_conflict():
    aircraft = [plane("A", 0, 0, 45), plane("B", 7 / 2**0.5, -7 / 2**0.5, 45)]
    errors = {"speed_ratio": 0.02, "position_nm": 1}
    assert not detected({"aircraft": aircraft, "uncertainty": errors})["conflicts"]


def test_a_slow_climb_is_still_there():
    aircraft = head_on()["aircraft"]
    aircraft[0] |= {"altitude_ft": 35000, "vertical_rate_fpm": 240, "cleared_altitude_ft": 36000}
    aircraft[1] |= {"altitude_ft": 35000}
    found = [
        detected({"aircraft": aircraft, "uncertainty": {"vertical_rate_ratio": share}})["conflicts"]
        for share in (0.16, 0.2)
    ]
    assert found[0] == []
    assert (found[1][0]["start_s"], found[1][0]["end_s"]) == pytest.approx((300, 312.5))


def test_a_slow_aircraft_reaches_its_route_s_levels_late():
    scenario = with_routes({"aircraft": [plane("A", 0, 0, 90, altitude_ft=35000)]}, 45, 90)
    scenario["aircraft"][0]["route"][0]["altitude_ft"] = 36000
    scenario["aircraft"].append(plane("H", 50.5, 0, 0, 0, fixed=True, altitude_ft=35000))
    assert not detected(scenario)["conflicts"]
    assert detected(scenario | {"uncertainty": {"vertical_rate_ratio": 0.02}})["conflicts"]


@pytest.mark.parametrize("geographic", [False, True])
@pytest.mark.parametrize("is_circle", [False, True])
def test_errors_widen_a_zone(is_circle, geographic):
    box = [{"x_nm": x, "y_nm": y} for x, y in ((40, 2), (50, 2), (50, 9), (40, 9))]
    zone = {"x_nm": 45, "y_nm": 7, "radius_nm": 5} if is_circle else {"points": box}
    scenario = {"aircraft": [plane("A", 0, 0, 90)], "zones": [zone], "lookahead_s": 600}
    scenario = on_earth(scenario, 50, 8) if geographic else scenario
    entered = [
        bool(detected(scenario | {"uncertainty": {"position_nm": nm}})["zone_entries"])
        for nm in (1.99, 2.01)
    ]
    assert entered == [False, True]
    turning = [{"id": "A", "turn_deg": -60, "start_s": 200}]
    late = [
        judged(scenario | {"uncertainty": {"delay_s": s}}, turning).separated for s in (30, 150)
    ]
    assert late == [True, False]


@pytest.mark.parametrize(
    ("more", "words"),
    [
        ({"uncertainty": {"position_nm": -1}}, "uncertainty.position_nm: should be greater"),
        ({"uncertainty": "usual"}, 'should be "typical"'),
        ({"uncertainty": {"speed": 0.01}}, "did you mean 'speed_ratio'"),
        ({"wind": {"from_deg": 270, "speed_kt": 400}}, "aircraft 'A', wind: it cannot fly against"),
        ({"wind": {"speed_kt": 40}}, "wind.from_deg: missing"),
    ],
)
def test_bad_conditions_are_refused(more, words):
    with pytest.raises(InputError, match=words):
        detected(crossing_pair(**more))


@pytest.mark.parametrize("other", [(12, -45), (45, -45)])
def test_a_flight_that_lateness_changes_abruptly_is_still_bounded(other):
    """Some seconds later, the waypoint is inside the turn, and the aircraft loops round to it."""
    route = [{"x_nm": 20, "y_nm": 0}, {"x_nm": 90, "y_nm": 0}]
    aircraft = [plane("A", 0, 0, 90, route=route), plane("B", *other, 0, speed_kt=1)]
    scenario = {"aircraft": aircraft, "dynamics": {"delay_s": 0}, "lookahead_s": 900}

    def late_by(late_s, **more):
        told = {"id": "A", "turn_deg": 30, "start_s": late_s, "resume_s": 85 + late_s}
        return judged(scenario | more, [told | {"resume_waypoint": 0}]).min_separation_nm

    flown_nm = np.array([late_by(late_s) for late_s in np.linspace(0, 15, 61)])
    assert np.abs(np.diff(flown_nm)).max() > 1
    assert 0 < late_by(0, uncertainty={"delay_s": 15}) <= flown_nm.min()
