import numpy as np
import pytest

from benchmarks.mixed import mixed
from models.schema.conditions import TYPICAL
from tests.conditions.test_worst_case import judged
from tests.support.erring import told_by, worst_nm
from tests.support.traffic import (
    converging,
    crossing_pair,
    head_on,
    on_earth,
    plane,
    resolved,
    verified,
    with_destinations,
)
from tests.support.words import advised, understood

ERRORS = {"position_nm": 0.4, "speed_ratio": 0.015, "vertical_rate_ratio": 0.2}
TIMES = np.arange(0, 700, 0.5)


@pytest.mark.parametrize("seed", range(12))
def test_no_error_within_the_stated_ones_breaks_a_resolution(seed):
    scenario = converging(seed, 5, 60, 14, levels=seed % 3 == 0) | {"lookahead_s": 700}
    scenario["uncertainty"] = ERRORS | {"delay_s": 15 * (seed % 2)}
    scenario = on_earth(scenario, 45, 5) if seed % 4 == 2 else scenario
    answer = resolved(scenario)
    assert answer["status"] == ("feasible" if seed % 2 else "optimal")
    worst = worst_nm(scenario, told_by(answer["maneuvers"]), TIMES, 3)
    assert 5 - 1e-6 <= answer["min_separation_nm"] + 1e-8 <= min(worst.values()) + 1e-6
    assert answer["nominal_separation_nm"] >= answer["min_separation_nm"] + 0.8


@pytest.mark.parametrize("seed", range(8))
def test_no_error_within_the_stated_ones_breaks_clearances(seed):
    scenario = converging(seed, 4, 60, 10, levels=seed % 2 == 0) | {"lookahead_s": 700}
    scenario = with_destinations(scenario, 130) | {"uncertainty": ERRORS | {"delay_s": 10}}
    answer = advised(scenario)
    told = {each["id"]: understood(each["instruction"]) for each in answer["clearances"]}
    assert answer["status"] == "optimal"
    assert min(worst_nm(scenario, told, TIMES, 3).values()) >= 5 - 1e-6


def grid_best(scenario, count=9):
    """The least deviation on a grid of two aircraft's turns, at several ratios of their paces."""
    turns, paces = np.radians(np.arange(-30, 30.01, 0.25)), np.linspace(-1, 1, count)
    errors, (a, b) = scenario["uncertainty"], scenario["aircraft"]
    own, its = (
        one["speed_kt"] / 3600 * 1j * np.exp(-1j * (np.radians(one["track_deg"]) + turns))
        for one in (a, b)
    )
    offset, least_nm = complex(b["x_nm"] - a["x_nm"], b["y_nm"] - a["y_nm"]), np.inf
    for p, q in 1 + errors["speed_ratio"] * np.array([*zip(paces, -paces, strict=True), (1, 1)]):
        w = q * its - p * own[:, None]
        time_s = np.clip(-(offset / (w + 1e-30)).real, 0, scenario.get("lookahead_s", np.inf))
        least_nm = np.minimum(least_nm, np.abs(offset + w * time_s))
    cost = np.abs(np.exp(1j * turns) - 1) ** 2
    return (cost + cost[:, None])[least_nm >= 5 + 2 * errors["position_nm"]].min()


@pytest.mark.parametrize("solver", ["native", "scip"])
@pytest.mark.parametrize("seed", range(6))
def test_brute_force_never_beats_optimal(seed, solver):
    scenario = converging(seed, 2, 110, 3) | {"allow": ["heading"], "solver": solver}
    scenario["uncertainty"] = {"position_nm": 0.5, "speed_ratio": [0.01, 0.08][seed % 2]}
    scenario |= {"lookahead_s": 850} if seed > 3 else {}
    answer, best = resolved(scenario), grid_best(scenario)
    assert answer["status"] == "optimal"
    # The grid is a quarter of a degree wide, and may step over the worst pace.
    assert best**0.5 - 0.007 <= answer["objective"]["value"] ** 0.5 <= best**0.5 * 1.01


@pytest.mark.parametrize("closing_deg", [0.2, 1, 4, 12, 40])
@pytest.mark.parametrize("speed_kt", [450, 470])
def test_pairs_that_close_slowly_get_a_plan_and_a_true_bound(closing_deg, speed_kt):
    aircraft = [plane("A", 0, 0, closing_deg), plane("B", 30, 0, 0, speed_kt)]
    errors = {"position_nm": 0.5, "speed_ratio": 0.03}
    scenario = {"aircraft": aircraft, "allow": ["heading"], "uncertainty": errors}
    answer = resolved(scenario)
    assert not answer["unresolved"]
    assert answer["objective"]["bound"] ** 0.5 <= grid_best(scenario, 201) ** 0.5 * 1.01


def test_a_late_pair_is_still_solved_exactly():
    answer = resolved(head_on(uncertainty={"delay_s": 40}, allow=["heading"]))
    assert answer["status"] == "optimal"
    assert abs(answer["maneuvers"][0]["turn_deg"]) == pytest.approx(
        np.degrees(np.arcsin(5 / 70)), rel=1e-3
    )


@pytest.mark.parametrize("job", [resolved, advised])
def test_zero_error_and_zero_wind_change_nothing(job):
    scenario = with_destinations(converging(3, 6))
    plain = job(scenario)
    zero = job(scenario | {"uncertainty": {}, "wind": {"from_deg": 90, "speed_kt": 0}})
    words = [
        [each["instruction"] for each in one.get("maneuvers") or one["clearances"]]
        for one in (plain, zero)
    ]
    assert words[0] == words[1]
    assert zero["nominal_separation_nm"] == pytest.approx(plain["min_separation_nm"])
    assert "nominal_separation_nm" not in plain


@pytest.mark.parametrize("job", [resolved, advised])
def test_without_room_for_the_margin_the_plan_is_still_clear_without_errors(job):
    scenario = head_on(30, uncertainty={"position_nm": 7})
    scenario["aircraft"] += [plane("C", 0, 500, 90), plane("D", 200, 500, 270)]
    answer = job(scenario)
    (left,) = answer["unresolved"]
    assert (answer["status"], left["aircraft"], left["only_margin"]) == (
        "infeasible",
        ["A", "B"],
        True,
    )
    assert answer["nominal_separation_nm"] >= 5
    assert any("lack the margin" in words and "A and B" in words for words in answer["warnings"])


def test_typical_is_echoed_and_an_aircraft_overrides_it():
    scenario = crossing_pair(uncertainty="typical")
    answer = resolved(scenario)
    assert answer["settings"]["uncertainty"] == TYPICAL
    scenario["aircraft"][0]["uncertainty"] = {"position_nm": 0}
    assert resolved(scenario)["objective"]["value"] < answer["objective"]["value"]


@pytest.mark.parametrize("seed", range(16))
def test_features_combined_give_plans_that_the_verifier_passes(seed):
    scenario = mixed(100 + seed, 10) | {"time_limit_s": 2, "lookahead_s": 600}
    scenario |= {
        "uncertainty": ERRORS | {"delay_s": 8 * (seed % 2)},
        "wind": {"from_deg": 250, "speed_kt": 70},
    }
    resolution, advisory = resolved(scenario), advised(scenario)
    verdict = verified(scenario, resolution["maneuvers"])
    assert verdict["within_limits"], verdict["violations"]
    assert len(verdict["conflicts"] + verdict["zone_entries"]) <= len(resolution["unresolved"])
    verdict = judged(scenario | {"in_full": True}, advisory["clearances"])
    assert verdict.within_limits, verdict.violations
    assert len(verdict.conflicts + verdict.zone_entries) == len(advisory["unresolved"])
