"""Plans for aircraft that err: each group gives up only its own margin, and says so."""

import pytest

from benchmarks.hard_traffic import on_routes
from solvers.planning.parameters import tuned
from tests.support.routes import routed
from tests.support.traffic import head_on, pairs, plane, resolved, scattered, verified
from tests.support.words import advised

JOBS = pytest.mark.parametrize("job", [resolved, advised])


def instructions(answer):
    return answer.get("maneuvers") or answer.get("clearances") or []


@JOBS
def test_a_group_that_falls_back_leaves_the_others_their_plans(job):
    roomy = [plane("C", 0, 500, 90), plane("D", 200, 500, 270)]
    errors = {"uncertainty": {"position_nm": 7}}
    alone = job({"aircraft": roomy} | errors)
    together = job({"aircraft": head_on(30)["aircraft"] + roomy} | errors)
    own = [each["instruction"] for each in instructions(together) if each["id"] in "CD"]
    assert own == [each["instruction"] for each in instructions(alone)] != []
    assert pairs(together["unresolved"]) == {("A", "B")}


@JOBS
def test_a_margin_that_is_taken_from_a_clear_pair_is_named_as_new(job):
    # A must turn for B, and has C and D just outside its margin on either side.
    aircraft = [plane("A", 0, 0, 90), plane("B", 40, 0, 270, fixed=True)]
    aircraft += [plane("C", 0, 11.1, 90, fixed=True), plane("D", 0, -11.1, 90, fixed=True)]
    scenario = {"aircraft": aircraft, "uncertainty": {"position_nm": 3}, "lookahead_s": 170}
    answer = job(
        scenario | {"in_full": False, "menu": {"speed_changes_kt": []}, "allow": ["heading"]}
    )
    new = [each for each in answer["unresolved"] if each.get("new")]
    assert pairs(answer["conflicts"]) == {("A", "B")}
    assert len(new) == 1
    assert all(each["only_margin"] for each in answer["unresolved"])
    assert any("takes the margin of: A and" in words for words in answer["warnings"])


@JOBS
@pytest.mark.parametrize("seed", range(6))
def test_errors_make_no_conflict_unsaid_and_leave_no_more_nominal_ones(job, seed):
    certain = scattered(seed, 14, 70) | {"time_limit_s": 3}
    answer = job(certain | {"uncertainty": "typical"})
    left = answer["unresolved"]
    new = pairs(left) - pairs(answer["conflicts"])
    assert new == pairs(each for each in left if each.get("new"))
    assert all(each["only_margin"] for each in left if each.get("new"))
    assert sum(not each["only_margin"] for each in left) <= len(job(certain)["unresolved"])


def test_a_plan_for_erring_routes_leaves_what_the_verifier_finds():
    scenario = on_routes(40, 8, 900, climbing=0.5) | {"uncertainty": "typical"}
    answer = resolved(scenario)
    assert len(answer["conflicts"]) >= 5
    assert pairs(verified(scenario, answer["maneuvers"])["conflicts"]) == pairs(
        answer["unresolved"]
    )
    assert {each["reason"] for each in answer["unresolved"]} <= {"already_lost"}


def test_crowded_traffic_is_swept_first_and_comes_to_the_same_optimum():
    scenario = on_routes(30, 4, 150) | {"stats": True, "time_limit_s": 600}
    whole = advised(scenario)
    with tuned(most_clearances=2500):
        crowded = advised(scenario)
    assert whole["stats"][0]["step"] != crowded["stats"][0]["step"] == "sweep with part of the menu"
    assert whole["stopped"] == crowded["stopped"] == "proven"
    assert crowded["instructed"] == whole["instructed"] > 1
    assert crowded["cost"] == pytest.approx(whole["cost"], rel=1e-3)


@pytest.mark.parametrize("behind_nm", [8, 9])
def test_a_conflict_that_a_clearance_only_puts_off_is_resolved_for_good(behind_nm):
    """The table follows routes only once it must. That may not change the optimum."""

    def overtaking(*waypoints):
        pair = [routed("A", (0, 0), *waypoints, speed=400)]
        pair.append(routed("B", (-behind_nm, 0), *waypoints, speed=490))
        limits = {"min_speed_ratio": 0.8, "max_speed_ratio": 1.2}
        menu = {"speed_changes_kt": [40, 80], "turns_deg": [], "direct": False}
        return {"aircraft": pair, "lookahead_s": 600, "limits": limits, "menu": menu, "stats": True}

    answer = advised(overtaking((200, 0), (300, 0)))
    followed_at_once = advised(overtaking((300, 0)))
    assert len(answer["stats"]) > len(followed_at_once["stats"])
    assert answer["status"] == followed_at_once["status"] == "optimal"
    assert answer["cost"] == pytest.approx(followed_at_once["cost"], rel=1e-3)


@JOBS
def test_a_nominal_conflict_is_taken_before_a_smaller_group_that_lacks_only_its_margin(job):
    near_miss = [routed("A", (0, 0), (200, 0)), routed("B", (100, 6), (-100, 6))]
    meeting = [routed("C", (0, 500), (200, 500)), routed("D", (100, 500), (-100, 500))]
    meeting.append(routed("E", (50, 450), (50, 650)))
    scenario = {"aircraft": near_miss + meeting, "uncertainty": {"position_nm": 1}}
    answer = job(scenario | {"stats": True})
    assert answer["stats"][0]["aircraft"] == 3
    assert not answer["unresolved"]


@JOBS
def test_a_pair_that_is_lost_only_in_the_worst_case_is_kept_apart_if_nobody_errs(job):
    pair = [plane("A", 0, 0, 90), plane("B", 0, 7, 100)]
    answer = job({"aircraft": pair, "uncertainty": {"position_nm": 1.5}})
    (left,) = answer["unresolved"]
    assert (left["reason"], left["only_margin"]) == ("already_lost", True)
    assert answer["nominal_separation_nm"] >= 5
