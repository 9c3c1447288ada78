import pytest

from models.errors import InputError, TooLargeError
from tests.advise.test_words import judged
from tests.support.traffic import head_on, resolved, with_destinations, with_routes
from tests.support.words import advised

NOTHING = {"turns_deg": [], "speed_changes_kt": [], "level_changes_ft": [], "direct": False}


@pytest.mark.parametrize(
    ("more", "words"),
    [
        ({"menu": NOTHING}, "menu: is empty"),
        ({"menu": {"resume_step_s": 0}}, "menu.resume_step_s: should be greater"),
        ({"menu": {"turns_deg": [5, 0]}}, r"menu.turns_deg\[1\]: should be greater"),
        ({"menu": {"starts_s": []}}, "menu.starts_s"),
        ({"menu": {"turn_deg": [5]}}, "did you mean 'turns_deg'"),
        ({"menu": {"costs": {"delay_s": 0}}}, "menu.costs.delay_s"),
        ({"solver": "ipopt"}, "ipopt cannot choose clearances"),
        ({"limits": {"min_altitude_ft": 3e4, "max_altitude_ft": 2e4}}, "above max_altitude_ft"),
    ],
)
def test_a_bad_request_names_its_cause(more, words):
    with pytest.raises(InputError, match=words):
        advised(head_on(**more))


def test_a_menu_past_its_size_is_refused():
    with pytest.raises(TooLargeError, match="has 91 entries, and the limit is 90"):
        advised(head_on(menu={"turns_deg": [5] * 91}))
    with pytest.raises(TooLargeError, match="lengthen resume_step_s"):
        advised(with_destinations(head_on(menu={"resume_step_s": 1}), 900))


@pytest.mark.parametrize(
    ("clearance", "words"),
    [
        ({"id": "AA", "turn_deg": 5}, "no such aircraft; did you mean 'A'"),
        ({"id": "A"}, "give exactly one of"),
        ({"id": "A", "turn_deg": 5, "speed_change_kt": 5}, "give exactly one of"),
        ({"id": "A", "kind": "level", "turn_deg": 5}, "is level, but turn_deg is given"),
        ({"id": "A", "cleared_altitude_ft": 36000}, "has no altitudes"),
        ({"id": "A", "direct_to": "ROTOS"}, "no such waypoint"),
        ({"id": "A", "direct_to": "waypoint 1", "start_s": 400}, "has passed that waypoint"),
        ({"id": "A", "turn_deg": 5, "start_s": 60, "resume_s": 30}, "must be after start_s"),
        ({"id": "A", "turn_deg": 5, "start_s": 9000}, "has ended by then"),
    ],
)
def test_a_clearance_that_cannot_be_flown_is_refused(clearance, words):
    with pytest.raises(InputError, match=words):
        judged(with_routes(head_on(), 30, 80), [clearance])


def test_verify_names_the_limits_that_clearances_break():
    scenario = head_on()
    scenario["aircraft"] = [one | {"altitude_ft": 41000} for one in scenario["aircraft"]]
    plan = [{"id": "A", "turn_deg": 40}, {"id": "B", "cleared_altitude_ft": 42000}]
    verdict = judged(scenario, plan)
    assert verdict.separated
    assert verdict.violations == [
        "A turns right 40 degrees; the limit is 30",
        "B is cleared to 42000 ft; the limits are 10000 to 41000",
    ]


def test_an_infeasible_resolution_with_altitudes_points_to_advise():
    scenario = head_on(allow=["speed"])
    assert not resolved(scenario)["warnings"]
    scenario["aircraft"] = [one | {"altitude_ft": 35000} for one in scenario["aircraft"]]
    assert any("`advise`" in words for words in resolved(scenario)["warnings"])
    assert advised(scenario)["status"] == "optimal"
