"""The time limit holds for every kind of input, on the clock that counts the solvers' steps."""

import math

import pytest

from benchmarks.hard_traffic import on_routes
from benchmarks.mixed import mixed, with_conditions, with_large_errors
from models.schema.bands import BandsRequest
from models.schema.parsing import parse
from solvers.bands import bands
from tests.support.clock import deadline_in
from tests.support.routes import routed
from tests.support.traffic import crossing_pair, detected, plane, resolved, verified
from tests.support.words import advised

LARGEST_ERRORS = {
    "position_nm": 50,
    "speed_ratio": 0.5,
    "vertical_rate_ratio": 0.95,
    "delay_s": 300,
}


def counted(job, scenario):
    started = deadline_in(0)
    answer = job(scenario)
    return answer, deadline_in(0) - started


def in_time(job, scenario):
    allowed_s = 1.1 * scenario["time_limit_s"] + 0.05
    allowed_s += counted(detected, {k: v for k, v in scenario.items() if k != "id"})[1]
    answer, taken_s = counted(job, scenario)
    assert taken_s <= allowed_s
    return answer


def banded(request):
    return bands(parse(BandsRequest, request))


def late_in_trail():
    """Two that start all but too close on one track, and may act late for twenty minutes."""
    aircraft = [
        plane("A", 0, -2, 90, 420, destination={"x_nm": 100, "y_nm": -2}),
        plane("B", 0, 0, 90),
        plane("C", 22, 24, 195, 480),
    ]
    return {
        "aircraft": aircraft,
        "dynamics": {"delay_s": 10, "bank_deg": 15},
        "uncertainty": {"delay_s": 30, "speed_ratio": 0.03, "position_nm": 1},
        "lookahead_s": 1200,
        "in_full": True,
    }


HARD = {
    "late in trail": late_in_trail(),
    "largest errors": crossing_pair(uncertainty=LARGEST_ERRORS),
    "long routes": on_routes(10, 200, 300),
}


@pytest.mark.parametrize("job", [resolved, advised])
@pytest.mark.parametrize("name", HARD)
def test_inputs_that_are_slow_to_review_are_answered_in_time(job, name):
    scenario = HARD[name] | {"time_limit_s": 0.5}
    answer = in_time(job, scenario)
    assert len(answer["conflicts"]) == len(detected(scenario | {"in_full": True})["conflicts"]) > 0


@pytest.mark.parametrize("seed", range(12))
def test_mixed_scenarios_with_large_errors_are_answered_in_time(seed):
    scenario = with_large_errors(seed, with_conditions(seed, mixed(seed, 8)))
    scenario.pop("objective", None)  # a general solver counts real seconds
    job = (resolved, advised, banded)[seed % 3]
    in_time(job, scenario | {"time_limit_s": 0.2} | ({"id": "A0"} if job is banded else {}))


def test_bands_that_there_was_no_time_for_are_blocked_and_say_so():
    scenario = on_routes(5, 20, 100) | {"uncertainty": {"delay_s": 60}, "dynamics": {}, "id": "R0"}
    answer = in_time(banded, scenario | {"time_limit_s": 0.02})
    unchecked = [band for band in answer.turn_deg if not band.checked]
    assert unchecked
    assert all(band.blocked_by for band in unchecked)
    assert any("time_limit_s" in words for words in answer.warnings)


@pytest.mark.parametrize("seed", range(4))
def test_more_time_never_leaves_more_and_every_plan_is_as_it_says(seed):
    scenario = mixed(seed + 40, 16)
    scenario.pop("objective", None)
    fewest = math.inf
    for limit_s in (0.01, 0.05, 0.2, 1):
        answer = resolved(scenario | {"time_limit_s": limit_s})
        verdict = verified(scenario, answer["maneuvers"])
        left = len(verdict["conflicts"]) + len(verdict["zone_entries"])
        assert left <= len(answer["unresolved"]) <= fewest
        fewest = len(answer["unresolved"])


def test_a_loss_that_starts_at_once_is_not_blamed_on_the_time_limit():
    pair = [routed("A", (0, 0), (60, 0), (90, 40)), routed("B", (5 + 1e-9, 0), (-60, 0), (-90, 9))]
    answer = resolved({"aircraft": pair, "lookahead_s": 600})
    assert [each["reason"] for each in answer["unresolved"]] == ["limits"]
    assert answer["stopped"] != "time_limit"
